//! The minifiers and compilers that the user names. Each is a shell command that reads standard
//! input and writes standard output, so no text from a package ever becomes part of a command.

use super::{asset::Piece, files, web::Kind};
use crate::{
    error::{Result, error},
    files::{atomic, paths},
    net::trace,
};
use std::{
    env,
    io::Write,
    path::Path,
    process::{Command, Stdio},
    thread,
    time::Instant,
};

/// Of two for one type, the later counts.
#[derive(Default)]
pub struct Tools {
    pub minifiers: Vec<(Kind, String)>,
    /// By extension.
    pub converters: Vec<(String, String)>,
}

impl Tools {
    pub fn minifier(&self, kind: Kind) -> Option<&str> {
        self.minifiers
            .iter()
            .rfind(|(of, _)| *of == kind)
            .map(|(_, command)| command.as_str())
    }

    fn converter(&self, path: &str) -> Option<&str> {
        self.converters
            .iter()
            .rfind(|(of, _)| *of == files::extension(path))
            .map(|(_, command)| command.as_str())
    }

    /// What the file is, or what a named converter makes of it.
    pub fn kind_of(&self, path: &str) -> Option<Kind> {
        let extension = files::extension(path);
        Kind::of_extension(&extension)
            .or_else(|| self.converter(path).and(Kind::compiled_from(&extension)))
    }

    /// It runs in the file's folder, where the file's imports are.
    pub fn convert(&self, piece: Piece) -> Result<Piece> {
        let Some(line) = self.converter(&piece.path.to_string_lossy()) else {
            return Ok(piece);
        };
        let mut shell = shell(&from_anywhere(line));
        let folders = env::var_os("PATH").unwrap_or_default();
        let folders =
            env::join_paths(env::split_paths(&folders).map(|folder| paths::absolute(&folder)));
        shell
            .current_dir(atomic::parent(&piece.path))
            .env("FROM", paths::absolute(Path::new(".")));
        shell.envs(
            folders
                .ok()
                .filter(|all| !all.is_empty())
                .map(|all| ("PATH", all)),
        );
        pipe(shell, line, piece)
    }

    pub fn minify(&self, piece: Piece) -> Result<Piece> {
        match self.minifier(piece.kind) {
            Some(line) => pipe(shell(line), line, piece),
            None => Ok(piece),
        }
    }
}

/// A program's relative path is meant from the user's folder, and must not find a package's file.
fn from_anywhere(line: &str) -> String {
    let program = line.split_whitespace().next().unwrap_or_default();
    let is_relative = program.contains('/')
        && !program.contains('=')
        && !program.starts_with(['/', '~', '$', '"', '\'']);
    if is_relative {
        format!("\"$FROM\"/{}", line.trim_start())
    } else {
        line.to_owned()
    }
}

fn shell(line: &str) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell
        .args(["-c", line])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    shell
}

fn pipe(mut shell: Command, line: &str, piece: Piece) -> Result<Piece> {
    let (started, file) = (Instant::now(), piece.path.display());
    let output = shell.spawn().and_then(|mut child| {
        let input = child.stdin.take();
        // A tool may write before it has read all. One that stops reading says why itself.
        thread::scope(|scope| {
            scope.spawn(|| input.map(|mut input| input.write_all(piece.text.as_bytes())));
            child.wait_with_output()
        })
    });
    let output = output.map_err(|cause| error!(Command, "cannot run `{line}`: {cause}"))?;
    trace::done(started, format!("{line} < {file}"), output.status);
    if !output.status.success() {
        let said = String::from_utf8_lossy(if output.stderr.is_empty() {
            &output.stdout
        } else {
            &output.stderr
        });
        return Err(
            error!(Command, "`{line}` failed on {file} with {}", output.status)
                .details(
                    said.lines()
                        .filter(|line| !line.trim().is_empty())
                        .take(10)
                        .map(|line| format!("{line:.200}")),
                )
                .hint("the command must read standard input and write standard output"),
        );
    }
    Ok(piece.rewritten(&output.stdout))
}
