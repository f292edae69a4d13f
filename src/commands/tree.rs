//! `bower2nix tree` shows the locked packages and what each depends on.
//!
//! `tree --json` prints these types, so their fields are a public interface.

use crate::{
    error::Result,
    lock::{Lock, plan::Plan},
    project::Project,
};
use serde::Serialize;
use std::collections::BTreeMap;

/// For each name, the range or source that is asked for.
pub type Edges = BTreeMap<String, String>;

#[derive(Serialize)]
pub struct Graph {
    pub name: String,
    pub dependencies: Edges,
    pub packages: BTreeMap<String, GraphPackage>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct GraphPackage {
    pub version: String,
    /// `None` if the lock does not record them.
    pub dependencies: Option<Edges>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replaced_by: Option<String>,
    /// The path of the package's patch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub patch: Option<String>,
}

pub fn run(project: &Project) -> Result<Graph> {
    let lock = project.lock()?;
    let plan = plan_to_show(project, &lock)?;
    let mut edges = edges_by_asker(&plan);
    let mut packages = BTreeMap::new();
    for candidate in plan.unexplained() {
        let package = GraphPackage {
            version: candidate.release.clone(),
            dependencies: None,
            replaced_by: None,
            patch: None,
        };
        packages.insert(candidate.name().to_owned(), package);
    }
    for (name, &index) in &plan.chosen {
        let candidate = &plan.candidates[index];
        let own_edges = edges.remove(&Some(index)).unwrap_or_default();
        let package = GraphPackage {
            version: candidate.release.clone(),
            dependencies: candidate.dependencies.is_some().then_some(own_edges),
            replaced_by: replacement_of(project, name),
            patch: patch_of(&lock, name),
        };
        packages.insert(name.clone(), package);
    }
    Ok(Graph {
        name: project.manifest.name().to_owned(),
        dependencies: edges.remove(&None).unwrap_or_default(),
        packages,
    })
}

/// The project's plan, with a warning if it cannot show every dependency.
pub(super) fn plan_to_show<'a>(project: &Project, lock: &'a Lock) -> Result<Plan<'a>> {
    let plan = project.plan(lock)?;
    if !plan.sees_every_edge() {
        project.report.warn(
            "a classic lock does not record what its packages depend on; run `bower2nix migrate` \
             to record their dependencies",
        );
    }
    Ok(plan)
}

/// The value that the `replace` setting has for a name.
pub(super) fn replacement_of(project: &Project, name: &str) -> Option<String> {
    Some(project.manifest.settings.replace.get(name)?.written.clone())
}

pub(super) fn patch_of(lock: &Lock, name: &str) -> Option<String> {
    Some(lock.settings.patches.get(name)?.path.clone())
}

/// The keys are the indexes of candidates, and `None` for the project.
fn edges_by_asker(plan: &Plan) -> BTreeMap<Option<usize>, Edges> {
    let mut edges: BTreeMap<Option<usize>, Edges> = BTreeMap::new();
    for demand in plan.demands.values().flatten() {
        let wanted = demand.original.wanted().to_owned();
        edges
            .entry(demand.by)
            .or_default()
            .insert(demand.want.name.clone(), wanted);
    }
    edges
}
