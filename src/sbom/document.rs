//! The whole CycloneDX 1.6 document.

use super::{
    component::{Component, reference},
    upstream::text_field,
};
use crate::text::Object;
use serde_json::{Value, json};
use std::collections::BTreeSet;

const PROJECT_REFERENCE: &str = "project";

/// A project and the packages that it installs.
pub struct Inventory {
    /// The project's own bower.json.
    pub manifest: Object,
    /// The Bower names of the packages that the project depends on directly.
    pub dependencies: BTreeSet<String>,
    /// Sorted by Bower name.
    pub components: Vec<Component>,
}

impl Inventory {
    /// The document has no time and no serial number, so the same inputs give the same bytes.
    pub fn to_cyclonedx(&self) -> Value {
        let tool = json!({
            "type": "application",
            "name": "bower2nix",
            "version": env!("CARGO_PKG_VERSION"),
        });
        let components: Vec<Value> = self.components.iter().map(Component::to_json).collect();
        json!({
            "$schema": "http://cyclonedx.org/schema/bom-1.6.schema.json",
            "bomFormat": "CycloneDX",
            "specVersion": "1.6",
            "version": 1,
            "metadata": {
                "tools": { "components": [tool] },
                "component": self.project(),
            },
            "components": components,
            "dependencies": self.graph(),
        })
    }

    fn project(&self) -> Value {
        let mut project = json!({
            "type": "application",
            "bom-ref": PROJECT_REFERENCE,
            "name": text_field(&self.manifest, "name").unwrap_or("project"),
        });
        if let Some(version) = text_field(&self.manifest, "version") {
            project["version"] = version.into();
        }
        project
    }

    fn graph(&self) -> Vec<Value> {
        let mut graph = vec![edges(PROJECT_REFERENCE, &self.dependencies)];
        for component in &self.components {
            graph.push(edges(
                &reference(&component.bower_name),
                &component.dependencies,
            ));
        }
        graph
    }
}

fn edges(from: &str, to_bower_names: &BTreeSet<String>) -> Value {
    let targets: Vec<String> = to_bower_names.iter().map(|name| reference(name)).collect();
    json!({ "ref": from, "dependsOn": targets })
}
