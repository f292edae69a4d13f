//! `--verbose`: a line for each request and each child process.

use crate::text::urls;
use std::{fmt::Display, sync::OnceLock, time::Instant};

struct Listener {
    since: Instant,
    show: fn(&str),
}

static LISTENER: OnceLock<Listener> = OnceLock::new();

/// Turns tracing on. `show` prints one line.
pub fn listen(show: fn(&str)) {
    LISTENER.get_or_init(|| Listener {
        since: Instant::now(),
        show,
    });
}

/// Reports an operation that began at `started` and has just ended.
pub fn done(started: Instant, operation: impl Display, outcome: impl Display) {
    let Some(listener) = LISTENER.get() else {
        return;
    };
    let start = started.duration_since(listener.since).as_millis();
    let duration = started.elapsed().as_millis();
    let operation = without_secrets(&operation.to_string());
    let outcome = without_secrets(&outcome.to_string());
    (listener.show)(&format!(
        "[{start:>5} ms] {operation}: {outcome} ({duration} ms)"
    ));
}

fn without_secrets(text: &str) -> String {
    let words: Vec<String> = urls::redact(text).split(' ').map(hide_secret).collect();
    words.join(" ")
}

/// Hides a URL's query, where a redirect may put a token, and the proxy password that `svn` is
/// given as an option.
fn hide_secret(word: &str) -> String {
    for marker in ["?", "password="] {
        match word.split_once(marker) {
            Some((_, "service=git-upload-pack")) => break,
            Some((before, _secret)) => return format!("{before}{marker}***"),
            None => {}
        }
    }
    word.to_owned()
}
