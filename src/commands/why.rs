//! `bower2nix why NAME` shows what asks for a package.
//!
//! `why --json` prints these types, so their fields are a public interface.

use super::tree::{patch_of, plan_to_show, replacement_of};
use crate::{
    error::Result,
    lock::plan::{Candidate, Plan, PlannedDemand},
    locking::unknown_package,
    project::Project,
};
use serde::Serialize;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Reasons {
    pub name: String,
    pub version: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replaced_by: Option<String>,
    /// The path of the package's patch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub patch: Option<String>,
    pub wanted_by: Vec<Reason>,
}

#[derive(Serialize)]
pub struct Reason {
    pub range: String,
    pub satisfied: bool,
    /// From the project's own dependency down to the package that asks. Empty if the project asks.
    pub path: Vec<PathStep>,
}

#[derive(Serialize)]
pub struct PathStep {
    pub name: String,
    pub version: String,
    /// False for a version that lost. Bower installs its dependencies all the same.
    pub installed: bool,
}

pub fn run(project: &Project, name: &str) -> Result<Reasons> {
    let lock = project.lock()?;
    let plan = plan_to_show(project, &lock)?;
    let installed: Vec<&Candidate> = plan.installed().chain(plan.unexplained()).collect();
    let Some(candidate) = installed.iter().find(|candidate| candidate.name() == name) else {
        return Err(unknown_package(
            name,
            installed.iter().map(|candidate| candidate.name()),
        ));
    };
    let wanted_by = plan.demands_for(name).iter().map(|demand| Reason {
        range: demand.original.wanted().to_owned(),
        satisfied: candidate.serves(&demand.original),
        path: path_to(&plan, demand),
    });
    Ok(Reasons {
        name: name.to_owned(),
        version: candidate.release.clone(),
        replaced_by: replacement_of(project, name),
        patch: patch_of(&lock, name),
        wanted_by: wanted_by.collect(),
    })
}

fn path_to(plan: &Plan, demand: &PlannedDemand) -> Vec<PathStep> {
    let mut path = Vec::new();
    let mut asker = demand.by;
    // The first demand for a name is nearer to the project than any version of it, so this loop ends.
    while let Some(index) = asker {
        let candidate = &plan.candidates[index];
        path.push(PathStep {
            name: candidate.name().to_owned(),
            version: candidate.release.clone(),
            installed: plan.chosen.get(candidate.name()) == Some(&index),
        });
        asker = plan
            .demands_for(candidate.name())
            .first()
            .and_then(|first| first.by);
    }
    path.reverse();
    path
}
