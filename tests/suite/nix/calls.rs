//! Calls written for the old nixpkgs, and what users of other Nix tools expect.

use crate::harness::*;

#[test]
#[ignore = "needs Nix"]
fn a_wrapper_can_add_entries_to_bower_packages() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let expected = project.built();
    let lock = project.read(LOCK);
    let widgets = lock
        .lines()
        .find(|line| line.contains("\"widgets\""))
        .unwrap();
    project.write(LOCK, lock.replace(widgets, ""));
    project.build_fails("", &["the lock has no widgets"]);
    let wrapped = format!(
        "(components {{ }}).overrideAttrs (old: {{
            bowerPackages = old.bowerPackages.override (env: {{
                paths = env.paths ++ [ {widgets} ];
            }});
        }})"
    );
    assert_same(&project.built_from(&wrapped), &expected);
    let production = project.built_from(&format!("({wrapped}).override {{ production = true; }}"));
    assert!(production.contains_key("widgets/") && !production.contains_key("spec/"));
    let union = project.nix_build(&format!("({wrapped}).bowerPackages"));
    assert_eq!(sorted_entries(&union.join("packages")).len(), 5);
}

#[test]
#[ignore = "needs Nix"]
fn the_result_has_the_attributes_that_mk_derivation_gave() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let facts = "
        let
          original = components { passthru.a = 1; };
          changed = original.overrideAttrs (final: old: { meta.of = final.name; });
        in
        [ changed.a changed.passthru.a changed.meta.of (changed.src == ./.) (components { }).meta ]";
    assert_eq!(
        project.nix_value(facts),
        json!([1, 1, "bower_components-app", true, {}])
    );
}

#[test]
#[ignore = "needs Nix"]
fn generated_may_be_a_folder() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let expected = project.built();
    project
        .shell("mkdir lock; mv bower-packages.nix lock/default.nix")
        .ok();
    project.ok("check --lock-file lock");
    for generated in [
        "./lock",
        "pkgs.runCommand \"lock\" { } \"cp -r ${./lock} $out\"",
    ] {
        assert_same(
            &project.built_with(&format!("generated = {generated};")),
            &expected,
        );
    }
}

#[test]
#[ignore = "needs Nix"]
fn arguments_without_effect_are_reported() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let warnings = |more: &str| {
        project
            .nix_expression("nix-instantiate", &format!("components {{ {more} }}"))
            .ok()
            .stderr
    };
    assert_has(
        &warnings("patches = [ ]; prodution = true;"),
        &["no effect: patches, prodution"],
    );
    assert_lacks(&warnings("buildInputs = [ ];"), "no effect");
}

#[test]
#[ignore = "needs Nix"]
fn an_override_may_patch_the_upstream_tree() {
    let world = World::with_demo();
    for project in [
        Project::locked_demo(&world),
        Project::from_fixture(&world, "locks/classic"),
        Project::from_fixture(&world, "locks/format-1"),
    ] {
        let mut expected = project.built();
        project.write(
            "dom.patch",
            "--- /dev/null\n+++ b/fix.js\n@@ -0,0 +1 @@\n+fixed\n",
        );
        let call = documented("docs/nix.md", "Patching a package", "nix");
        let patched = project.built_from(&format!("with pkgs; {call}"));
        expected.insert("dom/fix.js".into(), "fixed\n".into());
        // A patched package has the same metadata, but its keys may be in another order.
        let metadata =
            |tree: &Snapshot| serde_json::from_str::<Value>(&tree["dom/.bower.json"]).unwrap();
        assert_eq!(metadata(&patched), metadata(&expected));
        expected.insert("dom/.bower.json".into(), patched["dom/.bower.json"].clone());
        assert_same(&patched, &expected);
    }
}

#[test]
#[ignore = "needs Nix"]
fn an_override_that_changes_nothing_gives_the_same_files() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/format-1");
    assert_same(
        &project.built_with("overrides.theme = tree: tree; overrides.file = tree: tree;"),
        &project.built(),
    );
    assert!(
        project
            .nix_build("(components { }).sources.dom")
            .join("test/dom.js")
            .is_file()
    );
}

#[test]
#[ignore = "needs Nix"]
fn a_mistyped_override_gets_a_suggestion() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.build_fails("overrides.don = tree: tree;", &["did you mean `dom`?"]);
}

#[test]
#[ignore = "needs Nix"]
fn a_filtered_src_evaluates_without_a_writable_store() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/format-1");
    project.write("lib/theme/secret", "");
    let filter = "filter = path: _: baseNameOf path != \"secret\";";
    for src in [
        format!("pkgs.lib.cleanSourceWith {{ src = ./.; {filter} }}"),
        format!("builtins.path {{ path = ./.; {filter} }}"),
    ] {
        let call = format!("components {{ src = {src}; }}");
        let evaluated = project
            .nix_expression("nix-instantiate", &format!("({call}).outPath"))
            .args(["--eval", "--json"])
            .ok();
        let built = project.nix_build(&call);
        assert_eq!(project.in_store(evaluated.json().as_str().unwrap()), built);
        assert_eq!(
            sorted_entries(&built.join("bower_components/theme")).len(),
            2
        );
    }
}

#[test]
#[ignore = "needs Nix"]
fn the_hook_replaces_a_stale_folder_in_a_build() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.write("bower_components/stale/a.js", "");
    let overlaid = format!("(pkgs.extend (import {CHECKOUT}/nix/overlay.nix)).bowerConfigHook");
    for hook in ["bowerConfigHook", &overlaid] {
        let built = format!(
            r#"pkgs.stdenv.mkDerivation {{
              name = "site";
              src = ./.;
              bowerComponents = components {{ }};
              nativeBuildInputs = [ {hook} ];
              # The copy must be writable.
              buildPhase = ''test -z "$(find bower_components ! -perm -u+w)"'';
              installPhase = "mkdir $out; mv bower_components $out";
            }}"#
        );
        assert_same(&project.built_from(&built), &project.built());
    }
}

#[test]
#[ignore = "needs Nix"]
fn a_fetch_trusts_the_certificates_that_nix_mounts() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let without_variables = |mounts: &str| {
        let mut nix = project.nix_expression("nix-build", "components { }");
        nix.args([
            "--no-out-link",
            "--option",
            "sandbox-paths",
            &format!("/lib /lib64? /usr {mounts}"),
        ]);
        nix.env_remove("SSL_CERT_FILE")
            .env_remove("NIX_SSL_CERT_FILE");
        nix
    };
    without_variables("").breaks(&["certificate"]);
    // Nix 2.8 has no `ssl-cert-file`, so there the mount is made by hand.
    let authority = world.root.join("ca.pem").display().to_string();
    let nix_settings = project.nix("nix").arg("show-config").ok().stdout;
    if nix_settings.contains("ssl-cert-file") {
        without_variables("")
            .args(["--option", "ssl-cert-file", &authority])
            .ok();
    } else {
        without_variables(&format!("/etc/ssl/certs/ca-certificates.crt={authority}")).ok();
    }
}

#[test]
#[ignore = "needs Nix"]
fn the_binary_refuses_the_library_of_another_release() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let copy = project.checkout();
    write_file(format!("{copy}/nix/release.nix").as_ref(), "\"9.0.0\"");
    let call = format!(
        r#"(import {copy}/nix {{ inherit bower2nix; }}).buildBowerComponents {{
            name = "a";
            generated = ./{LOCK};
            src = ./.;
        }}"#
    );
    project
        .nix_expression("nix-build", &call)
        .breaks(&["library is from release 9.0.0"]);
}

#[test]
#[ignore = "needs Nix"]
fn prefetch_skips_what_the_store_has_and_can_root_it() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let paths = project.prefetch().stdout;
    project.clear_cache();
    world.take_requests();
    assert_eq!(
        project
            .with_nix(project.command("prefetch --add-root roots/source"))
            .ok()
            .stdout,
        paths
    );
    assert_no_requests(&world);
    project.nix("nix-store").arg("--gc").ok();
    assert!(paths.lines().all(|path| project.in_store(path).exists()));
    assert_eq!(sorted_entries(&project.path("roots")).len(), 4);
}
