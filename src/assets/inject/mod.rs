//! Fills the blocks of wiredep and bindep in pages, and leaves every other byte alone.

mod bindep;
mod blocks;
mod file_types;
mod links;
mod options;
mod page;
mod wiredep;

pub use options::Options;

use super::{Components, files};
use crate::{
    error::Result,
    files::{atomic, paths},
};
use bindep::{Binder, Locals};
use blocks::{Block, Dialect};
use file_types::FileType;
use links::Links;
use page::Page;
use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};
use wiredep::Surroundings;

/// Nothing is written until every page has been filled.
pub fn inject(components: &Components, options: &Options, pages: &[PathBuf]) -> Result<()> {
    let mut outputs = components.outputs()?;
    let (locals, base) = (
        Locals::read(components, &options.locals)?,
        common_folder(pages),
    );
    let mut seen = HashSet::new();
    for source in pages.iter().filter(|path| seen.insert(paths::real(path))) {
        let in_target = |out: &PathBuf| {
            files::destination(out, &paths::relative(&base, source).to_string_lossy())
        };
        let page = options
            .out
            .as_ref()
            .map_or_else(|| Ok(source.clone()), in_target)?;
        let maker = outputs.maker("inject", options.out.as_ref().unwrap_or(source));
        let mut links = Links {
            components,
            options,
            outputs: &mut outputs,
            page: &page,
            maker,
            made: 0,
        };
        let filled =
            fill(&mut links, &locals, source).map_err(|error| error.about(source.display()))?;
        if options.out.is_some() {
            links.add(page.clone(), filled)?;
        } else {
            outputs.edit(source, filled)?;
        }
        outputs.note_inputs([source]);
    }
    components.finish()?;
    if options.check {
        outputs.check()
    } else {
        outputs.write()
    }
}

fn common_folder(pages: &[PathBuf]) -> PathBuf {
    let folders: Vec<PathBuf> = pages
        .iter()
        .map(|page| paths::absolute(atomic::parent(page)))
        .collect();
    let mut above = folders
        .first()
        .into_iter()
        .flat_map(|first| first.ancestors());
    above
        .find(|above| folders.iter().all(|folder| folder.starts_with(above)))
        .map(Path::to_owned)
        .unwrap_or_default()
}

fn fill(links: &mut Links, locals: &Locals, source: &Path) -> Result<Vec<u8>> {
    let (page, options) = (Page::new(files::read(source)?)?, links.options);
    let text = &page.outline;
    let blocks = blocks::scan(text, FileType::of(&source.to_string_lossy()), &|line| {
        options.is_from_template(line)
    })?;
    if blocks.is_empty() && options.out.is_none() {
        links
            .components
            .report()
            .warn(&format!("{} has no block to fill", source.display()));
    }
    let outside_blocks = &outside(text, &blocks);
    let mut binder = Binder::new(&page, locals);
    let (mut filled, mut copied) = (Vec::new(), 0);
    for block in &blocks {
        let in_block = &text[block.content()];
        let lines = match &block.dialect {
            Dialect::Wiredep(block_type) => wiredep::lines(
                links,
                block,
                block_type,
                &Surroundings {
                    outside_blocks,
                    in_block,
                },
            ),
            Dialect::Bindep => binder.lines(links, &page.text(block.opening.clone()), in_block),
        };
        let lines =
            lines.map_err(|error| error.about(blocks::line_of(text, block.opening.start)))?;
        filled.extend(&page.bytes[copied..block.opening.start]);
        let line_break = page.newline().to_owned() + &last_indent(&filled);
        filled.extend(render(&page, block, &lines, &line_break, options)?);
        copied = block.end();
    }
    filled.extend(&page.bytes[copied..]);
    Ok(page.as_saved(filled))
}

fn outside(text: &str, blocks: &[Block]) -> String {
    let starts = [0].into_iter().chain(blocks.iter().map(Block::end));
    let ends = blocks
        .iter()
        .map(|block| block.opening.start)
        .chain([text.len()]);
    starts
        .zip(ends)
        .flat_map(|(start, end)| [&text[start..end], "\n"])
        .collect()
}

fn last_indent(text: &[u8]) -> String {
    let line = text
        .rsplit(|byte| matches!(byte, b'\n' | b'\r'))
        .next()
        .unwrap_or_default();
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    line.iter()
        .map(|&byte| char::from(byte))
        .take_while(|next| matches!(next, ' ' | '\t'))
        .collect()
}

/// The block from its first comment to its last.
fn render(
    page: &Page,
    block: &Block,
    lines: &[String],
    line_break: &str,
    options: &Options,
) -> Result<Vec<u8>> {
    // A page in the target is never filled again, and bindep leaves no comment there.
    if block.dialect == Dialect::Bindep && options.out.is_some() {
        return page.encode(&lines.join(line_break));
    }
    let inside: String = lines
        .iter()
        .flat_map(|line| [line_break, line])
        .chain([line_break])
        .collect();
    let closing = block
        .closing
        .clone()
        .map_or(blocks::end_of(block).as_bytes(), |closing| {
            &page.bytes[closing]
        });
    Ok([
        &page.bytes[block.opening.clone()],
        &page.encode(&inside)?,
        closing,
    ]
    .concat())
}
