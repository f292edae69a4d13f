//! A shell like a user's, with bower2nix, Nix and nixpkgs in their usual places.

use crate::harness::*;
use std::process::Command;

/// Makes GitHub serve the stand-in for nixpkgs, as the branch that the template and the CI workflows name.
fn serve_nixpkgs(project: &Project) {
    let mut tar = project.program("tar");
    tar.args([
        "-cz",
        "-C",
        &project.stand_in(),
        "--transform=s,^.,nixpkgs,",
        ".",
    ]);
    let tarball = Reply::ok(tar.output().unwrap().stdout);
    let rev = "1".repeat(40);
    let commit = json!({"sha": rev, "commit": {"tree": {"sha": rev}}});

    let world = project.world;
    let api = "api.github.com/repos/NixOS/nixpkgs";
    world.serve(
        &format!("{api}/commits/nixos-26.05"),
        Reply::ok(commit.to_string()),
    );
    world.serve(&format!("{api}/tarball/{rev}"), tarball.clone());
    for archive in [&rev, "nixos-26.05"] {
        world.serve(
            &format!("github.com/NixOS/nixpkgs/archive/{archive}.tar.gz"),
            tarball.clone(),
        );
    }
}

/// Makes a command that runs `script` as on a user's machine: bower2nix is on the `PATH`, and the
/// world's Nix store is mounted at /nix.
pub fn on_users_machine(project: &Project, script: &str) -> Command {
    serve_nixpkgs(project);
    let root = project.world.root.display();
    let script = format!(
        "set -e
         mkdir -p {root}/store/nix
         mount --bind {root}/store/nix /nix
         NIX_CONFIG+=$'\\nstore = local'
         {script}"
    );
    let mut shell = project.nix("unshare");
    // As root, Nix would try to drop its groups, which a namespace forbids.
    shell.args([
        "--map-user=1000",
        "--map-group=1000",
        "--keep-caps",
        "--mount",
    ]);
    shell.args(["bash", "-c", &script]);
    shell
        .env("PATH", project.search_path_with_bower2nix())
        .env("BOWER2NIX", project.checkout())
        .env("NIX_PATH", format!("nixpkgs={}", project.stand_in()));
    shell
}
