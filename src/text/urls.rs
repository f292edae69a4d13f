//! What can be told from the text of a URL.

/// Git takes anything for a path that is neither a URL nor `host:path`.
pub fn is_local_url(url: &str) -> bool {
    match url.split_once(':') {
        Some((before, _)) => before.contains('/') || before.to_ascii_lowercase().ends_with("file"),
        None => true,
    }
}

/// `owner/repo`, for any way to spell a repository on GitHub.
pub fn github_repository(url: &str) -> Option<&str> {
    let after_scheme = url.split_once("://").map_or(url, |(_, rest)| rest);
    let authority = after_scheme.split('/').next()?;
    let from_host = &after_scheme[authority.rfind('@').map_or(0, |at| at + 1)..];
    let (host, path) = from_host.split_once([':', '/'])?;
    let path = path.trim_end_matches('/');
    let path = path.strip_suffix(".git").unwrap_or(path);
    let is_name = |name: &str| {
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        !matches!(name, "" | "." | "..") && name.bytes().all(allowed)
    };
    let (owner, repo) = path.split_once('/')?;
    let is_github = host.eq_ignore_ascii_case("github.com") && from_host.len() < url.len();
    (is_github && is_name(owner) && is_name(repo)).then_some(path)
}

/// Hides the user and password of every URL in `text`. An ssh login name is no secret, and stays.
pub fn redact(text: &str) -> String {
    let mut pieces = text.split("://");
    let mut redacted = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let end = piece
            .find(|next: char| next == '/' || next.is_whitespace())
            .unwrap_or(piece.len());
        let is_login = |at: &usize| redacted.ends_with("ssh") && !piece[..*at].contains(':');
        let secret = piece[..end].rfind('@').filter(|at| !is_login(at));
        redacted.push_str(if secret.is_some() { "://***" } else { "://" });
        redacted.push_str(&piece[secret.unwrap_or(0)..]);
    }
    redacted
}

/// ssh reads a leading `-` as an option, and may put a host or user name into a shell command.
pub fn is_safe_ssh_name(name: &str) -> bool {
    let allowed =
        |character: char| character.is_ascii_alphanumeric() || "-._:[]".contains(character);
    !name.is_empty() && !name.starts_with('-') && name.chars().all(allowed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_in_urls_are_hidden() {
        let text = "https://me:p@ss@host/a@b and ssh://git@host/c and http://token@host";
        assert_eq!(
            redact(text),
            "https://***@host/a@b and ssh://git@host/c and http://***@host"
        );
    }
}
