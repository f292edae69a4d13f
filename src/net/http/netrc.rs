//! `~/.netrc`, as curl reads it for git.

use crate::text;
use std::{env, path::PathBuf};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Login {
    pub user: String,
    pub password: String,
}

pub fn login_for(host: &str, with_default: bool) -> Option<Login> {
    let path = env::var_os("NETRC")
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".netrc")))?;
    parse(&text::read(&path).ok()?, host, with_default)
}

fn parse(text: &str, host: &str, with_default: bool) -> Option<Login> {
    let mut words = words(text).into_iter();
    let mut found: Option<Login> = None;
    while let Some(word) = words.next() {
        match (word.as_str(), &mut found) {
            ("machine" | "default", Some(_)) => break,
            ("machine", None) => {
                found = words
                    .next()?
                    .eq_ignore_ascii_case(host)
                    .then(Login::default)
            }
            ("default", None) if with_default => found = Some(Login::default()),
            ("login", Some(login)) => login.user = words.next()?,
            ("password", Some(login)) => login.password = words.next()?,
            ("login" | "password" | "account", _) => _ = words.next(),
            _ => {}
        }
    }
    found
}

/// Without comments, and without macros, which last until an empty line.
fn words(text: &str) -> Vec<String> {
    let (mut words, mut in_macro) = (Vec::new(), false);
    for line in text
        .split('\n')
        .flat_map(|line| line.trim_end_matches('\r').split('\r'))
        .map(str::trim)
    {
        in_macro = !line.is_empty() && (in_macro || line.starts_with("macdef"));
        let mut rest = if in_macro || line.starts_with('#') {
            ""
        } else {
            line
        };
        while !rest.is_empty() {
            let (word, after) = match rest.strip_prefix('"') {
                Some(quoted) => unquote(quoted),
                None => rest
                    .split_once(char::is_whitespace)
                    .map_or((rest.to_owned(), ""), |(word, after)| {
                        (word.to_owned(), after)
                    }),
            };
            words.push(word);
            rest = after.trim_start();
        }
    }
    words
}

/// The text up to the closing quote, and what follows that.
fn unquote(quoted: &str) -> (String, &str) {
    let (mut word, mut characters) = (String::new(), quoted.chars());
    loop {
        match characters.next() {
            None | Some('"') => return (word, characters.as_str()),
            Some('\\') => word.extend(characters.next().map(|escaped| match escaped {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                other => other,
            })),
            Some(plain) => word.push(plain),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn netrc_gives_the_host_its_own_login() {
        let netrc = "# work\nmachine a login x password machine\nmacdef init\nmachine b\n\nmachine b\r login y\r\n \
            password \"z \\\"#\\\\\"\ndefault login d password e";
        let user = |host, with_default| {
            parse(netrc, host, with_default).map(|login| login.user + &login.password)
        };
        assert_eq!(user("b", true).unwrap(), "yz \"#\\");
        assert_eq!(user("c", true).unwrap(), "de");
        assert_eq!(user("c", false), None);
    }
}
