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

/// Checks that a range means the same with spaces around it and with a second copy of itself. The
/// input is a range, and optionally a version on the next line.
pub fn range(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let (range, version) = text.split_once('\n').unwrap_or((&text, "1.2.3"));
    let Some(version) = parse_version(version) else {
        return;
    };
    let admits = |range: &str| Range::parse(range).map(|range| range.admits(&version));
    assert_eq!(admits(range), admits(&format!(" {range} || {range} ")));
}

/// Checks that an accepted want is safe as a folder's name and as an argument to git. The input is
/// a key and a value on two lines, or only a value.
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

/// Checks the refs that we accept from a git server's reply.
pub fn ref_list(data: &[u8]) {
    if let Ok(Greeting::Version0 { refs, .. } | Greeting::Dumb(refs)) =
        protocol::read_http_greeting(&mut &data[..])
    {
        assert_refs_are_usable(&refs);
    }
    if let Ok(refs) = protocol::read_ref_list(&mut &data[..]) {
        assert_refs_are_usable(&refs);
    }
}

/// Every ref has to hold a whole commit id, and a version that fits has to be selectable.
fn assert_refs_are_usable(list: &Refs) {
    let tagged_commits = list.tags.values().map(|tag| &tag.rev);
    for commit in list.branches.values().chain(tagged_commits) {
        assert!(refs::is_commit(commit));
    }
    if list.newest("*").is_some() {
        assert!(list.select("*").is_ok());
    }
}

/// Checks that no ignore rule removes the manifest. Each line of the input is a rule.
pub fn ignore_patterns(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let patterns: Vec<String> = text.lines().map(str::to_owned).collect();
    // The last line is also the name of a file, so that the fuzzer controls both sides of a match.
    let last_line = text.lines().last().unwrap_or_default();
    let fuzzed_name: String = last_line.chars().take(60).collect();

    let mut files = Folder::new();
    for name in ["bower.json", "a.min.js", &fuzzed_name] {
        files.insert(name.into(), Node::File(File::from_bytes(b"")));
    }
    files.insert("lib".into(), Node::Folder(files.clone()));
    if ignore::remove_ignored(&mut files, &patterns, &[]).is_ok() {
        assert!(tree::find(&files, "bower.json").is_some());
    }
}

/// Checks that a lock that we have written is read and written again without any change.
pub fn lock(data: &[u8]) {
    let Ok(lock) = Lock::parse(&text::decode(data)) else {
        return;
    };
    let written = lock.render();
    let written_again = Lock::parse(&written).map(|lock| lock.render());
    assert_eq!(written_again.ok(), Some(written));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random, rounds};
    use std::{fs, path::Path};

    /// Runs `target` on each seed in `fixtures/fuzz/NAME`, and on copies with two bytes swapped.
    fn run_on_seeds(name: &str, target: fn(&[u8])) {
        let mut random = random();
        let seeds = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("fixtures/fuzz")
            .join(name);
        for entry in fs::read_dir(seeds).unwrap() {
            let seed = fs::read(entry.unwrap().path()).unwrap();
            target(&seed);
            for _ in rounds(100) {
                let mut mutated = seed.clone();
                mutated.swap(random.usize(..seed.len()), random.usize(..seed.len()));
                target(&mutated);
            }
        }
    }

    #[test]
    fn the_seeds_and_their_mutations_pass() {
        run_on_seeds("range", range);
        run_on_seeds("endpoint", endpoint);
        run_on_seeds("ref_list", ref_list);
        run_on_seeds("ignore_patterns", ignore_patterns);
        run_on_seeds("lock", lock);
    }
}
