# A nixpkgs overlay that adds the bower2nix package and the functions of the Nix library.
final: _previous:
let
  # The builders run on the build platform, so they come from `buildPackages` when cross-compiling.
  library = import ./. {
    inherit (final.buildPackages) bower2nix cacert subversion;
    inherit (final.stdenv.buildPlatform) system;
  };
in
{
  bower2nix = final.callPackage ./package.nix { };
  inherit (library) fetchbower buildBowerComponents;
  bowerConfigHook = final.makeSetupHook {
    name = "bower-config-hook";
  } ./template/bower-config-hook/nix-support/setup-hook;
}
