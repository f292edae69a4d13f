//! Fills a block such as `bower:js` with a line for every main file of that type.

use super::{
    file_types::{FileType, PathSyntax},
    line_order::{self, BlockLine},
    links::PageLinks,
    options::InjectOptions,
    references::Link,
};
use crate::{
    assets::{asset::Asset, component::Component, files, kind::AssetKind, loadable::LoadableFiles},
    error::{Result, error},
};
use regex_lite::Regex;

/// A wiredep block, with the text around it whose style the new lines follow.
pub struct WiredepBlock<'a> {
    /// The `js` of `bower:js`.
    pub block_type: &'a str,
    pub file_type: &'a FileType,
    pub old_content: &'a str,
    pub text_outside_blocks: &'a str,
}

impl WiredepBlock<'_> {
    /// The block's new lines, without indentation.
    pub fn lines(&self, links: &mut PageLinks) -> Result<Vec<String>> {
        let components = links.components;
        let tools = &links.options.tools;
        let template = self.template(links.options)?;

        let mut lines = Vec::new();
        let ordered = components.ordered()?;
        for (index, component) in ordered.iter().enumerate() {
            for file in self.files_of(links, component)? {
                let path = component.path(&file);
                links.outputs.note_inputs([&path]);
                let link = if let Some(kind) = self.asset_kind() {
                    let asset = tools.convert(Asset::read(path, kind)?, components.report())?;
                    links.link_asset(&component.name, asset, self.old_content)?
                } else if self.is_read_by_browser() {
                    links.link_other_file(path)?
                } else {
                    Link::to_existing(path)?
                };
                let references = links.references();
                lines.push(BlockLine {
                    text: references.line(self.file_type, &template, &link)?,
                    component: index,
                    file,
                    reference: references.reference(&link.path, self.file_type.path_syntax),
                });
            }
        }
        Ok(line_order::arrange(
            &lines,
            &ordered,
            self.old_content,
            components.report(),
        ))
    }

    /// The component's main files that belong in this block.
    fn files_of(&self, links: &PageLinks, component: &Component) -> Result<Vec<String>> {
        let components = links.components;
        if let Some(kind) = AssetKind::of_extension(self.block_type) {
            let tools = self.is_read_by_browser().then_some(&links.options.tools);
            return LoadableFiles {
                components,
                component,
                kind,
                tools,
            }
            .main_files();
        }
        let found =
            components.main_files(component, |file| files::extension(file) == self.block_type)?;
        for file in &found {
            components
                .omissions
                .borrow_mut()
                .mark_source_used(component, file);
        }
        Ok(found)
    }

    /// False for a style sheet's imports or a list of files. A build tool reads those, and it finds
    /// the sources where they are, so nothing is compiled or copied for it.
    fn is_read_by_browser(&self) -> bool {
        self.file_type.path_syntax == PathSyntax::Url
    }

    /// The kind of asset that a browser loads from this block, if it is a `js` or `css` block.
    fn asset_kind(&self) -> Option<AssetKind> {
        AssetKind::of_extension(self.block_type).filter(|_| self.is_read_by_browser())
    }

    /// The user's template for this type of block. Without one, it is the default template with
    /// the kind of quotes that the page already uses.
    fn template(&self, options: &InjectOptions) -> Result<String> {
        let block_type = self.block_type;
        if let Some(template) = options.template(block_type) {
            return Ok(template.to_owned());
        }
        let Some(default) = self.file_type.default_template(block_type) else {
            return Err(error!(
                Unsupported,
                "bower2nix does not know how to refer to a {block_type} file in this type of page"
            )
            .hint(format!(
                "give the line to write with --template {block_type}='… {{{{filePath}}}} …'"
            )));
        };
        let reference = self.file_type.reference_pattern(block_type)?;
        let quote = quote_of_last_match(&reference, self.text_outside_blocks)
            .or_else(|| quote_of_last_match(&reference, self.old_content));
        if quote == Some('\'') {
            Ok(default.replace('"', "'"))
        } else {
            Ok(default.to_owned())
        }
    }
}

fn quote_of_last_match(reference: &Regex, text: &str) -> Option<char> {
    let last = reference.find_iter(text).last()?;
    last.as_str()
        .chars()
        .find(|character| matches!(character, '"' | '\''))
}
