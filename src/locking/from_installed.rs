//! Finds the exact packages that a components folder holds, from their `.bower.json` files.

use super::Locker;
use crate::{
    bower::{
        endpoint::Endpoint,
        installed::{META_FILE, has_meta_file},
        manifest::Scope,
        package::Package,
        pin::Label,
    },
    error::{Code, IoContext, Result, error},
    lock::Lock,
    parallel,
    text::{self, Object, urls},
};
use serde_json::Value;
use std::{
    borrow::Cow,
    collections::HashSet,
    fs,
    path::{Path, PathBuf},
};

/// The failures which show that a source is gone, or does not have a commit. A network failure shows
/// neither, and must not change what gets locked.
const SOURCE_LACKS_COMMIT: [Code; 3] = [Code::NotFound, Code::NoTarget, Code::Auth];

const NO_FOLDER_ADVICE: &str = "if the installed packages are lost, run `bower2nix lock --before DATE` \
                                to get the versions of a day on which the project worked";

/// The folder of each package that Bower or `install` has put in a components folder, in order.
pub fn installed_folders(components: &Path) -> Result<Vec<PathBuf>> {
    let mut folders = subfolders(components)?;
    folders.retain(|folder| has_meta_file(folder));
    if folders.is_empty() {
        return Err(error!(
            NoFile,
            "{} contains no package that Bower installed",
            components.display()
        )
        .hint(NO_FOLDER_ADVICE));
    }
    Ok(folders)
}

fn subfolders(components: &Path) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(components).cannot("read", components) {
        Err(error) if error.code == Code::NoFile => return Err(error.hint(NO_FOLDER_ADVICE)),
        outcome => outcome?,
    };
    let mut folders: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    folders.retain(|folder| folder.is_dir());
    folders.sort();
    Ok(folders)
}

fn name_of(folder: &Path) -> Cow<'_, str> {
    folder.file_name().unwrap_or_default().to_string_lossy()
}

pub fn packages_in(locker: &Locker, components: &Path) -> Result<Vec<Package>> {
    warn_of_unrecorded_folders(locker, components)?;
    let folders = installed_folders(components)?;
    let packages = parallel::try_map(
        &folders,
        locker.options.jobs,
        || locker.sources.cancel(),
        |folder| package_in(locker, folder),
    )?;
    Ok(packages.into_iter().flatten().collect())
}

/// Without a `.bower.json`, nothing tells which version a folder holds, or what its edits are.
fn warn_of_unrecorded_folders(locker: &Locker, components: &Path) -> Result<()> {
    for folder in subfolders(components)? {
        if has_meta_file(&folder) || name_of(&folder).starts_with('.') {
            continue;
        }
        locker.report.warn(&format!(
            "{} has no {META_FILE}, so its version is unknown and its edits are not saved; \
             restore that file and run this command again, or move the folder out of {} and name \
             its path in bower.json",
            folder.display(),
            components.display()
        ));
    }
    Ok(())
}

/// `bower install NAME` without `--save` leaves a package that the application may use, but that no
/// manifest names. The lock alone cannot show these, because it may leave out devDependencies.
pub fn warn_of_unlisted_packages(locker: &Locker, components: &Path, lock: &Lock) -> Result<()> {
    let wants = locker.manifest.wants(Scope::All);
    let mut listed: HashSet<String> = wants.into_iter().map(|want| want.name).collect();
    let mut left_out = Vec::new();
    for folder in installed_folders(components)? {
        let meta = text::read_object(&folder.join(META_FILE))?;
        if let Some(dependencies) = meta.get("dependencies").and_then(Value::as_object) {
            listed.extend(dependencies.keys().cloned());
        }
        if !lock.has(&name_of(&folder)) {
            left_out.push((folder, meta));
        }
    }

    for (folder, meta) in left_out {
        let name = name_of(&folder);
        if listed.contains(name.as_ref()) {
            continue;
        }
        let entry = match recorded_want(locker, &name, &meta) {
            Ok(want) => manifest_entry(&want),
            Err(_) => "it".to_owned(),
        };
        locker.report.warn(&format!(
            "{} is installed, but nothing depends on it, so the lock leaves it out; if the \
             application uses it, add {entry} to `dependencies` in bower.json and run this command again",
            folder.display()
        ));
    }
    Ok(())
}

/// The line of bower.json that asks for `want`.
fn manifest_entry(want: &Endpoint) -> String {
    let value = if want.source == want.name {
        want.target.clone()
    } else {
        format!("{}#{}", urls::redact(&want.source), want.target)
    };
    format!(
        "{}: {}",
        Value::from(want.name.as_str()),
        Value::from(value)
    )
}

fn package_in(locker: &Locker, folder: &Path) -> Result<Option<Package>> {
    let name = name_of(folder);
    locker.report.working_on(&name);
    let meta = text::read_object(&folder.join(META_FILE))?;
    recorded_package(locker, &name, &meta).map_err(|error| error.about(folder.display()))
}

/// Fetches the commit that a `.bower.json` records. Returns `None` for a download or a folder,
/// because nothing records what those held in the past.
pub fn recorded_package(locker: &Locker, name: &str, meta: &Object) -> Result<Option<Package>> {
    let Some(commit) = resolution_field(meta, "commit") else {
        return Ok(None);
    };
    let want = recorded_want(locker, name, meta)?;
    let failure = match fetch_commit(locker, &want, &want.source, meta, commit) {
        Err(error) if SOURCE_LACKS_COMMIT.contains(&error.code) => error,
        outcome => return outcome,
    };

    // The registry may have pointed the name at another repository since the package was installed.
    let is_replaced = locker.manifest.settings.replace.contains_key(name);
    let earlier_source = meta.get("_source").and_then(Value::as_str);
    let Some(earlier_source) =
        earlier_source.filter(|source| !is_replaced && *source != want.source)
    else {
        return Err(failure);
    };
    match fetch_commit(locker, &want, earlier_source, meta, commit) {
        Ok(Some(package)) => {
            locker.report.warn(&format!(
                "{package}: {} no longer leads to the installed commit, so the package is locked \
                 from {}, which {META_FILE} records",
                want.source,
                package.pin.place()
            ));
            Ok(Some(package))
        }
        Ok(None) => Err(failure),
        Err(second) if second.message == failure.message => Err(failure),
        Err(second) => Err(failure.details([format!(
            "{META_FILE} records the repository {}, which fails too: {}",
            urls::redact(earlier_source),
            second.message
        )])),
    }
}

fn resolution_field<'a>(meta: &'a Object, key: &str) -> Option<&'a str> {
    meta.get("_resolution")?.get(key)?.as_str()
}

/// Fetches `commit` from the repository that `source` leads to, as the package for `want`.
fn fetch_commit(
    locker: &Locker,
    want: &Endpoint,
    source: &str,
    meta: &Object,
    commit: &str,
) -> Result<Option<Package>> {
    let resolution = |key: &str| resolution_field(meta, key);
    let Some(repository) = locker.sources.repository(source)? else {
        return Ok(None);
    };
    let refs = locker.sources.refs(&repository)?;
    // For an annotated tag, Bower recorded the id of the tag object and not that of the commit.
    let annotated_tag = resolution("tag")
        .and_then(|tag| refs.tags.get(tag))
        .filter(|tag| tag.object.as_deref() == Some(commit));
    let rev = match annotated_tag {
        Some(tag) => &tag.rev,
        // Bower records no revision for the trunk of a Subversion repository.
        None if commit == "*" => return Ok(None),
        None => commit,
    };
    let label = match (resolution("tag"), resolution("branch")) {
        (Some(tag), _) => Label::Tag {
            name: tag.to_owned(),
            object: None,
        },
        (None, Some(branch)) => Label::Branch(branch.to_owned()),
        (None, None) => Label::None,
    };
    let mut package =
        locker
            .sources
            .fetch_revision(want, &repository, repository.at(label, rev), &|_| {})?;
    // If the recorded id led to another commit, it was the id of a tag object.
    if let Some(revision) = package.pin.revision_mut()
        && revision.rev != commit
        && let Label::Tag { object, .. } = &mut revision.label
    {
        *object = Some(commit.to_owned());
    }
    Ok(Some(package))
}

/// The request that the package was installed for, with the `replace` setting applied.
fn recorded_want(locker: &Locker, name: &str, meta: &Object) -> Result<Endpoint> {
    let field = |key: &str| meta.get(key).and_then(Value::as_str);
    let wants = locker.manifest.wants(Scope::All);
    let listed_source = wants
        .iter()
        .find(|want| want.name == name)
        .map(|want| want.source.as_str());
    // Bower has recorded `_originalSource` only since version 1.5.
    let source = field("_originalSource").or(listed_source).unwrap_or(name);
    let want = Endpoint::parse(
        name,
        &format!("{source}#{}", field("_target").unwrap_or_default()),
    )?;
    Ok(match locker.manifest.settings.replace.get(name) {
        Some(replacement) => replacement.apply(&want),
        None => want,
    })
}
