//! Turns one file into a tree. The file is an archive, a compressed file, or the package itself.

use super::archive::{self, Unpacked};
use crate::{
    bower::{
        installed,
        pin::{Format, Packing, Top},
    },
    error::{Result, error},
    tree::{self, Folder, Node},
};
use std::{io::Read, path::Path};

/// Returns the tree that `nix-prefetch-url --unpack` would make, and the [`Packing`], which says how
/// to get from that tree to the one that Bower installs. Without a `format`, nothing is unpacked.
pub fn read(
    from: &mut dyn Read,
    name: &str,
    format: Option<Format>,
    scratch: &Path,
) -> Result<(Node, Packing)> {
    let Some(format) = format else {
        let file = archive::single_file(from, scratch)?;
        return Ok((file, Packing::Plain(name.to_owned())));
    };
    match archive::unpack(from, format, scratch, &|_| {})? {
        Unpacked::Single(file) => {
            let unpacked_name = match name.strip_suffix(".gz") {
                Some(stem) if tree::is_plain_name(stem.as_bytes()) => stem,
                _ => name,
            };
            Ok((file, Packing::Gzip(unpacked_name.to_owned())))
        }
        Unpacked::Archive { top, format, .. } => {
            let (tree, top) = without_top_folder(top)?;
            match format {
                Format::Zip => Ok((tree, Packing::Zip(top))),
                _ => Ok((tree, Packing::Tar(top))),
            }
        }
    }
}

/// Takes an archive's only top-level entry as the tree, as Nix does, and says what was at the top.
pub fn without_top_folder(mut top: Folder) -> Result<(Node, Top)> {
    if top.len() > 1 {
        // Nix keeps all of these entries, but Bower overlooks litter such as `__MACOSX`.
        let layout = match installed::only_entry(&top) {
            Some(name) if matches!(top.get(name), Some(Node::Folder(_))) => {
                Top::Root(name.to_string_lossy().into_owned())
            }
            _ => Top::Package,
        };
        return Ok((Node::Folder(top), layout));
    }
    match top.pop_first() {
        None => Err(error!(NotArchive, "the archive is empty")),
        Some((_, Node::Link(_))) => {
            Err(error!(Unsafe, "the archive contains only a symbolic link"))
        }
        Some((_, folder @ Node::Folder(_))) => Ok((folder, Top::Package)),
        Some((name, file)) => Ok((file, Top::File(name.to_string_lossy().into_owned()))),
    }
}

/// How Bower would unpack a file, or `None` if Bower would not. It unpacks a file whose content type
/// is an archive's, and a file without a meaningful content type whose name is an archive's.
pub fn format_of(name: &str, mime: Option<&str>) -> Option<Format> {
    let by_type = match mime.unwrap_or_default() {
        "" | "application/octet-stream" => return format_by_name(name),
        "application/zip" | "application/x-zip" | "application/x-zip-compressed" => Format::Zip,
        "application/x-tar" | "application/x-tgz" => Format::Tar,
        "application/x-gzip" => Format::Gzip,
        _ => return None,
    };
    Some(format_by_name(name).unwrap_or(by_type))
}

fn format_by_name(name: &str) -> Option<Format> {
    let name = name.to_ascii_lowercase();
    if name.ends_with(".zip") {
        Some(Format::Zip)
    } else if name.ends_with(".tar") || name.ends_with(".tar.gz") || name.ends_with(".tgz") {
        Some(Format::Tar)
    } else if name.ends_with(".gz") {
        Some(Format::Gzip)
    } else {
        None
    }
}
