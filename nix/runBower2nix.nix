# A derivation that hands `request` to the binary. See src/workflow/builder.rs.
{ bower2nix, system }:
let
  inherit (builtins) attrNames concatStringsSep isAttrs isList;

  # builtins.toJSON would take a dependency named outPath for a store path.
  toJSON =
    value:
    if isAttrs value then
      "{${concatStringsSep "," (map (key: "${toJSON key}:${toJSON value.${key}}") (attrNames value))}}"
    else if isList value then
      "[${concatStringsSep "," (map toJSON value)}]"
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
    # A large lock would not fit in the environment.
    passAsFile = [ "request" ] ++ attributes.passAsFile or [ ];
  }
)
