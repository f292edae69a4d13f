//! Turns the error text of git, ssh, svn, a git server or a library into a [`Cause`].
//!
//! These programs report most failures with the same exit status, so their wording is the only
//! evidence. The wording is read once, here, when the error is created.

use crate::error::Cause;

/// How ssh, git, svn, git servers and libgit2 say that something does not exist.
const MISSING: &[&str] = &[
    "not found",
    "does not exist",
    "does not appear to be a git repository",
    "not exported",
    "No repository found",
    "Could not resolve host",
];

/// How GitHub says that it is slowing down anonymous git requests.
const THROTTLED: &[&str] = &["retry later", "temporarily limiting"];

/// Classifies what git, ssh or svn wrote to standard error. The first matching rule wins.
pub fn from_program(text: &str) -> Cause {
    let says = |phrases: &[&str]| contains_any(text, phrases);
    if says(&["error: 403"]) {
        Cause::HttpStatus(403)
    } else if says(&[
        "Authentication failed",
        "could not read Username",
        "error: 401",
    ]) {
        Cause::LoginRefused
    } else if says(&["E160006", "E195012"]) || (says(&["E170000"]) && says(&["doesn't exist"])) {
        Cause::NotInRevision
    } else if says(&["' not found", "error: 404"]) {
        Cause::HttpStatus(404)
    } else if says(THROTTLED) {
        Cause::Throttled
    } else if says(&["error: 429"]) {
        Cause::HttpStatus(429)
    } else if says(&["unable to access"]) && says(&["Could not resolve host"]) {
        Cause::UnknownHost
    } else if says(&["unable to access"]) {
        Cause::Unreachable
    } else if says(&["Permission denied", "Host key"]) {
        Cause::SshRefused
    } else {
        // The program may be passing on the words of a server.
        from_git_server(text)
    }
}

/// Classifies an error message that a server sent inside git's protocol.
pub fn from_git_server(text: &str) -> Cause {
    if contains_any(text, THROTTLED) {
        Cause::Throttled
    } else if text.contains("Too Many Requests") {
        Cause::HttpStatus(429)
    } else if contains_any(text, MISSING) {
        Cause::Missing
    } else {
        Cause::Unspecified
    }
}

/// Classifies the message of a libgit2 error.
pub fn from_libgit2(text: &str) -> Cause {
    if contains_any(text, MISSING) {
        Cause::Missing
    } else {
        Cause::Unspecified
    }
}

/// Classifies a reqwest error that is not about a certificate. `http/refusals.rs` recognises those,
/// because it words some of them itself.
pub fn from_http_library(text: &str) -> Cause {
    if text.contains("dns error") {
        Cause::UnknownHost
    } else {
        Cause::Unspecified
    }
}

fn contains_any(text: &str, phrases: &[&str]) -> bool {
    phrases.iter().any(|phrase| text.contains(phrase))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_messages_of_git_over_http_have_a_cause() {
        let access = "fatal: unable to access 'https://host/a.git/':";
        for (reason, cause) in [
            (
                "The requested URL returned error: 403",
                Cause::HttpStatus(403),
            ),
            (
                "The requested URL returned error: 429",
                Cause::HttpStatus(429),
            ),
            ("The requested URL returned error: 503", Cause::Unreachable),
            ("Could not resolve host: host", Cause::UnknownHost),
        ] {
            assert_eq!(
                from_program(&format!("{access} {reason}")),
                cause,
                "{reason}"
            );
        }
    }

    #[test]
    fn other_messages_of_git_ssh_and_svn_have_a_cause() {
        for (text, cause) in [
            (
                "fatal: Authentication failed for 'https://host/'",
                Cause::LoginRefused,
            ),
            (
                "fatal: repository 'https://host/a/' not found",
                Cause::HttpStatus(404),
            ),
            ("fatal: remote error: Please retry later", Cause::Throttled),
            (
                "git@host: Permission denied (publickey).",
                Cause::SshRefused,
            ),
            ("Host key verification failed.", Cause::SshRefused),
            ("ssh: Could not resolve hostname host", Cause::Missing),
            (
                "svn: E210005: No repository found in 'svn://host/a'",
                Cause::Missing,
            ),
            ("svn: E160006: No such revision 9", Cause::NotInRevision),
            ("fatal: early EOF", Cause::Unspecified),
        ] {
            assert_eq!(from_program(text), cause, "{text}");
        }
    }
}
