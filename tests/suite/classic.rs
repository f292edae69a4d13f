//! Classic locks, which are those of bower2nix 3. `fixtures/locks/classic` is the lock that release
//! 3.3.1 wrote for the demo's packages.

use crate::harness::*;

/// All that `migrate` prints when it has confirmed every hash.
const MIGRATED_AND_CONFIRMED: &str =
    "confirmed every hash in the old lock against its source\nwrote bower-packages.nix\n";

/// Returns the line of each entry in a classic lock.
fn entries(lock: &str) -> Vec<&str> {
    lock.lines()
        .filter(|line| line.contains("(fetchbower"))
        .collect()
}

/// Makes the text of a classic lock from the lines of its entries.
fn classic_lock(entries: &[String]) -> String {
    format!(
        "{{ fetchbower, buildEnv }}:\nbuildEnv {{ name = \"bower-env\"; paths = [\n{}\n]; }}\n",
        entries.join("\n")
    )
}

#[test]
fn classic_gives_the_old_tools_entries_and_the_losing_version() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let ours = project.ok("--classic").stdout;
    let old = project.read(LOCK);
    let (shared, extra): (Vec<&str>, Vec<&str>) = entries(&ours)
        .into_iter()
        .partition(|entry| entries(&old).contains(entry));
    assert_eq!(shared.len(), entries(&old).len());
    assert_eq!(versions(&extra.join("\n")), ["dom 2.1.0"]);
}

#[test]
#[ignore = "needs Nix and Bower"]
fn an_old_lock_builds_to_bowers_tree_before_and_after_migration() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let expected = project.installed_by_bower();
    // Neither a newer version nor a newer `latest` may get in.
    world.publish("dom", "2.3.0", json!({}));
    world.publish("spec", "0.6.0", json!({}));
    assert_same(&project.built(), &expected);
    assert_same(&project.installed(), &expected);

    let migrated = project.ok("migrate");
    assert_eq!(
        (&*migrated.stdout, &*migrated.stderr),
        ("", MIGRATED_AND_CONFIRMED)
    );
    assert_has(&project.read(LOCK), &["lock format 1"]);
    project.ok("check");
    assert_same(&project.built(), &expected);
}

#[test]
#[ignore = "needs Nix and Bower"]
fn real_bower_links_our_classic_lock_offline() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    project.ok("lock --classic");
    let expected = project.built();
    let call = "import ./bower-packages.nix { inherit fetchbower; buildEnv = x: x.paths; }";
    for output in project.nix_build_all(call) {
        project
            .program("cp")
            .args(["-rT", "--no-preserve=mode"])
            .arg(output)
            .arg("union")
            .ok();
    }
    // The registry lookups are marked as current, as the builder in old nixpkgs marked them.
    project
        .shell("sed -i 's/\"expires\":0/\"expires\":9999999999999/' union/registry/*/lookup/*")
        .ok();
    world.server.stop();
    let storage =
        "--config.storage.packages=union/packages --config.storage.registry=union/registry";
    project.bower(&format!("install --offline {storage}")).ok();
    let without_metadata = |tree: Snapshot| {
        tree.into_iter()
            .filter(|(path, _)| !path.ends_with(".bower.json"))
            .collect()
    };
    assert_same(
        &without_metadata(project.components()),
        &without_metadata(expected),
    );
}

#[test]
#[ignore = "needs Nix"]
fn each_historical_form_of_a_hash_is_found_with_one_download() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"spec": "~0.5.0"}));
    project.fetch_bower("-o today spec ~0.5.0 0.5.0").ok();
    // Each script turns today's Bower cache into the form that it had in some earlier year.
    let old_host = "mv registry/registry.bower.io registry/bower.herokuapp.com";
    let old_lookup = "sed -i s/https:/git:/ registry/*/lookup/*";
    let old_source = "sed -i 's/_source\":\"https/_source\":\"git/' packages/*/*/.bower.json
        mv packages/* packages/$(printf git://github.com/acme/spec.git | md5sum | cut -c-32)";
    let mut trees = Vec::new();
    for edits in [
        &[old_host][..],
        &[old_lookup],
        &[old_host, old_lookup, old_source],
    ] {
        let script = format!(
            "rm -rf past; cp -r today past; cd past; {}; nix-hash --type sha256 --base32 .",
            edits.join("; ")
        );
        let hash = project.shell(&script).ok().stdout;
        project.write(
            LOCK,
            classic_lock(&[format!(
                "(fetchbower \"spec\" \"0.5.0\" \"~0.5.0\" \"{}\")",
                hash.trim()
            )]),
        );
        world.take_requests();
        trees.push(project.built());
        let mut downloads = world.take_requests();
        downloads.retain(|request| request.host == "codeload.github.com");
        assert_eq!(downloads.len(), 1, "{edits:?}");
        assert_same(&trees[0], &trees[trees.len() - 1]);
    }
}

#[test]
#[ignore = "needs Nix"]
fn a_hash_that_nothing_gives_is_explained_and_migrate_reports_it() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let commit = world.release("widgets", "v3.3.0", &[("js/widgets.js", "published again")]);
    let explained = [
        "EINTEGRITY",
        "widgets 3.3.0",
        "its tag was published again",
        "bower2nix migrate",
    ];
    project.build_fails("", &explained);
    assert_has(
        &project.ok("lock").stderr,
        &["widgets 3.3.0: could not confirm", "left as it is"],
    );
    project.fails("check --remote", &["EUPSTREAM", "widgets 3.3.0"]);
    let substitute = format!(
        "the new lock has https://github.com/acme/widgets.git, tag v3.3.0, commit {commit}"
    );
    assert_has(
        &project.ok("migrate").stderr,
        &["widgets 3.3.0: could not confirm the old hash", &substitute],
    );
    assert_eq!(project.built()["widgets/js/widgets.js"], "published again");
}

#[test]
#[ignore = "needs Nix"]
fn entries_that_never_held_a_package_are_named() {
    let world = World::with_demo();
    let project = Project::wanting(
        &world,
        json!({"edge": "acme/dom#master", "local": "./local", "spec": "*"}),
    );
    project.write("local/bower.json", r#"{"name": "local"}"#);
    let empty_cache = "1n0mrjp6gcqr65vbqnkj0y9kc3hs4ymklyiyqvw0rpqpgrg1jkb1";
    project.write(
        LOCK,
        classic_lock(&[
            format!(r#"(fetchbower "edge" "acme/dom#master" "acme/dom#master" "{empty_cache}")"#),
            format!(
                r#"(fetchbower "local" "./local" "./local" "{}")"#,
                "0".repeat(52)
            ),
            "  # failed to fetch \"spec\": timed out".to_owned(),
        ]),
    );
    let named = [
        "ENOCACHE",
        "edge: ",
        "could not lock a branch",
        "local: ",
        "could not lock a local path",
        "failed to fetch \"spec\"",
        "bower2nix migrate",
    ];
    project.build_fails("", &named);
    project.fails("install", &named);
    project.fails(
        "--classic",
        &[
            "EUNSUPPORTED",
            "edge acme/dom#master: a branch",
            "local ./local: a local path",
        ],
    );
    project.ok("migrate");
    let tree = project.built();
    for path in ["edge/dist/dom.js", "local/bower.json", "spec/spec.js"] {
        assert!(tree.contains_key(path), "{path}");
    }
}

#[test]
fn a_classic_lock_is_read_and_is_left_as_it_is_when_nothing_changed() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let old = project.read(LOCK);
    world.publish("dom", "2.3.0", json!({}));
    project.ok("check");
    assert_has(
        &project.ok("tree").stdout,
        &["dom 2.2.0 (^2.2.0)", "also: widgets 3.3.0"],
    );
    assert_has(&project.ok("outdated").stdout, &["dom      2.2.0   2.3.0"]);
    project.ok("lock");
    assert_eq!(project.read(LOCK), old);
}

#[test]
fn lock_and_update_keep_a_classic_lock_classic() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let old = project.read(LOCK);
    world.publish("dom", "2.3.0", json!({}));
    world.publish("new", "1.0.0", json!({}));
    project.edit("bower.json", r#""old-dom": "dom#1.9.0""#, r#""new": "1""#);
    project.fails(
        "check",
        &["new: bower.json wants 1, but the lock has no new"],
    );
    let ran = project.ok("lock");
    assert_eq!(ran.lines(), ["new 1.0.0 added", "old-dom 1.9.0 removed"]);
    assert_has(&ran.stderr, &["added the entry dom 2.1.0, for ~2.1.0"]);
    let lock = project.read(LOCK);
    for entry in entries(&old) {
        let should_stay = !entry.contains("old-dom");
        assert_eq!(lock.contains(entry), should_stay, "{entry}");
    }

    assert_eq!(project.ok("update dom").lines(), ["dom 2.2.0 → 2.3.0"]);
    assert_lacks(&project.read(LOCK), "type =");
    assert_eq!(project.installed()["dom/index.js"], "// dom 2.3.0\n");
}

#[test]
#[ignore = "needs Nix"]
fn both_kinds_of_entry_in_one_lock() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"spec": "0.5.0"}));
    let classic = project.ok("--classic").stdout;
    project.want(json!({"dom": "1"}));
    project.write(
        LOCK,
        project
            .ok("")
            .stdout
            .replace("]; }", &format!("{}\n]; }}", entries(&classic)[0])),
    );
    project.want(json!({"dom": "1", "spec": "0.5.0", "widgets": "3"}));
    assert_eq!(project.ok("lock").lines(), ["widgets 3.3.0 added"]);
    assert_has(
        &project.read(LOCK),
        &[entries(&classic)[0], "type = \"github\""],
    );
    project.prefetch();
    world.server.stop();
    assert_same(&project.built(), &project.installed());
}

#[test]
fn fetch_bower_fills_a_cache_and_prints_the_metadata() {
    let world = World::with_demo();
    let project = Project::new(&world, json!({}));
    let fetch = |arguments: &[&str]| {
        project
            .program(FETCH_BOWER)
            .args(["-o", "out"])
            .args(arguments)
            .ok()
    };
    let meta = fetch(&["dom", "^2.0.0", "2.1.0"]);
    assert_eq!(
        [&meta.json()["version"], &meta.json()["_target"]],
        ["2.1.0", "^2.0.0"]
    );
    assert_eq!(fetch(&["-q", "dom"]).stdout, "");
    fetch(&["dom"]);
    // The MD5 of the repository's URL.
    let package = sorted_entries(&project.path("out/packages")).remove(0);
    assert_eq!(
        sorted_entries(&package)
            .iter()
            .map(|path| file_name(path))
            .collect::<Vec<_>>(),
        ["2.1.0", "2.2.0"]
    );
    assert_eq!(
        std::fs::read_to_string(package.join("2.1.0/.bower.json")).unwrap(),
        meta.stdout
    );
}

/// Checks that the build and `migrate` both find the files that the classic hash covers, and
/// returns the built tree.
#[track_caller]
fn assert_hash_is_confirmed(project: &Project, name: &str) -> Snapshot {
    project.clear_cache();
    let tree = project.built();
    assert_eq!(tree[&format!("{name}/a.js")], "hashed");
    assert_eq!(project.ok("migrate").stderr, MIGRATED_AND_CONFIRMED);
    tree
}

/// Locks `name` with the hash of the cache that `fetch-bower` makes now, after `edits` to it.
fn write_classic_lock(project: &Project, name: &str, version: &str, edits: &str) {
    let script = format!(
        "set -e
         {FETCH_BOWER} -qo past {name} '*' {version}
         cd past
         {edits}
         nix-hash --type sha256 --base32 ."
    );
    let hash = project.shell(&script).ok().stdout;
    project.want(json!({name: "*"}));
    project.write(
        LOCK,
        classic_lock(&[format!(
            r#"(fetchbower "{name}" "{version}" "*" "{}")"#,
            hash.trim()
        )]),
    );
}

#[test]
#[ignore = "needs Nix"]
fn of_two_tags_for_a_version_the_one_that_gives_the_hash_is_taken() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let hashed = world.release("twin", "v2.1.1", &[("a.js", "hashed")]);
    write_classic_lock(&project, "twin", "2.1.1", "");
    world.release("twin", "2.1.1", &[("a.js", "other code")]);

    assert_hash_is_confirmed(&project, "twin");
    assert_has(&project.read(LOCK), &["tag = \"v2.1.1\"", &hashed]);
}

#[test]
#[ignore = "needs Nix"]
fn a_hash_that_covers_symbolic_links_is_confirmed() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    world.release("links", "1.0.0", &[("a.js", "hashed"), ("b.js@", "a.js")]);
    write_classic_lock(
        &project,
        "links",
        "1.0.0",
        "cd packages/*/1.0.0; ln -s a.js b.js; cd - > /dev/null",
    );

    let tree = assert_hash_is_confirmed(&project, "links");
    assert!(!tree.contains_key("links/b.js@"));
}

#[test]
#[ignore = "needs Nix"]
fn a_hash_from_an_earlier_address_of_the_repository_is_confirmed() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    world.release("moved", "1.0.0", &[("a.js", "hashed")]);
    world.intercept(
        |request, usual| match request.path.rsplit_once("/jquery/") {
            Some((_, rest)) => {
                let rest = rest
                    .replace("jquery-dist", "moved")
                    .replace("jquery", "moved");
                Reply::status(307).header("Location", &format!("/acme/{rest}"))
            }
            None => usual(),
        },
    );
    world.register("moved", "git://github.com/jquery/jquery.git");
    write_classic_lock(&project, "moved", "1.0.0", "");
    world.register("moved", "https://github.com/jquery/jquery-dist.git");

    assert_hash_is_confirmed(&project, "moved");
}

#[test]
#[ignore = "needs Nix"]
fn the_store_of_an_old_nixpkgs_outlives_the_repository() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let paths = project.prefetch();
    let names: Vec<&str> = paths
        .lines()
        .iter()
        .map(|path| path.split_once('-').unwrap().1)
        .collect();
    assert_eq!(
        names,
        [
            "dom-2.2.0",
            "datepicker-1.0.0",
            "old-dom-1.9.0",
            "elsewhere-0.5.0",
            "spec-latest",
            "widgets-3.3.0"
        ]
    );
    let tree = project.built();

    std::fs::remove_dir_all(world.repository_path("widgets")).unwrap();
    world.release(
        "datepicker",
        "v1.0.0",
        &[("datepicker.js", "published again")],
    );
    project.clear_cache();
    // With one job, the same package is always the first to fail.
    project.fails("install -j1", &["EINTEGRITY", "datepicker 1.0.0"]);
    project.with_nix(project.command("install")).ok();
    assert_same(&project.components(), &tree);
    project.clear_cache();
    assert_has(
        &project.with_nix(project.command("migrate")).ok().stderr,
        &["widgets 3.3.0", "stays classic"],
    );
    assert_has(
        &project.read(LOCK),
        &[
            r#"(fetchbower "widgets" "3.3.0" "^3.0.0" "0pbv"#,
            "a1c4174edb24cc",
        ],
    );
    assert_same(&project.built(), &tree);
}

#[test]
fn a_tag_that_is_gone_is_no_dead_end() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let old = project.read(LOCK);
    world.repository("widgets").0.tag_delete("v3.3.0").unwrap();
    let commit = world.publish("widgets", "3.4.0", json!({}));
    world.publish("dom", "2.3.0", json!({}));
    project.edit("bower.json", "\"latest\"", "\"0.x\"");
    let updated = project.ok("update dom");
    assert_eq!(updated.lines(), ["dom 2.2.0 → 2.3.0"]);
    assert_has(
        &updated.stderr,
        &[
            "widgets 3.3.0",
            "to lock the package again, run `bower2nix update widgets`",
        ],
    );
    // The first entry is that of dom. All the others are kept.
    assert_has(&project.read(LOCK), &entries(&old)[1..]);
    assert_has(
        &project.ok("migrate").stderr,
        &[
            "widgets 3.3.0: its tag no longer exists",
            "tag v3.4.0",
            &commit,
        ],
    );
    project.ok("check");
}

#[test]
fn migrate_counts_only_the_hashes_that_it_confirmed() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let total = entries(&project.read(LOCK)).len();
    world.release("widgets", "v3.3.0", &[("js/widgets.js", "published again")]);
    let said = project.ok("migrate").stderr;
    let count = format!("confirmed {} of the {total} hashes", total - 1);
    assert_has(&said, &[&count]);
    assert_lacks(&said, "every hash");
    assert_lacks(&project.ok("migrate").stderr, "confirmed");
}
