//! Every command that writes, in random folders full of things that are not its own.

use crate::harness::*;
use fastrand::Rng;
use std::{
    collections::BTreeMap,
    fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
};

const FOLDERS: [&str; 8] = [
    ".",
    "..",
    "bower_components",
    "vendor",
    "js",
    "public",
    "../shared",
    "linked",
];
const NAMES: [&str; 5] = ["dom", "widgets", "local", "other", "js"];
const FILES: [&str; 14] = [
    "js/site.js",
    "js/all.js",
    "bundles.json",
    "page.bind-1.js",
    "notes.nix",
    "dom/dist/dom.js",
    "javascripts/dom.js",
    "javascripts/dom/dom.js",
    "bower2nix/notes.txt",
    "bower2nix/v1/trees/notes.txt",
    "registry/registry.bower.io/lookup/dom_dd988",
    "bower-components.nix",
    "bower_sources/notes-1.0.0-0123456789ab.tar.gz",
    "page.html",
];

fn pick(random: &mut Rng, options: &[&'static str]) -> &'static str {
    options[random.usize(..options.len())]
}

/// The user's files, and the links, by where they really are.
#[derive(Default)]
struct Belongings(BTreeMap<PathBuf, Vec<u8>>);

impl Belongings {
    fn write(&mut self, path: &Path, content: &str) {
        if path.symlink_metadata().is_err() && fs::create_dir_all(path.parent().unwrap()).is_ok() {
            fs::write(path, content).unwrap();
            self.0.insert(path.canonicalize().unwrap(), content.into());
        }
    }

    fn link(&mut self, path: &Path, target: &Path) {
        if fs::create_dir_all(path.parent().unwrap()).is_ok() && symlink(target, path).is_ok() {
            self.0
                .insert(path.to_owned(), target.to_str().unwrap().into());
        }
    }

    fn lost(&self) -> Vec<&PathBuf> {
        let read = |path: &Path| match fs::read_link(path) {
            Ok(target) => Some(target.to_str().unwrap().into()),
            Err(_) => fs::read(path).ok(),
        };
        self.0
            .iter()
            .filter(|(path, content)| read(path).as_ref() != Some(content))
            .map(|(path, _)| path)
            .collect()
    }
}

fn furnish(project: &Project, random: &mut Rng) -> Belongings {
    let mut own = Belongings::default();
    fs::create_dir_all(project.path("../shared")).unwrap();
    own.link(&project.path("linked"), &project.path("../shared"));
    let directory = pick(random, &FOLDERS);
    own.write(
        &project.path(".bowerrc"),
        &json!({"directory": directory}).to_string(),
    );
    let near = |random: &mut Rng| {
        if random.bool() {
            directory
        } else {
            pick(random, &FOLDERS)
        }
    };

    let source = format!(
        "./{}/{}",
        near(random),
        pick(random, &["local", "other", "dom", "other/inner"])
    );
    own.write(
        &project.path(&source).join("bower.json"),
        r#"{"name": "local", "main": "local.js"}"#,
    );
    own.write(&project.path(&source).join("local.js"), "the user's source");
    let installed =
        r#"{"name": "theirs", "main": [], "_source": "https://example.org/theirs.git"}"#;
    own.write(&project.path(&source).join(".bower.json"), installed);
    let manifest = json!({
        "name": "app",
        "dependencies": {"widgets": "3", "local": source},
        "devDependencies": {"spec": "*"},
        "bower2nix": {"vendor": random.bool().then(|| near(random))},
    });
    own.write(&project.path("bower.json"), &manifest.to_string());
    let inputs = json!([
        format!("{directory}/dom/dist/dom.js"),
        pick(random, &["js/*.js", "js/site.js"])
    ]);
    own.write(&project.path("js/site.js"), "the user's script");
    own.write(
        &project.path("B.json"),
        &json!({pick(random, &["site", "all", "new"]): inputs}).to_string(),
    );

    for number in 0..random.usize(..10) {
        let (folder, name) = (near(random), pick(random, &NAMES));
        let (place, content) = (
            project.path(folder).join(name),
            format!("the user's file {number}"),
        );
        match random.u8(..5) {
            _ if place.exists() => {}
            0 => own.link(
                &place,
                &project.path(pick(random, &["js", "js/site.js", "absent"])),
            ),
            1 => [(".git/HEAD", &*content), (".bower.json", installed)]
                .iter()
                .for_each(|(file, content)| own.write(&place.join(file), content)),
            // A sibling project's package, with work in it.
            2 if ["..", "../shared", "linked"].contains(&folder)
                || name == "other" && folder != "bower_components" =>
            {
                own.write(&place.join(".bower.json"), installed);
                own.write(&place.join("edited.js"), &content);
            }
            _ => own.write(
                &project.path(folder).join(pick(random, &FILES[..13])),
                &content,
            ),
        }
    }
    own
}

fn random_command(random: &mut Rng) -> String {
    let (folder, file) = (pick(random, &FOLDERS), pick(random, &FILES));
    let file = pick(random, &[file, "bower.json", ".bowerrc", "B.json", LOCK]);
    match random.u8(..15) {
        14 => "\"$0\" add -D datepicker && \"$0\" remove datepicker".to_owned(),
        12 => format!("\"$0\" export {folder}/{file}; \"$0\" export; \"$0\" update"),
        13 => "\"$0\" vendor; \"$0\" lock -p; \"$0\" lock --dev".to_owned(),
        0 => format!("\"$0\" bower.json {folder}/{file}"),
        1 => format!("\"$0\" {file} bower.json; \"$0\" {file} {file}"),
        2 => format!("\"$0\" lock --lock-file {file}; \"$0\" update"),
        3 => format!("export XDG_CACHE_HOME=$PWD/{folder}; \"$0\" > /dev/null; \"$0\" cache clean"),
        4 => format!("{} -q -o {folder} dom", env!("CARGO_BIN_EXE_fetch-bower")),
        5 | 6 => {
            format!(
                "\"$0\" assets copy {folder} --clean --layout {}",
                pick(random, &["flat", "package", "together"])
            )
        }
        7 | 8 => format!(
            "\"$0\" assets bundle B.json --out {}",
            pick(random, &[".", folder])
        ),
        9 => format!(
            "\"$0\" assets inject page.html {}",
            pick(
                random,
                &["", "--out .", "--out ..", "--out js", "--out linked"]
            )
        ),
        _ => format!("\"$0\" install {}", pick(random, &["", "-p", "--offline"])),
    }
}

#[test]
fn no_command_loses_a_file_of_the_users() {
    let world = World::with_demo();
    let (mut random, rounds) = seeded(40);
    let (mut written, mut refused) = (0, 0);
    for round in rounds {
        let project = Project {
            world: &world,
            folder: world.root.join(format!("team-{round}/app")),
        };
        project.write(
            "page.html",
            "<!-- @bind:js aggregated widgets -->\n<h1>Kept</h1>\n",
        );
        let own = furnish(&project, &mut random);
        let first = ["\"$0\" lock".to_owned(), "\"$0\" install".to_owned()];
        for line in first
            .into_iter()
            .chain((0..8).map(|_| random_command(&mut random)))
        {
            let ran = project.shell(&line).ran();
            assert!(
                matches!(ran.status, Some(0 | 1)),
                "round {round}: {line}\n{}",
                ran.stderr
            );
            assert!(
                own.lost().is_empty(),
                "round {round}: {line} lost {:?}\n{}",
                own.lost(),
                ran.stderr
            );
            assert_has(&project.read("page.html"), &["\n<h1>Kept</h1>\n"]);
            written += usize::from(ran.status == Some(0));
            refused += usize::from(
                ran.stderr.contains("EEXIST") || ran.stderr.contains("is not installed"),
            );
        }
    }
    assert!(
        written > 150 && refused > 30,
        "{written} runs wrote and {refused} refused, which tests too little"
    );
}
