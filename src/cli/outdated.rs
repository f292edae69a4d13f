//! `bower2nix outdated`

use super::console::Console;
use crate::{
    error::Result,
    report::Report,
    workflow::{Workspace, outdated::outdated},
};
use serde_json::json;

pub fn run(workspace: &Workspace, as_json: bool, console: &Console) -> Result<()> {
    let rows = outdated(workspace)?;
    if as_json {
        return console.print_json(&json!(rows));
    }
    if rows.is_empty() {
        console.note("every package is at its latest version");
        return Ok(());
    }
    let mut table = vec![["Package", "Locked", "Wanted", "Latest"]];
    table.extend(
        rows.iter()
            .map(|row| [&row.name, &row.locked, &row.wanted, &row.latest].map(String::as_str)),
    );
    let [first, second, third] = [0, 1, 2].map(|column| {
        table
            .iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    console.print_lines(table.iter().map(|[name, locked, wanted, latest]| {
        format!("{name:first$}  {locked:second$}  {wanted:third$}  {latest}")
    }))
}
