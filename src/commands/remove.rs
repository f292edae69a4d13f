//! `bower2nix remove NAME…` takes packages out of bower.json, and locks.

use crate::{
    bower::manifest::Scope,
    error::{Error, Result, error},
    locking::OldLock,
    project::{Project, Summary, Transaction, WriteMode},
    source::{CachePolicy, Sources},
    text::{self, json_edit::JsonFile},
};

pub fn run(project: &mut Project, names: &[String], mode: WriteMode) -> Result<Summary> {
    remove_from_manifest(project, names)?;
    let old = project.old_lock()?;
    let sources = project.sources(CachePolicy::Reuse);
    drop_patches_of_removed(project, &sources, &old, names)?;
    let new = project.locker(&sources).keep(&old)?;
    for name in names.iter().filter(|name| new.lock.has(name)) {
        project.report.note(&format!(
            "{name} stays in the lock, because another package depends on it; `bower2nix why \
             {name}` shows which"
        ));
    }
    Transaction::with_lock(project, new).finish(mode)
}

/// Takes each package that leaves the project out of the `patches` setting. The patch file stays,
/// because it may be the only copy of its edits.
fn drop_patches_of_removed(
    project: &mut Project,
    sources: &Sources,
    old: &OldLock,
    names: &[String],
) -> Result<()> {
    let patches = project.manifest.settings.patches.clone();
    if patches.is_empty() {
        return Ok(());
    }
    let remaining = project.locker(sources).preview_keep(old)?;
    let listed = project.manifest.wants(Scope::All);
    for (name, path) in patches {
        let was_there = old.lock.has(&name) || names.contains(&name);
        // A production lock lacks the devDependencies, so bower.json is looked at too.
        let stays = remaining
            .iter()
            .any(|elected| elected.winner.name() == name)
            || listed.iter().any(|want| want.name == name);
        if was_there && !stays {
            project.drop_patch_setting(&name)?;
            project.report.note(&format!(
                "the new lock does not have {name}, so its patch {path} is now unused; the file \
                 is kept, but bower.json no longer names it"
            ));
        }
    }
    Ok(())
}

fn remove_from_manifest(project: &mut Project, names: &[String]) -> Result<()> {
    let mut file = JsonFile::new(project.manifest_bytes().to_vec());
    for (index, name) in names.iter().enumerate() {
        let was_dependency = file.remove("dependencies", name);
        let was_dev_dependency = file.remove("devDependencies", name);
        let is_repeated = names[..index].contains(name);
        if !(was_dependency || was_dev_dependency || is_repeated) {
            return Err(not_listed(project, name));
        }
    }
    project.edit_manifest(file.bytes)
}

fn not_listed(project: &Project, name: &str) -> Error {
    let error = error!(
        NotFound,
        "{} does not list {name}",
        project.manifest_path.display()
    );
    if project.lock().is_ok_and(|lock| lock.has(name)) {
        return error.hint(format!(
            "{name} is in the lock as a dependency of another package; `bower2nix why {name}` \
             shows which"
        ));
    }
    let wants = project.manifest.wants(Scope::All);
    match text::did_you_mean(name, wants.iter().map(|want| want.name.as_str())) {
        Some(hint) => error.hint(hint),
        None => error,
    }
}
