//! Random graphs, with conflicts, cycles and resolutions.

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
use std::{sync::Mutex, time::Duration};

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];
const VERSIONS: [&str; 4] = ["1.0.0", "1.1.0", "1.2.0", "2.0.0"];
const RANGES: [&str; 9] = [
    "*", "^1.0.0", "1.x", "~1.1.0", ">=1.1.0", "1.0.0", "1.2.0", "^2.0.0", "<=1.1.0",
];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Graph {
    packages: BTreeMap<String, BTreeMap<String, Dependencies>>,
    wants: Dependencies,
    resolutions: Dependencies,
    force_latest: bool,
    #[serde(skip)]
    delays: Option<Mutex<Rng>>,
}

fn table(random: &mut Rng, size: std::ops::Range<usize>) -> Dependencies {
    (0..random.usize(size))
        .map(|_| {
            (
                pick(random, &NAMES).to_owned(),
                pick(random, &RANGES).to_owned(),
            )
        })
        .collect()
}

impl Graph {
    fn random(random: &mut Rng) -> Self {
        let mut releases = |name: &str| {
            (
                name.to_owned(),
                VERSIONS
                    .map(|version| (version.to_owned(), table(random, 0..3)))
                    .into(),
            )
        };
        let packages = NAMES.map(&mut releases).into();
        Self {
            packages,
            wants: table(random, 1..4),
            resolutions: table(random, 0..5),
            force_latest: random.u8(..4) == 0,
            delays: None,
        }
    }

    fn project(&self) -> ProjectManifest {
        ProjectManifest::from_json(
            serde_json::from_value(
                json!({"dependencies": self.wants, "resolutions": self.resolutions}),
            )
            .unwrap(),
        )
        .unwrap()
    }

    fn lock(&self, kept: Kept) -> Result<Lock> {
        let (project, force_latest) = (self.project(), self.force_latest);
        let request = Requirements {
            wants: project.wants(Scope::All),
            resolutions: project.resolutions.clone(),
            force_latest,
            kept,
            jobs: 4,
            ..Requirements::default()
        };
        Lock::new(
            resolve(&request, self)?.elected,
            LockSettings::default(),
            &project,
        )
    }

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

impl PackageProvider for Graph {
    fn fetch(&self, want: &Endpoint, _: &dyn Fn(&Dependencies)) -> Result<Package> {
        let delay = self
            .delays
            .as_ref()
            .map(|random| random.lock().unwrap().u64(..500));
        std::thread::sleep(Duration::from_micros(delay.unwrap_or(0)));
        let fits = |(version, _): &(&String, &Dependencies)| {
            range::satisfies(&version.parse().unwrap(), &want.target)
        };
        let (version, dependencies) = self.packages[&want.name]
            .iter()
            .rfind(fits)
            .ok_or_else(|| error!(NoTarget, "none"))?;
        let (place, label) = (
            Place::of("git://host/repository"),
            Label::Tag {
                name: version.clone(),
                object: None,
            },
        );
        let pin = Pin::Git(
            Revision {
                place,
                label,
                rev: "0".repeat(40),
            },
            NarHash([0; 32]),
        );
        Ok(Package {
            want: want.clone(),
            version: pin.tag_version(),
            pin,
            dependencies: dependencies.clone(),
        })
    }

    fn cancel(&self) {}
}

fn summary(outcome: Result<Lock>) -> String {
    let winners = |lock: Lock| {
        lock.winners()
            .map(Package::to_string)
            .collect::<Vec<_>>()
            .join(",")
    };
    outcome.map_or_else(|error| error.code.name().to_owned(), winners)
}

/// A listed difference: Bower may fail where its sharing hides the version that a resolution names.
fn has_winner_that_could_have_shared(lock: &Lock) -> bool {
    lock.elected().any(
        |Elected {
             winner,
             losers,
             settlement,
         }| {
            matches!(settlement, Some(Settlement::Resolution(_)))
                && losers.iter().any(|loser| loser.serves(&winner.want))
        },
    )
}

#[test]
#[ignore = "needs Bower"]
fn every_outcome_is_one_that_bower_can_have() {
    let mut random = random();
    let question = |_| {
        let graph = Graph::random(&mut random);
        let mut question = json!(graph);
        let outcome = graph.lock(Kept::default());
        question["mayBeRescued"] = outcome
            .as_ref()
            .is_ok_and(has_winner_that_could_have_shared)
            .into();
        question["ours"] = summary(outcome).into();
        question
    };
    let questions: Vec<Value> = rounds(1000).map(question).collect();
    let differs = |(question, theirs): (&Value, Value)| {
        let is_rescued = question["mayBeRescued"] == true && theirs == json!(["ECONFLICT"]);
        (!theirs.as_array().unwrap().contains(&question["ours"]) && !is_rescued)
            .then(|| format!("{question}\n  Bower's {theirs}"))
    };
    assert_no_differences(&Vec::from_iter(
        questions
            .iter()
            .zip(ask_bower("graph", &questions))
            .filter_map(differs),
    ));
    let conflicts = questions
        .iter()
        .filter(|question| question["ours"] == "ECONFLICT")
        .count();
    assert!(
        (questions.len() / 10..questions.len() / 2).contains(&conflicts),
        "{conflicts}"
    );
}

#[test]
fn the_order_of_replies_changes_nothing() {
    let mut random = random();
    for _ in rounds(150) {
        let mut graph = Graph::random(&mut random);
        let outcome = |graph: &Graph| {
            graph
                .lock(Kept::default())
                .map(|lock| lock.render())
                .map_err(|error| error.details)
        };
        let expected = outcome(&graph);
        graph.delays = Some(Mutex::new(random.fork()));
        (0..3).for_each(|_| assert_eq!(outcome(&graph), expected));
    }
}

#[test]
fn a_lock_is_fresh_after_every_edit_and_relock() {
    let mut random = random();
    for _ in rounds(400) {
        let mut graph = Graph::random(&mut random);
        let mut previous = Lock::default();
        for _ in 0..4 {
            let mut kept = Kept::default();
            for elected in previous.elected() {
                elected.all().for_each(|package| kept.add(package.clone()));
                kept.forced.extend(
                    (elected.settlement == Some(Settlement::ForceLatest))
                        .then(|| elected.winner.name().to_owned()),
                );
            }
            match graph.lock(kept) {
                Ok(lock) => {
                    assert_eq!(
                        graph.differences(&lock),
                        [""; 0],
                        "{}\n{}",
                        json!(graph),
                        lock.render()
                    );
                    assert_eq!(Lock::parse(&lock.render()).unwrap(), lock);
                    previous = lock;
                }
                Err(error) => assert_eq!(error.code, Code::Conflict),
            }
            graph.wants.extend(table(&mut random, 0..2));
            graph.resolutions.extend(table(&mut random, 0..2));
            graph.wants.remove(pick(&mut random, &NAMES));
        }
    }
}
