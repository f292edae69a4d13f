//! The two kinds of asset that a browser loads, and the HTML for each.

use super::web;
use crate::text::javascript;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum AssetKind {
    Script,
    Style,
}

impl AssetKind {
    /// The kind of a file that a browser can load as it is.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "js" => Some(Self::Script),
            "css" => Some(Self::Style),
            _ => None,
        }
    }

    /// The kind that a compiler makes from a file with this extension.
    pub fn compiled_from(extension: &str) -> Option<Self> {
        match extension {
            "less" | "sass" | "scss" | "styl" => Some(Self::Style),
            "coffee" | "ts" | "tsx" | "jsx" | "es6" => Some(Self::Script),
            _ => None,
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Script => "js",
            Self::Style => "css",
        }
    }

    /// A tag that loads `url`.
    pub fn link_tag(self, url: &str) -> String {
        let url = web::escape_attribute(url);
        match self {
            Self::Script => format!("<script src=\"{url}\"></script>"),
            Self::Style => format!("<link rel=\"stylesheet\" href=\"{url}\" />"),
        }
    }

    /// A tag that contains `code`. A `<` that would close the tag or open an HTML comment is
    /// escaped. Such text occurs inside strings, where the escape means the same as the character.
    pub fn inline_tag(self, code: &str) -> String {
        let (tag, escaped_bracket) = match self {
            Self::Script => ("script", "\\x3C"),
            Self::Style => ("style", "\\3c "),
        };
        let closing = format!("/{tag}");
        let mut parts = code.split('<');
        let mut safe_code = parts.next().unwrap_or_default().to_owned();
        for after_bracket in parts {
            let closes_tag = after_bracket
                .get(..closing.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(&closing));
            if closes_tag || after_bracket.starts_with("!--") {
                safe_code += escaped_bracket;
            } else {
                safe_code.push('<');
            }
            safe_code += after_bracket;
        }
        format!("<{tag}>{safe_code}</{tag}>")
    }

    /// The JavaScript or CSS escape for a character, for a page whose encoding lacks it.
    pub fn escape(self, character: char) -> String {
        match self {
            Self::Script => javascript::escape(character),
            Self::Style => format!("\\{:x} ", u32::from(character)),
        }
    }
}
