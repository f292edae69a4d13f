//! The usual answers of the registry and the git hosts, made from a folder of bare repositories.
//!
//! | Host | Serves |
//! |---|---|
//! | the registry's two names, `registry.example.org` | every repository, as `github.com/acme/NAME` |
//! | `github.com`, `codeload.github.com` | git and tarballs |
//! | `git.example.org`, `old.example.org`, `dumb.example.org` | git: current, protocol 0, and as plain files |

use super::server::{Reply, Request};
use serde_json::json;
use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

/// Answers a request from the repositories in the folder `repositories`.
pub fn answer(repositories: &Path, request: &Request) -> Reply {
    let path = request.path.split('?').next().unwrap();
    let segments: Vec<&str> = path
        .trim_start_matches("/acme")
        .split('/')
        .skip(1)
        .collect();
    let reply = match (request.host.as_str(), &segments[..]) {
        (_, ["packages", name]) => registry_entry(&repository_path(repositories, name), name),
        ("github.com", [name, "archive", file]) => Some(redirect_to_codeload(name, file)),
        ("codeload.github.com", [name, "tar.gz", rev]) => {
            tarball(&repository_path(repositories, name), name, rev)
        }
        ("dumb.example.org", [name, file @ ..]) => {
            let path = repository_path(repositories, name).join(file.join("/"));
            fs::read(path).ok().map(Reply::ok)
        }
        (_, [name, "info", "refs"] | [name, "git-upload-pack"]) => {
            let reply = upload_pack(&repository_path(repositories, name), request);
            // GitHub does not say that a repository is missing. It asks for a login instead.
            Some(reply.unwrap_or(Reply::status(401)))
        }
        _ => None,
    };
    reply.unwrap_or(Reply::status(404))
}

/// A URL may name a repository with or without `.git`.
fn repository_path(repositories: &Path, name: &str) -> PathBuf {
    repositories.join(format!("{}.git", name.trim_end_matches(".git")))
}

fn registry_entry(repository: &Path, name: &str) -> Option<Reply> {
    if !repository.exists() {
        return None;
    }
    let url = format!("https://github.com/acme/{name}.git");
    Some(Reply::ok(json!({"name": name, "url": url}).to_string()))
}

fn redirect_to_codeload(name: &str, file: &str) -> Reply {
    let rev = file.trim_end_matches(".tar.gz");
    let location = format!("https://codeload.github.com/acme/{name}/tar.gz/{rev}");
    Reply::status(302).header("Location", &location)
}

fn tarball(repository: &Path, name: &str, rev: &str) -> Option<Reply> {
    let mut git = git_in(repository);
    git.args([
        "archive",
        "--format=tar.gz",
        &format!("--prefix={name}/"),
        rev,
    ]);
    let tarball = output_of(git, b"")?;
    Some(Reply::ok(tarball).header("Content-Type", "application/x-gzip"))
}

/// Answers a request of git's smart HTTP protocol, by running `git upload-pack`.
fn upload_pack(repository: &Path, request: &Request) -> Option<Reply> {
    let mut git = git_in(repository);
    // GitHub can leave files out of a pack. By default, git does not offer that.
    let allow_filter = format!("uploadpack.allowFilter={}", request.host == "github.com");
    git.args(["-c", &allow_filter, "upload-pack", "--stateless-rpc", "."]);
    if request.host != "old.example.org"
        && let Some(protocol) = request.headers.get("git-protocol")
    {
        git.env("GIT_PROTOCOL", protocol);
    }

    if request.body.is_empty() {
        git.arg("--advertise-refs");
        let mut body = b"001e# service=git-upload-pack\n0000".to_vec();
        body.extend(output_of(git, b"")?);
        Some(Reply::ok(body).header(
            "Content-Type",
            "application/x-git-upload-pack-advertisement",
        ))
    } else {
        let body = output_of(git, &request.body)?;
        Some(Reply::ok(body).header("Content-Type", "application/x-git-upload-pack-result"))
    }
}

fn git_in(repository: &Path) -> Command {
    let mut git = Command::new("git");
    git.current_dir(repository)
        .env("GIT_PROTOCOL", "")
        .env("GIT_CONFIG_GLOBAL", "/dev/null");
    git
}

/// Runs a command with `input`. Returns `None` if the command cannot start or prints nothing.
fn output_of(mut command: Command, input: &[u8]) -> Option<Vec<u8>> {
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().ok()?;
    child.stdin.take()?.write_all(input).ok()?;
    let output = child.wait_with_output().ok()?.stdout;
    if output.is_empty() {
        None
    } else {
        Some(output)
    }
}
