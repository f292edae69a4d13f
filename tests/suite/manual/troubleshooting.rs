//! docs/troubleshooting.md shows what each mistake really prints, and a cure that works.

use super::{read_page, transcript};
use crate::harness::*;
use regex_lite::Regex;

const PAGE: &str = "docs/troubleshooting.md";

/// Commits the demo project with its export, runs the script `mistake`, and then follows the
/// transcript under `heading`.
#[track_caller]
fn assert_cured(heading: &str, mistake: &str) {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let shell = |script: &str| {
        let mut bash = project.shell(&format!("set -e\n{script}"));
        bash.env("PATH", project.search_path_with_bower2nix());
        bash
    };
    shell(&format!(
        "bower2nix export; git init -q; git add .; {GIT} commit -qm start"
    ))
    .ok();
    shell(mistake).ok();
    transcript::check(&documented(PAGE, heading, "console"), shell);
    project.ok("check");
}

#[test]
fn an_edited_manifest() {
    assert_cured("bower.json has changed", "sed -i /spec/d bower.json");
}

#[test]
fn a_reverted_export() {
    assert_cured(
        "The export is out of step with the lock",
        "bower2nix remove spec; git restore bower-components.nix",
    );
}

#[test]
fn an_edited_patch() {
    assert_cured(
        "A patch has changed",
        "bower2nix install
         echo first >> bower_components/dom/dist/dom.js
         bower2nix patch
         sed -i s/first/second/ bower_patches/dom.patch",
    );
}

#[test]
fn an_emptied_lock() {
    assert_cured(
        "The lock is empty",
        "bower2nix cache clean; ! bower2nix --offline > bower-packages.nix",
    );
}

#[test]
fn untracked_vendored_files() {
    assert_cured("Vendored files are not in git", "bower2nix vendor");
}

#[test]
fn every_error_code_has_a_section() {
    let page = read_page(PAGE);
    let source = read_page("src/error.rs");
    let quoted_code = Regex::new(r#"=> "(E[A-Z]+)""#).unwrap();
    let mut codes: Vec<&str> = quoted_code
        .captures_iter(&source)
        .map(|found| found.get(1).unwrap().as_str())
        .collect();
    let mut sections: Vec<&str> = page
        .lines()
        .filter_map(|line| line.strip_prefix("## "))
        .filter(|heading| heading.chars().all(|letter| letter.is_ascii_uppercase()))
        .collect();
    codes.sort_unstable();
    sections.sort_unstable();
    assert_eq!(sections, codes);
}
