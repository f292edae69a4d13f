# The bower2nix program, with its manual page and shell completions.
{
  lib,
  stdenv,
  fetchurl,
  rustPlatform,
  installShellFiles,
}:
let
  cargoToml = builtins.fromTOML (builtins.readFile ../Cargo.toml);

  # Before June 2026, nixpkgs downloaded crates through the API of crates.io, which now refuses
  # those requests. The URLs are therefore changed to the static host.
  apiPrefix = "https://crates.io/api/v1/crates";
  staticPrefix = "https://static.crates.io/crates";
  fromStaticHost = builtins.replaceStrings [ apiPrefix ] [ staticPrefix ];
  importCargoLock = rustPlatform.importCargoLock.override {
    fetchurl = arguments: fetchurl (arguments // { url = fromStaticHost arguments.url; });
  };
in
rustPlatform.buildRustPackage {
  pname = "bower2nix";
  inherit (cargoToml.package) version;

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

  # The tests start servers and run Nix itself, so they are left to scripts/test.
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
