//! `bower2nix add` writes packages into bower.json, and locks.

use crate::{
    bower::{
        argument::Argument, endpoint::Endpoint, installed::Contents, location::Location,
        manifest::Scope,
    },
    error::Result,
    files::paths,
    lock::Lock,
    locking::OldLock,
    project::{Project, Summary, Transaction, WriteMode},
    refs,
    source::{CachePolicy, Sources},
    text::json_edit::JsonFile,
};
use serde_json::Value;
use std::path::Path;

/// How to save the packages.
#[derive(Clone, Copy)]
pub struct SaveOptions {
    /// Save them in devDependencies.
    pub dev: bool,
    /// Save the exact version instead of a range.
    pub exact: bool,
}

/// One package from the command line, with the name that it gets in bower.json.
struct Addition {
    name: String,
    argument: Argument,
}

pub fn run(
    project: &mut Project,
    arguments: &[String],
    mut options: SaveOptions,
    mode: WriteMode,
) -> Result<Summary> {
    options.exact |= project.config.save_exact;
    let sources = project.sources(CachePolicy::Reuse);
    let mut additions = Vec::new();
    for text in arguments {
        additions.push(parse_addition(project, &sources, text).map_err(|error| error.about(text))?);
    }
    save_in_manifest(project, &additions, options)?;
    let old = project.old_lock()?;

    // The range to save can depend on the version that wins, so that has to be found first.
    if options.exact
        || additions
            .iter()
            .any(|addition| addition.argument.target == "*")
    {
        let trial = trial_lock(project, &sources, &old, options)?;
        for addition in &mut additions {
            if let Some(target) = target_to_save(&trial, addition, options) {
                addition.argument.target = target;
            }
        }
        save_in_manifest(project, &additions, options)?;
    }

    let new = project.locker(&sources).keep(&old)?;
    Transaction::with_lock(project, new).finish(mode)
}

fn parse_addition(project: &Project, sources: &Sources, text: &str) -> Result<Addition> {
    let mut argument = Argument::parse(text)?;
    if argument.source.starts_with('.') && Location::of(&argument.source)?.is_local() {
        argument.source = relative_to_project(project, &argument.source);
    }
    let name = match (&argument.name, Location::of(&argument.source)?) {
        (Some(name), _) => name.clone(),
        (None, Location::Registry(name)) => name,
        (None, _) => name_in_manifest(sources, &argument)?,
    };
    Endpoint::parse(&name, &argument.value(&name))?;
    Ok(Addition { name, argument })
}

/// The user types a path from the current folder, but bower.json needs it from the project's folder.
fn relative_to_project(project: &Project, typed: &str) -> String {
    let project_folder = paths::real(&project.folder);
    if project_folder == paths::real(Path::new(".")) {
        return typed.to_owned();
    }
    let path = paths::relative(&project_folder, Path::new(typed))
        .display()
        .to_string();
    if path.starts_with("../") {
        path
    } else {
        format!("./{path}")
    }
}

/// Fetches a package to learn the name that its own manifest gives it.
fn name_in_manifest(sources: &Sources, argument: &Argument) -> Result<String> {
    let want_named = |name: &str| {
        Endpoint::parse(name, &argument.value(name)).map_err(|error| {
            error.hint(format!(
                "give it a name: `bower2nix add NAME={}`",
                argument.source
            ))
        })
    };
    let package = sources.fetch(&want_named(&argument.guessed_name()?)?, &|_| {})?;
    let manifest =
        Contents::of(sources.tree(&package.pin)?, &package.pin, package.name())?.manifest;
    let stated_name = manifest.json.get("name").and_then(Value::as_str);
    Ok(want_named(stated_name.unwrap_or(package.name()))?.name)
}

/// Locks in memory. A new devDependency is included even if the real lock is for production.
fn trial_lock(
    project: &Project,
    sources: &Sources,
    old: &OldLock,
    options: SaveOptions,
) -> Result<Lock> {
    let mut locker = project.locker(sources);
    if options.dev {
        locker.options.scope = Some(Scope::All);
    }
    Ok(locker.keep(old)?.lock)
}

/// Returns `None` if the target is to be saved as it was typed.
fn target_to_save(trial: &Lock, addition: &Addition, options: SaveOptions) -> Option<String> {
    match trial.tagged_version_of(&addition.name) {
        Some(version) if options.exact => Some(version.to_string()),
        Some(version) if addition.argument.target == "*" => Some(format!("^{version}")),
        None if options.exact => tip_of_branch(trial, &addition.name),
        _ => None,
    }
}

/// The exact form of a branch is its commit, or in Subversion its revision with an `r` in front.
fn tip_of_branch(lock: &Lock, name: &str) -> Option<String> {
    let winner = lock.winners().find(|package| package.name() == name)?;
    let revision = winner
        .pin
        .revision()
        .filter(|revision| revision.branch().is_some())?;
    Some(if refs::is_commit(&revision.rev) {
        revision.rev.clone()
    } else {
        format!("r{}", revision.rev)
    })
}

fn save_in_manifest(
    project: &mut Project,
    additions: &[Addition],
    options: SaveOptions,
) -> Result<()> {
    let (table, other_table) = if options.dev {
        ("devDependencies", "dependencies")
    } else {
        ("dependencies", "devDependencies")
    };
    let mut file = JsonFile::new(project.manifest_bytes().to_vec());
    for Addition { name, argument } in additions {
        // If a name were left in both tables, the line in devDependencies would decide.
        if file.remove(other_table, name) {
            project
                .report
                .note(&format!("moving {name} from {other_table} to {table}"));
        }
        file.set(table, name, &argument.value(name));
    }
    project.edit_manifest(file.bytes)
}
