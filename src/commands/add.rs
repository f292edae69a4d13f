//! `bower2nix add` writes packages into bower.json, and locks.

use crate::{
    bower::{
        argument::Argument,
        endpoint::Endpoint,
        installed::Contents,
        location::Location,
        manifest::Scope,
        package::{Elected, Package},
        range, saved_range,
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
use std::{collections::BTreeSet, path::Path};

/// How to save the packages.
#[derive(Clone, Copy)]
pub struct SaveOptions {
    /// Save them in devDependencies.
    pub dev: bool,
    /// Save the exact version instead of a range.
    pub exact: bool,
}

impl SaveOptions {
    /// The table to save in, and the other one.
    fn tables(self) -> (&'static str, &'static str) {
        if self.dev {
            ("devDependencies", "dependencies")
        } else {
            ("dependencies", "devDependencies")
        }
    }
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
    let old = project.old_lock()?;
    let moving = aim_at_latest(project, &sources, &old, &mut additions)?;
    save_in_manifest(project, &additions, options)?;

    // The range to save can depend on the version that wins, so that has to be found first.
    let elected = preview(project, &sources, &old, &additions, &moving, options)?;
    for addition in &mut additions {
        if let Some(target) = target_to_save(project, &elected, addition, options) {
            addition.argument.target = target;
        }
    }
    save_in_manifest(project, &additions, options)?;

    let new = if moving.is_empty() {
        project.locker(&sources).keep(&old)?
    } else {
        project.locker(&sources).update(&old, &moving)?
    };
    let patch_notes = describe_leftover_patches(project, &old.lock, &new.lock);
    let summary = Transaction::with_lock(project, new).finish(mode)?;
    note_saved_ranges(project, &additions, options, mode);
    for note in patch_notes {
        project.report.note(&note);
    }
    Ok(summary)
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
    if let Some(source) = listed_source(project, sources, &name, &argument) {
        argument.source = source;
    }
    Endpoint::parse(&name, &argument.value(&name))?;
    Ok(Addition { name, argument })
}

/// The source that bower.json already gives a package, if the user typed only the package's name.
/// That source may be a fork, which a new version should not undo.
fn listed_source(
    project: &Project,
    sources: &Sources,
    name: &str,
    argument: &Argument,
) -> Option<String> {
    if argument.name.is_some() || argument.source != name {
        return None;
    }
    let wants = project.manifest.wants(Scope::All);
    let listed = wants.into_iter().find(|want| want.name == name)?;
    // A file or a folder cannot give another version, so then the registry is meant.
    let asks_for_version = argument.target != "*" || argument.asks_for_latest;
    if asks_for_version && sources.has_no_versions(&listed.source) {
        return None;
    }
    Some(listed.source)
}

/// Gives each `NAME@latest` a range that starts at the latest release, and returns those names.
fn aim_at_latest(
    project: &Project,
    sources: &Sources,
    old: &OldLock,
    additions: &mut [Addition],
) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for Addition { name, argument } in additions {
        if !argument.asks_for_latest {
            continue;
        }
        let want = Endpoint::parse(name, &argument.value(name))?;
        if let Some(latest) = project.locker(sources).latest_release(&old.lock, &want)? {
            argument.target = saved_range::starting_at(&latest);
        }
        names.push(name.clone());
    }
    Ok(names)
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
                "give the package a name: `bower2nix add NAME={}`",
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

/// Finds the versions that the additions would get.
fn preview(
    project: &Project,
    sources: &Sources,
    old: &OldLock,
    additions: &[Addition],
    moving: &[String],
    options: SaveOptions,
) -> Result<Vec<Elected>> {
    let mut locker = project.locker(sources);
    // A lock for production leaves out a new devDependency, whose version may be needed even so.
    let lacks_range = |addition: &Addition| addition.argument.target == "*";
    if options.dev && (options.exact || additions.iter().any(lacks_range)) {
        locker.options.scope = Some(Scope::All);
    }
    let added: Vec<String> = additions
        .iter()
        .map(|addition| addition.name.clone())
        .collect();
    locker.preview_add(old, &added, moving)
}

/// Returns `None` if the target is to be saved as it was typed.
fn target_to_save(
    project: &Project,
    elected: &[Elected],
    addition: &Addition,
    options: SaveOptions,
) -> Option<String> {
    let winner = elected
        .iter()
        .map(|elected| &elected.winner)
        .find(|winner| winner.name() == addition.name)?;
    // A download may state a version, but no range can be chosen from a download.
    let has_versions = winner.pin.is_repository() || winner.pin.is_unlocated();
    let Some(version) = winner.version.as_ref().filter(|_| has_versions) else {
        return if options.exact {
            tip_of_branch(winner)
        } else {
            None
        };
    };
    // `--force-latest` and `replace` can both choose a version outside the range that was typed.
    let typed = &addition.argument.target;
    let is_overruled = !range::satisfies(version, typed);
    if is_overruled {
        project.report.warn(&format!(
            "{winner} is chosen although {typed} was asked for, so {typed} is not saved"
        ));
    }
    if options.exact {
        Some(version.to_string())
    } else if typed == "*" || is_overruled {
        Some(saved_range::starting_at(version))
    } else {
        None
    }
}

/// The exact form of a branch is its commit, or in Subversion its revision with an `r` in front.
fn tip_of_branch(winner: &Package) -> Option<String> {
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
    let (table, other_table) = options.tables();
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

/// A package that was in the project before may have left its patch behind. This says, for each
/// package that is new to the lock and has such a patch, whether the patch is applied.
fn describe_leftover_patches(project: &Project, old: &Lock, new: &Lock) -> Vec<String> {
    let mut notes = Vec::new();
    // A classic lock can have several entries for a name.
    let added: BTreeSet<&str> = new.names().filter(|name| !old.has(name)).collect();
    for name in added {
        let path = project.patch_path(name);
        if new.settings.patches.contains_key(name) {
            notes.push(format!(
                "the patch {path} is applied to {name}, because bower.json already names it"
            ));
        } else if paths::within(&project.folder, &path).is_file() {
            notes.push(format!(
                "the patch {path} is not applied to {name}, because bower.json does not name it; \
                 to apply the patch, add \"bower2nix\": {{ \"patches\": {{ {}: {} }} }} to \
                 bower.json and run `bower2nix lock`",
                Value::from(name),
                Value::from(path.as_str())
            ));
        }
    }
    notes
}

fn note_saved_ranges(
    project: &Project,
    additions: &[Addition],
    options: SaveOptions,
    mode: WriteMode,
) {
    let verb = match mode {
        WriteMode::Write => "saved",
        WriteMode::DryRun => "would save",
    };
    let (table, _) = options.tables();
    for Addition { name, argument } in additions {
        let (key, value) = (
            Value::from(name.as_str()),
            Value::from(argument.value(name)),
        );
        project
            .report
            .note(&format!("{verb} {key}: {value} in {table}"));
    }
}
