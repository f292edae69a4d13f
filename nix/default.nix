# The Nix library. It does not need nixpkgs, because the bower2nix binary is the builder of every
# derivation.
#
# Each file in this folder holds one function. Begin with buildBowerComponents.nix. It evaluates the
# lock with readLock.nix, and passes the entries to linkComponents.nix, which fetches each entry
# with fetchSource.nix. Every derivation is made by runBower2nix.nix.
{
  bower2nix,
  system ? bower2nix.system or builtins.currentSystem,
  # A package that has etc/ssl/certs/ca-bundle.crt, or the bundle itself.
  cacert ? null,
  # The Subversion package. Only a lock that has a Subversion source uses it.
  subversion ? null,
}:
let
  runBower2nix = import ./runBower2nix.nix { inherit bower2nix system; };
  fetchSource = import ./fetchSource.nix { inherit runBower2nix cacert subversion; };
  fetchbower = import ./fetchbower.nix { inherit runBower2nix fetchSource; };
  buildEnv = import ./buildEnv.nix { inherit runBower2nix; };
  readLock = import ./readLock.nix { inherit fetchbower buildEnv; };
  linkComponents = import ./linkComponents.nix { inherit runBower2nix fetchSource; };
in
{
  inherit fetchbower;

  buildBowerComponents = import ./buildBowerComponents.nix { inherit readLock linkComponents; };

  # The hook needs no derivation. stdenv accepts any store path that has nix-support/setup-hook.
  bowerConfigHook = builtins.path {
    name = "bower-config-hook";
    path = ./template/bower-config-hook;
  };
}
