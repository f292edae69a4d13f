//! Tells what kind of place a source names.

use crate::{
    error::{Result, error},
    text::urls::{github_repository, is_local_url},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Location {
    /// A remote, or a repository on disk whose name ends in `.git`.
    Git(String),
    Svn(String),
    Url(String),
    Path(String),
    /// `owner/repo`
    Shorthand(String),
    Registry(String),
}

impl Location {
    /// The order of the tests is Bower's.
    pub fn of(source: &str) -> Result<Self> {
        let scheme = source
            .split_once("://")
            .map(|(scheme, _)| scheme.to_ascii_lowercase());
        let lower = source.to_ascii_lowercase();
        let named_git = lower.trim_end_matches('/').ends_with(".git") || lower.starts_with("git@");
        let is_helper = |name: &str| !name.contains(['/', '[']);
        if source
            .split_once("::")
            .is_some_and(|(name, _)| is_helper(name))
        {
            return Err(error!(
                Unsafe,
                "`{source}` names a git remote helper, which can run any command"
            ));
        }
        let plug_in = match scheme.as_deref() {
            Some("art") => Some("Artifactory's bower-art-resolver"),
            Some("nexus" | "nexus+http" | "nexus+https") => Some("Nexus's bower-nexus3-resolver"),
            _ => None,
        };
        if let Some(plug_in) = plug_in {
            return Err(error!(
                Unsupported,
                "{source} is an address for {plug_in}, and plug-ins are not run"
            )
            .hint("name the package's repository, or the URL of its archive on that server"));
        }
        Ok(match scheme.as_deref() {
            Some("git" | "git+ssh" | "git+http" | "git+https" | "git+file" | "ssh") => git(source),
            _ if named_git => git(source),
            Some("svn" | "svn+ssh" | "svn+http" | "svn+https" | "svn+file") => {
                Self::Svn(source.trim_end_matches('/').to_owned())
            }
            Some("http" | "https") => Self::Url(without_slash_before_query(source)),
            _ if is_path(source) => Self::Path(source.to_owned()),
            _ if source.matches('/').count() == 1 && !source.contains([':', '@']) => {
                Self::Shorthand(source.to_owned())
            }
            _ => Self::Registry(source.to_owned()),
        })
    }

    /// Whether fetching it would read this machine's disk.
    pub fn is_local(&self) -> bool {
        match self {
            Self::Path(_) => true,
            Self::Git(url) | Self::Svn(url) => is_local_url(url),
            _ => false,
        }
    }
}

fn git(source: &str) -> Location {
    let is_scheme = |rest: &str| {
        rest.starts_with(|first: char| first.is_ascii_alphabetic()) && rest.contains("://")
    };
    let prefixed = source
        .split_at_checked(4)
        .is_some_and(|(start, rest)| start.eq_ignore_ascii_case("git+") && is_scheme(rest));
    let url = if prefixed { &source[4..] } else { source };
    let mut url = url.trim_end_matches('/').to_owned();
    if github_repository(&url).is_some() {
        if !url.ends_with(".git") {
            url.push_str(".git");
        }
        // GitHub closed its git:// port.
        url = url.replacen("git://", "https://", 1);
    }
    Location::Git(url)
}

/// Bower drops it where the URL would else give no file name.
fn without_slash_before_query(url: &str) -> String {
    let is_nameless = url
        .trim_end_matches('/')
        .rsplit('/')
        .next()
        .is_some_and(|last| last.starts_with('?'));
    if is_nameless {
        url.replacen("/?", "?", 1)
    } else {
        url.to_owned()
    }
}

fn is_path(source: &str) -> bool {
    ["./", "../", ".\\", "..\\", "~/", "/"]
        .iter()
        .any(|start| source.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn github_is_recognised_by_its_host_alone() {
        for url in [
            "git@github.com:a/b.git",
            "https://user@GitHub.com/a/b/",
            "ssh://git@github.com/a/b",
        ] {
            assert_eq!(github_repository(url), Some("a/b"));
        }
        for url in [
            "https://example.org/@github.com/a/b.git",
            "https://github.com/a/b/c.git",
            "github.com/a/b.git",
        ] {
            assert_eq!(github_repository(url), None);
        }
        let rewritten = Location::of("git://github.com/a/b").unwrap();
        assert_eq!(
            rewritten,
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
            "https://host/a.git",
            "svn://host/a",
        ] {
            assert!(!Location::of(source).unwrap().is_local(), "{source}");
        }
    }
}
