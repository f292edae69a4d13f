//! Runs the minifiers and compilers that the user names.
//!
//! Each tool is a shell command that reads standard input and writes standard output. No file name
//! is passed, so text from a package never becomes part of a command.

use super::{asset::Asset, files, kind::AssetKind, tokens::tokens};
use crate::{
    error::{Error, Result, error},
    files::{atomic, paths},
    net::trace,
    report::Report,
};
use std::{
    collections::HashMap,
    env,
    ffi::OsString,
    io::{self, Write},
    path::Path,
    process::{Command, Output, Stdio},
    thread,
    time::Instant,
};

/// How many lines of a failed tool's output are shown.
const SHOWN_LINES: usize = 10;

/// The commands that `--minify` and `--convert` name.
#[derive(Default)]
pub struct Tools {
    pub minifiers: HashMap<AssetKind, String>,
    /// The compilers, by the extension of the files that they read.
    pub converters: HashMap<String, String>,
}

impl Tools {
    pub fn has_minifier(&self, kind: AssetKind) -> bool {
        self.minifiers.contains_key(&kind)
    }

    /// The kind of asset that a file is, or that one of the named compilers turns it into.
    pub fn kind_of(&self, path: impl AsRef<Path>) -> Option<AssetKind> {
        let extension = files::extension(path);
        if self.converters.contains_key(&extension) {
            AssetKind::compiled_from(&extension)
        } else {
            AssetKind::of_extension(&extension)
        }
    }

    /// Compiles the asset, if a compiler is named for its extension. The compiler runs in the
    /// file's folder, so that it finds the files that this one imports.
    pub fn convert(&self, asset: Asset, report: &dyn Report) -> Result<Asset> {
        let Some(command_line) = self.converters.get(&files::extension(&asset.path)) else {
            return Ok(asset);
        };
        let mut shell = shell(&with_anchored_program(command_line));
        shell
            .current_dir(atomic::parent(&asset.path))
            .env("FROM", paths::absolute(Path::new(".")));
        if let Some(search_path) = absolute_search_path() {
            shell.env("PATH", search_path);
        }
        let had_code = has_code(&asset);
        let compiled = pipe(shell, command_line, asset)?;
        // This is no error, because a source that only declares variables or types compiles to nothing.
        if had_code && compiled.text.trim().is_empty() {
            report.warn(&format!(
                "`{command_line}` printed nothing for {}",
                compiled.path.display()
            ));
        }
        Ok(compiled)
    }

    /// Minifies the asset, if a minifier is named for its kind.
    pub fn minify(&self, asset: Asset) -> Result<Asset> {
        let Some(command_line) = self.minifiers.get(&asset.kind) else {
            return Ok(asset);
        };
        let had_code = has_code(&asset);
        let minified = pipe(shell(command_line), command_line, asset)?;
        if had_code && minified.text.trim().is_empty() {
            return Err(error!(Command, "the minifier `{command_line}` printed nothing for {}", minified.path.display())
                .hint("the command must write its result to standard output; if the file is not needed, leave it out with --exclude"));
        }
        Ok(minified)
    }
}

/// False if the asset has only comments and white space, which a minifier rightly removes.
fn has_code(asset: &Asset) -> bool {
    tokens(&asset.text).next().is_some()
}

/// Puts `$FROM`, the user's working folder, before a program that is named by a relative path.
/// A compiler runs in a package's folder, where that path could find one of the package's files.
fn with_anchored_program(command_line: &str) -> String {
    let program = command_line.split_whitespace().next().unwrap_or_default();
    let is_relative_path = program.contains('/')
        && !program.contains('=')
        && !program.starts_with(['/', '~', '$', '"', '\'']);
    if is_relative_path {
        format!("\"$FROM\"/{}", command_line.trim_start())
    } else {
        command_line.to_owned()
    }
}

/// `$PATH` with every folder made absolute, so that it means the same in a package's folder.
fn absolute_search_path() -> Option<OsString> {
    let search_path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&search_path).map(|folder| paths::absolute(&folder));
    env::join_paths(folders)
        .ok()
        .filter(|joined| !joined.is_empty())
}

fn shell(command_line: &str) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell
        .args(["-c", command_line])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    shell
}

/// Passes the asset's text through `shell`. `command_line` is the command as the user wrote it.
fn pipe(shell: Command, command_line: &str, asset: Asset) -> Result<Asset> {
    let started = Instant::now();
    let output = run_with_input(shell, asset.text.as_bytes())
        .map_err(|cause| error!(Command, "cannot run `{command_line}`: {cause}"))?;
    let traced = format!("{command_line} < {}", asset.path.display());
    trace::done(started, traced, output.status);
    if !output.status.success() {
        return Err(tool_failure(command_line, &asset.path, &output));
    }
    Ok(asset.with_tool_output(&output.stdout))
}

fn run_with_input(mut command: Command, input: &[u8]) -> io::Result<Output> {
    let mut child = command.spawn()?;
    let stdin = child.stdin.take();
    // A tool may write before it has read everything, so a second thread feeds it.
    thread::scope(|scope| {
        let feeder = thread::Builder::new().spawn_scoped(scope, move || {
            if let Some(mut stdin) = stdin {
                // Ignore a broken pipe. A tool that stops reading reports the reason itself.
                let _ = stdin.write_all(input);
            }
        });
        // If the thread did not start, the tool's input has been closed, so the wait still ends.
        let output = child.wait_with_output();
        feeder.and(output)
    })
}

fn tool_failure(command_line: &str, file: &Path, output: &Output) -> Error {
    let complaint = if output.stderr.is_empty() {
        &output.stdout
    } else {
        &output.stderr
    };
    let complaint = String::from_utf8_lossy(complaint);
    let first_lines = complaint
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(SHOWN_LINES)
        .map(|line| format!("{line:.200}"));
    error!(
        Command,
        "`{command_line}` failed on {} with {}",
        file.display(),
        output.status
    )
    .details(first_lines)
    .hint("the command must read standard input and write standard output")
}
