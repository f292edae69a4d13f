//! The output of `bower2nix install`.

use super::console::Console;
use crate::{
    commands::install::{self, InstallOptions},
    error::Result,
    link::ownership::{Obstacle, Verdict},
    project::Project,
    report::Report,
};

pub fn run(project: &Project, options: InstallOptions, console: &Console) -> Result<()> {
    let folder = project.components_folder();
    let (mut count, mut extraneous) = (0, Vec::new());
    for (name, verdict) in install::run(project, options)? {
        match verdict {
            Verdict::Write | Verdict::AlreadyThere => count += 1,
            Verdict::Skip(obstacle) => console.warn(&format!(
                "{name} is not installed: {} {}",
                folder.join(&name).display(),
                describe(obstacle)
            )),
            Verdict::Remove => console.note(&format!("removed {name}")),
            Verdict::Extraneous => extraneous.push(name),
            Verdict::Foreign => {}
        }
    }
    if !extraneous.is_empty() {
        console.warn(&format!(
            "{} has extraneous packages, which this install does not need: {}; they were kept \
             because they may be edited or belong to another project; to remove them, run \
             `bower2nix install --prune`",
            folder.display(),
            extraneous.join(", ")
        ));
    }
    let plural = if count == 1 { "" } else { "s" };
    console.note(&format!(
        "installed {count} package{plural} in {}",
        folder.display()
    ));
    Ok(())
}

fn describe(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Link => "is a symbolic link, and is left as it is",
        Obstacle::Source => {
            "contains the project or one of its local packages, and is left as it is"
        }
        Obstacle::Checkout => "is a git checkout, and is left as it is",
        Obstacle::NoPackage => {
            "is in the way, and neither Bower nor bower2nix put it there; move it away, and run \
             `bower2nix install` again"
        }
        Obstacle::Changed => {
            "has been edited, or belongs to another project; if the folder has the locked \
             version, keep the edits with `bower2nix patch`; otherwise move the folder away, run \
             `bower2nix install`, and redo the edits"
        }
    }
}
