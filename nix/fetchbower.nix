# fetchbower NAME VERSION TARGET PIN
#
# A lock calls this function once for each entry. The result is a derivation that `buildEnv` can
# join with any number of others. It has two more attributes: `src` is the fixed-output derivation,
# and `bowerEntry` holds the four arguments.
{ runBower2nix, fetchSource }:
name: version: target: pin:
let
  storeName = import ./storeName.nix;

  bowerEntry = { inherit name version target pin; };
  src = fetchSource bowerEntry { };
  isClassic = builtins.isString pin;

  # The `src` of a pinned entry is the bare upstream tree, whose files would collide with those of
  # other packages. This derivation puts the tree under a name of its own.
  request.place = {
    inherit name version;
    source = if src == null then null else "${src}";
  };
  wrapped = runBower2nix request { name = storeName "bower-${name}-${version}"; };

  package = if isClassic && src != null then src else wrapped;
in
package // { inherit src bowerEntry; }
