//! Lets the export take a source from the vendor folder or from a mirror.

use super::{Export, fetcher::Fetcher};
use crate::{
    bower::{manifest::Scope, package::Package},
    error::{Result, error},
    lock::{
        HashedEntry,
        syntax::{inline, string},
    },
    tree::{File, Node},
};
use data_encoding::HEXLOWER;
use sha2::{Digest, Sha256};
use std::{
    io::{self, Read},
    os::unix::ffi::OsStrExt,
    path::Path,
};

impl Export<'_> {
    /// The definitions that `withCopies` needs, or `None` if the project has no copies.
    pub(super) fn copies(&self) -> Option<String> {
        // Git does not keep an empty vendor folder.
        let vendor = self
            .vendor
            .filter(|_| !self.lock.hashed_entries(Scope::All).is_empty())?;
        let mirrors = inline(&self.project.settings.mirrors.clone().into());
        Some(format!(
            "  vendor = {};\n  mirrors = {mirrors};\n",
            self.path(vendor)
        ))
    }

    pub(super) fn fetcher_with_copies(
        &self,
        package: &Package,
        upstream: &Node,
    ) -> Result<Fetcher> {
        let is_out_of_reach = self.obstacle(package).is_some();
        let needs_copies = self.vendor.is_some() && (is_out_of_reach || !package.pin.is_local());
        let Some(entry) = HashedEntry::of(package).filter(|_| needs_copies) else {
            return self.fetcher(package, upstream);
        };
        let mut fetcher = if is_out_of_reach {
            let call = format!(
                "{{ name = {}; outputHash = \"{}\"; }}",
                string(&entry.store_name()),
                entry.hash()
            );
            Fetcher {
                call,
                functions: Vec::new(),
                helpers: Vec::new(),
            }
        } else {
            self.fetcher(package, upstream)?
        };
        let content = content_digest(upstream)
            .map_err(|cause| error!(Io, "cannot read the package: {cause}"))?;
        fetcher.call = format!(
            "withCopies {} \"{content}\" ({})",
            string(&entry.vendor_name()),
            fetcher.call
        );
        fetcher.functions.push("fetchurl");
        fetcher.helpers.push(include_str!("copies.nix"));
        Ok(fetcher)
    }
}

/// What `hasContent` in `copies.nix` works out with `find` and `sort`, as a shell cannot hash a NAR.
fn content_digest(tree: &Node) -> io::Result<String> {
    let (mut lines, mut files) = (Vec::new(), Vec::new());
    list(Path::new(""), tree, &mut lines, &mut files);
    lines.sort();
    files.sort_by(|(a, _), (b, _)| a.cmp(b));
    let mut digest = Sha256::new();
    lines
        .iter()
        .for_each(|line| digest.update([line, &[0][..]].concat()));
    let mut buffer = vec![0; 64 * 1024];
    for (_, file) in files {
        let mut reader = file.open()?;
        while let count @ 1.. = reader.read(&mut buffer)? {
            digest.update(&buffer[..count]);
        }
    }
    Ok(HEXLOWER.encode(&digest.finalize()[..16]))
}

fn list<'a>(
    path: &Path,
    node: &'a Node,
    lines: &mut Vec<Vec<u8>>,
    files: &mut Vec<(Vec<u8>, &'a File)>,
) {
    let name = path.as_os_str().as_bytes();
    match node {
        Node::Link(target) => lines.push([name, b" l", target.as_os_str().as_bytes()].concat()),
        Node::File(file) => {
            lines.push([name, if file.executable { b" x" } else { b" f" }].concat());
            files.push((name.to_owned(), file));
        }
        Node::Folder(folder) => {
            lines.push([name, b" d"].concat());
            folder
                .iter()
                .for_each(|(inner, node)| list(&path.join(inner), node, lines, files));
        }
    }
}
