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
          default = pkgs.callPackage ./bower-components.nix {
            # Nix itself downloads from GitHub, which is faster. Set this to false for Hydra, or if
            # you rely on a binary cache.
            builtinFetchers = true;
          };
        }
      );

      devShells = forEachSystem (
        system: pkgs:
        let
          components = self.packages.${system}.default;

          # An export that is out of date fails to evaluate. The shell still opens, so that you can
          # fix the export there.
          isUsable = (builtins.tryEval components.drvPath).success;
          warning = ''
            echo 'warning: bower-components.nix cannot be built, so the packages were not renewed.' >&2
            echo 'Run `bower2nix lock`, or `nix build` to see the cause.' >&2
          '';
        in
        {
          default = pkgs.mkShellNoCC {
            # In `nix develop`, the hook copies `bowerComponents` to ./bower_components.
            bowerComponents = if isUsable then components else null;
            packages = nixpkgs.lib.optional isUsable "${./bower-config-hook}";
            shellHook = nixpkgs.lib.optionalString (!isUsable) warning;
          };
        }
      );
    };
}
