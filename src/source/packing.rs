//! From one file to a tree: an archive, a compressed file, or the package itself.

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

/// Gives the tree that `nix-prefetch-url --unpack` would, and what leads from it to Bower's.
pub fn read(
    from: &mut dyn Read,
    name: &str,
    format: Option<Format>,
    scratch: &Path,
) -> Result<(Node, Packing)> {
    let Some(format) = format else {
        return Ok((
            archive::single_file(from, scratch)?,
            Packing::Plain(name.to_owned()),
        ));
    };
    match archive::unpack(from, format, scratch, &|_| {})? {
        Unpacked::Single(node) => {
            let inner = name
                .strip_suffix(".gz")
                .filter(|inner| tree::is_plain_name(inner.as_bytes()));
            Ok((node, Packing::Gzip(inner.unwrap_or(name).to_owned())))
        }
        Unpacked::Archive { top, format, .. } => {
            let (tree, top) = without_top_folder(top)?;
            Ok((
                tree,
                if format == Format::Zip {
                    Packing::Zip(top)
                } else {
                    Packing::Tar(top)
                },
            ))
        }
    }
}

pub fn without_top_folder(mut top: Folder) -> Result<(Node, Top)> {
    if top.len() > 1 {
        let only = installed::only_entry(&top)
            .filter(|name| matches!(top.get(*name), Some(Node::Folder(_))));
        let root = only.map_or(Top::Package, |name| {
            Top::Root(name.to_string_lossy().into_owned())
        });
        return Ok((Node::Folder(top), root));
    }
    match top.pop_first() {
        None => Err(error!(NotArchive, "the archive is empty")),
        Some((_, Node::Link(_))) => Err(error!(Unsafe, "the archive holds nothing but a link")),
        Some((_, folder @ Node::Folder(_))) => Ok((folder, Top::Package)),
        Some((name, file)) => Ok((file, Top::File(name.to_string_lossy().into_owned()))),
    }
}

/// Bower unpacks when the content type is an archive's, or says nothing and the name is.
pub fn format_of(name: &str, mime: Option<&str>) -> Option<Format> {
    let name = name.to_ascii_lowercase();
    let suffixes = [
        (".zip", Format::Zip),
        (".tar", Format::Tar),
        (".tar.gz", Format::Tar),
        (".tgz", Format::Tar),
        (".gz", Format::Gzip),
    ];
    let by_name = suffixes
        .iter()
        .find(|(suffix, _)| name.ends_with(suffix))
        .map(|(_, format)| *format);
    let by_type = match mime {
        None | Some("" | "application/octet-stream") => return by_name,
        Some("application/zip" | "application/x-zip" | "application/x-zip-compressed") => {
            Format::Zip
        }
        Some("application/x-tar" | "application/x-tgz") => Format::Tar,
        Some("application/x-gzip") => Format::Gzip,
        Some(_) => return None,
    };
    by_name.or(Some(by_type))
}
