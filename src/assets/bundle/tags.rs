//! The HTML that loads a bundle: ours, or in the form that the settings give.

use super::settings::{Settings, field};
use crate::{
    assets::web::{self, Kind},
    error::{Result, error},
    text::Object,
};
use regex_lite::Regex;

/// A file, as a tag refers to it.
pub struct Target<'a> {
    pub settings: &'a Settings,
    pub kind: Kind,
    pub url: String,
    pub content: &'a [u8],
}

impl Target<'_> {
    pub fn debug_tag(&self) -> Result<String> {
        self.formatted("Debug", &Object::new())
            .unwrap_or_else(|| Ok(self.kind.link(&self.url)))
    }

    pub fn tag(&self) -> Result<String> {
        let usual = || {
            Ok(self
                .kind
                .link(&format!("{}?v={}", self.url, web::short_hash(self.content))))
        };
        self.formatted("NonDebug", &Object::new())
            .unwrap_or_else(usual)
    }

    /// Loads from the CDN that `entry` names, and this file if that fails.
    pub fn cdn_tags(&self, entry: &Object) -> Result<String> {
        if let Some(formatted) = self.formatted("Cdn", entry) {
            return formatted;
        }
        if self.kind == Kind::Style {
            return Err(error!(
                Asset,
                "a CDN entry for a style sheet needs CssCdnHtmlFormatString in BundlerForBower.json"
            ));
        }
        let (test, local) = (
            required(entry, "cdnSuccessTest")?,
            web::javascript(&self.tag()?.into()),
        );
        let fallback = self
            .kind
            .inline(&format!("({test}) || document.write({local});"));
        Ok(format!(
            "{}\n{fallback}",
            self.kind.link(required(entry, "cdnUrl")?)
        ))
    }

    /// An entry's fields are the project's own HTML or JavaScript, and go in as they are.
    fn formatted(&self, occasion: &str, entry: &Object) -> Option<Result<String>> {
        let format = self.settings.tag_format(self.kind, occasion)?;
        let fill = || {
            let (mut filled, mut copied) = (String::new(), 0);
            for slot in Regex::new(r"\{\w+\}")
                .expect("the pattern is a constant")
                .find_iter(format)
            {
                filled += &format[copied..slot.start()];
                filled += &match slot.as_str().trim_matches(['{', '}']) {
                    "fileUrl" => web::attribute(&self.url),
                    "cachebuster" => web::short_hash(self.content),
                    name => required(entry, name)?.to_owned(),
                };
                copied = slot.end();
            }
            Ok(filled + &format[copied..])
        };
        Some(fill())
    }
}

pub fn required<'a>(entry: &'a Object, name: &str) -> Result<&'a str> {
    field(entry, name)
        .ok_or_else(|| error!(Invalid, "its tag needs \"{name}\", a string in a CDN entry"))
}
