//! The locked packages and the edges between them, for `tree` and `why`. The JSON of both is these
//! types, so their fields are public interface.

use super::{Workspace, relock::unknown_package};
use crate::{
    error::Result,
    lock::plan::{Ask, Candidate, Plan},
};
use serde::Serialize;
use std::collections::BTreeMap;

/// For each name, the range or source that is asked for.
pub type Edges = BTreeMap<String, String>;

#[derive(Serialize)]
pub struct Graph {
    pub name: String,
    pub dependencies: Edges,
    pub packages: BTreeMap<String, Installed>,
}

#[derive(Serialize)]
pub struct Installed {
    pub version: String,
    /// `None` for a classic entry, which does not record them.
    pub dependencies: Option<Edges>,
    #[serde(rename = "replacedBy", skip_serializing_if = "Option::is_none")]
    pub replaced_by: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Reasons {
    pub name: String,
    pub version: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replaced_by: Option<String>,
    pub wanted_by: Vec<Reason>,
}

#[derive(Serialize)]
pub struct Reason {
    pub range: String,
    pub satisfied: bool,
    /// From the project's own dependency down to the package that asks. Empty for the project.
    pub path: Vec<Step>,
}

#[derive(Serialize)]
pub struct Step {
    pub name: String,
    pub version: String,
    /// False for a version that lost, whose dependencies Bower installs all the same.
    pub installed: bool,
}

pub fn graph(workspace: &Workspace) -> Result<Graph> {
    with_plan(workspace, |plan| {
        let mut edges: BTreeMap<Option<usize>, Edges> = BTreeMap::new();
        for ask in plan.asks.values().flatten() {
            edges
                .entry(ask.by)
                .or_default()
                .insert(ask.want.name.clone(), ask.original.wanted().to_owned());
        }
        let mut packages = BTreeMap::new();
        for candidate in plan.unexplained() {
            packages.insert(
                candidate.want().name.clone(),
                Installed {
                    version: candidate.release.clone(),
                    dependencies: None,
                    replaced_by: None,
                },
            );
        }
        for (name, &index) in &plan.chosen {
            let Candidate {
                release,
                dependencies,
                ..
            } = &plan.candidates[index];
            let dependencies = dependencies
                .as_ref()
                .map(|_| edges.remove(&Some(index)).unwrap_or_default());
            let replaced_by = replacement(workspace, name);
            packages.insert(
                name.clone(),
                Installed {
                    version: release.clone(),
                    dependencies,
                    replaced_by,
                },
            );
        }
        Ok(Graph {
            name: workspace.project.name().to_owned(),
            dependencies: edges.remove(&None).unwrap_or_default(),
            packages,
        })
    })
}

pub fn reasons(workspace: &Workspace, name: &str) -> Result<Reasons> {
    with_plan(workspace, |plan| {
        let installed = || {
            plan.chosen
                .values()
                .map(|&index| &plan.candidates[index])
                .chain(plan.unexplained())
        };
        let names = || installed().map(|candidate| candidate.want().name.as_str());
        let candidate = installed()
            .find(|candidate| candidate.want().name == name)
            .ok_or_else(|| unknown_package(name, names()))?;
        let reason = |ask: &Ask| Reason {
            range: ask.original.wanted().to_owned(),
            satisfied: candidate.serves(&ask.original),
            path: path_to(plan, ask),
        };
        let wanted_by = plan
            .asks
            .get(name)
            .into_iter()
            .flatten()
            .map(reason)
            .collect();
        let replaced_by = replacement(workspace, name);
        Ok(Reasons {
            name: name.to_owned(),
            version: candidate.release.clone(),
            replaced_by,
            wanted_by,
        })
    })
}

fn replacement(workspace: &Workspace, name: &str) -> Option<String> {
    Some(
        workspace
            .project
            .settings
            .replace
            .get(name)?
            .written
            .clone(),
    )
}

/// A name's first request is nearer to the project than any version of it, so this ends.
fn path_to(plan: &Plan, ask: &Ask) -> Vec<Step> {
    let name = |index: usize| &plan.candidates[index].want().name;
    let upwards = std::iter::successors(ask.by, |&index| plan.asks.get(name(index))?.first()?.by);
    let step = |index: usize| Step {
        name: name(index).clone(),
        version: plan.candidates[index].release.clone(),
        installed: plan.chosen.get(name(index)) == Some(&index),
    };
    let mut path: Vec<Step> = upwards.map(step).collect();
    path.reverse();
    path
}

fn with_plan<T>(workspace: &Workspace, answer: impl FnOnce(&Plan) -> Result<T>) -> Result<T> {
    let lock = workspace.lock()?;
    let plan = workspace.plan(&lock)?;
    if !plan.sees_every_edge() {
        workspace.report.warn(
            "a classic lock does not record what its packages depend on; `bower2nix migrate` adds that",
        );
    }
    answer(&plan)
}
