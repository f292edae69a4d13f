//! Which errors are retried, how often, and after what pause.
//!
//! Only HTTP requests are retried. `git://`, ssh, Subversion and the `git` program are tried once.
//! `git/fallback.rs` says when a failed git operation is attempted in a different way.

use crate::error::{Cause, Code, Error};
use reqwest::StatusCode;
use std::time::Duration;

const MAX_ATTEMPTS: u32 = 4;
/// The pause doubles after each attempt.
const FIRST_PAUSE: Duration = Duration::from_millis(250);
/// If a server asks for a longer pause than this, the request fails at once.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// Whether sending the same request again might succeed.
fn is_temporary(error: &Error) -> bool {
    match error.cause {
        // 407 means that the proxy wants a login.
        Cause::BadCertificate | Cause::TooManyRedirects | Cause::HttpStatus(407) => false,
        // `Network` covers resets, stalls, GitHub's throttling, and the statuses that
        // `FailedAttempt::from_status` gives that code. The other two codes mean that the reply
        // did not parse, which is how a proxy's error page or a cut-off body shows up.
        _ => matches!(
            error.code,
            Code::Network | Code::InvalidReply | Code::NotArchive
        ),
    }
}

/// The failure of one attempt at a request.
pub struct FailedAttempt {
    pub error: Error,
    /// The server's `Retry-After` header.
    requested_pause: Option<Duration>,
}

pub enum NextStep {
    /// Wait, then send the request again.
    RetryAfter(Duration, Error),
    GiveUp(Error),
}

impl FailedAttempt {
    /// Describes a reply that is neither a success nor a redirect. `also_temporary` is a status
    /// that this particular server uses for temporary failures.
    pub fn from_status(
        status: StatusCode,
        requested_pause: Option<Duration>,
        also_temporary: Option<u16>,
    ) -> Self {
        let number = status.as_u16();
        let code = match number {
            408 | 429 | 500.. => Code::Network,
            // GitHub's rate limit is a 403 that asks for a pause.
            403 if requested_pause.is_some() => Code::Network,
            _ if also_temporary == Some(number) => Code::Network,
            407 => Code::Network,
            401 | 403 => Code::Auth,
            404 | 410 => Code::NotFound,
            _ => Code::Unsupported,
        };
        let mut error = Error::new(code, format!("the server answered {status}"))
            .caused_by(Cause::HttpStatus(number));
        if status == StatusCode::PROXY_AUTHENTICATION_REQUIRED {
            error = error
                .hint("put the proxy's login in its URL, as in http://USER:PASSWORD@HOST:PORT");
        }
        Self {
            error,
            requested_pause,
        }
    }

    /// Decides what follows this failure. `attempt` counts from 1.
    pub fn next_step(self, attempt: u32) -> NextStep {
        let mut error = self.error;
        if !is_temporary(&error) {
            return NextStep::GiveUp(error);
        }
        let requested_pause = self.requested_pause.unwrap_or_default();
        if requested_pause > LONGEST_PAUSE {
            let seconds = requested_pause.as_secs();
            let hint = format!("the server asks for a pause of {seconds} s; try again then");
            return NextStep::GiveUp(error.hint(hint));
        }
        if attempt == MAX_ATTEMPTS {
            error.message = format!("{} (tried {MAX_ATTEMPTS} times)", error.message);
            return NextStep::GiveUp(error);
        }
        let usual_pause = FIRST_PAUSE * 2_u32.pow(attempt - 1);
        NextStep::RetryAfter(usual_pause.max(requested_pause), error)
    }
}

impl From<Error> for FailedAttempt {
    fn from(error: Error) -> Self {
        Self {
            error,
            requested_pause: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pause in milliseconds after a reply with this status, if the request is sent again.
    fn pause_after(status: u16, retry_after: Option<u64>, attempt: u32) -> Option<u128> {
        let status = StatusCode::from_u16(status).unwrap();
        let failure =
            FailedAttempt::from_status(status, retry_after.map(Duration::from_secs), None);
        match failure.next_step(attempt) {
            NextStep::RetryAfter(pause, _) => Some(pause.as_millis()),
            NextStep::GiveUp(_) => None,
        }
    }

    #[test]
    fn only_temporary_statuses_are_retried() {
        let retried: Vec<u16> = (400..=501)
            .filter(|status| pause_after(*status, None, 1).is_some())
            .collect();
        assert_eq!(retried, [408, 429, 500, 501]);
    }

    #[test]
    fn the_pause_doubles_until_the_attempts_run_out() {
        let pauses = [1, 2, 3, 4].map(|attempt| pause_after(503, None, attempt));
        assert_eq!(pauses, [Some(250), Some(500), Some(1000), None]);
    }

    #[test]
    fn a_requested_pause_is_obeyed_up_to_a_minute() {
        assert_eq!(pause_after(403, Some(60), 1), Some(60_000));
        assert_eq!(pause_after(429, Some(61), 1), None);
    }
}
