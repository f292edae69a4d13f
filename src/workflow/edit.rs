//! `add` and `remove`: a new bower.json in memory, and the lock for it.

use super::{
    Goal, Workspace,
    relock::{self, Relocked},
};
use crate::{
    bower::{
        argument::Argument, endpoint::Endpoint, installed::Contents, location::Location,
        manifest::Scope, range::parse_version,
    },
    error::{Error, Result, error},
    files::paths,
    lock::Lock,
    source::{CachePolicy, Sources},
    text::{self, json_edit::JsonFile},
};
use std::path::Path;

const TABLES: [&str; 2] = ["dependencies", "devDependencies"];

#[derive(Clone, Copy)]
pub struct Saving {
    pub dev: bool,
    pub exact: bool,
}

struct Addition {
    name: String,
    argument: Argument,
}

pub fn add(workspace: &mut Workspace, arguments: &[String], saving: Saving) -> Result<Relocked> {
    let sources = workspace.sources(CachePolicy::Reuse);
    let read =
        |text: &String| addition(workspace, &sources, text).map_err(|error| error.about(text));
    let mut additions = arguments.iter().map(read).collect::<Result<Vec<_>>>()?;
    let is_exact = saving.exact || workspace.config.save_exact;
    write_down(workspace, &additions, saving)?;

    // What is saved depends on the version that wins, also where the lock leaves the package out.
    if is_exact || additions.iter().any(|one| one.argument.target == "*") {
        let production = workspace.options.production;
        workspace.options.production = if saving.dev { Some(false) } else { production };
        let trial = relock::draft(workspace, &sources, &Goal::Keep)?.lock;
        workspace.options.production = production;
        for Addition { name, argument } in &mut additions {
            if let Some(target) = target_to_save(&trial, name, &argument.target, is_exact) {
                argument.target = target;
            }
        }
        write_down(workspace, &additions, saving)?;
    }
    relock::draft(workspace, &sources, &Goal::Keep)?.finish(workspace)
}

fn addition(workspace: &Workspace, sources: &Sources, text: &str) -> Result<Addition> {
    let mut argument = Argument::parse(text)?;
    // A path is typed from the current folder, and saved from the project's.
    let is_relative =
        argument.source.starts_with('.') && Location::of(&argument.source)?.is_local();
    let project = paths::real(&workspace.folder);
    if is_relative && project != paths::real(Path::new(".")) {
        let path = paths::relative(&project, Path::new(&argument.source))
            .display()
            .to_string();
        argument.source = if path.starts_with("../") {
            path
        } else {
            format!("./{path}")
        };
    }
    let name = match (&argument.name, Location::of(&argument.source)?) {
        (Some(name), _) => name.clone(),
        (None, Location::Registry(name)) => name,
        (None, _) => own_name(sources, &argument)?,
    };
    Endpoint::parse(&name, &argument.value(&name))?;
    Ok(Addition { name, argument })
}

/// What the package's manifest calls it.
fn own_name(sources: &Sources, argument: &Argument) -> Result<String> {
    let checked = |name: &str| {
        let want = Endpoint::parse(name, &argument.value(name));
        want.map_err(|error| {
            error.hint(format!(
                "give it a name: `bower2nix add NAME={}`",
                argument.source
            ))
        })
    };
    let package = sources.fetch(&checked(&argument.guessed_name()?)?, &|_| {})?;
    let manifest =
        Contents::of(sources.tree(&package.pin)?, &package.pin, package.name())?.manifest;
    Ok(checked(
        manifest
            .json
            .get("name")
            .and_then(|name| name.as_str())
            .unwrap_or(package.name()),
    )?
    .name)
}

/// `None` leaves the target as it was typed.
fn target_to_save(lock: &Lock, name: &str, typed: &str, is_exact: bool) -> Option<String> {
    let pin = lock
        .winners()
        .find(|package| package.name() == name)
        .map(|package| &package.pin);
    let classic = lock.classic.iter().filter(|entry| entry.want.name == name);
    let version = pin.map_or_else(
        || {
            classic
                .filter_map(|entry| parse_version(&entry.exact.target))
                .max()
        },
        |pin| pin.tag_version(),
    );
    match version {
        Some(version) if is_exact => Some(version.to_string()),
        Some(version) => (typed == "*").then(|| format!("^{version}")),
        // A branch is made exact by its commit. A Subversion revision is written with an `r`.
        None => {
            let at = pin?
                .revision()
                .filter(|at| is_exact && at.branch().is_some())?;
            Some(if crate::refs::is_commit(&at.rev) {
                at.rev.clone()
            } else {
                format!("r{}", at.rev)
            })
        }
    }
}

fn write_down(workspace: &mut Workspace, additions: &[Addition], saving: Saving) -> Result<()> {
    let (table, other) = (
        TABLES[usize::from(saving.dev)],
        TABLES[usize::from(!saving.dev)],
    );
    let mut file = JsonFile::new(workspace.manifest_bytes.clone());
    for Addition { name, argument } in additions {
        // Left in both, the entry in devDependencies would decide.
        if file.remove(other, name) {
            workspace
                .report
                .note(&format!("moving {name} from {other} to {table}"));
        }
        file.set(table, name, &argument.value(name));
    }
    workspace.set_manifest(file.bytes)
}

pub fn remove(workspace: &mut Workspace, names: &[String]) -> Result<Relocked> {
    let mut file = JsonFile::new(workspace.manifest_bytes.clone());
    for (index, name) in names.iter().enumerate() {
        let was_there = TABLES.map(|table| file.remove(table, name)).contains(&true);
        if !was_there && !names[..index].contains(name) {
            return Err(not_listed(workspace, name));
        }
    }
    workspace.set_manifest(file.bytes)?;
    let relocked = relock::relock(workspace, &Goal::Keep)?;
    for name in names
        .iter()
        .filter(|name| relocked.pending.lock.names().any(|locked| locked == *name))
    {
        workspace.report.note(&format!(
            "{name} stays in the lock; `bower2nix why {name}` shows what needs it"
        ));
    }
    Ok(relocked)
}

fn not_listed(workspace: &Workspace, name: &str) -> Error {
    let error = error!(
        NotFound,
        "{} does not list {name}",
        workspace.manifest_path.display()
    );
    let wants = workspace.project.wants(Scope::All);
    if workspace
        .lock()
        .is_ok_and(|lock| lock.names().any(|locked| locked == name))
    {
        return error.hint(format!(
            "it is a dependency's dependency; see `bower2nix why {name}`"
        ));
    }
    Error {
        hint: text::did_you_mean(name, wants.iter().map(|want| want.name.as_str())),
        ..error
    }
}
