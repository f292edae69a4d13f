//! Every command that writes, in random folders full of things that are not its own.

use crate::harness::*;
use fastrand::Rng;
use std::{
    collections::BTreeMap,
    fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
};

/// Folders that a setting or an argument may name. `linked` is a link to `../shared`.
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
/// Names for the user's own folders and links, some of which are also names of packages.
const NAMES: [&str; 5] = ["dom", "widgets", "local", "other", "js"];
/// Names for the user's own files, which resemble what the commands write. The last is the page that
/// every project has.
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

/// The files and symbolic links that belong to the user, and that no command may change.
#[derive(Default)]
struct Belongings {
    /// The content of each file and the target of each link, by its real path.
    contents: BTreeMap<PathBuf, Vec<u8>>,
}

impl Belongings {
    /// Creates a file, unless something is already in its way.
    fn write(&mut self, path: &Path, content: &str) {
        if path.symlink_metadata().is_err() && fs::create_dir_all(path.parent().unwrap()).is_ok() {
            fs::write(path, content).unwrap();
            self.contents
                .insert(path.canonicalize().unwrap(), content.into());
        }
    }

    /// Creates a symbolic link, unless something is already in its way.
    fn link(&mut self, path: &Path, target: &Path) {
        if fs::create_dir_all(path.parent().unwrap()).is_ok() && symlink(target, path).is_ok() {
            self.contents
                .insert(path.to_owned(), target.to_str().unwrap().into());
        }
    }

    /// Returns the paths that have been changed or removed.
    fn lost(&self) -> Vec<&PathBuf> {
        let read = |path: &Path| match fs::read_link(path) {
            Ok(target) => Some(target.to_str().unwrap().into()),
            Err(_) => fs::read(path).ok(),
        };
        self.contents
            .iter()
            .filter(|(path, content)| read(path).as_ref() != Some(content))
            .map(|(path, _)| path)
            .collect()
    }
}

/// Fills a project with a random configuration, and random files of the user's.
fn create_random_belongings(project: &Project, random: &mut Rng) -> Belongings {
    let mut belongings = Belongings::default();
    fs::create_dir_all(project.path("../shared")).unwrap();
    belongings.link(&project.path("linked"), &project.path("../shared"));
    let directory = pick(random, &FOLDERS);
    belongings.write(
        &project.path(".bowerrc"),
        &json!({"directory": directory}).to_string(),
    );
    // Half of all things go into the components folder, where they are most at risk.
    let random_folder = |random: &mut Rng| {
        if random.bool() {
            directory
        } else {
            pick(random, &FOLDERS)
        }
    };

    let source = format!(
        "./{}/{}",
        random_folder(random),
        pick(random, &["local", "other", "dom", "other/inner"])
    );
    belongings.write(
        &project.path(&source).join("bower.json"),
        r#"{"name": "local", "main": "local.js"}"#,
    );
    belongings.write(&project.path(&source).join("local.js"), "the user's source");
    let installed =
        r#"{"name": "theirs", "main": [], "_source": "https://example.org/theirs.git"}"#;
    belongings.write(&project.path(&source).join(".bower.json"), installed);
    let manifest = json!({
        "name": "app",
        "dependencies": {"widgets": "3", "local": source},
        "devDependencies": {"spec": "*"},
        "bower2nix": {"vendor": random.bool().then(|| random_folder(random))},
    });
    belongings.write(&project.path("bower.json"), &manifest.to_string());
    let inputs = json!([
        format!("{directory}/dom/dist/dom.js"),
        pick(random, &["js/*.js", "js/site.js"])
    ]);
    belongings.write(&project.path("js/site.js"), "the user's script");
    belongings.write(
        &project.path("B.json"),
        &json!({pick(random, &["site", "all", "new"]): inputs}).to_string(),
    );

    for number in 0..random.usize(..10) {
        let folder = random_folder(random);
        let name = pick(random, &NAMES);
        let (place, content) = (
            project.path(folder).join(name),
            format!("the user's file {number}"),
        );
        match random.u8(..5) {
            _ if place.exists() => {}
            0 => belongings.link(
                &place,
                &project.path(pick(random, &["js", "js/site.js", "absent"])),
            ),
            1 => {
                // This is a git checkout of a package.
                belongings.write(&place.join(".git/HEAD"), &content);
                belongings.write(&place.join(".bower.json"), installed);
            }
            // This is a package of a sibling project, with a hand edit in it.
            2 if ["..", "../shared", "linked"].contains(&folder)
                || name == "other" && folder != "bower_components" =>
            {
                belongings.write(&place.join(".bower.json"), installed);
                belongings.write(&place.join("edited.js"), &content);
            }
            _ => belongings.write(
                &project.path(folder).join(pick(random, &FILES[..13])),
                &content,
            ),
        }
    }
    belongings
}

/// Returns a shell line, in which `$0` is bower2nix, with commands that write files.
fn random_command(random: &mut Rng) -> String {
    let (folder, file) = (pick(random, &FOLDERS), pick(random, &FILES));
    let file = pick(random, &[file, "bower.json", ".bowerrc", "B.json", LOCK]);
    match random.u8(..15) {
        0 => format!("\"$0\" bower.json {folder}/{file}"),
        1 => format!("\"$0\" {file} bower.json; \"$0\" {file} {file}"),
        2 => format!("\"$0\" lock --lock-file {file}; \"$0\" update"),
        3 => format!("export XDG_CACHE_HOME=$PWD/{folder}; \"$0\" > /dev/null; \"$0\" cache clean"),
        4 => format!("{} -q -o {folder} dom", FETCH_BOWER),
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
        12 => format!("\"$0\" export {folder}/{file}; \"$0\" export; \"$0\" update"),
        13 => "\"$0\" vendor; \"$0\" lock -p; \"$0\" lock --dev".to_owned(),
        14 => "\"$0\" add -D datepicker && \"$0\" remove datepicker".to_owned(),
        _ => format!("\"$0\" install {}", pick(random, &["", "-p", "--offline"])),
    }
}

#[test]
fn no_command_loses_a_file_of_the_users() {
    let world = World::with_demo();
    let (mut random, rounds) = seeded(40);
    let (mut written, mut refused) = (0, 0);
    for round in rounds {
        let project = Project::at(&world, &format!("team-{round}/app"));
        project.write(
            "page.html",
            "<!-- @bind:js aggregated widgets -->\n<h1>Kept</h1>\n",
        );
        let belongings = create_random_belongings(&project, &mut random);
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
                belongings.lost().is_empty(),
                "round {round}: {line} lost {:?}\n{}",
                belongings.lost(),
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
