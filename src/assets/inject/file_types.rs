//! For each type of file: how its comments begin, and the line that refers to a file.

use crate::{
    assets::{files, web},
    error::{Result, error},
};

pub const PATH: &str = "{{filePath}}";
/// Where an `integrity` attribute goes.
pub const MORE: &str = "{{more}}";

pub struct FileType {
    extensions: &'static [&'static str],
    /// A pattern for the start of a comment. `None` for `<!-- -->`.
    pub comment: Option<&'static str>,
    /// The types of block, and the line for each.
    lines: &'static [(&'static [&'static str], &'static str)],
    /// A pattern for a line that refers to a file, with TYPE for the block's type.
    reference: &'static str,
    /// With `{}` for the value.
    pub integrity: &'static str,
    pub language: Language,
}

/// What a path has to be written as.
#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Url,
    Script,
    Sheet,
    Yaml,
}

pub const HTML: FileType = FileType {
    extensions: &[],
    comment: None,
    lines: &[
        (&["js"], r#"<script src="{{filePath}}"{{more}}></script>"#),
        (
            &["css"],
            r#"<link rel="stylesheet" href="{{filePath}}"{{more}} />"#,
        ),
    ],
    reference: r#"TAG.*(src|href)\s*[=:]\s*['"]"#,
    integrity: r#" integrity="{}""#,
    language: Language::Url,
};

const SHEET: FileType = FileType {
    extensions: &["scss", "less"],
    comment: Some("//"),
    lines: &[(
        &["css", "less", "sass", "scss"],
        r#"@import "{{filePath}}";"#,
    )],
    reference: r"@import\s.+TYPE",
    integrity: "",
    language: Language::Sheet,
};

const OTHERS: [FileType; 8] = [
    FileType {
        extensions: &["pug", "jade"],
        comment: Some("//-?"),
        lines: &[
            (&["js"], "script(src='{{filePath}}'{{more}})"),
            (
                &["css"],
                "link(rel='stylesheet', href='{{filePath}}'{{more}})",
            ),
        ],
        integrity: ", integrity='{}'",
        ..HTML
    },
    FileType {
        extensions: &["slim"],
        comment: Some("/+!?"),
        lines: &[
            (&["js"], "script src='{{filePath}}'{{more}}"),
            (
                &["css"],
                "link rel='stylesheet' href='{{filePath}}'{{more}}",
            ),
        ],
        integrity: " integrity='{}'",
        ..HTML
    },
    FileType {
        extensions: &["haml"],
        comment: Some("-#"),
        lines: &[
            (&["js"], "%script{src:'{{filePath}}'{{more}}}"),
            (
                &["css"],
                "%link{rel:'stylesheet', href:'{{filePath}}'{{more}}}",
            ),
        ],
        integrity: ", integrity:'{}'",
        ..HTML
    },
    SHEET,
    FileType {
        extensions: &["sass"],
        lines: &[(&["css", "sass", "scss"], "@import {{filePath}}")],
        ..SHEET
    },
    FileType {
        extensions: &["styl"],
        lines: &[(&["css", "styl"], r#"@import "{{filePath}}""#)],
        ..SHEET
    },
    FileType {
        extensions: &["js", "cjs", "mjs", "ts"],
        lines: &[(&["js", "css"], r#""{{filePath}}","#)],
        reference: r#"['"][^'"]+\.(js|TYPE)['"]"#,
        language: Language::Script,
        ..SHEET
    },
    FileType {
        extensions: &["yaml", "yml"],
        comment: Some("#"),
        lines: &[(&["js", "css"], "- {{filePath}}")],
        reference: r"-\s.+TYPE",
        language: Language::Yaml,
        ..SHEET
    },
];

impl FileType {
    /// Any other file is taken for HTML.
    pub fn of(path: &str) -> &'static Self {
        let extension = files::extension(path);
        OTHERS
            .iter()
            .find(|one| one.extensions.contains(&extension.as_str()))
            .unwrap_or(&HTML)
    }

    pub fn line(&self, block_type: &str) -> Option<&'static str> {
        self.lines
            .iter()
            .find(|(types, _)| types.contains(&block_type))
            .map(|(_, line)| *line)
    }

    pub fn reference(&self, block_type: &str) -> Result<regex_lite::Regex> {
        let tag = if block_type == "js" { "script" } else { "link" };
        let pattern = self
            .reference
            .replace("TAG", tag)
            .replace("TYPE", &regex_lite::escape(block_type));
        regex_lite::Regex::new(&format!("(?i){pattern}")).map_err(|cause| error!(Asset, "{cause}"))
    }
}

impl Language {
    /// `path` as text, for the place in a line that follows `before`.
    pub fn escape(self, path: &str, before: &str) -> Result<String> {
        if self == Self::Url {
            return Ok(web::attribute(path));
        }
        if path.contains(|next: char| next.is_control() || matches!(next, '\u{2028}' | '\u{2029}'))
        {
            return Err(error!(
                Asset,
                "{path} has a control character, which this type of file cannot hold"
            ));
        }
        let is_plain = |next: char| next.is_alphanumeric() || "._-/+".contains(next);
        let track = |open: Option<char>, next: char| match open {
            None => matches!(next, '"' | '\'' | '`').then_some(next),
            Some(quote) => (next != quote).then_some(quote),
        };
        Ok(match before.chars().fold(None, track) {
            Some(quote) => self.inside(quote, path),
            None if path.chars().all(is_plain) => path.to_owned(),
            None => format!("\"{}\"", self.inside('"', path)),
        })
    }

    fn inside(self, quote: char, path: &str) -> String {
        let escape = |next: char| match (self, next) {
            (Self::Yaml, '\'') if quote == '\'' => "''".to_owned(),
            (Self::Yaml, _) if quote == '\'' => next.into(),
            // `#{` and `@{` would be worked out.
            (Self::Sheet, '{') => "\\7b ".to_owned(),
            (Self::Script, '$') if quote == '`' => "\\$".to_owned(),
            _ if next == quote || next == '\\' => format!("\\{next}"),
            _ => next.into(),
        };
        path.chars().map(escape).collect()
    }
}
