//! For each kind of pin, the call to a nixpkgs fetcher that gives `fetchbower`'s store path.

use super::Export;
use crate::{
    bower::{
        installed,
        package::Package,
        pin::{Download, Packing, Pin, Place},
    },
    error::{Result, error},
    files::paths,
    lock::syntax::string,
    store,
    text::urls,
    tree::{self, Node},
};
use data_encoding::HEXLOWER;
use sha2::{Digest, Sha256};
use url::Url;

const FETCH_ARCHIVE: &str = include_str!("fetchArchive.nix");
const AS_COMMITTED: &str = include_str!("asCommitted.nix");
const LOCAL_FOLDER: &str = include_str!("localFolder.nix");

pub struct Fetcher {
    pub call: String,
    /// What the call takes from the package set.
    pub functions: Vec<&'static str>,
    /// The definitions that it needs in the file.
    pub helpers: Vec<&'static str>,
}

/// The arguments of a call, as Nix text.
#[derive(Default)]
struct Arguments(Vec<String>);

impl Arguments {
    fn text(self, name: &str, value: &str) -> Self {
        self.code(name, &string(value))
    }

    fn code(mut self, name: &str, value: &str) -> Self {
        self.0.push(format!("  {name} = {value};\n"));
        self
    }

    fn to(self, function: &str) -> String {
        format!("{function} {{\n{}}}", self.0.concat())
    }
}

impl Export<'_> {
    /// Why no fetcher can get a package, and what to do about it.
    pub(super) fn obstacle(&self, Package { pin, .. }: &Package) -> Option<String> {
        let place = pin.place();
        if pin.is_local() && pin.is_repository() {
            Some(format!(
                "{place} is a repository on this disk; name its remote in bower.json, or run `bower2nix vendor`"
            ))
        } else if pin.is_local() && place.starts_with(['/', '~']) {
            Some(format!(
                "{place} is not a relative path; move it into the repository, and name it from bower.json"
            ))
        } else {
            None
        }
    }

    pub(super) fn fetcher(&self, package: &Package, upstream: &Node) -> Result<Fetcher> {
        let pin = &package.pin;
        let named = Arguments::default().text(
            "name",
            &store::pinned_name(package.name(), &package.release()),
        );
        let hash = pin.hash().map(|hash| hash.to_string()).unwrap_or_default();
        let path = self.path(&paths::real(&self.project_folder.join(pin.place())));
        let url = match pin.path() {
            // A fetcher splits a URL at spaces.
            None => string(
                Url::parse(pin.place())
                    .as_ref()
                    .map_or(pin.place(), Url::as_str),
            ),
            Some(_) => {
                format!("\"file://${{builtins.path {{ name = \"download\"; path = {path}; }}}}\"")
            }
        };
        let stock = |call: String, functions: &[_]| Fetcher {
            call,
            functions: functions.to_vec(),
            helpers: Vec::new(),
        };
        Ok(
            match (
                pin,
                urls::github_repository(pin.place()).and_then(|name| name.split_once('/')),
            ) {
                (Pin::Github(at, _), Some((owner, repo))) => {
                    let arguments = named
                        .text("owner", owner)
                        .text("repo", repo)
                        .text("rev", &at.rev);
                    stock(
                        arguments.text("hash", &hash).to("fetchFromGitHub"),
                        &["fetchFromGitHub"],
                    )
                }
                (Pin::Github(at, _) | Pin::Git(at, _), _) => {
                    let arguments = named
                        .text("url", pin.place())
                        .text("rev", &at.rev)
                        .text("hash", &hash);
                    let arguments = arguments.code("fetchSubmodules", "false");
                    if is_converted_on_checkout(upstream) {
                        Fetcher {
                            call: arguments.to("fetchAsCommitted"),
                            functions: vec!["fetchgit"],
                            helpers: vec![AS_COMMITTED],
                        }
                    } else {
                        stock(arguments.to("fetchgit"), &["fetchgit"])
                    }
                }
                (Pin::Svn(at, _), _) => {
                    // Without the `@`, Subversion looks for the folder in the newest revision first.
                    let url = format!("{}/{}@{}", pin.place(), at.subversion_folder(), at.rev);
                    let arguments = named
                        .text("url", &url)
                        .text("rev", &at.rev)
                        .text("sha256", &hash);
                    stock(
                        arguments.code("ignoreExternals", "true").to("fetchsvn"),
                        &["fetchsvn"],
                    )
                }
                (
                    Pin::Download(
                        Download {
                            packing: packing @ (Packing::Tar(_) | Packing::Zip(_)),
                            ..
                        },
                        _,
                    ),
                    _,
                ) => {
                    let extension = if let Packing::Zip(_) = packing {
                        "zip"
                    } else {
                        "tar"
                    };
                    let call = named
                        .code("url", &url)
                        .text("extension", extension)
                        .text("hash", &hash)
                        .to("fetchArchive");
                    Fetcher {
                        call,
                        functions: vec!["fetchzip"],
                        helpers: vec![FETCH_ARCHIVE],
                    }
                }
                (
                    Pin::Download(
                        Download {
                            place: Place::Path(_),
                            packing: Packing::Plain(_),
                            ..
                        },
                        _,
                    ),
                    _,
                ) => stock(
                    named
                        .code("path", &path)
                        .text("sha256", &hash)
                        .to("builtins.path"),
                    &[],
                ),
                (Pin::Download(download, _), _) => {
                    let mut arguments = named
                        .code("url", &url)
                        .text("hash", &hash)
                        .code("recursiveHash", "true");
                    if let Packing::Gzip(_) = download.packing {
                        let unzip = "gzip -dcf < \"$downloadedFile\" > \"$out\"";
                        arguments = arguments
                            .code("downloadToTemp", "true")
                            .text("postFetch", unzip);
                    }
                    stock(arguments.to("fetchurl"), &["fetchurl"])
                }
                (Pin::Unlocated(_), _) => {
                    return Err(error!(
                        Unsupported,
                        "it is not known where it can be fetched"
                    ));
                }
                (Pin::Folder(_), _) => {
                    let call = named
                        .code("path", &path)
                        .code("manifests", &manifest_hashes(upstream)?)
                        .to("localFolder");
                    Fetcher {
                        call,
                        functions: Vec::new(),
                        helpers: vec![LOCAL_FOLDER],
                    }
                }
            },
        )
    }
}

/// Our hash is that of the files as committed, and these attributes make a checkout differ.
fn is_converted_on_checkout(upstream: &Node) -> bool {
    let mut found = false;
    tree::for_each_file(
        &mut upstream.clone().into_folder().unwrap_or_default(),
        &mut |name, file| {
            let converts = |text: &str| {
                ["crlf", "ident", "encoding"]
                    .iter()
                    .any(|word| text.contains(word))
            };
            found |= name == ".gitattributes"
                && file
                    .read_small()
                    .is_ok_and(|bytes| converts(&String::from_utf8_lossy(&bytes)));
        },
    );
    found
}

/// Of each file that can be a manifest: its SHA-256, or null.
fn manifest_hashes(upstream: &Node) -> Result<String> {
    let mut text = "{ ".to_owned();
    for name in ["bower.json", "component.json", installed::META_FILE] {
        let found = if let Node::Folder(files) = upstream {
            tree::find(files, name)
        } else {
            None
        };
        match found {
            Some(Node::File(file)) => {
                let hash = HEXLOWER.encode(&Sha256::digest(file.read_small()?));
                return Ok(format!("{text}\"{name}\" = \"{hash}\"; }}"));
            }
            Some(_) => {}
            None => text += &format!("\"{name}\" = null; "),
        }
    }
    Ok(text + "}")
}
