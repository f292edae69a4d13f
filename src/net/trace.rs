//! `--verbose`: a line for each request and each child process.

use crate::text::urls;
use std::{fmt::Display, sync::OnceLock, time::Instant};

struct Listener {
    since: Instant,
    show: fn(&str),
}

static LISTENER: OnceLock<Listener> = OnceLock::new();

pub fn listen(show: fn(&str)) {
    LISTENER.get_or_init(|| Listener {
        since: Instant::now(),
        show,
    });
}

/// Tells of something that began at `started`, and has just ended.
pub fn done(started: Instant, what: impl Display, outcome: impl Display) {
    if let Some(Listener { since, show }) = LISTENER.get() {
        let (at, took) = (
            started.duration_since(*since).as_millis(),
            started.elapsed().as_millis(),
        );
        show(&format!(
            "[{at:>5} ms] {}: {} ({took} ms)",
            without_secrets(&what.to_string()),
            without_secrets(&outcome.to_string())
        ));
    }
}

/// A redirect may put a token in a query, and a proxy's password is an option of `svn`.
fn without_secrets(text: &str) -> String {
    let hide = |word: &str| match word.split_once('?').or(word.split_once("password=")) {
        Some((_, "service=git-upload-pack")) | None => word.to_owned(),
        Some((_, secret)) => format!("{}***", &word[..word.len() - secret.len()]),
    };
    urls::redact(text)
        .split(' ')
        .map(hide)
        .collect::<Vec<_>>()
        .join(" ")
}
