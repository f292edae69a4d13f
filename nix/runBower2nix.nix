# runBower2nix REQUEST ATTRIBUTES
#
# Returns a derivation whose builder is `bower2nix nix-builder`. REQUEST tells the builder what to
# do, and reaches it as JSON. src/commands/nix_builder/ defines the requests. ATTRIBUTES are added
# to the derivation.
{ bower2nix, system }:
let
  inherit (builtins) attrNames concatStringsSep isAttrs isList;

  # `builtins.toJSON` treats any set that has an `outPath` as a store path, and a Bower package may
  # have a dependency of that name. This function writes every set as an object.
  toJSON =
    value:
    let
      member = key: "${toJSON key}:${toJSON value.${key}}";
    in
    if isAttrs value then
      "{" + concatStringsSep "," (map member (attrNames value)) + "}"
    else if isList value then
      "[" + concatStringsSep "," (map toJSON value) + "]"
    else
      builtins.toJSON value;
in
request: attributes:
derivation (
  attributes
  // {
    inherit system;
    builder = "${bower2nix}/bin/bower2nix";
    args = [ "nix-builder" ];
    request = toJSON {
      release = import ./release.nix;
      inherit request;
    };
    # The request for a large lock would not fit in an environment variable.
    passAsFile = [ "request" ] ++ (attributes.passAsFile or [ ]);
  }
)
