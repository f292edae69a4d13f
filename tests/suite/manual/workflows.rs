//! The CI workflows in docs/recipes.md pass their services' schemas, and their commands work.

use super::on_users_machine;
use crate::{
    harness::*,
    support::tutorial::{FOLDER, Tutorial},
};
use std::{fs, path::PathBuf};

/// The programs that `scripts/test` installs from `tests/tools/requirements.txt`.
const LINTERS: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/workflow-linters/bin");

const YAML_TO_JSON: &str = "
import json, pathlib, ruamel.yaml
print(json.dumps(ruamel.yaml.YAML(typ='safe').load(pathlib.Path('workflow.yml'))))";

/// Where the tests serve the source of bower2nix, for the variable `BOWER2NIX_URL`.
const SOURCE_ADDRESS: &str = "files.example.org/bower2nix.tar.gz";

/// The stand-in's `buildRustPackage` gives a plain path. `nix-build -A` needs a derivation, as the
/// real function gives.
const NIXPKGS_WITH_BUILDABLE_RUST: &str = r#"
{ }:
(import ./stand-in.nix { }).extend (final: previous: {
  rustPlatform = previous.rustPlatform // {
    buildRustPackage = { pname, ... }: final.runCommand pname { } "cp -r ${./built} $out";
  };
})"#;

#[derive(Clone, Copy)]
enum Service {
    GitHub,
    GitLab,
}

struct Workflow {
    service: Service,
    yaml: Value,
}

impl Workflow {
    /// Reads the workflow from the manual. The service's schema must accept it.
    fn linted(service: Service, world: &World) -> Self {
        let (heading, schema) = match service {
            Service::GitHub => ("GitHub Actions", "vendor.github-workflows"),
            Service::GitLab => ("GitLab CI", "vendor.gitlab-ci"),
        };
        let text = documented("docs/recipes.md", heading, "yaml");
        write_file(&world.root.join("workflow.yml"), text);
        world
            .command(format!("{LINTERS}/check-jsonschema"))
            .args(["--builtin-schema", schema, "workflow.yml"])
            .ok();
        let mut python = world.command(format!("{LINTERS}/python"));
        let yaml = python.args(["-c", YAML_TO_JSON]).ok().json();
        Self { service, yaml }
    }

    /// Returns the shell commands of a job, as one script.
    fn script(&self, job: &str) -> String {
        let steps = match self.service {
            Service::GitHub => &self.yaml["jobs"][job]["steps"],
            Service::GitLab => &self.yaml[job]["script"],
        };
        let mut commands = Vec::new();
        for step in steps.as_array().unwrap() {
            commands.extend(step.as_str().or(step["run"].as_str()));
        }
        commands.join("\n")
    }

    /// Runs a job as a CI runner would: with the workflow's variables, and no bower2nix installed.
    fn run(&self, job: &str, project: &Project) -> Ran {
        let variables = match self.service {
            Service::GitHub => &self.yaml["env"],
            Service::GitLab => &self.yaml["variables"],
        };
        on_users_machine(project, &self.script(job))
            .env("PATH", std::env::var_os("PATH").unwrap())
            .env("NIX_PATH", variables["NIX_PATH"].as_str().unwrap())
            .env("BOWER2NIX_URL", format!("https://{SOURCE_ADDRESS}"))
            .ran()
    }
}

/// Lets a workflow download the source of bower2nix, and build the package from it.
fn serve_source_of_bower2nix(project: &Project) {
    let nixpkgs = PathBuf::from(project.stand_in());
    fs::rename(nixpkgs.join("default.nix"), nixpkgs.join("stand-in.nix")).unwrap();
    write_file(&nixpkgs.join("default.nix"), NIXPKGS_WITH_BUILDABLE_RUST);

    let mut tar = project.program("tar");
    tar.args(["-cz", "-C", &project.checkout()])
        .args(["--transform=s,^.,bower2nix,", "."]);
    let tarball = Reply::ok(tar.output().unwrap().stdout);
    project.world.serve(SOURCE_ADDRESS, tarball);
}

fn assert_workflow_works(service: Service) {
    let tutorial = Tutorial::start();
    let world = &tutorial.world;
    let project = Project::at(world, FOLDER);
    for command in ["lock --from-installed", "vendor", "export", "cache clean"] {
        project.ok(command);
    }
    world.delete("dom");
    world.delete("datepicker");
    serve_source_of_bower2nix(&project);

    let workflow = Workflow::linted(service, world);
    for job in ["build", "audit"] {
        project.write("../job.sh", workflow.script(job));
        project.shell("shellcheck --shell=sh ../job.sh").ok();
        let ran = workflow.run(job, &project);
        assert_eq!(ran.status, Some(0), "{job}: {}", ran.stderr);
    }
    let datepicker = "bower_components/datepicker/datepicker.js";
    let compare = format!("cmp {datepicker} result/{datepicker}");
    on_users_machine(&project, &compare).ok();
    assert_has(&project.read("bom.cdx.json"), &["pkg:npm/acme-dom@2.1.0"]);

    project.edit("bower.json", "~2.1.0", "~2.2.0");
    for job in ["build", "audit"] {
        let ran = workflow.run(job, &project);
        assert_ne!(ran.status, Some(0), "{job}");
        assert_has(&ran.stderr, &["ENOCACHE"]);
    }
}

#[test]
#[ignore = "needs Nix, user namespaces, ShellCheck and check-jsonschema"]
fn github_actions() {
    assert_workflow_works(Service::GitHub);
}

#[test]
#[ignore = "needs Nix, user namespaces, ShellCheck and check-jsonschema"]
fn gitlab_ci() {
    assert_workflow_works(Service::GitLab);
}
