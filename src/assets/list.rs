//! `assets list`: the main files in dependency order.

use super::{Components, component::Component};
use crate::{error::Result, text::Object};
use serde::Serialize;
use serde_json::Value;
use std::collections::HashMap;

/// One main file. `assets list --json` prints this type, so its fields are a public interface.
#[derive(Serialize)]
pub struct MainFileRow {
    package: String,
    pub path: String,
    version: Option<String>,
    dependencies: Object,
    level: usize,
}

pub fn list(components: &Components) -> Result<Vec<MainFileRow>> {
    let ordered = components.ordered()?;
    let levels = match ordered.split_last() {
        Some((_project, installed)) if components.selection.with_project => {
            let mut levels = levels(installed);
            levels.push(0);
            levels
        }
        _ => levels(&ordered),
    };

    let mut rows = Vec::new();
    for (component, level) in ordered.iter().zip(levels) {
        let manifest = &component.manifest;
        let version = manifest.get("version").and_then(Value::as_str);
        let dependencies = manifest.get("dependencies").and_then(Value::as_object);
        for file in components.main_files(component, |_| true)? {
            rows.push(MainFileRow {
                package: component.name.clone(),
                path: component.path(&file).to_string_lossy().into_owned(),
                version: version.map(str::to_owned),
                dependencies: dependencies.cloned().unwrap_or_default(),
                level,
            });
        }
    }
    components.report_problems()?;
    Ok(rows)
}

/// For each component, the length of the longest chain of dependencies from the project to it.
/// This is what read-components calls the sorting level.
fn levels(ordered: &[Component]) -> Vec<usize> {
    let index_of: HashMap<&str, usize> = ordered
        .iter()
        .enumerate()
        .map(|(index, component)| (component.name.as_str(), index))
        .collect();
    let mut levels = vec![1; ordered.len()];
    // Going backwards settles a component's level before its dependencies are looked at.
    for (index, component) in ordered.iter().enumerate().rev() {
        for name in component.dependencies() {
            // A dependency that comes later in the list closes a cycle, and is not counted.
            if let Some(&dependency) = index_of.get(name.as_str())
                && dependency < index
            {
                levels[dependency] = levels[dependency].max(levels[index] + 1);
            }
        }
    }
    levels
}
