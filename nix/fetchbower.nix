# fetchbower NAME VERSION TARGET PIN
#
# `src` of the result is the fixed-output derivation. A pinned one is the bare upstream tree, so
# the result wraps it in a folder of its own, and `buildEnv` can join any number of them.
{ runBower2nix, fetchSource }:
name: version: target: pin:
let
  bowerEntry = { inherit name version target pin; };
  src = fetchSource bowerEntry { };

  placed = runBower2nix {
    place = {
      inherit name version;
      source = if src == null then null else "${src}";
    };
  } { name = import ./storeName.nix "bower-${name}-${version}"; };
in
(if builtins.isString pin && src != null then src else placed) // { inherit src bowerEntry; }
