//! Writes the export, and tells when the one at its default place is out of step.

use super::{Workspace, supply::FromSources};
use crate::{
    error::{Result, error},
    export::{self, Export, Header},
    files::{atomic, paths},
    limits,
    lock::Lock,
    source::CachePolicy,
    text,
};
use std::path::{Path, PathBuf};

pub fn default_path(workspace: &Workspace) -> PathBuf {
    paths::within(&workspace.folder, export::FILE_NAME)
}

/// The text of an export that is to lie at `path`.
pub fn render(workspace: &Workspace, lock: &Lock, path: &Path) -> Result<String> {
    with_export(workspace, lock, path, |export| export.render())
}

pub fn write(workspace: &Workspace, path: &Path) -> Result<()> {
    let is_ours = |text: String| text.trim().is_empty() || export::is_export(&text);
    if path.is_file() && !read(path).is_some_and(is_ours) {
        return Err(error!(
            Exists,
            "{} is not an export, and would be lost",
            path.display()
        )
        .hint("name another file, or move that one away"));
    }
    atomic::write(
        path,
        render(workspace, &workspace.lock()?, path)?.as_bytes(),
    )
}

/// The export at the default place, if there is one of this lock and it does not match `lock`.
pub fn out_of_step(workspace: &Workspace, lock: &Lock) -> Option<PathBuf> {
    let path = default_path(workspace);
    let text = read(&path).filter(|text| export::is_export(text))?;
    let made_from = Header::split(&text).map(|(header, _)| workspace.folder.join(header.lock));
    if made_from.is_some_and(|other| {
        other.exists() && paths::real(&other) != paths::real(&workspace.lock_path)
    }) {
        return None;
    }
    (!with_export(workspace, lock, &path, |export| export.is_in_step(&text))).then_some(path)
}

fn read(path: &Path) -> Option<String> {
    text::read_bytes(path, limits::UNPACKED_BYTES)
        .ok()
        .map(|bytes| text::decode(&bytes))
}

fn with_export<T>(
    workspace: &Workspace,
    lock: &Lock,
    path: &Path,
    work: impl FnOnce(&Export) -> T,
) -> T {
    let sources = workspace.sources(CachePolicy::Reuse);
    // With a mirror the folder may be out of git, and the export must be the same without it.
    let has_mirrors = !workspace.project.settings.mirrors.is_empty();
    let vendor = workspace
        .vendor
        .clone()
        .or_else(|| has_mirrors.then(|| workspace.vendor_place()));
    work(&Export {
        project: &workspace.project,
        lock,
        supply: &FromSources {
            workspace,
            sources: &sources,
        },
        vendor: vendor.as_deref(),
        is_vendored: workspace.vendor.is_some(),
        jobs: workspace.options.jobs,
        folder: atomic::parent(path),
        project_folder: &workspace.folder,
        manifest_path: &workspace.manifest_path,
        manifest_bytes: &workspace.manifest_bytes,
        lock_path: &workspace.lock_path,
    })
}
