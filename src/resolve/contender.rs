//! What the walk collects and the election reads: each version of a name, and who asked for it.

use crate::{
    bower::{endpoint::Endpoint, package::Package, replace},
    error::Error,
};
use std::collections::BTreeMap;

/// A want, together with the package that has it among its dependencies.
#[derive(Clone)]
pub struct Demand {
    pub want: Endpoint,
    /// `None` is the project.
    pub dependent: Option<Dependent>,
    /// Whether the want may name a path on this machine. A downloaded package is not trusted to.
    pub may_be_local: bool,
}

/// The package that made a demand.
#[derive(Clone)]
pub struct Dependent {
    pub name: String,
    /// The name and the version, such as `angular 1.5.8`.
    pub label: String,
}

impl Demand {
    pub fn is_from_project(&self) -> bool {
        self.dependent.is_none()
    }

    /// Who asked, as messages put it.
    pub fn asker(&self) -> &str {
        match &self.dependent {
            Some(dependent) => &dependent.label,
            None => "bower.json",
        }
    }

    /// The name of the package that asked, or `None` for the project.
    pub fn dependent_name(&self) -> Option<&str> {
        Some(&self.dependent.as_ref()?.name)
    }

    /// Adds to `error` what was wanted and who asked for it.
    pub fn add_context(&self, mut error: Error) -> Error {
        // Users can correct a line of their own bower.json, but they need `replace` to redirect a
        // line in a package's manifest.
        if !self.is_from_project() {
            error = replace::suggest_if_gone(error, &self.want.name);
        }
        error.about(format!("{}, wanted by {}", self.want, self.asker()))
    }
}

/// One version of a name. The election makes it the winner or a loser.
pub struct Contender {
    pub package: Package,
    /// The demands that were answered with this version.
    pub demands: Vec<Demand>,
}

impl Contender {
    /// Whether one of the demands has exactly this target.
    pub fn answers_target(&self, target: &str) -> bool {
        self.demands
            .iter()
            .any(|demand| demand.want.target == target)
    }

    pub fn is_wanted_by_project(&self) -> bool {
        self.demands.iter().any(Demand::is_from_project)
    }
}

/// The contenders for each name, in the order in which the walk found them.
pub type ContendersByName = BTreeMap<String, Vec<Contender>>;
