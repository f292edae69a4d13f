//! Hand edits: saving them as patches, building with them, and not losing them.

mod builds;
mod command;
mod inherited;
mod upkeep;

use crate::harness::*;
use std::path::{Path, PathBuf};

const PATCH: &str = "bower_patches/gauge.patch";
const INDEX: &str = "bower_components/gauge/index.js";
const SCRIPT: &str = "1\n2\n3\n4\n5\n6\n7\n8\n";
const FIXED_SCRIPT: &str = "1\n2\n3\n4\nfixed\n6\n7\n8\n";

/// Makes each kind of edit in the current folder, which holds the files of `release_gauge`.
const EVERY_EDIT: &str = r#"
    sed -i s/5/fixed/ index.js
    printf 'a\r\nfixed\r\n' > crlf.css
    printf 'no end' > ended.js
    printf 'caf\xe9\n' > latin1.js
    printf '\xff\xfea\0\n\0' > utf16.txt
    printf '\0new' > img/pin.png
    printf '\0added' > 'img/two words.png'
    rm img/old.png empty.txt lib/only.js
    rm -r docs
    : > emptied.js
    : > new-empty.js
    chmod +x run.sh
    rm swap && mkdir swap cache test && echo inside > swap/file
    echo 'in an ignored folder' > test/mine.js
    for name in 'two words.js' "q\"uo'te\\ \$(x) \${y}.js" $'new\nline' $'caf\xe9' café.js ./-n; do
        echo odd > "$name"
    done
"#;

fn release_gauge(world: &World, version: &str, script: &str) {
    let files = [
        (
            "bower.json",
            r#"{"name": "gauge", "main": "index.js", "ignore": ["test"]}"#,
        ),
        ("index.js", script),
        ("crlf.css", "a\r\nb\r\n"),
        ("ended.js", "no end\n"),
        ("emptied.js", "gone\n"),
        ("empty.txt", ""),
        ("docs/guide.md", "guide\n"),
        ("img/old.png", "\0old"),
        ("img/pin.png", "\0pin"),
        ("lib/only.js", "only\n"),
        ("run.sh", "true\n"),
        ("swap", "a file\n"),
        ("test/spec.js", "spec\n"),
    ];
    world.release("gauge", version, &files);
}

/// A project that has locked and installed gauge 1.0.0 and dial 1.0.0.
fn installed_project(world: &World) -> Project<'_> {
    release_gauge(world, "1.0.0", SCRIPT);
    world.publish("dial", "1.0.0", json!({}));
    let project = Project::wanting(world, json!({"gauge": "^1.0.0", "dial": "^1.0.0"}));
    project.ok("lock");
    project.ok("install");
    project
}

/// The same, with a patch that fixes one line of gauge.
fn patched_project(world: &World) -> Project<'_> {
    let project = installed_project(world);
    project.write(INDEX, FIXED_SCRIPT);
    project.ok("patch");
    project
}

fn make_every_edit(project: &Project) {
    project
        .shell(&format!("set -e; cd bower_components/gauge; {EVERY_EDIT}"))
        .ok();
}

/// Compares the bytes and modes of two folders. A snapshot cannot, because it holds only UTF-8.
#[track_caller]
fn assert_same_bytes(project: &Project, left: &Path, right: &Path) {
    project.program("diff").arg("-r").arg(left).arg(right).ok();
    let executables = |folder: &Path| {
        let mut find = project.shell("find . -type f -perm -100 | sort");
        find.current_dir(folder).ok().stdout
    };
    assert_eq!(executables(left), executables(right));
}

/// The folder that a message names as the place of a saved copy.
#[track_caller]
fn saved_copy(message: &str) -> PathBuf {
    let (_, rest) = message.split_once("a copy is in ").expect(message);
    rest.split([';', '\n']).next().unwrap().into()
}
