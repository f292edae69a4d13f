//! Resolves random dependency graphs, which have conflicts, cycles and resolutions.

use super::*;
use crate::{
    bower::{
        manifest::{ProjectManifest, Scope},
        package::Settlement,
        pin::{Label, Pin, Place, Revision},
        range,
    },
    error::{Code, error},
    lock::{Lock, LockSettings, plan, staleness},
    testing::*,
    tree::NarHash,
};
use fastrand::Rng;
use serde::Serialize;
use serde_json::{Value, json};
use std::{collections::BTreeMap, sync::Mutex, time::Duration};

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];
const VERSIONS: [&str; 4] = ["1.0.0", "1.1.0", "1.2.0", "2.0.0"];
const RANGES: [&str; 9] = [
    "*", "^1.0.0", "1.x", "~1.1.0", ">=1.1.0", "1.0.0", "1.2.0", "^2.0.0", "<=1.1.0",
];

/// A project and every package that it can reach. Bower's side of the test reads it as JSON.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Scenario {
    /// The dependencies of each package, by name and then by version.
    packages: BTreeMap<String, BTreeMap<String, Dependencies>>,
    wants: Dependencies,
    resolutions: Dependencies,
    force_latest: bool,
    /// If this is set, each fetch takes a random time.
    #[serde(skip)]
    delays: Option<Mutex<Rng>>,
}

fn random_dependencies(random: &mut Rng, count: std::ops::Range<usize>) -> Dependencies {
    let mut dependencies = Dependencies::new();
    for _ in 0..random.usize(count) {
        let name = pick(random, &NAMES);
        let range = pick(random, &RANGES);
        dependencies.insert(name.to_owned(), range.to_owned());
    }
    dependencies
}

impl Scenario {
    fn random(random: &mut Rng) -> Self {
        let mut packages = BTreeMap::new();
        for name in NAMES {
            let mut releases = BTreeMap::new();
            for version in VERSIONS {
                releases.insert(version.to_owned(), random_dependencies(random, 0..3));
            }
            packages.insert(name.to_owned(), releases);
        }
        Self {
            packages,
            wants: random_dependencies(random, 1..4),
            resolutions: random_dependencies(random, 0..5),
            force_latest: random.u8(..4) == 0,
            delays: None,
        }
    }

    /// Changes the project's bower.json a little, as a user would between two runs of `lock`.
    fn edit_project(&mut self, random: &mut Rng) {
        self.wants.extend(random_dependencies(random, 0..2));
        self.resolutions.extend(random_dependencies(random, 0..2));
        self.wants.remove(pick(random, &NAMES));
    }

    fn project(&self) -> ProjectManifest {
        let json = json!({"dependencies": self.wants, "resolutions": self.resolutions});
        ProjectManifest::from_json(serde_json::from_value(json).unwrap()).unwrap()
    }

    fn lock(&self, kept: Kept) -> Result<Lock> {
        let project = self.project();
        let requirements = Requirements {
            wants: project.wants(Scope::All),
            resolutions: project.resolutions.clone(),
            force_latest: self.force_latest,
            kept,
            jobs: 4,
            ..Requirements::default()
        };
        let resolution = resolve(&requirements, self)?;
        Lock::new(
            resolution.into_elected()?,
            LockSettings::default(),
            &project,
        )
    }

    /// The reasons for which `check` would call `lock` out of date.
    fn differences(&self, lock: &Lock) -> Vec<String> {
        staleness::differences(
            &self.project(),
            lock,
            plan::candidates(lock),
            &lock.settings,
        )
        .unwrap()
    }
}

impl PackageProvider for Scenario {
    fn fetch(&self, want: &Endpoint, _: &dyn Fn(&Dependencies)) -> Result<Package> {
        if let Some(random) = &self.delays {
            let microseconds = random.lock().unwrap().u64(..500);
            std::thread::sleep(Duration::from_micros(microseconds));
        }
        let (version, dependencies) = self.packages[&want.name]
            .iter()
            .rfind(|(version, _)| range::satisfies(&version.parse().unwrap(), &want.target))
            .ok_or_else(|| error!(NoTarget, "none"))?;
        let pin = pin_for_tag(version);
        Ok(Package {
            want: want.clone(),
            version: pin.tag_version(),
            pin,
            dependencies: dependencies.clone(),
        })
    }

    fn cancel(&self) {}
}

fn pin_for_tag(tag: &str) -> Pin {
    let revision = Revision {
        place: Place::of("git://host/repository"),
        label: Label::Tag {
            name: tag.to_owned(),
            object: None,
        },
        rev: "0".repeat(40),
        peg: None,
    };
    Pin::Git(revision, NarHash([0; 32]))
}

fn kept_from(lock: &Lock) -> Kept {
    let mut kept = Kept::default();
    for elected in lock.elected() {
        for package in elected.all() {
            kept.add(package.clone());
        }
        if elected.settlement == Some(Settlement::ForceLatest) {
            kept.forced.insert(elected.winner.name().to_owned());
        }
    }
    kept
}

/// The winners or the error code, in the form in which Bower's side reports an outcome.
fn summary(outcome: &Result<Lock>) -> String {
    match outcome {
        Ok(lock) => {
            let winners: Vec<String> = lock.winners().map(Package::to_string).collect();
            winners.join(",")
        }
        Err(error) => error.code.name().to_owned(),
    }
}

/// Detects a documented difference from Bower. When a resolution's winner could have shared a loser,
/// Bower may never fetch the winner, and then fails where we succeed.
fn has_winner_that_could_have_shared(lock: &Lock) -> bool {
    lock.elected().any(|elected| {
        let won_by_resolution = matches!(elected.settlement, Some(Settlement::Resolution(_)));
        let winners_want = &elected.winner.want;
        won_by_resolution
            && elected
                .losers
                .iter()
                .any(|loser| loser.serves(winners_want))
    })
}

#[test]
#[ignore = "needs Bower"]
fn every_outcome_is_one_that_bower_can_have() {
    let mut random = random();
    let mut questions: Vec<Value> = Vec::new();
    for _ in rounds(1000) {
        let scenario = Scenario::random(&mut random);
        let outcome = scenario.lock(Kept::default());
        let mut question = json!(scenario);
        question["ours"] = summary(&outcome).into();
        question["mayBeRescued"] = outcome
            .as_ref()
            .is_ok_and(has_winner_that_could_have_shared)
            .into();
        questions.push(question);
    }

    let mut differences = Vec::new();
    for (question, bower_outcomes) in questions.iter().zip(ask_bower("graph", &questions)) {
        let bower_can_agree = bower_outcomes
            .as_array()
            .unwrap()
            .contains(&question["ours"]);
        let is_rescued = question["mayBeRescued"] == true && bower_outcomes == json!(["ECONFLICT"]);
        if !bower_can_agree && !is_rescued {
            differences.push(format!("{question}\n  Bower's {bower_outcomes}"));
        }
    }
    assert_no_differences(&differences);

    // The comparison proves little unless both conflicts and successes are common.
    let conflicts = questions
        .iter()
        .filter(|question| question["ours"] == "ECONFLICT")
        .count();
    let expected_conflicts = questions.len() / 10..questions.len() / 2;
    assert!(expected_conflicts.contains(&conflicts), "{conflicts}");
}

#[test]
fn the_order_of_replies_changes_nothing() {
    let lock_text_or_conflict = |scenario: &Scenario| match scenario.lock(Kept::default()) {
        Ok(lock) => Ok(lock.render()),
        Err(error) => Err(error.details),
    };
    let mut random = random();
    for _ in rounds(150) {
        let mut scenario = Scenario::random(&mut random);
        let without_delays = lock_text_or_conflict(&scenario);
        scenario.delays = Some(Mutex::new(random.fork()));
        for _ in 0..3 {
            assert_eq!(lock_text_or_conflict(&scenario), without_delays);
        }
    }
}

#[test]
fn a_lock_is_fresh_after_every_edit_and_relock() {
    let mut random = random();
    for _ in rounds(400) {
        let mut scenario = Scenario::random(&mut random);
        let mut previous = Lock::default();
        for _ in 0..4 {
            match scenario.lock(kept_from(&previous)) {
                Ok(lock) => {
                    let text = lock.render();
                    let differences = scenario.differences(&lock);
                    assert!(
                        differences.is_empty(),
                        "{differences:?}\n{}\n{text}",
                        json!(scenario)
                    );
                    assert_eq!(Lock::parse(&text).unwrap(), lock);
                    previous = lock;
                }
                Err(error) => assert_eq!(error.code, Code::Conflict),
            }
            scenario.edit_project(&mut random);
        }
    }
}
