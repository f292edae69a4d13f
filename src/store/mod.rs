//! The Nix store.
//!
//! A package's source is a fixed-output derivation, so its store path follows from its name and its
//! hash alone. The functions at the top compute those names and paths without running Nix. [`Store`]
//! runs `nix-store` to add sources to a store and to read them back.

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
    fs::File,
    io::{self, Read, Seek},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::Instant,
};

/// The store's folder. Nix sets `NIX_STORE` in a build, and a user may set `NIX_STORE_DIR`.
pub fn folder() -> PathBuf {
    let named = ["NIX_STORE", "NIX_STORE_DIR"].iter().find_map(env::var_os);
    named.map_or_else(|| PathBuf::from("/nix/store"), PathBuf::from)
}

/// The name of a pinned package's source in the store.
pub fn pinned_name(name: &str, version: &str) -> String {
    legal_name(&format!("bower-{name}-{version}")) + "-src"
}

/// Turns any text into a name that is safe in the store, on a disk and in a URL. This function must
/// agree with `nix/storeName.nix`.
pub fn legal_name(text: &str) -> String {
    let mut legal = replace_illegal(text, "+._-", '_');
    legal.truncate(100);
    legal
}

/// The name that nixpkgs gave to the source of a classic entry. This function must agree with
/// `nix/classicName.nix`.
pub fn classic_name(name: &str, version: &str) -> String {
    /// nixpkgs keeps the end of a longer name.
    const MAX_LENGTH: usize = 207;
    let name = name.replace(['/', ':'], "-");
    let version = match version.rsplit_once('#') {
        Some((_source, target)) => target.to_owned(),
        None => version.replace(['/', ':'], "-"),
    };
    let full_name = format!("{name}-{version}");
    let legal = replace_illegal(full_name.trim_start_matches('.'), "+._?=-", '-');
    legal[legal.len().saturating_sub(MAX_LENGTH)..].to_owned()
}

/// Replaces each run of illegal characters with one `filler`. ASCII letters, digits and the
/// characters in `marks` are legal.
fn replace_illegal(text: &str, marks: &str, filler: char) -> String {
    let mut legal = String::new();
    let mut in_gap = false;
    for character in text.chars() {
        let is_legal = character.is_ascii_alphanumeric() || marks.contains(character);
        if is_legal {
            legal.push(character);
        } else if !in_gap {
            legal.push(filler);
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
    for (index, byte) in digest.iter().enumerate() {
        folded[index % 20] ^= byte;
    }
    format!("{folder}/{}-{name}", tree::base32(&folded))
}

/// The store at a URI, or the user's default store for `None`.
#[derive(Clone, Copy, Default)]
pub struct Store<'a>(pub Option<&'a str>);

impl Store<'_> {
    /// Those of `paths` that are not in the store. If `nix-store` fails, all count as missing.
    pub fn missing_paths(self, paths: &[String]) -> HashSet<String> {
        match self.run(&["--check-validity", "--print-invalid"], paths) {
            Ok(missing) => missing.into_iter().collect(),
            Err(_) => paths.iter().cloned().collect(),
        }
    }

    /// Adds files or folders to the store under their own names, and returns their store paths.
    pub fn add(self, trees: &[PathBuf]) -> Result<Vec<String>> {
        self.run(&["--add-fixed", "--recursive", "sha256"], trees)
    }

    /// Protects `paths` from the garbage collector. Nix names the links `link`, `link-2` and so on,
    /// and it replaces an existing file only if that file is a link into the store.
    pub fn add_roots(self, link: &Path, paths: &[String]) -> Result<()> {
        let link = link.to_string_lossy();
        self.run(&["--realise", "--add-root", &link, "--indirect"], paths)?;
        Ok(())
    }

    /// Downloads a source from a binary cache, unless the store already has it.
    pub fn substitute(self, name: &str, hash: NarHash) -> Result<()> {
        self.run(&["--realise"], &[path_of(name, hash)])?;
        Ok(())
    }

    /// Reads a source from the store. Returns `None` if it is missing or has another hash.
    pub fn read(self, name: &str, hash: NarHash, scratch: &Path) -> Option<Node> {
        let exported = self.export(&path_of(name, hash), scratch).ok()?;
        let (tree, _) = nar::read(exported).ok()?;
        (nar::hash(&tree).ok()? == hash).then_some(tree)
    }

    /// Runs `nix-store --export`, and returns a temporary file that starts with the path's NAR.
    fn export(self, path: &str, scratch: &Path) -> io::Result<File> {
        let mut saved = tempfile::tempfile_in(scratch)?;
        let started = Instant::now();
        let mut child = self
            .command()
            .args(["--export", path])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let copied = match child.stdout.take() {
            Some(stdout) => copy_from_nar_onward(stdout, &mut saved),
            None => Err(io::ErrorKind::BrokenPipe.into()),
        };
        trace::done(started, format!("nix-store --export {path}"), child.wait()?);
        copied?;
        saved.rewind()?;
        Ok(saved)
    }

    fn command(self) -> Command {
        let mut command = Command::new("nix-store");
        if let Some(uri) = self.0 {
            command.args(["--store", uri]);
        }
        command.stdin(Stdio::null());
        command
    }

    /// Runs `nix-store OPTIONS PATHS`, and returns the lines that it prints.
    fn run(self, options: &[&str], paths: &[impl AsRef<OsStr>]) -> Result<Vec<String>> {
        if paths.is_empty() {
            return Ok(Vec::new());
        }
        let started = Instant::now();
        let output = self.command().args(options).args(paths).output();
        let output = output.map_err(|cause| {
            error!(Command, "cannot run nix-store: {cause}").hint("install Nix, or put it on PATH")
        })?;
        let description = format!("nix-store {} on {} paths", options.join(" "), paths.len());
        trace::done(started, description, output.status);
        if !output.status.success() {
            return Err(error!(Command, "nix-store failed").details(lines(&output.stderr)));
        }
        Ok(lines(&output.stdout))
    }
}

/// An export is an eight-byte number, then the NAR, then facts about the path.
fn copy_from_nar_onward(mut export: impl Read, to: &mut File) -> io::Result<()> {
    export.read_exact(&mut [0; 8])?;
    io::copy(&mut export, to)?;
    Ok(())
}

fn lines(output: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(output)
        .lines()
        .map(str::to_owned)
        .collect()
}
