//! Decides what kind of location a dependency's source names, from its text alone.

use crate::{
    error::{Result, error},
    text::urls::{GitUrl, github_repository, is_local_url},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Location {
    /// A remote git repository, or one on disk whose name ends in `.git`.
    Git(String),
    Svn(String),
    /// A file or an archive to download.
    Url(String),
    Path(String),
    /// `owner/repo`, which the `shorthand-resolver` setting expands.
    Shorthand(String),
    /// A name to look up in the registry.
    Registry(String),
}

impl Location {
    /// A source can look like several kinds, so the tests run in the same order as Bower's.
    pub fn of(source: &str) -> Result<Self> {
        let scheme = GitUrl::parse(source).scheme().unwrap_or_default();
        refuse_remote_helper(source)?;
        refuse_plug_in(source, &scheme)?;
        Ok(match scheme.as_str() {
            "git" | "git+ssh" | "git+http" | "git+https" | "git+file" | "ssh" => {
                Self::Git(normalise_git_url(source))
            }
            _ if is_named_like_git(source) => Self::Git(normalise_git_url(source)),
            "svn" | "svn+ssh" | "svn+http" | "svn+https" | "svn+file" => {
                Self::Svn(source.trim_end_matches('/').to_owned())
            }
            "http" | "https" => Self::Url(without_slash_before_query(source)),
            _ if is_path(source) => Self::Path(source.to_owned()),
            _ if is_shorthand(source) => Self::Shorthand(source.to_owned()),
            _ => Self::Registry(source.to_owned()),
        })
    }

    /// Whether fetching from this location would read this machine's disk.
    pub fn is_local(&self) -> bool {
        match self {
            Self::Path(_) => true,
            Self::Git(url) | Self::Svn(url) => is_local_url(url),
            _ => false,
        }
    }
}

/// Refuses `helper::address`. A `::` in a path or in an IPv6 address is harmless.
fn refuse_remote_helper(source: &str) -> Result<()> {
    match source.split_once("::") {
        Some((helper, _)) if !helper.contains(['/', '[']) => Err(error!(
            Unsafe,
            "`{source}` names a git remote helper, which can run any command"
        )),
        _ => Ok(()),
    }
}

/// Refuses the schemes that only a Bower resolver plug-in understands.
fn refuse_plug_in(source: &str, scheme: &str) -> Result<()> {
    let plug_in = match scheme {
        "art" => "Artifactory's bower-art-resolver",
        "nexus" | "nexus+http" | "nexus+https" => "Nexus's bower-nexus3-resolver",
        _ => return Ok(()),
    };
    let error = error!(
        Unsupported,
        "{source} is an address for {plug_in}, and bower2nix does not run Bower's plug-ins"
    );
    Err(error.hint("name the package's repository, or the URL of its archive on that server"))
}

fn is_named_like_git(source: &str) -> bool {
    let source = source.to_ascii_lowercase();
    source.starts_with("git@") || source.trim_end_matches('/').ends_with(".git")
}

/// The URL that git is given, and that the lock records.
fn normalise_git_url(source: &str) -> String {
    let url = GitUrl::parse(source).without_git_prefix();
    let mut url = url.trim_end_matches('/').to_owned();
    if github_repository(&url).is_some() {
        if !url.ends_with(".git") {
            url.push_str(".git");
        }
        // GitHub closed its git:// port.
        url = url.replacen("git://", "https://", 1);
    }
    url
}

/// Turns `a.zip/?v=1` into `a.zip?v=1`. Bower does this because the URL has no file name otherwise.
fn without_slash_before_query(url: &str) -> String {
    let last_segment = url.trim_end_matches('/').rsplit('/').next();
    if last_segment.is_some_and(|segment| segment.starts_with('?')) {
        url.replacen("/?", "?", 1)
    } else {
        url.to_owned()
    }
}

fn is_path(source: &str) -> bool {
    ["./", "../", ".\\", "..\\", "~/", "/"]
        .iter()
        .any(|prefix| source.starts_with(prefix))
}

fn is_shorthand(source: &str) -> bool {
    source.matches('/').count() == 1 && !source.contains([':', '@'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_git_url_on_github_becomes_https() {
        assert_eq!(
            Location::of("git://github.com/a/b").unwrap(),
            Location::Git("https://github.com/a/b.git".into())
        );
    }

    #[test]
    fn every_spelling_of_the_disk_is_local() {
        for source in [
            "./a",
            "/a",
            "~/a",
            "a.git",
            "a/b.git",
            "file:///a.git",
            "svn+file:///a",
            "git+file:///a",
        ] {
            assert!(Location::of(source).unwrap().is_local(), "{source}");
        }
        for source in [
            "a",
            "a/b",
            "host:a.git",
            "git@seafile:owner/repo",
            "git@file:owner/repo",
            "seafile:owner/repo.git",
            "https://host/a.git",
            "svn://host/a",
        ] {
            assert!(!Location::of(source).unwrap().is_local(), "{source}");
        }
    }
}
