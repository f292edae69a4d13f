//! Joins style sheets, and keeps their relative URLs and their `@import` rules working.

use super::{Relocate, source_map};
use crate::{assets::asset::Asset, error::Result};
use cssparser::{ParseError, Parser, Token};
use std::ops::Range;

/// The parts of a style sheet that have to change when its text moves into another file.
#[derive(Default)]
struct SheetScan {
    relative_urls: Vec<RelativeUrl>,
    source_map_comments: Vec<Range<usize>>,
    /// The text that closes the blocks and the comment that the sheet leaves open. Without it,
    /// they would swallow the next sheet.
    missing_closers: String,
}

struct RelativeUrl {
    /// The byte offset of the URL's first character, after any quote.
    start: usize,
    url: String,
}

/// What a quoted string means in the part of a sheet that is being scanned.
#[derive(Clone, Copy, PartialEq)]
enum StringMeaning {
    Text,
    /// Inside `url()`, `src()` and `image-set()`.
    Url,
}

/// Replaces a range of bytes in a sheet. An empty range makes this an insertion.
struct SheetEdit {
    range: Range<usize>,
    text: String,
}

pub fn join(assets: &[Asset], relocate: Relocate) -> Result<String> {
    let mut sheets = Vec::new();
    for asset in assets {
        sheets.push(prepare_for_joining(asset, relocate)?);
    }

    let mut joined = String::new();
    // Browsers obey an `@import` only if it comes before all other rules.
    let later_sheet_imports = sheets
        .iter()
        .skip(1)
        .any(|sheet| !leading_imports(sheet).is_empty());
    if later_sheet_imports {
        for sheet in &mut sheets {
            joined += &take_leading_imports(sheet);
        }
    }
    for sheet in &sheets {
        joined += sheet.trim_end();
        joined.push('\n');
    }
    Ok(joined)
}

pub fn relative_urls(sheet: &str) -> Vec<String> {
    let found = SheetScan::of(sheet).relative_urls;
    found.into_iter().map(|found| found.url).collect()
}

/// The sheet's text with its URLs relocated, its source maps dropped and its open blocks closed.
fn prepare_for_joining(sheet: &Asset, relocate: Relocate) -> Result<String> {
    let scan = SheetScan::of(&sheet.text);
    let mut edits = Vec::new();
    for range in scan.source_map_comments {
        let text = String::new();
        edits.push(SheetEdit { range, text });
    }
    for RelativeUrl { start, url } in scan.relative_urls {
        if let Some(folder) = relocate(sheet, &url)?
            && !folder.is_empty()
        {
            edits.push(SheetEdit {
                range: start..start,
                text: folder + "/",
            });
        }
    }
    edits.sort_by_key(|edit| edit.range.start);

    let mut text = String::new();
    let mut copied_to = 0;
    for edit in edits {
        text += &sheet.text[copied_to..edit.range.start];
        text += &edit.text;
        copied_to = edit.range.end;
    }
    Ok(text + &sheet.text[copied_to..] + &scan.missing_closers)
}

impl SheetScan {
    fn of(sheet: &str) -> Self {
        let mut scan = Self::default();
        scan.scan_tokens(&mut Parser::new(sheet), StringMeaning::Text);
        scan
    }

    /// Scans to the end of the block that `parser` is in.
    fn scan_tokens(&mut self, parser: &mut Parser, strings: StringMeaning) {
        let mut follows_import = false;
        loop {
            let position = parser.position();
            let Ok(token) = parser.next_including_whitespace_and_comments().cloned() else {
                return;
            };
            let start = position.byte_index();
            let written = parser.slice_from(position);
            let end = start + written.len();
            match &token {
                Token::WhiteSpace(_) => continue,
                Token::Comment(inside) => {
                    let is_closed = written.len() >= "/**/".len() && written.ends_with("*/");
                    if !is_closed {
                        self.missing_closers += "*/";
                    } else if source_map::is_named_by(inside) {
                        self.source_map_comments.push(start..end);
                    }
                    continue;
                }
                Token::QuotedString(url) if strings == StringMeaning::Url || follows_import => {
                    self.note_url(start + 1, url);
                }
                Token::UnquotedUrl(url) => {
                    // This token is the whole of `url( … )`.
                    let after_bracket = written.split_once('(').map_or("", |(_, rest)| rest);
                    self.note_url(end - after_bracket.trim_start().len(), url);
                }
                Token::Function(name) => self.scan_block(parser, ')', strings_in_function(name)),
                Token::ParenthesisBlock => self.scan_block(parser, ')', StringMeaning::Text),
                Token::SquareBracketBlock => self.scan_block(parser, ']', StringMeaning::Text),
                Token::CurlyBracketBlock => self.scan_block(parser, '}', StringMeaning::Text),
                _ => {}
            }
            follows_import =
                matches!(&token, Token::AtKeyword(name) if name.eq_ignore_ascii_case("import"));
        }
    }

    /// Scans the block that the parser's last token opened.
    fn scan_block(&mut self, parser: &mut Parser, closer: char, strings: StringMeaning) {
        let content_end = parser.parse_nested_block(|content| {
            self.scan_tokens(content, strings);
            Ok::<_, ParseError<()>>(content.position())
        });
        // The parser would have moved past the closing bracket, if there had been one.
        if content_end.is_ok_and(|end| end == parser.position()) {
            self.missing_closers.push(closer);
        }
    }

    /// Notes `url` unless it is empty, has a scheme, or starts with `/`, `?` or `#`.
    fn note_url(&mut self, start: usize, url: &str) {
        let first_segment = url.split(['/', '?', '#']).next().unwrap_or_default();
        if !first_segment.trim().is_empty() && !first_segment.contains(':') {
            let url = url.to_owned();
            self.relative_urls.push(RelativeUrl { start, url });
        }
    }
}

fn strings_in_function(name: &str) -> StringMeaning {
    let name = name.to_ascii_lowercase();
    // `image-set` also comes with vendor prefixes.
    if name == "url" || name == "src" || name.ends_with("image-set") {
        StringMeaning::Url
    } else {
        StringMeaning::Text
    }
}

/// Removes the leading imports from `sheet`, and returns them with one rule on each line.
fn take_leading_imports(sheet: &mut String) -> String {
    let rules = leading_imports(sheet);
    let mut imports = String::new();
    for rule in &rules {
        imports += sheet[rule.clone()].trim_end_matches(';');
        imports += ";\n";
    }
    for rule in rules.into_iter().rev() {
        sheet.replace_range(rule, "");
    }
    *sheet = sheet.trim_start().to_owned();
    imports
}

/// The byte ranges of the `@import` rules that a browser obeys, and of the `@layer` statements that
/// come before the last of them.
fn leading_imports(sheet: &str) -> Vec<Range<usize>> {
    let mut parser = Parser::new(sheet);
    let mut rules = Vec::new();
    let mut layers_since_import = Vec::new();
    loop {
        parser.skip_whitespace();
        let start = parser.position().byte_index();
        let Ok(Token::AtKeyword(name)) = parser.next() else {
            return rules;
        };
        let name = name.to_ascii_lowercase();
        let Some(end) = end_of_statement(&mut parser) else {
            return rules;
        };
        match name.as_str() {
            "charset" => {}
            "layer" => layers_since_import.push(start..end),
            "import" => {
                rules.append(&mut layers_since_import);
                rules.push(start..end);
            }
            _ => return rules,
        }
    }
}

/// Reads to the end of an at-rule, and returns that offset. Returns `None` if the rule has a block.
fn end_of_statement(parser: &mut Parser) -> Option<usize> {
    loop {
        match parser.next() {
            Ok(Token::CurlyBracketBlock) => return None,
            Ok(Token::Semicolon) | Err(_) => return Some(parser.position().byte_index()),
            Ok(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assets::kind::AssetKind;

    fn joined(sheets: &[&str], folder: &str) -> String {
        let asset = |text: &&str| Asset {
            path: "a.css".into(),
            kind: AssetKind::Style,
            text: (*text).to_owned(),
            declares_encoding: false,
            unchanged_bytes: None,
        };
        let assets: Vec<Asset> = sheets.iter().map(asset).collect();
        join(&assets, &mut |_, _| Ok(Some(folder.to_owned())))
            .unwrap()
            .trim_end()
            .to_owned()
    }

    #[test]
    fn relative_urls_are_rewritten() {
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
    fn absolute_urls_and_text_that_looks_like_a_url_are_unchanged() {
        for css in [
            r#"a{b:url("data:image/svg+xml,<rect fill='url(%23g)'/>")}"#,
            r#"a:after{content:"\"url(x)"} /* url(y) */"#,
            r#"a{b:url(/i.png),url(//host/i.png),url(https://host/i.png),url(#g),url(""),url()}"#,
        ] {
            assert_eq!(joined(&[css], "up"), css);
        }
    }

    #[test]
    fn leading_imports_move_to_the_top_and_no_sheet_swallows_the_next() {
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
