//! The ordered list, a row for each file. The JSON of `assets list` is this type, so its fields are
//! public interface.

use super::{Components, component::Component};
use crate::{error::Result, text::Object};
use serde::Serialize;
use serde_json::Value;
use std::collections::HashMap;

#[derive(Serialize)]
pub struct Row {
    package: String,
    pub path: String,
    version: Option<String>,
    dependencies: Object,
    level: usize,
}

pub fn list(components: &Components) -> Result<Vec<Row>> {
    let ordered = components.ordered()?;
    let (installed, project) =
        ordered.split_at(ordered.len() - usize::from(components.selection.with_project));
    let levels = levels(installed)
        .into_iter()
        .chain(project.iter().map(|_| 0));
    let mut rows = Vec::new();
    for (component, level) in ordered.iter().zip(levels) {
        rows.extend(
            components
                .main_files(component, |_| true)?
                .iter()
                .map(|file| Row {
                    package: component.name.clone(),
                    path: component.path(file).to_string_lossy().into_owned(),
                    version: component
                        .json
                        .get("version")
                        .and_then(Value::as_str)
                        .map(str::to_owned),
                    dependencies: component
                        .json
                        .get("dependencies")
                        .and_then(Value::as_object)
                        .cloned()
                        .unwrap_or_default(),
                    level,
                }),
        );
    }
    components.finish().map(|()| rows)
}

/// The length of the longest way from the project to each, as read-components counts it.
fn levels(ordered: &[Component]) -> Vec<usize> {
    let places: HashMap<&str, usize> = ordered
        .iter()
        .enumerate()
        .map(|(place, one)| (one.name.as_str(), place))
        .collect();
    let mut levels = vec![1; ordered.len()];
    for (place, component) in ordered.iter().enumerate().rev() {
        let below = component
            .dependencies()
            .into_iter()
            .filter_map(|name| places.get(name.as_str()).copied());
        // A dependency that comes later closes a cycle.
        for lower in below.filter(|lower| *lower < place) {
            levels[lower] = levels[lower].max(levels[place] + 1);
        }
    }
    levels
}
