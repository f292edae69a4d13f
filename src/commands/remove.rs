//! `bower2nix remove NAME…` takes packages out of bower.json, and locks.

use crate::{
    bower::manifest::Scope,
    error::{Error, Result, error},
    lock::Lock,
    project::{Project, Summary, Transaction, WriteMode},
    source::CachePolicy,
    text::{self, json_edit::JsonFile},
};

pub fn run(project: &mut Project, names: &[String], mode: WriteMode) -> Result<Summary> {
    remove_from_manifest(project, names)?;
    let old = project.old_lock()?;
    let sources = project.sources(CachePolicy::Reuse);
    let new = project.locker(&sources).keep(&old)?;
    for name in names.iter().filter(|name| new.lock.has(name)) {
        project.report.note(&format!(
            "{name} stays in the lock; `bower2nix why {name}` shows what needs it"
        ));
    }
    drop_patches_of_removed(project, &old.lock, &new.lock)?;
    Transaction::with_lock(project, new).finish(mode)
}

/// A patch file may be the only copy of its edits, so only its line in bower.json goes.
fn drop_patches_of_removed(project: &mut Project, old: &Lock, new: &Lock) -> Result<()> {
    for (name, path) in project.manifest.settings.patches.clone() {
        let is_listed = project
            .manifest
            .wants(Scope::All)
            .iter()
            .any(|want| want.name == name);
        // A production lock does not show what the devDependencies still need.
        let may_be_needed = is_listed || (new.settings.production && !old.has(&name));
        if !new.has(&name) && !may_be_needed {
            project.drop_patch_setting(&name)?;
            project.report.note(&format!(
                "{name} is no longer patched; its patch file {path} stays"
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
            "it is a dependency's dependency; see `bower2nix why {name}`"
        ));
    }
    let wants = project.manifest.wants(Scope::All);
    match text::did_you_mean(name, wants.iter().map(|want| want.name.as_str())) {
        Some(hint) => error.hint(hint),
        None => error,
    }
}
