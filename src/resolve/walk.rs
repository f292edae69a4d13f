//! Follows the wants from the project downwards, and collects the contenders for each name.
//!
//! Each want is handled as Bower handles it, in the first of these ways that applies:
//!
//! 1. It shares a contender that has already been found and fits it.
//! 2. It waits for a pending fetch that looks likely to fit, and is handled again afterwards.
//! 3. It gets a fetch of its own. A kept pin can answer that fetch without any download.
//!
//! Only the order in which fetches complete is ours. The walk goes level by level, where a level is
//! all the fetches that the previous level started. Within a level, a package completes before the
//! packages that depend on it, so that they can share it.

use super::{
    Requirements, WalkAdjustments,
    contender::{Contender, ContendersByName, Demand, Dependent},
    level_order::dependencies_first,
    pool::FetchPool,
};
use crate::{
    bower::{endpoint::Endpoint, location::Location, manifest, package::Package, range},
    error::{Result, error},
    limits,
};
use std::{collections::HashMap, mem};

/// A fetch that has started, and whose package is not a contender yet.
struct PendingFetch {
    /// The demand that started the fetch.
    demand: Demand,
    /// The kept package that answers the fetch. If there is none, the pool is fetching the want.
    kept: Option<Package>,
    /// Later demands that hope to share the result.
    waiting: Vec<Demand>,
}

/// One pass over the dependency graph.
pub struct DependencyWalk<'a> {
    requirements: &'a Requirements,
    adjustments: &'a WalkAdjustments,
    pool: &'a FetchPool<'a>,
    /// The demands whose fetches have started since the current level began, in order.
    next_level: Vec<Demand>,
    /// The pending fetches for each name.
    pending: HashMap<String, Vec<PendingFetch>>,
    contenders: ContendersByName,
    fetches_started: usize,
}

impl<'a> DependencyWalk<'a> {
    pub fn new(
        requirements: &'a Requirements,
        adjustments: &'a WalkAdjustments,
        pool: &'a FetchPool<'a>,
    ) -> Self {
        Self {
            requirements,
            adjustments,
            pool,
            next_level: Vec::new(),
            pending: HashMap::new(),
            contenders: ContendersByName::new(),
            fetches_started: 0,
        }
    }

    pub fn run(mut self) -> Result<ContendersByName> {
        for want in &self.requirements.wants {
            self.handle_demand(Demand {
                want: self.requirements.apply_replacement(want.clone()),
                dependent: None,
                may_be_local: true,
            })?;
        }
        while !self.next_level.is_empty() {
            let mut level = Vec::new();
            for demand in mem::take(&mut self.next_level) {
                level.push(self.wait_for_package(&demand)?);
            }
            for package in dependencies_first(&level) {
                self.complete_fetch(package)?;
            }
        }
        Ok(self.contenders)
    }

    fn handle_demand(&mut self, demand: Demand) -> Result<()> {
        if self.requirements.ignored.contains(&demand.want.name) {
            return Ok(());
        }
        if let Some(contender) = self.contender_to_share(&demand.want) {
            contender.demands.push(demand);
            return Ok(());
        }
        if let Some(fetch) = self.fetch_to_wait_for(&demand.want) {
            fetch.waiting.push(demand);
            return Ok(());
        }
        self.start_fetch(demand)
    }

    /// Whether wants for `name` may share a version although their targets differ.
    fn may_share(&self, name: &str) -> bool {
        !self.adjustments.unshared.contains(name)
    }

    /// The contender that already answers the same target, or else the first that fits `want`.
    fn contender_to_share(&mut self, want: &Endpoint) -> Option<&mut Contender> {
        let may_share = self.may_share(&want.name);
        let contenders = self.contenders.get_mut(&want.name)?;

        let with_same_target = contenders
            .iter()
            .position(|contender| contender.answers_target(&want.target));
        match with_same_target {
            Some(index) => contenders.get_mut(index),
            None if may_share => contenders
                .iter_mut()
                .find(|contender| contender.package.serves(want)),
            None => None,
        }
    }

    /// The first pending fetch whose result is likely to fit `want`.
    fn fetch_to_wait_for(&mut self, want: &Endpoint) -> Option<&mut PendingFetch> {
        let may_share = self.may_share(&want.name);
        let fetches = self.pending.get_mut(&want.name)?;
        fetches.iter_mut().find(|fetch| {
            let pending_target = &fetch.demand.want.target;
            *pending_target == want.target
                || (may_share && range::may_agree(&want.target, pending_target))
        })
    }

    fn start_fetch(&mut self, demand: Demand) -> Result<()> {
        self.fetches_started += 1;
        if self.fetches_started > limits::PACKAGES {
            return Err(error!(
                Limit,
                "the project needs more packages than the limit of {}",
                limits::PACKAGES
            ));
        }
        check_source_is_allowed(&demand)?;

        let kept = self.kept_package_for(&demand.want);
        if kept.is_none() {
            self.pool.start(&demand.want);
        }
        self.next_level.push(demand.clone());
        let fetches = self.pending.entry(demand.want.name.clone()).or_default();
        fetches.push(PendingFetch {
            demand,
            kept,
            waiting: Vec::new(),
        });
        Ok(())
    }

    fn kept_package_for(&self, want: &Endpoint) -> Option<Package> {
        if self.adjustments.released.contains(&want.name) {
            return None;
        }
        let resolution = self.requirements.resolutions.get(&want.name);
        self.requirements
            .kept
            .package_for(want, resolution.map(String::as_str))
    }

    /// Returns the package for a pending fetch, and blocks if the pool does not have it yet.
    fn wait_for_package(&self, demand: &Demand) -> Result<Package> {
        if let Some(fetch) = self.pending_fetch(&demand.want)
            && let Some(kept) = &fetch.kept
        {
            return Ok(kept.clone());
        }
        let is_needed = |want: &Endpoint| self.demand_waiting_on_pool(want).is_some();
        match self.pool.wait(&demand.want, is_needed) {
            Ok(fetched) => Ok(self.requirements.kept.keep_old_commit(fetched)),
            Err(failure) => {
                // The fetch that failed may be another one than the one we were waiting for.
                let failed_demand = self.demand_waiting_on_pool(&failure.want).unwrap_or(demand);
                Err(failed_demand.add_context(failure.error))
            }
        }
    }

    fn pending_fetch(&self, want: &Endpoint) -> Option<&PendingFetch> {
        let fetches = self.pending.get(&want.name)?;
        fetches.iter().find(|fetch| fetch.demand.want == *want)
    }

    /// The demand that needs the pool's result for `want`, if there is one.
    fn demand_waiting_on_pool(&self, want: &Endpoint) -> Option<&Demand> {
        let fetch = self.pending_fetch(want)?;
        fetch.kept.is_none().then_some(&fetch.demand)
    }

    fn remove_pending_fetch(&mut self, want: &Endpoint) -> Option<PendingFetch> {
        let fetches = self.pending.get_mut(&want.name)?;
        let index = fetches
            .iter()
            .position(|fetch| fetch.demand.want == *want)?;
        Some(fetches.remove(index))
    }

    /// Makes `package` a contender, and handles its dependencies and the demands that waited for it.
    fn complete_fetch(&mut self, package: &Package) -> Result<()> {
        let Some(fetch) = self.remove_pending_fetch(&package.want) else {
            return Ok(());
        };
        let contenders = self
            .contenders
            .entry(package.name().to_owned())
            .or_default();

        // Two different ranges can lead to the same version.
        let same_version = contenders.iter_mut().find(|contender| {
            contender.package.pin == package.pin && contender.package.serves(&fetch.demand.want)
        });
        match same_version {
            Some(contender) => contender.demands.push(fetch.demand),
            None => {
                contenders.push(Contender {
                    package: package.clone(),
                    demands: vec![fetch.demand],
                });
                self.handle_dependencies_of(package)?;
            }
        }

        for demand in fetch.waiting {
            self.handle_demand(demand)?;
        }
        Ok(())
    }

    fn handle_dependencies_of(&mut self, package: &Package) -> Result<()> {
        let wants =
            manifest::endpoints(&package.dependencies).map_err(|error| error.about(package))?;
        for want in wants {
            // A replacement is the project's own choice, so it may be local whoever asks for it.
            let is_replaced = self.requirements.replace.contains_key(&want.name);
            self.handle_demand(Demand {
                want: self.requirements.apply_replacement(want),
                dependent: Some(Dependent {
                    name: package.name().to_owned(),
                    label: package.to_string(),
                }),
                may_be_local: package.pin.is_local() || is_replaced,
            })?;
        }
        Ok(())
    }
}

/// Refuses a source that is malformed, or that is a local path named by a downloaded package.
fn check_source_is_allowed(demand: &Demand) -> Result<()> {
    let location = Location::of(&demand.want.source).map_err(|error| demand.add_context(error))?;
    if location.is_local() && !demand.may_be_local {
        let refusal = error!(
            Unsafe,
            "a downloaded package may not depend on a local path"
        );
        let name = &demand.want.name;
        let hint = format!(
            "list {name} in your own bower.json, or under \"ignoredDependencies\" in .bowerrc"
        );
        return Err(demand.add_context(refusal).hint(hint));
    }
    Ok(())
}
