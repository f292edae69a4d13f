//! Joins scripts.

use crate::assets::{asset::Piece, tokens::tokens};

pub fn join(pieces: &[Piece]) -> String {
    // A directive holds for a whole file. Wrapping the strict ones would hide their globals, so
    // where they are mixed an empty statement makes the first one's a mere string.
    let leaks = pieces.first().is_some_and(is_strict) && !pieces.iter().all(is_strict);
    let mut joined = if leaks { ";\n" } else { "" }.to_owned();
    for Piece { text, .. } in pieces {
        let code = if text.starts_with("#!") {
            text.split_once(['\n', '\r']).map_or("", |(_, rest)| rest)
        } else {
            text
        };
        // The line break ends a last comment, and the semicolon a last statement.
        joined.extend([without_source_maps(code).trim_end(), "\n;\n"]);
    }
    joined
}

fn is_strict(piece: &Piece) -> bool {
    let mut prologue = tokens(&piece.text)
        .filter(|token| token.text != ";")
        .map_while(|token| token.quoted());
    prologue.any(|directive| directive == "use strict")
}

fn without_source_maps(code: &str) -> String {
    // Only a template literal can hold a line that looks like a comment.
    let has_templates = code.contains('`');
    let lines = code
        .split_inclusive('\n')
        .filter(|line| has_templates || !is_map_comment(line.trim()));
    let mut kept: String = lines.collect();
    loop {
        let text = kept.trim_end();
        let last = ["//#", "//@", "/*#", "/*@"]
            .iter()
            .filter_map(|start| text.rfind(start))
            .max();
        match last.filter(|start| is_map_comment(&text[*start..])) {
            Some(start) => kept.truncate(start),
            None => return kept,
        }
    }
}

fn is_map_comment(text: &str) -> bool {
    let inside = text
        .strip_prefix("//")
        .or_else(|| text.strip_prefix("/*")?.strip_suffix("*/"));
    inside.is_some_and(super::css::is_map_note)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_comments_that_name_a_map_go() {
        for (code, kept) in [
            ("a;//# sourceMappingURL=a.map\n//# sourceURL=a.js\n", "a;"),
            (
                "a\n//@ sourceMappingURL=a.map\nb\n/*# sourceMappingURL=b.map */",
                "a\nb\n",
            ),
            (
                "a = `\n//# sourceMappingURL=x\n`\n//# sourceMappingURL=a.map",
                "a = `\n//# sourceMappingURL=x\n`\n",
            ),
            (
                "a = '//# sourceMappingURL=' + b",
                "a = '//# sourceMappingURL=' + b",
            ),
            (
                "a = \"//# sourceMappingURL=x\";",
                "a = \"//# sourceMappingURL=x\";",
            ),
        ] {
            assert_eq!(without_source_maps(code), kept);
        }
    }
}
