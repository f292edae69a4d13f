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
      forEachSystem = outputs: nixpkgs.lib.genAttrs systems (system: outputs system nixpkgs.legacyPackages.${system});
    in
    {
      # `bower2nix add`, `lock` and `update` keep this file in step with bower.json.
      packages = forEachSystem (_: pkgs: { default = pkgs.callPackage ./bower-components.nix { }; });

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
