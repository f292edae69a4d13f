//! The builders of the derivations in `nix/`. Each gets its request as JSON in the file
//! `$requestPath`. That contract is private: the library and the binary are released together.

use crate::{
    bower::{
        config::Config, installed::Prepared, manifest::ProjectManifest, package::Package, pin::Pin,
        replace,
    },
    classic,
    error::{Code, Error, IoContext, Result, error},
    files::atomic,
    git, limits,
    link::{Linker, Override, TreeProvider},
    lock::{self, Call, ClassicEntry, Document, entry},
    parallel,
    report::Report,
    source::{
        self, Sources,
        cache::Cache,
        copies::Copies,
        kind::{self, Job, Source},
        local,
    },
    text,
    tree::{self, Folder, Node, case, disk, nar},
};
use serde::Deserialize;
use std::{
    collections::{BTreeMap, HashMap},
    env, fs,
    path::{Path, PathBuf},
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Request {
    Fetch(Fetch),
    /// The union of some folders.
    Join(Vec<Local>),
    /// The package's files in a classic entry's cache.
    Unpack(PathBuf),
    Place {
        name: String,
        version: String,
        source: Option<PathBuf>,
    },
    Link(Link),
}

#[derive(Deserialize)]
struct Fetch {
    entry: Call,
    local: Option<Local>,
    vendored: Option<PathBuf>,
    mirrors: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Link {
    lock: Document,
    /// For each entry of the lock, in order.
    sources: Vec<Given>,
    /// The first that exists counts.
    manifests: Vec<PathBuf>,
    production: bool,
    overrides: BTreeMap<String, Override>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Given {
    /// The output of `fetchbower`, whose hash Nix has checked.
    Fetched(PathBuf),
    /// A local source as it lies in `src`.
    InSrc(Local),
    /// Why there is nothing.
    Missing(String),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Local {
    Whole(PathBuf),
    /// A folder behind a link, which Nix can only copy entry by entry.
    Entries(BTreeMap<String, PathBuf>),
}

impl Local {
    fn as_it_lies(&self) -> Result<Node> {
        match self {
            Self::Whole(path) => disk::read(path),
            Self::Entries(entries) => {
                let entry =
                    |(name, path): (&String, &PathBuf)| Ok((name.into(), disk::read(path)?));
                entries
                    .iter()
                    .map(entry)
                    .collect::<Result<_>>()
                    .map(Node::Folder)
            }
        }
    }

    /// The upstream tree of `pin`, checked against its hash.
    fn read(&self, pin: &Pin) -> Result<Node> {
        let Self::Whole(path) = self else {
            return self.as_it_lies();
        };
        let scratch = env::temp_dir();
        let job = Job::plain(&scratch);
        let mut tree = match pin {
            Pin::Git(at, _) => Node::Folder(git::read_local(path, &at.rev, &scratch)?.files),
            Pin::Folder(_) => return disk::read(path),
            _ => {
                local::Local {
                    written: pin.place(),
                    path,
                    locked: pin.packing(),
                }
                .fetch(&job)?
                .tree
            }
        };
        let checked = |tree: Node| kind::check_hash(pin, nar::hash(&tree)?).map(|()| tree);
        checked(tree.clone()).or_else(|error| {
            // A file that Nix read through a link has lost its mode.
            if let Node::File(file) = &mut tree {
                file.executable = true;
            }
            checked(tree).map_err(|_| error.hint(lock::REGENERATE))
        })
    }
}

pub fn run(report: &dyn Report) -> Result<()> {
    let (request, out) = (variable("requestPath")?, variable("out")?);
    match read_request(&request)? {
        Request::Fetch(request) => {
            let subject = format!("{} {}", request.entry.name, request.entry.version);
            case::write_for_store(
                &fetch(request, report).map_err(|error| error.about(subject))?,
                &out,
            )
        }
        Request::Join(parts) => {
            let mut union = Folder::new();
            for part in parts {
                tree::merge(
                    &mut union,
                    part.as_it_lies()?.into_folder().unwrap_or_default(),
                );
            }
            disk::write(&Node::Folder(union), &out)
        }
        Request::Unpack(cache) => {
            let package = classic::package_in(disk::read(&cache)?)?;
            let package =
                package.ok_or_else(|| error!(NoCache, "{}", lock::plan::never_held("a branch")))?;
            disk::write(&Node::Folder(package.files), &out)
        }
        Request::Place {
            name,
            version,
            source,
        } => {
            let within = |name: &str, node: Option<Node>| {
                Node::Folder(Folder::from_iter(
                    node.map(|node| (text::encode_component(name).into(), node)),
                ))
            };
            let versions = within(&format!("{name}-{version}"), source.map(Node::Link));
            disk::write(&within("sources", Some(versions)), &out)
        }
        Request::Link(request) => link(request, &out.join("bower_components")),
    }
}

fn read_request(path: &Path) -> Result<Request> {
    const RELEASE: &str = env!("CARGO_PKG_VERSION");
    let mut json = text::parse_object(&String::from_utf8_lossy(&text::read_bytes(
        path,
        limits::LOCK_BYTES,
    )?))?;
    let release = json
        .get("release")
        .and_then(|release| release.as_str())
        .unwrap_or("4.0.0 or before");
    if release != RELEASE {
        return Err(error!(
            Lock,
            "the Nix library is of release {release}, and the program of {RELEASE}"
        )
        .hint("use the Nix library and the bower2nix package of one release"));
    }
    serde_json::from_value(json.remove("request").unwrap_or_default())
        .map_err(|cause| error!(Lock, "cannot read what Nix passed: {cause}"))
}

fn variable(name: &str) -> Result<PathBuf> {
    env::var_os(name).map(PathBuf::from).ok_or_else(|| {
        error!(
            Invalid,
            "${name} is not set; this command is only for Nix to run"
        )
    })
}

fn fetch(
    Fetch {
        entry: call,
        local,
        vendored,
        mirrors,
    }: Fetch,
    report: &dyn Report,
) -> Result<Node> {
    let sources = &Sources::new(
        Config::from_variables()?,
        Path::new("."),
        Cache::new(None),
        source::FetchOptions::default(),
    );
    let (name, version) = (call.name.clone(), call.version.clone());
    let explain = |error| replace::suggest_if_lost(suggest_prefetch(error), &name);
    let copies = |hash, spelled: &str| {
        let file_name = entry::vendor_name(&name, &version, spelled);
        Copies {
            sources,
            report,
            file_name,
            hash,
            vendored,
            mirrors: &mirrors,
        }
    };
    if call.pin.is_string() {
        let entry = call.into_classic()?;
        let rebuild = || classic::rebuild(sources, &entry)?.into_tree(&entry);
        return copies(entry.hash, &entry.hash.to_base32()).around(|| rebuild().map_err(explain));
    }
    let pin = lock::parse_pin(call.pin)?;
    let hash = pin
        .hash()
        .ok_or_else(|| error!(Lock, "its entry has no hash"))?;
    copies(hash, &hash.to_string()).around(|| fetch_pinned(sources, &pin, local).map_err(explain))
}

fn fetch_pinned(sources: &Sources, pin: &Pin, local: Option<Local>) -> Result<Node> {
    if let Some(local) = local {
        return local.read(pin);
    }
    if pin.path().is_some() {
        return Err(error!(
            NoFile,
            "{} is not inside `src` (in a flake, `git add` it)",
            pin.place()
        ));
    }
    sources.download(pin)
}

fn suggest_prefetch(error: Error) -> Error {
    match error.code {
        Code::Auth | Code::Command | Code::NoFile | Code::NotFound | Code::Network => {
            error.hint("a Nix build has none of your credentials or files; run `bower2nix prefetch` or `bower2nix vendor` first, where the source can be reached")
        }
        _ => error,
    }
}

fn link(request: Link, components: &Path) -> Result<()> {
    let key = |call: &Call| {
        (
            call.name.trim().to_owned(),
            call.pin
                .as_str()
                .map(|_| (call.version.clone(), call.target.clone())),
        )
    };
    let supply = FromStore(
        request
            .lock
            .entries
            .iter()
            .map(key)
            .zip(request.sources)
            .collect(),
    );
    let lock_text = text::decode(&text::read_bytes(
        &variable("lockTextPath")?,
        limits::LOCK_BYTES,
    )?);
    let lock = request
        .lock
        .into_lock(&lock_text)
        .map_err(|error| error.about(lock::FILE_NAME))?;
    let linker = Linker {
        lock: &lock,
        supply: &supply,
        overrides: request.overrides,
        jobs: parallel::cores().min(16),
    };
    let manifest = request
        .manifests
        .iter()
        .find(|path| path.exists())
        .or(request.manifests.first());
    let project =
        ProjectManifest::read(manifest.ok_or_else(|| error!(NoFile, "`src` has no manifest"))?)?;
    let plan = linker.plan(&project, request.production)?;
    fs::create_dir_all(components).cannot("create", atomic::parent(components))?;
    linker.write(&plan, components)
}

/// A name, with the version and target for a classic entry, of which a name may have several.
type EntryKey = (String, Option<(String, String)>);

struct FromStore(HashMap<EntryKey, Given>);

impl FromStore {
    fn read(&self, key: &EntryKey, in_src: impl FnOnce(&Local) -> Result<Node>) -> Result<Node> {
        match self.0.get(key) {
            Some(Given::Fetched(path)) => case::read_from_store(path),
            Some(Given::InSrc(local)) => in_src(local),
            Some(Given::Missing(why)) => Err(error!(NoCache, "{why}")),
            None => Err(error!(NoCache, "Nix passed no source for it")),
        }
    }
}

impl TreeProvider for FromStore {
    fn pinned(&self, Package { want, pin, .. }: &Package) -> Result<Node> {
        self.read(&(want.name.clone(), None), |local| local.read(pin))
    }

    fn classic(&self, ClassicEntry { want, exact, .. }: &ClassicEntry) -> Result<Option<Prepared>> {
        let key = (
            want.name.clone(),
            Some((exact.written.clone(), want.written.clone())),
        );
        classic::package_in(self.read(&key, |_| {
            Err(error!(NoCache, "a classic entry has no local source"))
        })?)
    }
}
