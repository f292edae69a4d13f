//! The types of file that can have blocks: how a comment starts in each, and which line refers to
//! a file.

use crate::{
    assets::{files, web},
    error::{Result, error},
};
use regex_lite::Regex;
use std::path::Path;

/// In a template, the file's URL or path.
pub const FILE_PATH_SLOT: &str = "{{filePath}}";
/// In a template, the file's name alone. bindep spells it this way.
pub const FILE_NAME_SLOT: &str = "{{file}}";
/// In a template, the value of an `integrity` attribute.
pub const INTEGRITY_SLOT: &str = "{{integrity}}";
/// In a default template, the place for the whole attribute that `--integrity` adds.
pub const MORE_ATTRIBUTES_SLOT: &str = "{{more}}";

/// The syntax of one type of page.
pub struct FileType {
    extensions: &'static [&'static str],
    /// A regular expression for the start of a comment. `None` means that comments are `<!-- -->`.
    pub line_comment: Option<&'static str>,
    /// Each default template, after the types of block that it is for.
    templates: &'static [(&'static [&'static str], &'static str)],
    /// A regular expression for a line that refers to a file. TYPE stands for the block's type, and
    /// TAG for `script` or `link`.
    reference: &'static str,
    /// The syntax of an `integrity` attribute, with `{}` for its value.
    pub integrity_attribute: &'static str,
    pub path_syntax: PathSyntax,
}

/// The language in which a path is written, which decides how it is escaped.
#[derive(Clone, Copy, PartialEq)]
pub enum PathSyntax {
    /// A URL in an HTML attribute.
    Url,
    Script,
    StyleSheet,
    Yaml,
}

pub const HTML: FileType = FileType {
    extensions: &[],
    line_comment: None,
    templates: &[
        (&["js"], r#"<script src="{{filePath}}"{{more}}></script>"#),
        (
            &["css"],
            r#"<link rel="stylesheet" href="{{filePath}}"{{more}} />"#,
        ),
    ],
    reference: r#"TAG.*(src|href)\s*[=:]\s*['"]"#,
    integrity_attribute: r#" integrity="{}""#,
    path_syntax: PathSyntax::Url,
};

const SCSS_AND_LESS: FileType = FileType {
    extensions: &["scss", "less"],
    line_comment: Some("//"),
    templates: &[(
        &["css", "less", "sass", "scss"],
        r#"@import "{{filePath}}";"#,
    )],
    reference: r"@import\s.+TYPE",
    integrity_attribute: "",
    path_syntax: PathSyntax::StyleSheet,
};

const NON_HTML_TYPES: [FileType; 8] = [
    FileType {
        extensions: &["pug", "jade"],
        line_comment: Some("//-?"),
        templates: &[
            (&["js"], "script(src='{{filePath}}'{{more}})"),
            (
                &["css"],
                "link(rel='stylesheet', href='{{filePath}}'{{more}})",
            ),
        ],
        integrity_attribute: ", integrity='{}'",
        ..HTML
    },
    FileType {
        extensions: &["slim"],
        line_comment: Some("/+!?"),
        templates: &[
            (&["js"], "script src='{{filePath}}'{{more}}"),
            (
                &["css"],
                "link rel='stylesheet' href='{{filePath}}'{{more}}",
            ),
        ],
        integrity_attribute: " integrity='{}'",
        ..HTML
    },
    FileType {
        extensions: &["haml"],
        line_comment: Some("-#"),
        templates: &[
            (&["js"], "%script{src:'{{filePath}}'{{more}}}"),
            (
                &["css"],
                "%link{rel:'stylesheet', href:'{{filePath}}'{{more}}}",
            ),
        ],
        integrity_attribute: ", integrity:'{}'",
        ..HTML
    },
    SCSS_AND_LESS,
    FileType {
        extensions: &["sass"],
        templates: &[(&["css", "sass", "scss"], "@import {{filePath}}")],
        ..SCSS_AND_LESS
    },
    FileType {
        extensions: &["styl"],
        templates: &[(&["css", "styl"], r#"@import "{{filePath}}""#)],
        ..SCSS_AND_LESS
    },
    FileType {
        extensions: &["js", "cjs", "mjs", "ts"],
        templates: &[(&["js", "css"], r#""{{filePath}}","#)],
        reference: r#"['"][^'"]+\.(js|TYPE)['"]"#,
        path_syntax: PathSyntax::Script,
        ..SCSS_AND_LESS
    },
    FileType {
        extensions: &["yaml", "yml"],
        line_comment: Some("#"),
        templates: &[(&["js", "css"], "- {{filePath}}")],
        reference: r"-\s.+TYPE",
        path_syntax: PathSyntax::Yaml,
        ..SCSS_AND_LESS
    },
];

impl FileType {
    /// The type of the page at `path`. A file with an unknown extension is taken for HTML.
    pub fn of(path: &Path) -> &'static Self {
        let extension = files::extension(path);
        NON_HTML_TYPES
            .iter()
            .find(|file_type| file_type.extensions.contains(&extension.as_str()))
            .unwrap_or(&HTML)
    }

    pub fn default_template(&self, block_type: &str) -> Option<&'static str> {
        self.templates
            .iter()
            .find(|(block_types, _)| block_types.contains(&block_type))
            .map(|(_, template)| *template)
    }

    /// A regular expression that matches a reference to a file of this type of block.
    pub fn reference_pattern(&self, block_type: &str) -> Result<Regex> {
        let tag = if block_type == "js" { "script" } else { "link" };
        let pattern = self
            .reference
            .replace("TAG", tag)
            .replace("TYPE", &regex_lite::escape(block_type));
        Regex::new(&format!("(?i){pattern}")).map_err(|cause| error!(Asset, "{cause}"))
    }
}

impl PathSyntax {
    /// Escapes `path` so that it stays text. `before` is the part of the template that precedes
    /// the path, which shows whether the path is inside quotes.
    pub fn escape(self, path: &str, before: &str) -> Result<String> {
        if self == Self::Url {
            return Ok(web::escape_attribute(path));
        }
        if path.contains(is_control_or_line_separator) {
            return Err(error!(
                Asset,
                "{path} has a control character, which this type of file cannot hold"
            ));
        }
        Ok(match open_quote(before) {
            Some(quote) => self.escape_in_quotes(quote, path),
            None if path.chars().all(is_safe_without_quotes) => path.to_owned(),
            None => format!("\"{}\"", self.escape_in_quotes('"', path)),
        })
    }

    fn escape_in_quotes(self, quote: char, path: &str) -> String {
        // YAML's single quotes have no backslash escapes.
        if self == Self::Yaml && quote == '\'' {
            return path.replace('\'', "''");
        }
        let mut escaped = String::new();
        for character in path.chars() {
            match character {
                // Sass would interpolate `#{`, and LESS would interpolate `@{`.
                '{' if self == Self::StyleSheet => escaped += "\\7b ",
                '$' if self == Self::Script && quote == '`' => escaped += "\\$",
                _ if character == quote || character == '\\' => escaped.extend(['\\', character]),
                _ => escaped.push(character),
            }
        }
        escaped
    }
}

/// The quote that is still open at the end of `text`, if there is one.
fn open_quote(text: &str) -> Option<char> {
    let mut open = None;
    for character in text.chars() {
        if open == Some(character) {
            open = None;
        } else if open.is_none() && matches!(character, '"' | '\'' | '`') {
            open = Some(character);
        }
    }
    open
}

fn is_control_or_line_separator(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}' | '\u{2029}')
}

fn is_safe_without_quotes(character: char) -> bool {
    character.is_alphanumeric() || "._-/+".contains(character)
}
