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

      # Calls `makeOutput` with the nixpkgs of each system, and with what default.nix makes from it.
      forEachSystem =
        makeOutput:
        nixpkgs.lib.genAttrs systems (
          system:
          let
            pkgs = nixpkgs.legacyPackages.${system};
            ownPackages = import ./. { inherit pkgs; };
          in
          makeOutput { inherit pkgs ownPackages; }
        );
    in
    {
      overlays.default = import ./nix/overlay.nix;

      lib = forEachSystem (
        { ownPackages, ... }:
        {
          inherit (ownPackages) bowerConfigHook buildBowerComponents fetchbower;
        }
      );

      packages = forEachSystem (
        { ownPackages, ... }:
        {
          inherit (ownPackages) bower2nix;
          default = ownPackages.bower2nix;
        }
      );

      apps = forEachSystem (
        { ownPackages, ... }:
        {
          default = {
            type = "app";
            meta = { inherit (ownPackages.bower2nix.meta) description; };
            program = "${ownPackages.bower2nix}/bin/bower2nix";
          };
        }
      );

      devShells = forEachSystem (
        { pkgs, ... }:
        {
          default = pkgs.mkShell {
            packages = with pkgs; [ cargo clippy git nodejs rustc rustfmt shellcheck subversion ];
          };
        }
      );

      checks = forEachSystem (
        { pkgs, ownPackages }:
        {
          package = ownPackages.bower2nix;
          export = pkgs.callPackage ./nix/template/bower-components.nix { };
          template = ownPackages.buildBowerComponents {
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
