//! Puts freshly written packages in the place of a components folder's old ones.

use super::ownership::{Destination, Owner, Verdict};
use crate::{
    error::{IoContext, Result},
    files::{atomic, paths},
};
use std::{
    fs, io,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

const STAGING: &str = ".bower2nix-install";

/// Each name that is wanted or was there, and what became of it.
pub type Verdicts = Vec<(String, Verdict)>;

/// Calls `write` with an empty folder, in which it must create `names`. Until that has succeeded,
/// the components folder is not touched.
pub fn replace(
    site: &Destination,
    names: &[&str],
    write: impl FnOnce(&Path) -> Result<()>,
) -> Result<Verdicts> {
    let components = paths::real(&site.components);
    let parent = atomic::parent(&components);
    fs::create_dir_all(parent).cannot("create", parent)?;
    let turn = fs::File::open(parent).cannot("read", parent)?;
    // Not every file system has locks, and a single run needs none.
    let _ = turn.lock();

    let staging = Staging::near(&components)?;
    let fresh = staging.0.join("new");
    fs::create_dir(&fresh).cannot("create", &fresh)?;
    write(&fresh)?;

    let owner = Owner::of(site);
    let verdicts = survey(&owner, &components, &fresh, names)?;
    // With nothing else in it, the whole folder can change in one step.
    let is_all_ours = verdicts
        .iter()
        .all(|(_, verdict)| matches!(verdict, Verdict::Write | Verdict::Remove));
    if !(is_all_ours && swap_whole(&fresh, &components).is_ok()) {
        let old = staging.0.join("old");
        fs::create_dir_all(&old)
            .and_then(|()| fs::create_dir_all(&components))
            .cannot("create", &components)?;
        for (name, verdict) in &verdicts {
            let (path, aside) = (components.join(name), old.join(name));
            match verdict {
                Verdict::Write => {
                    atomic::swap(&fresh.join(name), &path, &aside).cannot("replace", &path)?
                }
                Verdict::Remove => fs::rename(&path, aside).cannot("remove", &path)?,
                _ => {}
            }
        }
    }
    owner.record(&verdicts)?;
    Ok(verdicts)
}

fn survey(owner: &Owner, components: &Path, fresh: &Path, names: &[&str]) -> Result<Verdicts> {
    let mut verdicts = Verdicts::new();
    for name in names {
        verdicts.push(((*name).to_owned(), owner.wanted(name, &fresh.join(name))?));
    }
    if components.exists() {
        for entry in fs::read_dir(components).cannot("read", components)? {
            match entry.cannot("read", components)?.file_name().into_string() {
                Ok(name) if names.contains(&name.as_str()) => {}
                Ok(name) => verdicts.push((name.clone(), owner.unwanted(&name))),
                Err(odd) => verdicts.push((odd.to_string_lossy().into_owned(), Verdict::Foreign)),
            }
        }
    }
    verdicts.sort_by(|(a, _), (b, _)| a.cmp(b));
    Ok(verdicts)
}

/// A folder on the same file system as the components, removed when dropped or by the next run.
struct Staging(PathBuf);

impl Staging {
    fn near(components: &Path) -> Result<Self> {
        let create = |parent: &Path| {
            let path = parent.join(STAGING);
            drop(Self(path.clone()));
            fs::create_dir(&path)
                .cannot("create", &path)
                .map(|()| Self(path))
        };
        let parent = atomic::parent(components);
        let device = |path: &Path| fs::metadata(path).ok().map(|metadata| metadata.dev());
        match device(components) {
            None => create(parent),
            own if own == device(parent) => create(parent).or_else(|_| create(components)),
            _ => create(components),
        }
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // What cannot be removed now is tried again by the next run.
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn swap_whole(fresh: &Path, components: &Path) -> io::Result<()> {
    let Ok(metadata) = fs::metadata(components) else {
        return fs::rename(fresh, components);
    };
    fs::set_permissions(fresh, metadata.permissions())?;
    atomic::exchange(fresh, components)
}
