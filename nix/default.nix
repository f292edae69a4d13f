# The Nix library. It needs no nixpkgs: every derivation has the bower2nix binary as its builder.
{
  bower2nix,
  system ? bower2nix.system or builtins.currentSystem,
  # A package with etc/ssl/certs/ca-bundle.crt, or the bundle itself.
  cacert ? null,
  # Only used by a lock that has a Subversion source.
  subversion ? null,
}:
let
  runBower2nix = import ./runBower2nix.nix { inherit bower2nix system; };
  fetchSource = import ./fetchSource.nix { inherit runBower2nix cacert subversion; };
  fetchbower = import ./fetchbower.nix { inherit runBower2nix fetchSource; };
  buildEnv = import ./buildEnv.nix { inherit runBower2nix; };
  linkComponents = import ./linkComponents.nix { inherit runBower2nix fetchSource; };
in
{
  inherit fetchbower;
  buildBowerComponents = import ./buildBowerComponents.nix {
    inherit linkComponents;
    readLock = import ./readLock.nix { inherit fetchbower buildEnv; };
  };
  # stdenv takes any store path that has nix-support/setup-hook.
  bowerConfigHook = builtins.path {
    name = "bower-config-hook";
    path = ./template/bower-config-hook;
  };
}
