//! Applies random steps to a project in a git repository, and checks after each one that nothing has
//! been lost or mixed up. `steps.rs` chooses the steps, and `invariants.rs` has the checks.
//!
//! `BOWER2NIX_TEST_SCALE=50` runs 20,000 steps, and `BOWER2NIX_TEST_SEED` chooses other ones.

mod invariants;
mod steps;
mod upstream;

use crate::harness::*;
use steps::Life;

const STEPS_PER_PROJECT: usize = 50;
const PROJECTS: u64 = 8;

#[test]
#[ignore = "needs Nix and user namespaces"]
fn nothing_is_lost_or_mixed_up_over_the_life_of_a_project() {
    let (mut random, projects) = seeded(PROJECTS);
    let (mut steps, mut merges, mut builds) = (0, 0, 0);
    for number in projects {
        let world = World::start();
        let mut life = Life::begin(&world, random.fork());
        while life.history.len() < STEPS_PER_PROJECT {
            life.take_random_step();
        }
        if number % 8 == 0 {
            life.settle_and_build();
            builds += 1;
        }
        steps += life.history.len();
        merges += life.conflicts;
    }
    println!("{steps} steps, {merges} conflicts in the lock, {builds} Nix builds");
    assert!(
        merges > 0,
        "no merge had a conflict, so the steps are too tame"
    );
}
