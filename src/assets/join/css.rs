//! Joins style sheets, and keeps their relative URLs and their imports working.

use crate::{assets::asset::Piece, error::Result};
use cssparser::{ParseError, Parser, Token};
use std::ops::Range;

/// What has to change in a sheet when its text moves. Places are byte offsets.
#[derive(Default)]
struct Survey {
    /// Where each relative URL starts, and its value.
    urls: Vec<(usize, String)>,
    map_comments: Vec<Range<usize>>,
    /// What the sheet leaves open, which would swallow the next one.
    closers: String,
}

pub fn join(pieces: &[Piece], relocate: super::Relocate) -> Result<String> {
    let moved = |piece: &Piece| moved(piece, relocate);
    let mut sheets = pieces.iter().map(moved).collect::<Result<Vec<String>>>()?;
    let mut joined = String::new();
    // Browsers obey an import only before all other rules.
    if sheets
        .iter()
        .skip(1)
        .any(|sheet| !leading_imports(sheet).is_empty())
    {
        for sheet in &mut sheets {
            let rules = leading_imports(sheet);
            joined.extend(
                rules
                    .iter()
                    .flat_map(|rule| [sheet[rule.clone()].trim_end_matches(';'), ";\n"]),
            );
            rules
                .into_iter()
                .rev()
                .for_each(|rule| sheet.replace_range(rule, ""));
            *sheet = sheet.trim_start().to_owned();
        }
    }
    joined.extend(sheets.iter().flat_map(|sheet| [sheet.trim_end(), "\n"]));
    Ok(joined)
}

pub fn relative_urls(sheet: &str) -> Vec<String> {
    Survey::of(sheet)
        .urls
        .into_iter()
        .map(|(_, url)| url)
        .collect()
}

/// Whether the inside of a comment names a source map, which a joined file no longer fits.
pub fn is_map_note(inside: &str) -> bool {
    let note = inside.strip_prefix(['#', '@']).map(str::trim);
    let url = note.and_then(|note| {
        note.strip_prefix("sourceMappingURL=")
            .or(note.strip_prefix("sourceURL="))
    });
    url.is_some_and(|url| !url.contains(|next: char| next.is_whitespace() || "\"'`".contains(next)))
}

fn moved(piece: &Piece, relocate: super::Relocate) -> Result<String> {
    let survey = Survey::of(&piece.text);
    let mut edits: Vec<(Range<usize>, String)> = survey
        .map_comments
        .into_iter()
        .map(|span| (span, String::new()))
        .collect();
    for (start, url) in &survey.urls {
        let folder = relocate(piece, url)?.filter(|folder| !folder.is_empty());
        edits.extend(folder.map(|folder| (*start..*start, folder + "/")));
    }
    edits.sort_by_key(|(span, _)| span.start);
    let (mut text, mut copied) = (String::new(), 0);
    for (span, with) in edits {
        text.extend([&piece.text[copied..span.start], &with]);
        copied = span.end;
    }
    Ok(text + &piece.text[copied..] + &survey.closers)
}

impl Survey {
    fn of(sheet: &str) -> Self {
        let mut survey = Self::default();
        survey.block(&mut Parser::new(sheet), false);
        survey
    }

    fn block(&mut self, parser: &mut Parser, holds_urls: bool) {
        let mut follows_import = false;
        loop {
            let start = parser.position();
            let Ok(token) = parser.next_including_whitespace_and_comments().cloned() else {
                return;
            };
            let (place, written) = (start.byte_index(), parser.slice_from(start));
            match &token {
                Token::WhiteSpace(_) => continue,
                Token::Comment(inside) => {
                    if written.len() < 4 || !written.ends_with("*/") {
                        self.closers += "*/";
                    } else if is_map_note(inside) {
                        self.map_comments.push(place..place + written.len());
                    }
                    continue;
                }
                Token::QuotedString(url) if holds_urls || follows_import => {
                    self.url(place + 1, url)
                }
                Token::UnquotedUrl(url) => {
                    let inside = written
                        .split_once('(')
                        .map_or("", |(_, inside)| inside.trim_start());
                    self.url(place + written.len() - inside.len(), url);
                }
                Token::Function(name) => {
                    let name = name.to_ascii_lowercase();
                    self.nested(
                        parser,
                        ')',
                        ["url", "src"].contains(&&*name) || name.ends_with("image-set"),
                    );
                }
                Token::ParenthesisBlock => self.nested(parser, ')', false),
                Token::SquareBracketBlock => self.nested(parser, ']', false),
                Token::CurlyBracketBlock => self.nested(parser, '}', false),
                _ => {}
            }
            follows_import =
                matches!(&token, Token::AtKeyword(name) if name.eq_ignore_ascii_case("import"));
        }
    }

    fn nested(&mut self, parser: &mut Parser, closer: char, holds_urls: bool) {
        let inner_end = parser.parse_nested_block(|inner| {
            self.block(inner, holds_urls);
            Ok::<_, ParseError<()>>(inner.position())
        });
        if inner_end.is_ok_and(|end| end == parser.position()) {
            self.closers.push(closer);
        }
    }

    fn url(&mut self, start: usize, url: &str) {
        let first = url.split(['/', '?', '#']).next().unwrap_or_default();
        if !first.trim().is_empty() && !first.contains(':') {
            self.urls.push((start, url.to_owned()));
        }
    }
}

/// The `@import` rules that are in force, with the `@layer` statements among them.
fn leading_imports(sheet: &str) -> Vec<Range<usize>> {
    let mut parser = Parser::new(sheet);
    let (mut rules, mut up_to_last_import) = (Vec::new(), 0);
    'rules: loop {
        parser.skip_whitespace();
        let start = parser.position().byte_index();
        let Ok(Token::AtKeyword(name)) = parser.next() else {
            break;
        };
        let name = name.to_ascii_lowercase();
        if !["import", "layer", "charset"].contains(&&*name) {
            break;
        }
        loop {
            match parser.next() {
                Ok(Token::CurlyBracketBlock) => break 'rules,
                Ok(Token::Semicolon) | Err(_) => break,
                Ok(_) => {}
            }
        }
        rules.extend((name != "charset").then(|| start..parser.position().byte_index()));
        if name == "import" {
            up_to_last_import = rules.len();
        }
    }
    rules.truncate(up_to_last_import);
    rules
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assets::web::Kind;

    fn joined(sheets: &[&str], folder: &str) -> String {
        let piece = |text: &&str| Piece {
            path: "a.css".into(),
            kind: Kind::Style,
            text: (*text).to_owned(),
            states_encoding: false,
            is_changed: false,
        };
        let pieces: Vec<Piece> = sheets.iter().map(piece).collect();
        join(&pieces, &mut |_, _| Ok(Some(folder.to_owned())))
            .unwrap()
            .trim_end()
            .to_owned()
    }

    #[test]
    fn relative_urls_move() {
        for (css, moved) in [
            (
                "a{b:url(i.png),URL( 'j.png?a:b' )}",
                "a{b:url(up/i.png),URL( 'up/j.png?a:b' )}",
            ),
            (
                r#"@import "a.css";@import url("../b.css");"#,
                r#"@import "up/a.css";@import url("up/../b.css");"#,
            ),
            (
                r"/* it's */ .a\'b{c:url(é.png);d:'e'}",
                r"/* it's */ .a\'b{c:url(up/é.png);d:'e'}",
            ),
            (
                r#"a{b:-webkit-image-set("i.png" 1x type("image/png"),url( j.png) 2x)}"#,
                r#"a{b:-webkit-image-set("up/i.png" 1x type("image/png"),url( up/j.png) 2x)}"#,
            ),
        ] {
            assert_eq!(joined(&[css], "up"), moved);
            assert_eq!(joined(&[css], ""), css);
        }
    }

    #[test]
    fn everything_else_stays() {
        for css in [
            r#"a{b:url("data:image/svg+xml,<rect fill='url(%23g)'/>")}"#,
            r#"a:after{content:"\"url(x)"} /* url(y) */"#,
            r#"a{b:url(/i.png),url(//host/i.png),url(https://host/i.png),url(#g),url(""),url()}"#,
        ] {
            assert_eq!(joined(&[css], "up"), css);
        }
    }

    #[test]
    fn live_imports_rise_and_no_sheet_swallows_the_next() {
        let sheets = [
            "@media print{a{b:c}",
            "/* x */@layer l;@import url(//f/c?w=1;2) print;d{}@import 'dead.css';/*# sourceMappingURL=m */",
            "e{} /* open",
            "@import '//last'",
        ];
        let expected = "@layer l;\n@import url(//f/c?w=1;2) print;\n@import '//last';\n\
            @media print{a{b:c}}\n/* x */d{}@import 'dead.css';\ne{} /* open*/";
        assert_eq!(joined(&sheets, ""), expected);
    }
}
