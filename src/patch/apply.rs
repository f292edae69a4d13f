//! Applies a patch to a tree in memory. Nothing here touches the disk, so no patch can reach
//! outside its package.

use super::{
    directive::Directive,
    hash_bytes,
    header::{FileAction, FileDiff},
    hunk, names, read_content,
};
use crate::{
    error::{Error, Result, error},
    tree::{self, File, Folder, Node},
};
use std::{collections::BTreeMap, path::Path};

/// Applies every diff, or fails with a detail line for each file that does not fit.
pub fn apply_diffs(diffs: &[FileDiff], files: &mut Folder) -> Result<()> {
    // GNU patch puts off deletions until the end, so each diff must fit the files as they were.
    let original = files.clone();
    let mut misfits = Vec::new();
    for diff in diffs {
        if let Err(error) = apply_diff(diff, &original, files) {
            misfits.push(describe(&diff.path, &error));
        }
    }
    if !misfits.is_empty() {
        return Err(does_not_apply(misfits));
    }
    for diff in diffs
        .iter()
        .filter(|diff| diff.action == FileAction::Delete)
    {
        remove(files, &diff.path);
        remove_emptied_folders(files, &diff.path);
    }
    Ok(())
}

/// `whole_files` holds the content of each file that a directive adds, by its stored name.
pub fn apply_directives(
    directives: &[Directive],
    whole_files: &BTreeMap<String, Vec<u8>>,
    files: &mut Folder,
) -> Result<()> {
    for directive in directives {
        apply_directive(directive, whole_files, files)
            .map_err(|error| does_not_apply(vec![describe(directive.path(), &error)]))?;
    }
    Ok(())
}

fn describe(path: &Path, error: &Error) -> String {
    format!("{}: {}", names::quote(path), error.message)
}

fn does_not_apply(misfits: Vec<String>) -> Error {
    error!(Patch, "the patch does not apply").details(misfits)
}

fn apply_diff(diff: &FileDiff, original: &Folder, files: &mut Folder) -> Result<()> {
    let (old_content, was_executable) = if diff.action == FileAction::Add {
        check_is_free(files, &diff.path)?;
        (Vec::new(), false)
    } else {
        let file = existing_file(original, &diff.path)?;
        (read_content(file)?, file.executable)
    };
    let content =
        hunk::apply_hunks(&diff.hunks, &old_content).map_err(|cause| error!(Patch, "{cause}"))?;
    if diff.action != FileAction::Delete {
        return insert(
            files,
            &diff.path,
            file_node(&content, diff.executable.unwrap_or(was_executable)),
        );
    }
    if !content.is_empty() {
        return Err(error!(
            Patch,
            "the file to delete has more lines than the patch expects"
        ));
    }
    Ok(())
}

fn apply_directive(
    directive: &Directive,
    whole_files: &BTreeMap<String, Vec<u8>>,
    files: &mut Folder,
) -> Result<()> {
    match directive {
        Directive::RemoveFile { path, hash } => {
            if hash_bytes(&read_content(existing_file(files, path)?)?) != *hash {
                return Err(error!(
                    Patch,
                    "the file is not the one that the patch replaces or deletes"
                ));
            }
            remove(files, path);
        }
        Directive::AddFile {
            path,
            executable,
            stored_as,
            ..
        } => {
            check_is_free(files, path)?;
            let content = whole_files
                .get(stored_as)
                .ok_or_else(|| error!(Patch, "{stored_as} is missing"))?;
            insert(files, path, file_node(content, *executable))?;
        }
        Directive::RemoveFolder(path) => match tree::find(files, path) {
            Some(node) if holds_files(node) => {
                return Err(error!(Patch, "the folder to delete is not empty"));
            }
            _ => remove(files, path),
        },
        Directive::AddFolder(path) => _ = make_folder(files, path)?,
    }
    Ok(())
}

pub fn file_node(content: &[u8], executable: bool) -> Node {
    let mut file = File::from_bytes(content);
    file.executable = executable;
    Node::File(file)
}

/// Whether a node is anything but an empty folder, or a folder of empty folders.
pub fn holds_files(node: &Node) -> bool {
    match node {
        Node::Folder(folder) => folder.values().any(holds_files),
        Node::File(_) | Node::Link(_) => true,
    }
}

fn existing_file<'a>(files: &'a Folder, path: &Path) -> Result<&'a File> {
    match tree::find(files, path) {
        Some(Node::File(file)) => Ok(file),
        _ => Err(error!(
            Patch,
            "the package has no such file, or its `ignore` list leaves the file out"
        )),
    }
}

fn check_is_free(files: &Folder, path: &Path) -> Result<()> {
    match tree::find(files, path) {
        Some(_) => Err(error!(
            Patch,
            "the patch adds this file, but the package already has it"
        )),
        None => Ok(()),
    }
}

/// Returns the folder at `path`, and creates it if it is missing.
fn make_folder<'a>(files: &'a mut Folder, path: &Path) -> Result<&'a mut Folder> {
    let mut folder = files;
    for name in path {
        let node = folder
            .entry(name.to_owned())
            .or_insert_with(|| Node::Folder(Folder::new()));
        let Node::Folder(inner) = node else {
            return Err(error!(
                Patch,
                "the file {} is where the patch needs a folder",
                name.display()
            ));
        };
        folder = inner;
    }
    Ok(folder)
}

fn insert(files: &mut Folder, path: &Path, node: Node) -> Result<()> {
    if let (Some(parent), Some(name)) = (path.parent(), path.file_name()) {
        make_folder(files, parent)?.insert(name.to_owned(), node);
    }
    Ok(())
}

fn remove(files: &mut Folder, path: &Path) {
    if tree::find(files, path).is_some()
        && let (Some(parent), Some(name)) = (path.parent(), path.file_name())
        && let Ok(folder) = make_folder(files, parent)
    {
        folder.remove(name);
    }
}

/// GNU patch removes each folder that the deletion of a file has left empty.
fn remove_emptied_folders(files: &mut Folder, deleted: &Path) {
    for folder in deleted.ancestors().skip(1) {
        if matches!(tree::find(files, folder), Some(Node::Folder(inner)) if inner.is_empty()) {
            remove(files, folder);
        }
    }
}
