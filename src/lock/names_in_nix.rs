//! Tests that Rust and the Nix library give a lock entry the same names.
//!
//! Both sides work out the name of an entry's vendored file, and its path in the store. If they
//! disagreed, Nix would overlook what `vendor` and `prefetch` have supplied.

use super::{Lock, vendor_name};
use crate::{
    bower::manifest::Scope,
    store,
    testing::{assert_no_differences, output_of, pick, random, rounds, string_of},
    tree::NarHash,
};
use fastrand::Rng;
use serde_json::{Value, json};
use std::{fs, process::Command};

const LIBRARY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/nix");

/// Characters that the names treat differently, and a piece that takes them past their limits.
fn random_text(random: &mut Rng, more_pieces: &[&str]) -> String {
    let long = "long".repeat(14);
    let pieces = [
        "a", "Z", "7", ".", "..", "+", "_", "?", "=", "@", ":", " ", "~", "é", "日本", &long,
    ];
    string_of(random, &[&pieces[..], more_pieces].concat(), 8)
}

/// Spells `hash` in one of the ways that Nix accepts.
fn random_notation(random: &mut Rng, hash: NarHash) -> String {
    let base64 = hash.to_string().replace("sha256-", "");
    let digits = base64.trim_end_matches('=');
    let prefix = pick(random, &["", "sha256:"]);
    match random.usize(..8) {
        0 => format!("{prefix}{}", hash.to_hex()),
        1 => format!("{prefix}{}", hash.to_hex().to_uppercase()),
        2 | 3 => format!("{prefix}{}", hash.to_base32()),
        4 => format!("{prefix}{base64}"),
        5 => format!("sha256-{digits}{}", pick(random, &["", "==", "=?option"])),
        6 => format!("sha256-{}\n{}", &base64[..5], &base64[5..]),
        _ => hash.to_string(),
    }
}

/// Returns a call of `fetchbower`, classic or pinned.
fn random_call(random: &mut Rng, number: u64) -> String {
    let is_placeholder = number.is_multiple_of(20);
    let hash = NarHash(std::array::from_fn(|_| {
        if is_placeholder { 0 } else { random.u8(..) }
    }));
    let hash = json!(random_notation(random, hash));
    // bower2nix writes no spaces around a name.
    let name = json!(format!("{}{number}", random_text(random, &[]).trim_start()));
    if is_placeholder || random.bool() {
        let version = json!(random_text(random, &["/", "#"]));
        return format!("(fetchbower {name} {version} \"*\" {hash})");
    }
    let version = pick(random, &["*", "1.2.3", "2.0.0-rc.1+build.5"]);
    format!(
        "(fetchbower {name} \"{version}\" \"*\" {{ type = \"file\"; \
         url = \"https://example.org/a.js\"; file = \"a.js\"; hash = {hash}; }})"
    )
}

/// Evaluates `body`, in which `input` is the value of the Nix code `input`.
fn ask_nix(input: &str, body: &str) -> Vec<Value> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("question.nix");
    let code = format!("let library = /. + \"{LIBRARY}\"; input =\n{input}\n; in {body}");
    fs::write(&file, code).unwrap();
    let mut nix = Command::new("nix-instantiate");
    nix.args(["--store", "dummy://", "--eval", "--strict", "--json"]);
    serde_json::from_str(&output_of(nix.arg(file))).unwrap()
}

#[test]
#[ignore = "needs Nix"]
fn every_entry_has_the_same_vendored_file_and_store_path_in_nix() {
    let mut random = random();
    let calls: Vec<String> = rounds(400)
        .map(|number| random_call(&mut random, number))
        .collect();
    let lock_of = |calls: &[String]| {
        let paths = calls.join("\n");
        format!("{{ fetchbower, buildEnv }}: buildEnv {{ paths = [\n{paths}\n]; }}")
    };
    let answers = ask_nix(
        &lock_of(&calls),
        r#"let
          names = package: if package.src == null then [ ] else [
            (import (library + "/vendorName.nix") package.bowerEntry)
            package.src.outPath
          ];
        in input {
          inherit (import library { bower2nix = "/absent"; }) fetchbower;
          buildEnv = arguments: map names arguments.paths;
        }"#,
    );
    assert_eq!(answers.len(), calls.len());

    let mut differences = Vec::new();
    for (call, in_nix) in calls.iter().zip(answers) {
        let lock = Lock::parse(&lock_of(std::slice::from_ref(call))).unwrap();
        let mut in_rust = Vec::new();
        for entry in lock.hashed_entries(Scope::All) {
            in_rust.push(entry.vendor_name());
            in_rust.push(store::path_of(&entry.store_name(), entry.hash()));
        }
        if json!(in_rust) != in_nix {
            differences.push(format!("{call}: {in_rust:?} in Rust, {in_nix} in Nix"));
        }
    }
    assert_no_differences(&differences);
}

/// A pinned entry's version may be any tag, so the functions are also compared on any text.
#[test]
#[ignore = "needs Nix"]
fn any_name_and_version_give_the_same_names_in_nix() {
    let mut random = random();
    let hash = NarHash([251; 32]).to_string();
    let mut text = || random_text(&mut random, &["/", "#", "-", "\\", "\""]);
    let pairs: Vec<[String; 2]> = rounds(500).map(|_| [text(), text()]).collect();
    let answers = ask_nix(
        &format!("builtins.fromJSON {}", json!(json!(pairs).to_string())),
        &format!(
            r#"map (pair: let name = builtins.head pair; version = builtins.elemAt pair 1; in [
              (import (library + "/storeName.nix") name)
              (import (library + "/classicName.nix") name version)
              (import (library + "/vendorName.nix") {{ inherit name version; pin.hash = "{hash}"; }})
            ]) input"#
        ),
    );
    assert_eq!(answers.len(), pairs.len());
    for ([name, version], in_nix) in pairs.iter().zip(answers) {
        let in_rust = [
            store::legal_name(name),
            store::classic_name(name, version),
            vendor_name::of(name, version, &hash),
        ];
        assert_eq!(json!(in_rust), in_nix, "{name:?} {version:?}");
    }
}
