//! Moving a locked project forward, with `update`, `add` and `outdated` together.

mod adding;
mod dates;
mod families;
mod latest;
mod lost_sources;
mod settings;
mod wanted;

use crate::harness::*;

/// Publishes one version of `core`, `route` and `touch`. The last two need exactly that `core`.
fn publish_family(world: &World, version: &str) {
    world.publish("core", version, json!({}));
    for member in ["route", "touch"] {
        world.publish(member, version, json!({"core": version}));
    }
}

/// Locks the family and the unrelated `other` at 1.0.0, and then publishes 1.0.1 of all four.
fn locked_family(world: &World, manifest: Value) -> Project<'_> {
    publish_family(world, "1.0.0");
    world.publish("other", "1.0.0", json!({"core": ">=1.0.0"}));
    let project = Project::new(world, manifest);
    project.ok("lock");
    publish_family(world, "1.0.1");
    world.publish("other", "1.0.1", json!({"core": ">=1.0.0"}));
    project
}

fn wanting_family() -> Value {
    json!({"dependencies": {
        "core": "~1.0.0", "route": "~1.0.0", "touch": "~1.0.0", "other": "~1.0.0",
    }})
}
