{
  description = "Locks Bower dependencies for Nix and links them offline";

  inputs.nixpkgs.url = "github:NixOS/nixpkgs/nixos-unstable";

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
        outputs:
        nixpkgs.lib.genAttrs systems (
          system:
          let
            pkgs = nixpkgs.legacyPackages.${system};
          in
          outputs pkgs (import ./. { inherit pkgs; })
        );
    in
    {
      overlays.default = import ./nix/overlay.nix;

      lib = forEachSystem (_: ours: { inherit (ours) bowerConfigHook buildBowerComponents fetchbower; });

      packages = forEachSystem (
        _: ours: {
          inherit (ours) bower2nix;
          default = ours.bower2nix;
        }
      );

      apps = forEachSystem (
        _: ours: {
          default = {
            type = "app";
            meta = { inherit (ours.bower2nix.meta) description; };
            program = "${ours.bower2nix}/bin/bower2nix";
          };
        }
      );

      devShells = forEachSystem (
        pkgs: _: {
          default = pkgs.mkShell {
            packages = with pkgs; [ cargo clippy git nodejs rustc rustfmt shellcheck subversion ];
          };
        }
      );

      checks = forEachSystem (
        pkgs: ours: {
          package = ours.bower2nix;
          export = pkgs.callPackage ./nix/template/bower-components.nix { };
          template = ours.buildBowerComponents {
            name = "template";
            generated = ./nix/template/bower-packages.nix;
            src = ./nix/template;
          };
        }
      );

      templates.default = {
        path = ./nix/template;
        description = "A Bower project that Nix builds";
      };
    };
}
