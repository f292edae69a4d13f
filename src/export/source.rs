//! The `source` of a package in the data: which fetcher in `function.nix` gets it, and what that
//! fetcher needs besides the pin. Every fetcher gives the store path that the Nix library gives.

use super::{Export, digest, local_folder};
use crate::{
    bower::{
        package::Package,
        pin::{Download, Packing, Pin, Place},
    },
    error::{Result, error},
    lock::HashedEntry,
    store,
    text::{Object, urls},
    tree::Node,
};
use serde_json::{Value, json};
use url::Url;

/// Why no fetcher can reach a source, and what to do about it. `None` if one can.
pub fn why_unreachable(pin: &Pin) -> Option<String> {
    if !pin.is_local() {
        return None;
    }
    let place = pin.place();
    if pin.is_repository() {
        Some(format!(
            "{place} is a repository on this disk; name its remote in bower.json, or vendor it"
        ))
    } else if pin.path().is_none_or(|path| path.starts_with(['/', '~'])) {
        Some(format!(
            "{place} is not a relative path; move it into the repository, and name it from bower.json"
        ))
    } else {
        None
    }
}

/// The way from the export to a source that the build takes from the project's own files.
pub fn local_path(export: &Export, pin: &Pin) -> Option<String> {
    let path = pin.path().filter(|_| why_unreachable(pin).is_none())?;
    Some(export.local_source_path(path))
}

pub fn describe(export: &Export, package: &Package, upstream: &Node) -> Result<Value> {
    let pin = &package.pin;
    let mut source = fetcher_fields(pin, upstream)?;
    source["name"] = store::pinned_name(package.name(), &package.release()).into();
    let local_path = local_path(export, pin);
    if let Some(path) = &local_path {
        source["path"] = json!(path);
    }
    if let Some(entry) = HashedEntry::of(package) {
        // The vendored name is there even if the project has no such file, so that the export is the
        // same with and without a vendor folder.
        if local_path.is_none() {
            source["vendored"] = entry.vendor_name().into();
        }
        source["content"] = digest::of_tree(upstream)
            .map_err(|cause| error!(Io, "cannot read the package: {cause}"))?
            .into();
    }
    Ok(source)
}

fn fetcher_fields(pin: &Pin, upstream: &Node) -> Result<Value> {
    if why_unreachable(pin).is_some() {
        return Ok(json!({"fetcher": "vendoredOnly"}));
    }
    match pin {
        Pin::Github(..) => {
            let (owner, repo) = urls::github_repository(pin.place())
                .and_then(|repository| repository.split_once('/'))
                .ok_or_else(|| error!(Lock, "{} is not on GitHub", pin.place()))?;
            Ok(json!({"fetcher": "github", "owner": owner, "repo": repo}))
        }
        Pin::Git(..) if is_converted_on_checkout(upstream) => {
            Ok(json!({"fetcher": "git", "convertedOnCheckout": true}))
        }
        Pin::Git(..) => Ok(json!({"fetcher": "git"})),
        Pin::Svn(revision, _) => {
            // Without the `@`, Subversion looks for the folder in the newest revision first.
            let url = format!(
                "{}/{}@{}",
                pin.place(),
                revision.subversion_folder(),
                revision.subversion_peg()
            );
            Ok(json!({"fetcher": "svn", "url": url}))
        }
        Pin::Download(download, _) => Ok(download_fields(download)),
        Pin::Folder(_) => {
            let mut manifests = Object::new();
            for candidate in local_folder::manifest_candidates(upstream)? {
                let digest = candidate.bytes.as_deref().map(digest::of_manifest);
                manifests.insert(candidate.name.to_owned(), digest.into());
            }
            Ok(json!({"fetcher": "localFolder", "manifests": manifests}))
        }
        Pin::Unlocated(_) => Err(error!(
            Unsupported,
            "the lock has no URL from which to fetch this package"
        )),
    }
}

fn download_fields(download: &Download) -> Value {
    let fetcher = match (&download.packing, &download.place) {
        (Packing::Tar(_), _) => "tar",
        (Packing::Zip(_), _) => "zip",
        (Packing::Plain(_), Place::Path(_)) => "localFile",
        (Packing::Plain(_) | Packing::Gzip(_), _) => "file",
    };
    match &download.place {
        Place::Path(_) => json!({"fetcher": fetcher}),
        Place::Url(written) => {
            // Our own client requests the URL in this normal form. curl would refuse a space, and
            // would not encode other characters in the same way.
            let url = Url::parse(written).map_or_else(|_| written.clone(), String::from);
            json!({"fetcher": fetcher, "url": url})
        }
    }
}

/// Whether a `.gitattributes` may make a checkout differ from the committed files, which the lock's
/// hash covers.
fn is_converted_on_checkout(node: &Node) -> bool {
    let Node::Folder(folder) = node else {
        return false;
    };
    folder.iter().any(|(name, child)| match child {
        Node::File(file) if name == ".gitattributes" => file
            .read_small()
            .is_ok_and(|attributes| mentions_conversion(&attributes)),
        _ => is_converted_on_checkout(child),
    })
}

fn mentions_conversion(attributes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(attributes);
    ["crlf", "ident", "encoding"]
        .iter()
        .any(|word| text.contains(word))
}
