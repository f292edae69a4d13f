//! A reader can reach every page of the manual.

use super::read_page;
use crate::harness::*;
use std::path::Path;

/// Returns the path of each Markdown file in `docs` and in the top folder.
fn pages() -> Vec<String> {
    let mut pages = Vec::new();
    for folder in ["", "docs/"] {
        for path in sorted_entries(&Path::new(CHECKOUT).join(folder)) {
            if file_name(&path).ends_with(".md") {
                pages.push(format!("{folder}{}", file_name(&path)));
            }
        }
    }
    pages
}

#[test]
fn the_readme_lists_every_page() {
    let readme = read_page("README.md");
    let (_, tables) = readme.split_once("\n## Documentation\n").unwrap();
    for page in pages() {
        if page != "README.md" {
            assert_has(tables, &[&format!("]({page})")]);
        }
    }
}
