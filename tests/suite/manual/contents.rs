//! A reader can reach every page of the manual, and no link leads nowhere.

use super::read_page;
use crate::harness::*;
use regex_lite::Regex;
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

/// Returns a page without its fenced blocks of code.
fn prose(page: &str) -> String {
    read_page(page).split("```").step_by(2).collect()
}

/// Returns the anchor that GitHub and GitLab give to each heading of a page.
fn anchors(page: &str) -> Vec<String> {
    let mut anchors = Vec::new();
    for line in prose(page).lines().filter(|line| line.starts_with('#')) {
        let heading = line.trim_start_matches('#').trim();
        let mut anchor = heading.to_lowercase().replace(' ', "-");
        anchor.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
        anchors.push(anchor);
    }
    anchors
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    // A link to another site has a colon, and does not match.
    let link = Regex::new(r"\]\(([^:#)]*)#?([^:)]*)\)").unwrap();
    let mut broken = Vec::new();
    for page in pages() {
        for found in link.captures_iter(&prose(&page)) {
            let (whole, [file, anchor]) = found.extract();
            let target = match file {
                "" => page.clone(),
                _ => Path::new(&page).with_file_name(file).display().to_string(),
            };
            let is_sound = Path::new(CHECKOUT).join(&target).exists()
                && (anchor.is_empty() || anchors(&target).contains(&anchor.to_owned()));
            if !is_sound {
                broken.push(format!("{page}: {whole}"));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
