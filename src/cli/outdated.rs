//! The output of `bower2nix outdated`.

use super::console::{Console, OutputFormat};
use crate::{
    commands::outdated::{self, OutdatedPackage},
    error::Result,
    project::Project,
    report::Report,
};
use serde_json::json;

pub fn run(project: &Project, format: OutputFormat, console: &Console) -> Result<()> {
    let packages = outdated::run(project)?;
    if format == OutputFormat::Json {
        return console.print_json(&json!(packages));
    }
    if packages.is_empty() {
        console.note("every package is at its latest version");
        return Ok(());
    }
    console.print_lines(table(&packages))
}

fn table(packages: &[OutdatedPackage]) -> Vec<String> {
    let mut rows = vec![["Package", "Locked", "Wanted", "Latest"]];
    for package in packages {
        rows.push([
            &package.name,
            &package.locked,
            &package.wanted,
            &package.latest,
        ]);
    }
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let (name_width, locked_width, wanted_width) = (width(0), width(1), width(2));
    rows.iter()
        .map(|[name, locked, wanted, latest]| {
            format!("{name:name_width$}  {locked:locked_width$}  {wanted:wanted_width$}  {latest}")
        })
        .collect()
}
