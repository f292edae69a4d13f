final: _previous:
let
  # The builders run where the build does, also when cross-compiling.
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
