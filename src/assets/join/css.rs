//! Keeps a style sheet's relative URLs working when its text moves elsewhere.

use regex_lite::{Captures, Regex};
use std::sync::LazyLock;

/// Comments, escapes and strings are matched whole, so that a `url(` inside one is passed over.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"(?isx)
        /\*.*?(?:\*/|\z) | \\.
        | (?<lead> \burl\(\s* | @import\s* )? (?<string> "(?:[^"\\\n]|\\.)*" | '(?:[^'\\\n]|\\.)*' )
        | \burl\(\s* (?<bare> (?:[^)\\]|\\.)* )"#;
    Regex::new(pattern).expect("the pattern is a constant")
});

/// `folder_url` leads from the new place to the folder that the sheet was in.
pub fn rebase(css: &str, folder_url: &str) -> String {
    let rebased = TOKEN.replace_all(css, |token: &Captures| {
        let quoted = token.name("lead").and(token.name("string"));
        let url = quoted.map(|string| &string.as_str()[1..]).or(token.name("bare").map(|bare| bare.as_str()));
        match url.filter(|url| is_relative(url) && !folder_url.is_empty()) {
            Some(url) => format!("{}{folder_url}/{url}", &token[0][..token[0].len() - url.len()]),
            None => token[0].to_owned(),
        }
    });
    rebased.into_owned()
}

/// `url` may end in its closing quote.
fn is_relative(url: &str) -> bool {
    let start = url.split(['/', '?', '#', '"', '\'']).next().unwrap_or_default();
    !start.is_empty() && !start.contains(':')
}

#[cfg(test)]
mod tests {
    use super::rebase;

    #[test]
    fn relative_urls_move() {
        for (css, moved) in [
            ("a{b:url(i.png),URL( 'j.png?a:b' )}", "a{b:url(up/i.png),URL( 'up/j.png?a:b' )}"),
            (
                r#"@import "a.css";@import url("../b.css");"#,
                r#"@import "up/a.css";@import url("up/../b.css");"#,
            ),
            (r"/* it's */ .a\'b{c:url(é.png);d:'e'}", r"/* it's */ .a\'b{c:url(up/é.png);d:'e'}"),
        ] {
            assert_eq!(rebase(css, "up"), moved);
            assert_eq!(rebase(css, ""), css);
        }
    }

    #[test]
    fn everything_else_stays() {
        for css in [
            r#"a{b:url("data:image/svg+xml,<rect fill='url(%23g)'/>")}"#,
            r#"a:after{content:"\"url(x)"} /* url(y) */"#,
            r#"a{b:url(/i.png),url(//host/i.png),url(https://host/i.png),url(#g),url(""),url()}"#,
        ] {
            assert_eq!(rebase(css, "up"), css);
        }
    }
}
