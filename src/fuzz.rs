//! The bodies of the targets in `fuzz/`. They are here because the parsers are private, and they
//! are compiled only for fuzzing and for tests.

use crate::{
    bower::{
        endpoint::Endpoint,
        ignore,
        location::Location,
        range::{Range, parse_version},
    },
    git::protocol::{self, Greeting},
    lock::Lock,
    refs::{self, Refs},
    text::{self, urls},
    tree::{self, File, Folder, Node},
};

/// Space around a range, and a second copy of it, change nothing.
pub fn range(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let (range, version) = text.split_once('\n').unwrap_or((&text, "1.2.3"));
    let Some(version) = parse_version(version) else {
        return;
    };
    let admits = |range: &str| Range::parse(range).map(|range| range.admits(&version));
    assert_eq!(admits(range), admits(&format!(" {range} || {range} ")));
}

/// What is accepted is safe as a folder's name and as an argument.
pub fn endpoint(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let (key, value) = text.split_once('\n').unwrap_or(("name", &text));
    let Ok(endpoint) = Endpoint::parse(key, value) else {
        return;
    };
    assert_eq!(
        std::path::Path::new(&endpoint.name).file_name(),
        Some(endpoint.name.as_ref())
    );
    if let Ok(Location::Git(url)) = Location::of(&urls::redact(&endpoint.source)) {
        assert!(!url.starts_with('-'));
        assert!(urls::github_repository(&url).is_none_or(|path| path.split('/').count() == 2));
    }
}

/// Only whole commit ids get through.
pub fn ref_list(data: &[u8]) {
    let check = |list: Refs| {
        assert!(
            list.branches
                .values()
                .chain(list.tags.values().map(|tag| &tag.rev))
                .all(|rev| refs::is_commit(rev))
        );
        assert!(list.newest("*").is_none() || list.select("*").is_ok());
    };
    if let Ok(Greeting::Version0 { refs, .. } | Greeting::Dumb(refs)) =
        protocol::read_http_greeting(&mut &data[..])
    {
        check(refs);
    }
    protocol::read_ref_list(&mut &data[..])
        .into_iter()
        .for_each(check);
}

/// No rule removes the manifest.
pub fn ignore_patterns(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let last = lines
        .last()
        .map(|line| line.chars().take(60).collect::<String>())
        .unwrap_or_default();
    let mut files: Folder = ["bower.json", "a.min.js", &last]
        .map(|name| (name.into(), Node::File(File::from_bytes(b""))))
        .into();
    files.insert("lib".into(), Node::Folder(files.clone()));
    if ignore::remove_ignored(&mut files, &lines, &[]).is_ok() {
        assert!(tree::find(&files, "bower.json").is_some());
    }
}

/// What is read is written so that it reads the same.
pub fn lock(data: &[u8]) {
    if let Ok(lock) = Lock::parse(&text::decode(data)).map(|lock| lock.render()) {
        assert_eq!(
            Lock::parse(&lock).map(|again| again.render()).ok(),
            Some(lock)
        );
    }
}

#[test]
fn the_seeds_and_their_mutations_pass() {
    use crate::testing::{random, rounds};
    let mut random = random();
    let targets = [
        ("range", range as fn(&[u8])),
        ("endpoint", endpoint),
        ("ref_list", ref_list),
        ("ignore_patterns", ignore_patterns),
        ("lock", lock),
    ];
    for (name, target) in targets {
        for seed in std::fs::read_dir(format!(
            "{}/fixtures/fuzz/{name}",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap()
        {
            let seed = std::fs::read(seed.unwrap().path()).unwrap();
            target(&seed);
            for _ in rounds(100) {
                let mut mutated = seed.clone();
                mutated.swap(random.usize(..seed.len()), random.usize(..seed.len()));
                target(&mutated);
            }
        }
    }
}
