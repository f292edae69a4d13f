//! Joins scripts.

use super::source_map;
use crate::assets::{asset::Asset, tokens::tokens};

pub fn join(scripts: &[Asset]) -> String {
    let mut joined = String::new();
    // A `"use strict"` at the top would apply to all the scripts. Wrapping the strict ones in
    // functions would hide their globals, so an empty statement turns the directive off instead.
    if scripts.first().is_some_and(is_strict) && !scripts.iter().all(is_strict) {
        joined += ";\n";
    }
    for script in scripts {
        joined += without_source_maps(without_shebang(&script.text)).trim_end();
        // The line break ends a final `//` comment, and the semicolon ends a final statement.
        joined += "\n;\n";
    }
    joined
}

/// Whether `"use strict"` is among the strings that the script starts with.
fn is_strict(script: &Asset) -> bool {
    tokens(&script.text)
        .filter(|token| token.text != ";")
        .map_while(|token| token.string_content())
        .any(|directive| directive == "use strict")
}

fn without_shebang(code: &str) -> &str {
    if !code.starts_with("#!") {
        return code;
    }
    code.split_once(['\n', '\r']).map_or("", |(_, rest)| rest)
}

/// Removes the source-map comments that have a line to themselves or end the script.
fn without_source_maps(code: &str) -> String {
    // A line that looks like a comment could be text inside a template literal.
    let may_have_templates = code.contains('`');
    let mut kept: String = code
        .split_inclusive('\n')
        .filter(|line| may_have_templates || !is_source_map_comment(line.trim()))
        .collect();
    while let Some(start) = final_source_map_comment(kept.trim_end()) {
        kept.truncate(start);
    }
    kept
}

/// The offset of the source-map comment that ends `code`, if one does.
fn final_source_map_comment(code: &str) -> Option<usize> {
    let start = ["//#", "//@", "/*#", "/*@"]
        .iter()
        .filter_map(|opening| code.rfind(opening))
        .max()?;
    is_source_map_comment(&code[start..]).then_some(start)
}

fn is_source_map_comment(text: &str) -> bool {
    let inside = text
        .strip_prefix("//")
        .or_else(|| text.strip_prefix("/*")?.strip_suffix("*/"));
    inside.is_some_and(source_map::is_named_by)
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
