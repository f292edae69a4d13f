//! docs/tutorial.md from top to bottom, in the shell that `scripts/demo --tutorial` opens.

use super::{code_blocks, read_page, transcript};
use crate::{
    harness::*,
    support::tutorial::{FOLDER, Tutorial},
};

#[test]
#[ignore = "needs Nix"]
fn the_tutorial_ends_with_a_patched_build_that_needs_no_network() {
    let tutorial = Tutorial::start();
    let world = &tutorial.world;
    let project = Project::at(world, FOLDER);
    let edited_file = "bower_components/datepicker/datepicker.js";
    let inherited = project.read(edited_file);
    let shell = |script: &str| {
        let mut bash = tutorial.command("bash");
        bash.args(["-ec", script])
            .env("PATH", project.search_path_with_bower2nix());
        bash
    };

    let page = read_page("docs/tutorial.md");
    let (_introduction, steps) = page.split_once("\n## 1. ").unwrap();
    for (language, code) in code_blocks(steps) {
        match language {
            "console" => transcript::check(code, shell),
            "sh" => _ = shell(code).ok(),
            _ => panic!("this test cannot run a block of {language:?}"),
        }
    }

    // What the reader has committed is enough, on a machine with no cache and an empty store.
    project.clear_cache();
    world.take_requests();
    shell("chmod -R u+w ../nix; rm -r ../nix; git clone -q . ../clone").ok();
    shell("cd ../clone; bower2nix check; nix-build").ok();
    assert_no_requests(world);
    let built = Project::at(world, "clone/result");
    assert_eq!(built.read(edited_file), inherited);
    assert_has(&built.read("bower_components/dom/dom.js"), &["2.2.0"]);
}
