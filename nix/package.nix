{
  lib,
  stdenv,
  fetchurl,
  rustPlatform,
  installShellFiles,
}:
let
  # Before June 2026 nixpkgs asked the API of crates.io for crates, which now refuses it.
  fromStaticHost = builtins.replaceStrings [ "https://crates.io/api/v1/crates" ] [ "https://static.crates.io/crates" ];
  importCargoLock = rustPlatform.importCargoLock.override {
    fetchurl = arguments: fetchurl (arguments // { url = fromStaticHost arguments.url; });
  };
in
rustPlatform.buildRustPackage {
  pname = "bower2nix";
  inherit ((builtins.fromTOML (builtins.readFile ../Cargo.toml)).package) version;

  src = lib.fileset.toSource {
    root = ../.;
    fileset = lib.fileset.unions [
      ../Cargo.toml
      ../Cargo.lock
      ../benches
      ../src
    ];
  };
  cargoDeps = importCargoLock { lockFile = ../Cargo.lock; };

  nativeBuildInputs = [ installShellFiles ];

  # The tests start servers and run Nix itself; scripts/test runs them.
  doCheck = false;

  postInstall = lib.optionalString (stdenv.buildPlatform.canExecute stdenv.hostPlatform) ''
    $out/bin/bower2nix man > bower2nix.1
    installManPage bower2nix.1
    installShellCompletion --cmd bower2nix \
      --bash <($out/bin/bower2nix completions bash) \
      --fish <($out/bin/bower2nix completions fish) \
      --zsh <($out/bin/bower2nix completions zsh)
  '';

  meta = {
    description = "Locks Bower dependencies for Nix and links them offline";
    license = lib.licenses.mit;
    mainProgram = "bower2nix";
    platforms = lib.platforms.unix;
  };
}
