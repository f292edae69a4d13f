//! Recovers exact packages from a components folder.

use super::Workspace;
use crate::{
    bower::{
        endpoint::Endpoint, installed::META_FILE, manifest::Scope, package::Package, pin::Label,
    },
    error::{IoContext, Result, error},
    parallel,
    source::Sources,
    text,
};
use serde_json::Value;
use std::{fs, path::PathBuf};

pub fn from_installed(workspace: &Workspace, sources: &Sources) -> Result<Vec<Package>> {
    let components = workspace.components_folder();
    let entries = fs::read_dir(&components).cannot("read", &components)?;
    let folders: Vec<PathBuf> = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|folder| folder.join(META_FILE).is_file())
        .collect();
    if folders.is_empty() {
        return Err(error!(
            NoFile,
            "{} holds no package that Bower installed",
            components.display()
        ));
    }
    let adopt = |folder: &PathBuf| {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        workspace.report.working_on(&name);
        let meta = Value::from(text::read_object(&folder.join(META_FILE))?);
        installed_package(workspace, sources, &name, &meta)
            .map_err(|error| error.about(folder.display()))
    };
    Ok(
        parallel::try_map(&folders, workspace.options.jobs, || sources.cancel(), adopt)?
            .into_iter()
            .flatten()
            .collect(),
    )
}

/// `None` for a download or a folder, whose past state nothing records.
pub fn installed_package(
    workspace: &Workspace,
    sources: &Sources,
    name: &str,
    meta: &Value,
) -> Result<Option<Package>> {
    let field = |pointer: &str| {
        meta.pointer(pointer)
            .and_then(Value::as_str)
            .map(str::to_owned)
    };
    let Some(commit) = field("/_resolution/commit") else {
        return Ok(None);
    };
    // Bower recorded `_originalSource` only from 1.5 on.
    let own = workspace
        .project
        .wants(Scope::All)
        .into_iter()
        .find(|want| want.name == name);
    let source = field("/_originalSource")
        .or(own.map(|want| want.source))
        .unwrap_or_else(|| name.to_owned());
    let want = Endpoint::parse(
        name,
        &format!("{source}#{}", field("/_target").unwrap_or_default()),
    )?;
    let want = workspace
        .project
        .settings
        .replace
        .get(name)
        .map_or(want.clone(), |with| with.apply(&want));
    let Some(repository) = sources.repository(&want.source)? else {
        return Ok(None);
    };

    let (tag, branch) = (field("/_resolution/tag"), field("/_resolution/branch"));
    let refs = sources.refs(&repository)?;
    // For an annotated tag, Bower recorded the tag's own id.
    let unmoved = tag
        .as_ref()
        .and_then(|tag| refs.tags.get(tag))
        .filter(|tag| tag.object.as_ref() == Some(&commit));
    let rev = match unmoved {
        Some(tag) => &tag.rev,
        None if commit == "*" => return Ok(None),
        None => &commit,
    };
    let label = match tag {
        Some(name) => Label::Tag { name, object: None },
        None => branch.map_or(Label::None, Label::Branch),
    };
    let mut package =
        sources.fetch_revision(&want, &repository, repository.at(label, rev), &|_| {})?;
    if let Some(at) = package.pin.revision_mut().filter(|at| at.rev != commit)
        && let Label::Tag { object, .. } = &mut at.label
    {
        *object = Some(commit);
    }
    Ok(Some(package))
}
