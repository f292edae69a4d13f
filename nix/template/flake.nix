{
  description = "A Bower project that Nix builds";

  inputs.nixpkgs.url = "github:NixOS/nixpkgs/nixos-26.05";

  outputs =
    { self, nixpkgs }:
    let
      systems = [
        "aarch64-darwin"
        "aarch64-linux"
        "x86_64-darwin"
        "x86_64-linux"
      ];
      forEachSystem =
        makeOutput:
        nixpkgs.lib.genAttrs systems (system: makeOutput system nixpkgs.legacyPackages.${system});
    in
    {
      packages = forEachSystem (
        _system: pkgs: {
          # `bower2nix add`, `lock` and `update` keep bower-components.nix in step with bower.json.
          default = pkgs.callPackage ./bower-components.nix { };
        }
      );

      # In `nix develop`, the hook copies `bowerComponents` to ./bower_components.
      devShells = forEachSystem (
        system: pkgs: {
          default = pkgs.mkShell {
            bowerComponents = self.packages.${system}.default;
            packages = [ "${./bower-config-hook}" ];
          };
        }
      );
    };
}
