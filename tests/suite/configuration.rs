//! `.bowerrc`, the environment, git's settings, and files as people save them.

use crate::{harness::*, support::world::CERTIFICATE_VARIABLES};

/// Starts a world with the package `a`, which depends on the package `b`.
fn world_with_a() -> World {
    let world = World::start();
    world.publish("a", "1.0.0", json!({"b": "1"}));
    world.publish("b", "1.0.0", json!({}));
    world
}

#[test]
fn registries_are_searched_in_order_and_the_retired_one_is_replaced() {
    let world = world_with_a();
    world.serve("registry.example.org/packages/b", Reply::status(404));
    let project = Project::wanting(&world, json!({"a": "1"}));
    let config = json!({
        "registry": {"search": ["https://${PRIVATE}/", "https://bower.herokuapp.com"]},
        "user-agent": "tester", "scripts": {"postinstall": "touch ran"}, "resolvers": ["plug-in"],
    });
    write_file(&world.root.join(".bowerrc"), config.to_string());
    let ran = project
        .command("lock")
        .env("PRIVATE", "registry.example.org")
        .ok();
    assert_has(
        &ran.stderr,
        &[
            "bower.herokuapp.com has been shut down",
            "hook scripts",
            "resolver plug-ins",
        ],
    );
    let requests = world.take_requests();
    let lookups: Vec<String> = requests
        .iter()
        .filter(|request| request.path.starts_with("/packages"))
        .map(|request| format!("{}{}", request.host, request.path))
        .collect();
    assert_eq!(
        lookups,
        [
            "registry.example.org/packages/a",
            "registry.example.org/packages/b",
            "registry.bower.io/packages/b"
        ]
    );
    for request in requests {
        assert!(request.headers["user-agent"] == "tester", "{request:?}");
    }
    project.ok("install");
    assert!(!project.path("ran").exists());
}

#[test]
fn directory_cwd_and_ignored_dependencies() {
    let world = world_with_a();
    let project = Project::new(&world, json!({}));
    project.write("web/bower.json", r#"{"dependencies": {"a": "1"}}"#);
    project.write(
        ".bowerrc",
        r#"{"cwd": "web", "directory": "public/lib", "timeout": 9000.0}"#,
    );
    let mistyped = project
        .command("")
        .env("bower_ignored_dependencies", "[B]")
        .ok();
    assert_has(
        &mistyped.stderr,
        &["\"B\" in ignoredDependencies does not match b"],
    );
    project
        .command("lock")
        .env("bower_ignored_dependencies", "[b]")
        .ok();
    assert_has(
        &project.read("web/bower-packages.nix"),
        &["ignoredDependencies = [ \"b\" ];"],
    );
    project.ok("install");
    assert_eq!(
        sorted_entries(&project.path("web/public/lib")),
        [project.path("web/public/lib/a")]
    );
    project.fails(
        "check",
        &["b: it is in ignoredDependencies in the lock, but not in .bowerrc"],
    );
}

#[test]
fn credentials_from_configuration_reach_neither_the_lock_nor_a_message_nor_the_cache() {
    /// `me:secret`, in base64.
    const LOGIN: &str = "Basic bWU6c2VjcmV0";
    let world = world_with_a();
    world.serve(
        "registry.example.org/packages/b",
        Reply::ok(r#"{"url": "https://me:secret@old.example.org/b.git"}"#),
    );
    world.intercept(|request, usual| {
        if request
            .headers
            .get("authorization")
            .is_some_and(|login| login == LOGIN)
        {
            usual()
        } else {
            Reply::status(401)
        }
    });
    let project = Project::wanting(&world, json!({"a": "acme/a"}));
    let config = json!({
        "registry": "https://me:secret@registry.example.org",
        "shorthand-resolver": "https://me:secret@git.example.org/{{package}}.git",
    });
    project.write(".bowerrc", config.to_string());
    let lock = project.ok("").stdout;
    assert_has(
        &lock,
        &[
            "\"https://git.example.org/a.git\"",
            "\"https://old.example.org/b.git\"",
        ],
    );
    assert_eq!(
        project.shell("grep -rl secret ../home/.cache").ran().status,
        Some(1)
    );
    for wants in [json!({"absent": "1"}), json!({"absent": "acme/absent"})] {
        project.want(wants);
        let failure = project.fails("", &["absent", "example.org"]);
        assert_lacks(&failure.stderr, "secret");
    }
}

#[test]
fn gits_instead_of_and_credential_helpers_are_used_but_stay_out_of_the_lock() {
    let world = world_with_a();
    world.intercept(|request, usual| {
        if request.host != "git.example.org" || request.headers.contains_key("authorization") {
            usual()
        } else {
            Reply::status(401)
        }
    });
    let config = "[url \"https://git.example.org/\"]\ninsteadOf = https://gone.example.org/team/\n\
        [credential]\nhelper = \"!f() { echo username=me; echo password=secret; }; f\"\n";
    write_file(&world.root.join("home/.gitconfig"), config);
    let lock = Project::wanting(&world, json!({"b": "https://gone.example.org/team/b.git"}))
        .ok("")
        .stdout;
    assert_has(&lock, &["url = \"https://gone.example.org/team/b.git\";"]);
    for request in world.take_requests() {
        assert!(request.host == "git.example.org", "{request:?}");
    }
}

/// Makes a plain `bower2nix` command whose environment names no certificates to trust.
fn without_certificates(project: &Project) -> std::process::Command {
    let mut command = project.command("");
    for variable in CERTIFICATE_VARIABLES {
        command.env_remove(variable);
    }
    command
}

#[test]
fn an_unknown_certificate_authority_is_refused() {
    let world = world_with_a();

    let project = Project::wanting(&world, json!({"b": "https://git.example.org/b.git"}));
    without_certificates(&project).fails(&["invalid peer certificate", "SSL_CERT_FILE"]);
}

#[test]
fn each_certificate_variable_is_enough_by_itself() {
    let world = world_with_a();
    let project = Project::wanting(&world, json!({"b": "https://git.example.org/b.git"}));
    for variable in CERTIFICATE_VARIABLES {
        without_certificates(&project)
            .env(variable, world.root.join("ca.pem"))
            .ok();
    }
}

#[test]
fn bowerrc_can_name_the_certificates_or_turn_the_check_off() {
    let world = world_with_a();
    let project = Project::wanting(&world, json!({"b": "https://git.example.org/b.git"}));
    for config in [
        json!({"ca": "../ca.pem"}),
        json!({"ca": {"search": [world.server.authority_pem]}}),
        json!({"strict-ssl": false}),
    ] {
        project.write(".bowerrc", config.to_string());
        without_certificates(&project).ok();
    }
}

#[test]
fn the_proxy_in_bowerrc_wins_over_the_environment() {
    let world = world_with_a();
    let project = Project::wanting(&world, json!({"b": "https://git.example.org/b.git"}));
    // A world that has nothing in it stands for the wrong proxy.
    let empty_world = World::start();
    let wrong_proxy = empty_world.proxy_url();
    project.write(
        ".bowerrc",
        json!({"https-proxy": world.proxy_url()}).to_string(),
    );
    project.command("").env("https_proxy", &wrong_proxy).ok();
}

#[test]
fn no_proxy_exempts_a_host_from_the_proxy() {
    let world = world_with_a();
    let empty_world = World::start();
    let wrong_proxy = empty_world.proxy_url();
    let project = Project::wanting(&world, json!({"b": format!("{}/b.git", world.proxy_url())}));
    project.command("").env("http_proxy", &wrong_proxy).ok();
    project
        .command("")
        .env("http_proxy", &wrong_proxy)
        .env_remove("no_proxy")
        .fails(&["EAUTH"]);
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let world = world_with_a();
    let project = Project::new(&world, json!({}));
    let manifest =
        "{\n  \"description\": \"caf\u{e9}\",\n  \"dependencies\": {\"caf\u{e9}\": \"a#1\"}\n}\n";
    let config = "{\n  \"ignoredDependencies\": [\"b\"]\n}\n";
    project.write("bower.json", manifest);
    project.write(".bowerrc", config);
    let lock = project.ok("").stdout;
    // These are old Mac line ends, a byte order mark, Windows line ends, UTF-16 and Latin-1.
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.replace('\n', "\r").into_bytes(),
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| utf16(&format!("\u{feff}{text}")),
        |text| text.chars().map(|character| character as u8).collect(),
    ];
    for encode in encodings {
        for (path, text) in [
            ("bower.json", manifest),
            (".bowerrc", config),
            (LOCK, &lock),
        ] {
            project.write(path, encode(text));
        }
        assert_eq!(project.ok("").stdout, lock);
        project.ok("check");
    }
}

#[test]
fn wrong_types_that_bower_accepts_are_accepted() {
    let world = world_with_a();
    assert!(versions(&Project::wanting(&world, json!([])).ok("").stdout).is_empty());
    assert_eq!(
        versions(&Project::wanting(&world, json!({"b": null})).ok("").stdout),
        ["b 1.0.0"]
    );
}

#[test]
fn other_wrong_types_are_named() {
    let world = world_with_a();
    world.release(
        "c",
        "1.0.0",
        &[("bower.json", r#"{"name": "c", "ignore": "*.md"}"#)],
    );

    let fails =
        |wants, expected| Project::wanting(&world, wants).fails("", &["EINVALID", expected]);
    fails(
        json!(["a"]),
        "\"dependencies\" must be an object of names and versions, not a list",
    );
    fails(
        json!({"a": 1.0}),
        "\"a\" in \"dependencies\" must be a string, not a number",
    );
    fails(json!({"c": "1"}), "\"ignore\" must be a list");
}

#[test]
fn a_comment_in_bowerrc_is_pointed_out() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    project.write(".bowerrc", "{\n  // where to\n}");
    project.fails(
        "",
        &[
            "EMALFORMED",
            ".bowerrc: invalid JSON at line 2, column 3: JSON has no comments",
        ],
    );
}
