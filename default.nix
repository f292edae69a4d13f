# The entry point for use without flakes:
#
#   (import ./path/to/bower2nix { inherit pkgs; }).buildBowerComponents
{
  pkgs ? import <nixpkgs> { },
}:
{
  inherit (pkgs.extend (import ./nix/overlay.nix))
    bower2nix
    bowerConfigHook
    buildBowerComponents
    fetchbower
    ;
}
