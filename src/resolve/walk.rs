//! Collects, for each name, the versions that were fetched and who asked for them.
//!
//! Each step is Bower's: a range shares a version that has landed, or waits for a fetch that looks
//! likely to fit, or gets a fetch of its own. Only the order of landing is ours. It is level by
//! level, and within a level a package lands before those that depend on it, so they can share it.

use super::{Requirements, Retry, pool::Pool};
use crate::{
    bower::{endpoint::Endpoint, location::Location, manifest, package::Package, range, replace},
    error::{Error, Result, error},
    limits,
};
use std::collections::{BTreeMap, HashMap};

#[derive(Clone)]
pub struct Ask {
    pub want: Endpoint,
    /// `None` for the project.
    pub by: Option<String>,
    may_be_local: bool,
}

impl Ask {
    pub fn asker(&self) -> &str {
        self.by.as_deref().unwrap_or("bower.json")
    }

    fn blame(&self, error: Error) -> Error {
        // The project can mend a name that it has mistyped, but not one that a package asks for.
        let error = if self.by.is_some() {
            replace::suggest_if_gone(error, &self.want.name)
        } else {
            error
        };
        error.about(format!("{}, wanted by {}", self.want, self.asker()))
    }
}

pub struct Pick {
    pub package: Package,
    pub asks: Vec<Ask>,
}

struct Flight {
    ask: Ask,
    kept: Option<Package>,
    waiting: Vec<Ask>,
}

pub struct Walk<'a> {
    request: &'a Requirements,
    retry: &'a Retry,
    pool: &'a Pool<'a>,
    /// What has taken off since the last level landed.
    next_level: Vec<Ask>,
    flights: HashMap<String, Vec<Flight>>,
    picks: BTreeMap<String, Vec<Pick>>,
    count: usize,
}

impl<'a> Walk<'a> {
    pub fn new(request: &'a Requirements, retry: &'a Retry, pool: &'a Pool<'a>) -> Self {
        Self {
            request,
            retry,
            pool,
            next_level: Vec::new(),
            flights: HashMap::new(),
            picks: BTreeMap::new(),
            count: 0,
        }
    }

    pub fn run(mut self) -> Result<BTreeMap<String, Vec<Pick>>> {
        for want in &self.request.wants {
            self.ask(Ask {
                want: self.request.replaced(want.clone()),
                by: None,
                may_be_local: true,
            })?;
        }
        while !self.next_level.is_empty() {
            let asks = std::mem::take(&mut self.next_level);
            let packages = asks
                .iter()
                .map(|ask| self.arrival(ask))
                .collect::<Result<Vec<_>>>()?;
            for index in dependencies_first(&packages) {
                self.land(&packages[index])?;
            }
        }
        Ok(self.picks)
    }

    fn ask(&mut self, ask: Ask) -> Result<()> {
        let (want, name) = (&ask.want, &ask.want.name);
        if self.request.ignored.contains(name) {
            return Ok(());
        }
        let may_share = !self.retry.unshared.contains(name);
        let picks = self
            .picks
            .get_mut(name)
            .map(Vec::as_mut_slice)
            .unwrap_or_default();
        let same = picks.iter().position(|pick| {
            pick.asks
                .iter()
                .any(|earlier| earlier.want.target == want.target)
        });
        let is_worth_waiting_for = |flight: &&mut Flight| {
            let other = &flight.ask.want.target;
            *other == want.target || may_share && range::may_agree(&want.target, other)
        };
        if let Some(index) = same.or_else(|| {
            picks
                .iter()
                .position(|pick| may_share && pick.package.serves(want))
        }) {
            picks[index].asks.push(ask);
        } else if let Some(flight) = self
            .flights
            .get_mut(name)
            .into_iter()
            .flatten()
            .find(is_worth_waiting_for)
        {
            flight.waiting.push(ask);
        } else {
            self.take_off(ask)?;
        }
        Ok(())
    }

    fn take_off(&mut self, ask: Ask) -> Result<()> {
        let (want, name) = (&ask.want, &ask.want.name);
        self.count += 1;
        if self.count > limits::PACKAGES {
            return Err(error!(
                Limit,
                "the project needs more packages than the limit of {}",
                limits::PACKAGES
            ));
        }
        if Location::of(&want.source)
            .map_err(|error| ask.blame(error))?
            .is_local()
            && !ask.may_be_local
        {
            let refusal = error!(
                Unsafe,
                "a downloaded package may not depend on a local path"
            );
            return Err(ask.blame(refusal).hint(format!(
                "list {name} in your own bower.json, or in ignoredDependencies"
            )));
        }
        let kept = self
            .request
            .kept
            .serve(want, self.request.resolutions.get(name));
        let kept = kept.filter(|_| !self.retry.released.contains(name));
        if kept.is_none() {
            self.pool.start(want);
        }
        self.next_level.push(ask.clone());
        self.flights.entry(name.clone()).or_default().push(Flight {
            ask,
            kept,
            waiting: Vec::new(),
        });
        Ok(())
    }

    fn flight(&self, want: &Endpoint) -> Option<&Flight> {
        self.flights
            .get(&want.name)?
            .iter()
            .find(|flight| flight.ask.want == *want)
    }

    fn arrival(&self, ask: &Ask) -> Result<Package> {
        if let Some(kept) = self
            .flight(&ask.want)
            .and_then(|flight| flight.kept.clone())
        {
            return Ok(kept);
        }
        let asked = |want: &Endpoint| {
            self.flight(want)
                .filter(|flight| flight.kept.is_none())
                .map(|flight| &flight.ask)
        };
        match self.pool.wait(&ask.want, |want| asked(want).is_some()) {
            Ok(package) => Ok(self.request.kept.keep_old_commit(package)),
            Err(failure) => Err(asked(&failure.0).unwrap_or(ask).blame(failure.1)),
        }
    }

    fn land(&mut self, package: &Package) -> Result<()> {
        let flights = self.flights.entry(package.name().to_owned()).or_default();
        let Some(Flight { ask, waiting, .. }) = flights
            .extract_if(.., |flight| flight.ask.want == package.want)
            .next()
        else {
            return Ok(());
        };
        let picks = self.picks.entry(package.name().to_owned()).or_default();
        // Two ranges can lead to one version.
        let is_same =
            |pick: &&mut Pick| pick.package.pin == package.pin && pick.package.serves(&ask.want);
        if let Some(pick) = picks.iter_mut().find(is_same) {
            pick.asks.push(ask);
        } else {
            picks.push(Pick {
                package: package.clone(),
                asks: vec![ask],
            });
            for want in
                manifest::endpoints(&package.dependencies).map_err(|error| error.about(package))?
            {
                // A replacement is the project's own choice.
                let may_be_local =
                    package.pin.is_local() || self.request.replace.contains_key(&want.name);
                self.ask(Ask {
                    want: self.request.replaced(want),
                    by: Some(package.to_string()),
                    may_be_local,
                })?;
            }
        }
        waiting.into_iter().try_for_each(|ask| self.ask(ask))
    }
}

/// Indexes into `level`. In a cycle, the package that comes first in `level` lands last.
fn dependencies_first(level: &[Package]) -> Vec<usize> {
    let mut unvisited: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, package) in level.iter().enumerate() {
        unvisited.entry(package.name()).or_default().push(index);
    }
    enum Step<'a> {
        Visit(&'a str),
        Land(usize),
    }
    let mut steps: Vec<Step> = level
        .iter()
        .rev()
        .map(|package| Step::Visit(package.name()))
        .collect();
    let mut order = Vec::new();
    while let Some(step) = steps.pop() {
        match step {
            Step::Land(index) => order.push(index),
            Step::Visit(name) => {
                for index in unvisited.remove(name).into_iter().flatten().rev() {
                    steps.push(Step::Land(index));
                    steps.extend(
                        level[index]
                            .dependencies
                            .keys()
                            .rev()
                            .map(|name| Step::Visit(name.trim())),
                    );
                }
            }
        }
    }
    order
}
