//! The text of bindep's `<!-- @bind:js … -->` comment.

use crate::{
    assets::{files, web::Kind},
    error::{Result, error},
    text::{self, Object},
};
use regex_lite::Regex;

pub struct Binding {
    pub kind: Kind,
    pub inline: bool,
    pub aggregated: bool,
    pub minified: bool,
    pub packages: Vec<Package>,
}

#[derive(Default)]
pub struct Package {
    pub name: String,
    /// `None` leaves it to the package's `defaults`.
    pub modules: Option<Vec<String>>,
    pub without_dependencies: bool,
    /// Take what the page has already, too.
    pub repeats: bool,
    pub preprocess: Option<Object>,
    filters: Vec<Filter>,
}

struct Filter {
    pattern: Regex,
    must_match: bool,
    has_slash: bool,
}

impl Binding {
    pub fn parse(comment: &str) -> Result<Self> {
        let inside = comment
            .trim_start_matches("<!--")
            .trim_end_matches("-->")
            .trim();
        let (head, mut text) = inside
            .split_once(char::is_whitespace)
            .unwrap_or((inside, ""));
        let extension = head
            .rsplit(':')
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let kind = Kind::of_extension(&extension).ok_or_else(|| {
            error!(
                Unsupported,
                "a @bind block is for js or css, not {extension}"
            )
        })?;
        let mut binding = Self {
            kind,
            inline: false,
            aggregated: false,
            minified: false,
            packages: Vec::new(),
        };
        loop {
            text = text.trim_start_matches(|next: char| next.is_whitespace() || next == ',');
            text = match (text.chars().next(), binding.packages.last_mut()) {
                (None, None) => return Err(error!(Asset, "a @bind block names no package")),
                (None, Some(_)) => return Ok(binding),
                (Some('#'), _) => text.split_once(['\n', '\r']).map_or("", |(_, rest)| rest),
                (Some('['), Some(package)) => package.add_filter(&text[1..])?,
                (Some('('), Some(package)) => package.set_modules(&text[1..])?,
                (Some(first @ ('[' | '(')), None) => {
                    return Err(error!(
                        Asset,
                        "`{first}` in a @bind block follows no package"
                    ));
                }
                _ => binding.add_word(text)?,
            };
        }
    }

    /// Each of these reads its part, and returns what follows.
    fn add_word<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let (word, rest) = text.split_at(
            text.find(|next: char| next.is_whitespace() || "[(,".contains(next))
                .unwrap_or(text.len()),
        );
        match (word.to_ascii_lowercase().as_str(), self.packages.last_mut()) {
            (mode @ ("linked" | "inline"), None) => self.inline = mode == "inline",
            (mode @ ("separated" | "aggregated"), None) => self.aggregated = mode == "aggregated",
            ("minified" | "uglified", None) => self.minified = true,
            ("nodeps", Some(package)) => package.without_dependencies = true,
            ("nounique", Some(package)) => package.repeats = true,
            ("preprocess", Some(package)) if rest.trim_start().starts_with('(') => {
                return package.set_context(&rest.trim_start()[1..]);
            }
            _ => self.packages.push(Package {
                name: word.to_owned(),
                ..Package::default()
            }),
        }
        Ok(rest)
    }
}

impl Package {
    pub fn has_filters(&self) -> bool {
        !self.filters.is_empty()
    }

    /// A filter is tried on the file's name and on its path in the package; one with a slash, also
    /// on the paths that begin above the package.
    pub fn admits(&self, file: &str, from_project: &str) -> bool {
        let (name, with_package) = (files::file_name(file), format!("{}/{file}", self.name));
        self.filters.iter().all(|filter| {
            let outer = [&with_package, from_project]
                .into_iter()
                .filter(|_| filter.has_slash);
            [name, file]
                .into_iter()
                .chain(outer)
                .any(|path| filter.pattern.is_match(path))
                == filter.must_match
        })
    }

    /// `one, two)`
    fn set_modules<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let (list, rest) = text
            .split_once(')')
            .ok_or_else(|| error!(Asset, "the modules of {} have no `)`", self.name))?;
        let names = list
            .split(|next: char| next.is_whitespace() || next == ',')
            .filter(|name| !name.is_empty());
        self.modules = Some(names.map(str::to_owned).collect());
        Ok(rest)
    }

    /// `mode:1 platform: "mobile")`
    fn set_context<'a>(&mut self, mut text: &'a str) -> Result<&'a str> {
        let pair = Regex::new(r#"^([\w$-]+)\s*:\s*("(?:[^"\\]|\\.)*"|[\w.-]+)"#)
            .expect("the pattern is a constant");
        let malformed = || {
            error!(
                Asset,
                "the preprocess of {} is not of the form (size:1 mode:\"text\" debug:true)",
                self.name
            )
        };
        let mut context = Object::new();
        loop {
            text = text.trim_start_matches(|next: char| next.is_whitespace() || next == ',');
            if let Some(rest) = text.strip_prefix(')') {
                self.preprocess = Some(context);
                return Ok(rest);
            }
            let found = pair.captures(text).ok_or_else(malformed)?;
            context.insert(
                found[1].to_owned(),
                text::parse_json(&found[2]).map_err(|_| malformed())?,
            );
            text = &text[found[0].len()..];
        }
    }

    /// `=$ ".js"]`
    fn add_filter<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let malformed = || {
            error!(
                Asset,
                "the filter of {} is not of the form [== \"name.js\"]", self.name
            )
        };
        let (operator, quoted) = text.split_once('"').ok_or_else(malformed)?;
        let (operand, rest) = quoted.split_once('"').ok_or_else(malformed)?;
        let literal = regex_lite::escape(operand);
        let &[sign @ (b'=' | b'!'), test] = operator.trim().as_bytes() else {
            return Err(malformed());
        };
        let pattern = match test {
            b'=' => format!("^{literal}$"),
            b'^' => format!("^{literal}"),
            b'$' => format!("{literal}$"),
            b'?' => literal,
            b'~' => operand.to_owned(),
            _ => return Err(malformed()),
        };
        let rest = rest.trim_start().strip_prefix(']').ok_or_else(malformed)?;
        let pattern = Regex::new(&pattern)
            .map_err(|cause| error!(Asset, "the filter of {}: {cause}", self.name))?;
        self.filters.push(Filter {
            pattern,
            must_match: sign == b'=',
            has_slash: operand.contains('/'),
        });
        Ok(rest)
    }
}
