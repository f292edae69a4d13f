//! The Nix store: where a source is in it, and what `nix-store` does for us.

use crate::{
    error::{Result, error},
    net::trace,
    tree::{self, NarHash, Node, nar},
};
use sha2::{Digest, Sha256};
use std::{
    collections::HashSet,
    env,
    ffi::OsStr,
    io::{self, Read, Seek},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::Instant,
};

/// The first variable is set in a build, and the second by a user.
pub fn folder() -> PathBuf {
    let named = ["NIX_STORE", "NIX_STORE_DIR"].iter().find_map(env::var_os);
    named.map_or_else(|| PathBuf::from("/nix/store"), PathBuf::from)
}

pub fn pinned_name(name: &str, version: &str) -> String {
    legal_name(&format!("bower-{name}-{version}")) + "-src"
}

/// Any text as a name that is safe in the store, on a disk and in a URL. Must agree with
/// `nix/storeName.nix`.
pub fn legal_name(text: &str) -> String {
    let mut legal = fill_gaps(text, "+._-", '_');
    legal.truncate(100);
    legal
}

/// The name that nixpkgs gave. Must agree with `nix/classicName.nix`.
pub fn classic_name(name: &str, version: &str) -> String {
    let dashed = |text: &str| text.replace(['/', ':'], "-");
    let version = version
        .rsplit_once('#')
        .map_or_else(|| dashed(version), |(_, target)| target.to_owned());
    let legal = fill_gaps(
        format!("{}-{version}", dashed(name)).trim_start_matches('.'),
        "+._?=-",
        '-',
    );
    legal[legal.len().saturating_sub(207)..].to_owned()
}

/// Puts one `filler` for each run of anything but ASCII letters, digits and `marks`.
fn fill_gaps(text: &str, marks: &str, filler: char) -> String {
    let mut legal = String::new();
    let mut in_gap = false;
    for character in text.chars() {
        let is_legal = character.is_ascii_alphanumeric() || marks.contains(character);
        if is_legal || !in_gap {
            legal.push(if is_legal { character } else { filler });
        }
        in_gap = !is_legal;
    }
    legal
}

/// The path of a fixed-output derivation, as the Nix manual's "Store Path" section defines it.
pub fn path_of(name: &str, hash: NarHash) -> String {
    let folder = folder().display().to_string();
    let digest = Sha256::digest(format!("source:sha256:{}:{folder}:{name}", hash.to_hex()));
    let mut folded = [0; 20];
    digest
        .iter()
        .enumerate()
        .for_each(|(index, byte)| folded[index % 20] ^= byte);
    format!("{folder}/{}-{name}", tree::base32(&folded))
}

/// The user's store, or the one at a URI.
#[derive(Clone, Copy, Default)]
pub struct Store<'a>(pub Option<&'a str>);

impl Store<'_> {
    /// Those of `paths` that the store lacks: all, if it cannot say.
    pub fn lacking(self, paths: &[String]) -> HashSet<String> {
        let answer = self.run(&["--check-validity", "--print-invalid"], paths);
        answer
            .unwrap_or_else(|_| paths.to_vec())
            .into_iter()
            .collect()
    }

    /// Each tree gets its file's name. Returns the store paths.
    pub fn add(self, trees: &[PathBuf]) -> Result<Vec<String>> {
        self.run(&["--add-fixed", "--recursive", "sha256"], trees)
    }

    /// Nix names the links `link`, `link-2` and so on, and replaces only links into the store.
    pub fn add_roots(self, link: &Path, paths: &[String]) -> Result<()> {
        self.run(
            &[
                "--realise",
                "--add-root",
                &link.to_string_lossy(),
                "--indirect",
            ],
            paths,
        )
        .map(drop)
    }

    /// A source from the store or, unless `offline`, from one of its binary caches.
    pub fn read(self, name: &str, hash: NarHash, offline: bool, scratch: &Path) -> Option<Node> {
        let path = path_of(name, hash);
        if !offline {
            self.run(&["--realise"], &[&path]).ok()?;
        }
        let (mut export, started) = (self.command(), Instant::now());
        let mut export = export
            .args(["--export", &path])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .ok()?;
        let mut saved = tempfile::tempfile_in(scratch).ok()?;
        // An export is a count, then the NAR, then facts about the path.
        let copied = export.stdout.take().map(|mut stream| {
            stream
                .read_exact(&mut [0; 8])
                .and_then(|()| io::copy(&mut stream, &mut saved))
        });
        trace::done(
            started,
            format!("nix-store --export {path}"),
            export.wait().ok()?,
        );
        copied?.and_then(|_| saved.rewind()).ok()?;
        let (tree, _) = nar::read(saved).ok()?;
        (nar::hash(&tree).ok()? == hash).then_some(tree)
    }

    fn command(self) -> Command {
        let mut command = Command::new("nix-store");
        command
            .args(self.0.iter().flat_map(|store| ["--store", store]))
            .stdin(Stdio::null());
        command
    }

    fn run(self, options: &[&str], paths: &[impl AsRef<OsStr>]) -> Result<Vec<String>> {
        if paths.is_empty() {
            return Ok(Vec::new());
        }
        let started = Instant::now();
        let output = self
            .command()
            .args(options)
            .args(paths)
            .output()
            .map_err(|cause| {
                error!(Command, "cannot run nix-store: {cause}")
                    .hint("install Nix, or put it on PATH")
            })?;
        trace::done(
            started,
            format!("nix-store {} on {} paths", options.join(" "), paths.len()),
            output.status,
        );
        let lines = |bytes: &[u8]| -> Vec<String> {
            String::from_utf8_lossy(bytes)
                .lines()
                .map(str::to_owned)
                .collect()
        };
        if output.status.success() {
            Ok(lines(&output.stdout))
        } else {
            Err(error!(Command, "nix-store failed").details(lines(&output.stderr)))
        }
    }
}
