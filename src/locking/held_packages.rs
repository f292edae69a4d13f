//! Says what holds a package that `update` could not move.

use super::Locker;
use crate::{
    bower::{
        package::{Elected, Package, Settlement},
        range::{self, Range},
    },
    lock::Lock,
    resolve::Resolution,
    text,
};
use semver::Version;

impl Locker<'_> {
    /// Notes each named package that did not move or that other packages hold back. Without names,
    /// it notes only the packages that could not get what bower.json allows them.
    pub(super) fn explain_held_packages(
        &self,
        old: &Lock,
        locked: &[Package],
        resolution: &Resolution,
        names: &[String],
    ) {
        if resolution.conflict.is_some() {
            return;
        }
        for elected in resolution
            .names()
            .filter_map(|name| resolution.elected(name))
        {
            let winner = &elected.winner;
            let is_named = names.contains(&winner.want.name);
            let has_stayed = locked.iter().any(|package| package.pin == winner.pin);
            let is_held_back = newer_loser_of_project(resolution, elected).is_some();
            let needs_note = if names.is_empty() {
                is_held_back
            } else {
                is_named && (has_stayed || is_held_back)
            };
            if needs_note && let Some(reason) = self.why_held(old, resolution, winner.name()) {
                self.report.note(&reason);
            }
        }
    }

    /// Says what keeps `name` from a newer release. Returns `None` if there is no newer release.
    pub(super) fn why_held(
        &self,
        old: &Lock,
        resolution: &Resolution,
        name: &str,
    ) -> Option<String> {
        let elected = resolution.elected(name)?;
        let winner = &elected.winner;
        let newer = match newer_loser_of_project(resolution, elected) {
            Some(version) => version.clone(),
            // The explanation is not worth failing for.
            None => self.latest_release(old, &winner.want).ok()??,
        };
        if winner.version.as_ref() >= Some(&newer) {
            return None;
        }

        let mut holders = Vec::new();
        if let Some(Settlement::Resolution(value)) = &elected.settlement {
            holders.push(format!("\"resolutions\" has {value}"));
        }
        let mut advice = String::new();
        for demand in resolution.demands(name) {
            let target = &demand.want.target;
            if range::satisfies(&newer, target) {
                continue;
            }
            holders.push(format!("{} wants {target}", demand.asker()));
            if demand.is_from_project()
                && winner.version.is_some()
                && Range::parse(target).is_some()
            {
                advice = format!(
                    "; to go past the range in bower.json, run `bower2nix update --latest {name}`"
                );
            }
        }
        if holders.is_empty() {
            return None;
        }
        Some(format!(
            "{winner} cannot move to {newer}: {}{advice}",
            text::some_of(&holders)
        ))
    }
}

/// The version that bower.json's own range led to, if an older version won.
fn newer_loser_of_project<'a>(
    resolution: &Resolution,
    elected: &'a Elected,
) -> Option<&'a Version> {
    let own_demand = resolution
        .demands(elected.winner.name())
        .find(|demand| demand.is_from_project())?;
    elected
        .losers
        .iter()
        .filter(|loser| loser.serves(&own_demand.want) && loser.version > elected.winner.version)
        .filter_map(|loser| loser.version.as_ref())
        .max()
}
