//! `assets inject`: fills the blocks of wiredep and bindep in pages, and changes no other byte.
//!
//! A *page* is any text file with blocks: HTML, a template, a style sheet, a script or YAML. A
//! *block* is the text between two marker comments. A wiredep block, `bower:js` to `endbower`, gets
//! a line for each main file of its type. A bindep block, `@bind:js …`, names the packages that it
//! wants and how to include them. Pages are filled in place, or written to the `--out` folder
//! together with everything that they link to.
//!
//! Begin with [`inject`]. `blocks.rs` finds the blocks, `wiredep.rs` and `bindep/` work out their
//! lines, and `links.rs` puts each file where the page can reach it.

mod bindep;
mod blocks;
mod file_types;
mod line_order;
mod links;
mod markers;
mod options;
mod page;
mod references;
mod wiredep;

pub use options::{InjectOptions, LineTemplate};

use super::{Components, files};
use crate::{
    error::Result,
    files::{atomic, paths},
};
use bindep::{Binder, LocalPackages};
use blocks::Block;
use file_types::FileType;
use links::PageLinks;
use markers::Dialect;
use page::{BYTE_ORDER_MARK, Page};
use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};
use wiredep::WiredepBlock;

/// Fills every page. Nothing is written unless all of them can be filled.
pub fn inject(components: &Components, options: &InjectOptions, pages: &[PathBuf]) -> Result<()> {
    let mut outputs = components.open_outputs()?;
    let local_packages = LocalPackages::read(components, &options.locals)?;
    let pages_folder = common_folder(pages);
    let mut seen = HashSet::new();
    for source in pages {
        if !seen.insert(paths::real(source)) {
            continue;
        }
        let destination = match &options.out {
            Some(out) => {
                let relative = paths::relative(&pages_folder, source);
                files::destination(out, &relative.to_string_lossy())?
            }
            None => source.clone(),
        };
        let maker = outputs.maker("inject", options.out.as_ref().unwrap_or(source));
        let mut links = PageLinks::new(components, options, &mut outputs, &destination, &maker);
        let filled = fill_page(&mut links, &local_packages, source)
            .map_err(|error| error.about(source.display()))?;
        if options.out.is_some() {
            outputs.add(&destination, filled, &maker)?;
        } else {
            outputs.edit(source, filled)?;
        }
        outputs.note_inputs([source]);
    }
    components.report_problems()?;
    if options.check {
        outputs.check()
    } else {
        outputs.write()
    }
}

/// The deepest folder that contains all the pages.
fn common_folder(pages: &[PathBuf]) -> PathBuf {
    let mut folders = pages
        .iter()
        .map(|page| paths::absolute(atomic::parent(page)));
    let mut common = folders.next().unwrap_or_default();
    for folder in folders {
        while !folder.starts_with(&common) && common.pop() {}
    }
    common
}

/// Returns the bytes of the page at `source`, with every block filled.
fn fill_page(
    links: &mut PageLinks,
    local_packages: &LocalPackages,
    source: &Path,
) -> Result<Vec<u8>> {
    let options = links.options;
    let page = Page::new(files::read(source)?)?;
    let outline = &page.outline;
    let blocks = blocks::find(outline, FileType::of(source), options)?;
    if blocks.is_empty() && options.out.is_none() {
        let report = links.components.report();
        report.warn(&format!(
            "{} has no block to fill; a block begins with a comment such as <!-- bower:js -->",
            source.display()
        ));
    }

    let text_outside_blocks = text_outside(outline, &blocks);
    let mut binder = Binder::new(&page, local_packages);
    let mut filled = Vec::new();
    let mut copied_to = 0;
    for block in &blocks {
        let old_content = &page.text(block.content());
        let lines = match &block.dialect {
            Dialect::Wiredep { block_type } => WiredepBlock {
                block_type,
                file_type: block.file_type,
                old_content,
                text_outside_blocks: &text_outside_blocks,
            }
            .lines(links),
            Dialect::Bindep => binder.lines(links, &page.text(block.opening.clone()), old_content),
        };
        let lines =
            lines.map_err(|error| error.about(blocks::line_name(outline, block.opening.start)))?;

        filled.extend(&page.bytes[copied_to..block.opening.start]);
        let line_break = page.newline().to_owned() + &indent_of_last_line(&filled);
        if block.dialect == Dialect::Bindep && options.out.is_some() {
            // A page in the target folder is never filled again, so bindep drops the comments.
            filled.extend(page.encode(&lines.join(&line_break))?);
        } else {
            filled.extend(block_with_markers(&page, block, &lines, &line_break)?);
        }
        copied_to = block.end();
    }
    filled.extend(&page.bytes[copied_to..]);
    Ok(page.in_saved_form(filled))
}

/// The text of a page, with a line break in the place of each block.
fn text_outside(text: &str, blocks: &[Block]) -> String {
    let mut outside = String::new();
    let mut copied_to = 0;
    for block in blocks {
        outside += &text[copied_to..block.opening.start];
        outside.push('\n');
        copied_to = block.end();
    }
    outside + &text[copied_to..] + "\n"
}

fn indent_of_last_line(text: &[u8]) -> String {
    let line = text
        .rsplit(|byte| matches!(byte, b'\n' | b'\r'))
        .next()
        .unwrap_or_default();
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    line.iter()
        .map(|&byte| char::from(byte))
        .take_while(|character| matches!(character, ' ' | '\t'))
        .collect()
}

/// The block's opening comment, its new lines and its closing comment.
fn block_with_markers(
    page: &Page,
    block: &Block,
    lines: &[String],
    line_break: &str,
) -> Result<Vec<u8>> {
    let mut content = line_break.to_owned();
    for line in lines {
        content += line;
        content += line_break;
    }
    let opening = &page.bytes[block.opening.clone()];
    let closing = match &block.closing {
        Some(closing) => &page.bytes[closing.clone()],
        None => block.end_marker().as_bytes(),
    };
    Ok([opening, &page.encode(&content)?, closing].concat())
}
