//! The HTML that loads a bundle, in the default form or in the form that the settings give.

use super::settings::{BundlerSettings, TagPurpose, field};
use crate::{
    assets::{kind::AssetKind, web},
    error::{Result, error},
    text::Object,
};
use regex_lite::Regex;
use std::sync::LazyLock;

/// A placeholder in a format string, such as `{fileUrl}`.
static PLACEHOLDER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\{\w+\}").expect("the pattern is a constant"));

/// The file that a tag loads.
pub struct TagSubject<'a> {
    pub settings: &'a BundlerSettings,
    pub kind: AssetKind,
    pub url: String,
    pub content: &'a [u8],
}

impl TagSubject<'_> {
    pub fn debug_tag(&self) -> Result<String> {
        match self.settings.tag_format(self.kind, TagPurpose::Debug) {
            Some(format) => self.fill(format, &Object::new()),
            None => Ok(self.kind.link_tag(&self.url)),
        }
    }

    pub fn production_tag(&self) -> Result<String> {
        if let Some(format) = self.settings.tag_format(self.kind, TagPurpose::Production) {
            return self.fill(format, &Object::new());
        }
        let url = format!("{}?v={}", self.url, web::short_hash(self.content));
        Ok(self.kind.link_tag(&url))
    }

    /// Tags that load from the CDN that `entry` names, and load this file if that fails.
    pub fn cdn_tags(&self, entry: &Object) -> Result<String> {
        if let Some(format) = self.settings.tag_format(self.kind, TagPurpose::Cdn) {
            return self.fill(format, entry);
        }
        if self.kind == AssetKind::Style {
            return Err(error!(
                Asset,
                "a CDN entry for a style sheet needs CssCdnHtmlFormatString in BundlerForBower.json"
            ));
        }
        let success_test = required_field(entry, "cdnSuccessTest")?;
        let local_tag = web::javascript(&self.production_tag()?.into());
        let fallback = format!("({success_test}) || document.write({local_tag});");
        let cdn_tag = self.kind.link_tag(required_field(entry, "cdnUrl")?);
        Ok(format!("{cdn_tag}\n{}", self.kind.inline_tag(&fallback)))
    }

    /// Fills in the placeholders of a format string. The fields of a CDN entry are the project's
    /// own HTML or JavaScript, so they are not escaped.
    fn fill(&self, format: &str, cdn_entry: &Object) -> Result<String> {
        let mut filled = String::new();
        let mut copied_to = 0;
        for placeholder in PLACEHOLDER.find_iter(format) {
            filled += &format[copied_to..placeholder.start()];
            filled += &match placeholder.as_str().trim_matches(['{', '}']) {
                "fileUrl" => web::escape_attribute(&self.url),
                "cachebuster" => web::short_hash(self.content),
                name => required_field(cdn_entry, name)?.to_owned(),
            };
            copied_to = placeholder.end();
        }
        Ok(filled + &format[copied_to..])
    }
}

pub fn required_field<'a>(cdn_entry: &'a Object, name: &str) -> Result<&'a str> {
    field(cdn_entry, name).ok_or_else(|| {
        error!(
            Invalid,
            "the HTML tag cannot be written without a CDN entry that has the string \"{name}\""
        )
    })
}
