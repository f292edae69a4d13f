//! Reads `~/.netrc` in the way that curl does for git.

use crate::text;
use std::{env, path::PathBuf};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Login {
    pub user: String,
    pub password: String,
}

/// Whether netrc's `default` entry, which matches every host, may be used.
#[derive(Clone, Copy, PartialEq)]
pub enum DefaultEntry {
    Use,
    Ignore,
}

pub fn login_for(host: &str, default_entry: DefaultEntry) -> Option<Login> {
    let path = match env::var_os("NETRC") {
        Some(path) => PathBuf::from(path),
        None => env::home_dir()?.join(".netrc"),
    };
    parse(&text::read(&path).ok()?, host, default_entry)
}

/// The login in the first entry that matches `host`.
fn parse(text: &str, host: &str, default_entry: DefaultEntry) -> Option<Login> {
    let mut words = words(text).into_iter();
    // Skip to the matching entry.
    loop {
        let is_match = match words.next()?.as_str() {
            "machine" => words.next()?.eq_ignore_ascii_case(host),
            "default" => default_entry == DefaultEntry::Use,
            "login" | "password" | "account" => {
                // Skip the value, which could be the word `machine`.
                words.next();
                false
            }
            _ => false,
        };
        if is_match {
            break;
        }
    }
    let mut login = Login::default();
    while let Some(word) = words.next() {
        match word.as_str() {
            "machine" | "default" => break,
            "login" => login.user = words.next()?,
            "password" => login.password = words.next()?,
            "account" => _ = words.next(),
            _ => {}
        }
    }
    Some(login)
}

/// Splits the file into words. Comments are left out, and so are macros, which last until an empty
/// line.
fn words(text: &str) -> Vec<String> {
    let lines = text
        .split('\n')
        .flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let mut words = Vec::new();
    let mut in_macro = false;
    for line in lines.map(str::trim) {
        if line.is_empty() {
            in_macro = false;
        } else if line.starts_with("macdef") {
            in_macro = true;
        }
        if in_macro || line.starts_with('#') {
            continue;
        }
        let mut rest = line;
        while !rest.is_empty() {
            let (word, after_word) = first_word(rest);
            words.push(word);
            rest = after_word.trim_start();
        }
    }
    words
}

/// Returns the first word of `text`, which may be quoted, and the text after it.
fn first_word(text: &str) -> (String, &str) {
    let Some(quoted) = text.strip_prefix('"') else {
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        return (word.to_owned(), rest);
    };
    let mut word = String::new();
    let mut characters = quoted.chars();
    loop {
        match characters.next() {
            None | Some('"') => return (word, characters.as_str()),
            Some('\\') => word.extend(characters.next().map(unescape)),
            Some(plain) => word.push(plain),
        }
    }
}

fn unescape(after_backslash: char) -> char {
    match after_backslash {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn netrc_gives_the_host_its_own_login() {
        let netrc = "# work\nmachine a login x password machine\nmacdef init\nmachine b\n\nmachine b\r login y\r\n \
            password \"z \\\"#\\\\\"\ndefault login d password e";
        let user = |host, default_entry| {
            parse(netrc, host, default_entry).map(|login| login.user + &login.password)
        };
        assert_eq!(user("b", DefaultEntry::Use).unwrap(), "yz \"#\\");
        assert_eq!(user("c", DefaultEntry::Use).unwrap(), "de");
        assert_eq!(user("c", DefaultEntry::Ignore), None);
    }
}
