//! When a failed git operation is attempted in another way: with the user's `git` program in place
//! of our own client, or with a full fetch in place of a narrow one.
//!
//! `net/retry.rs` says when a single HTTP request is sent again.

use super::{
    program::{self, GitProgram, Prompts},
    remote::Remote,
};
use crate::error::{Cause, Code, Error, Result};

/// Whether the `git` program might succeed where our own client failed with `error`.
fn program_may_help(error: &Error) -> bool {
    // We refused on purpose, or the problem is on this machine.
    if matches!(
        error.code,
        Code::Unsafe | Code::Limit | Code::Io | Code::NoCache
    ) {
        return false;
    }
    match error.cause {
        // Git would wait just as long again.
        Cause::Stalled => false,
        // The server wants fewer requests.
        Cause::Throttled | Cause::HttpStatus(429) => false,
        // Git would run the same ssh, which has already asked the user.
        Cause::SshRefused => false,
        _ => true,
    }
}

/// Whether fetching every branch and tag might succeed where fetching particular objects failed
/// with `error`. An old server hands out only the tips of its refs.
pub fn full_fetch_may_help(error: &Error) -> bool {
    matches!(error.code, Code::NoTarget | Code::Auth | Code::Command)
}

/// Tries our own client, and then the `git` program if that may help. If both fail, the error is
/// our client's, with git's message as a detail.
pub fn own_client_then_program<T>(
    remote: &Remote,
    with_own_client: impl FnOnce() -> Result<T>,
    with_program: impl FnOnce(&GitProgram) -> Result<T>,
) -> Result<T> {
    let own_error = match with_own_client() {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    if !program_may_help(&own_error) || !program::is_installed() {
        return Err(with_advice(own_error));
    }
    // After a refused login, our own client has already asked the user.
    let prompts = match own_error.code {
        Code::Auth => Prompts::Forbidden,
        _ => Prompts::Allowed,
    };
    let program = GitProgram { remote, prompts };
    with_program(&program).map_err(|git_error| match git_error.code {
        Code::Command => with_advice(own_error.details([git_error.message])),
        // Git reached the repository, and found one that we cannot lock.
        Code::Unsupported => git_error.about(&remote.url),
        _ => with_advice(own_error),
    })
}

/// Uses only the `git` program, for a URL with settings that our own client cannot obey.
pub fn program_only<T>(
    remote: &Remote,
    with_program: impl FnOnce(&GitProgram) -> Result<T>,
) -> Result<T> {
    let program = GitProgram {
        remote,
        prompts: Prompts::Allowed,
    };
    with_program(&program).map_err(|mut error| {
        if error.code == Code::Command {
            error.code = code_of_own_client(error.cause);
        }
        with_advice(error.about(&remote.url))
    })
}

/// The code that our own client gives to a failure with this cause.
fn code_of_own_client(cause: Cause) -> Code {
    match cause {
        Cause::LoginRefused | Cause::HttpStatus(403) => Code::Auth,
        Cause::HttpStatus(404) => Code::NotFound,
        Cause::HttpStatus(429) | Cause::Throttled | Cause::UnknownHost | Cause::Unreachable => {
            Code::Network
        }
        _ => Code::Command,
    }
}

/// Adds the next step to the error that the user will see.
fn with_advice(mut error: Error) -> Error {
    if matches!(error.code, Code::Auth | Code::NotFound) {
        error
            .message
            .push_str(", so the repository is missing or private");
        error.hint("check the URL; for a private repository, set up ~/.netrc, a git credential helper or ssh")
    } else if error.cause == Cause::Throttled {
        error.hint("try again later, or set GITHUB_TOKEN")
    } else {
        error
    }
}
