//! Fills a `bower:js` block with every component's main files of that type.

use super::{
    blocks::Block,
    file_types::Language,
    links::{Link, Links},
};
use crate::{
    assets::{asset::Piece, files, web::Kind},
    error::{Result, error},
};

/// The page's text, by which a block follows its style.
pub struct Surroundings<'a> {
    pub outside_blocks: &'a str,
    pub in_block: &'a str,
}

pub fn lines(
    links: &mut Links,
    block: &Block,
    block_type: &str,
    around: &Surroundings,
) -> Result<Vec<String>> {
    let (components, tools) = (links.components, &links.options.tools);
    let template = template(links, block, block_type, around)?;
    // A style sheet or a list of files is read by a tool, which finds the sources where they are.
    let is_for_browser = block.file_type.language == Language::Url;
    let kind = Kind::of_extension(block_type).filter(|_| is_for_browser);
    let is_wanted = |file: &str| {
        files::extension(file) == block_type || kind.is_some() && tools.kind_of(file) == kind
    };
    let mut lines = Vec::new();
    for component in components.ordered()? {
        for file in files::without_compiled_twins(components.main_files(&component, is_wanted)?) {
            let path = component.path(&file);
            links.outputs.note_inputs([&path]);
            let link = match kind {
                Some(kind) => links.place_piece(
                    &component.name,
                    tools.convert(Piece::read(path, kind)?)?,
                    around.in_block,
                )?,
                None if is_for_browser => links.place_file(path)?,
                None => Link::to_existing(path)?,
            };
            lines.push(links.line(block.file_type, &template, &link)?);
        }
    }
    Ok(lines)
}

/// The user's as it is; else the usual one, with the quotes of the last reference like it.
fn template(
    links: &Links,
    block: &Block,
    block_type: &str,
    around: &Surroundings,
) -> Result<String> {
    if let Some(own) = links.options.template(block_type) {
        return Ok(own.to_owned());
    }
    let usual = block.file_type.line(block_type).ok_or_else(|| {
        error!(
            Unsupported,
            "there is no line for a {block_type} block in this type of file"
        )
        .hint(format!(
            "give one with --template {block_type}='… {{{{filePath}}}} …'"
        ))
    })?;
    let reference = block.file_type.reference(block_type)?;
    let quote_in = |text: &str| {
        reference
            .find_iter(text)
            .last()?
            .as_str()
            .chars()
            .find(|next| matches!(next, '"' | '\''))
    };
    Ok(
        match quote_in(around.outside_blocks).or_else(|| quote_in(around.in_block)) {
            Some('\'') => usual.replace('"', "'"),
            _ => usual.to_owned(),
        },
    )
}
