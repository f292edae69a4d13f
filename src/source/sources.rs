//! From a dependency or a pin to the kind of source that serves it, by way of the cache.

use super::{
    archive::EarlyNotice,
    cache::Cache,
    dated_refs::DatedRefs,
    download::{Downloaded, Url},
    git::Commit,
    github::{self, Tarball},
    inspect::{Facts, inspect},
    kind::{Fetched, Job, Source},
    local::Local,
    registry::{Listing, Registries},
    svn::{self, Export, Subversion},
};
use crate::{
    bower::{
        config::Config,
        endpoint::Endpoint,
        location::Location,
        package::Package,
        pin::{Label, Pin, Place, Repository, Revision},
        range::parse_version,
        replace,
        target::Selected,
    },
    error::{Code, Error, Result, error},
    files::paths,
    git::Git,
    net::Net,
    parallel::{OnceMap, locked},
    refs::{self, Refs},
    store::Store,
    text::{date::Date, urls},
    tree::{NarHash, Node},
};
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

/// Whether a run believes what the cache remembers about the registry and about commits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum CachePolicy {
    #[default]
    Reuse,
    /// Ask the registry and download again. With `--offline` the cache is still used.
    Refresh,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct FetchOptions {
    pub offline: bool,
    pub cache_policy: CachePolicy,
    /// Leave out what was published later.
    pub before: Option<Date>,
}

pub struct Sources {
    config: Config,
    project: PathBuf,
    options: FetchOptions,
    cache: Cache,
    net: Arc<Net>,
    git: Git,
    listings: OnceMap<String, Result<Listing>>,
    refs: OnceMap<Repository, Result<Arc<Refs>>>,
    revisions: OnceMap<String, Result<Facts>>,
    warnings: Mutex<HashMap<String, Vec<String>>>,
}

/// A source once the registry and the shorthand have had their say.
enum Found {
    Git(String),
    Svn(String),
    Url(String),
    Path(String),
}

impl Sources {
    /// Cheap: nothing is opened until it is needed.
    pub fn new(config: Config, project: &Path, cache: Cache, options: FetchOptions) -> Self {
        let settings = config.network.clone();
        let net = Arc::new(if options.offline {
            Net::offline(settings)
        } else {
            Net::new(settings)
        });
        // A locked URL has lost the login that the shorthand gave it.
        net.take_credentials(&config.expand_shorthand("owner/package"));
        Self {
            config,
            project: project.to_owned(),
            options,
            cache,
            git: Git::new(Arc::clone(&net), project),
            net,
            listings: OnceMap::default(),
            refs: OnceMap::default(),
            revisions: OnceMap::default(),
            warnings: Mutex::default(),
        }
    }

    pub fn cache(&self) -> &Cache {
        &self.cache
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub(super) fn net(&self) -> &Net {
        &self.net
    }

    pub fn is_offline(&self) -> bool {
        self.options.offline
    }

    pub fn project(&self) -> &Path {
        &self.project
    }

    /// Makes every wait, now and later, fail at once.
    pub fn cancel(&self) {
        self.net.waiter.cancel();
    }

    pub fn look_up(&self, name: &str) -> Result<Listing> {
        let registries = Registries {
            urls: &self.config.registries,
            net: &self.net,
            cache: &self.cache,
            refresh: self.options.cache_policy == CachePolicy::Refresh,
            // Nearly all that it lists is on GitHub.
            before_public: &|| github::prepare(&self.git),
        };
        self.listings
            .get(name.to_owned(), || registries.look_up(name))
    }

    fn locate(&self, source: &str) -> Result<Found> {
        let location = match Location::of(source)? {
            Location::Registry(name) => Location::of(&self.look_up(&name)?.url)?,
            written => written,
        };
        let location = match location {
            Location::Shorthand(shorthand) => Location::of(
                &self
                    .net
                    .take_credentials(&self.config.expand_shorthand(&shorthand)),
            )?,
            direct => direct,
        };
        match location {
            Location::Git(url) => Ok(Found::Git(url)),
            Location::Svn(url) => Ok(Found::Svn(url)),
            Location::Url(url) => Ok(Found::Url(url)),
            Location::Path(path) => Ok(match paths::locate(&self.project, &path) {
                found if found.join(".git").is_dir() => Found::Git(path),
                found if found.join(".svn").is_dir() => Found::Svn(path),
                _ => Found::Path(path),
            }),
            Location::Registry(other) | Location::Shorthand(other) => Err(error!(
                InvalidEndpoint,
                "{source} stands for {other}, which is not a URL or a path"
            )),
        }
    }

    /// The repository that `source` leads to, if it leads to one.
    pub fn repository(&self, source: &str) -> Result<Option<Repository>> {
        Ok(match self.locate(source)? {
            Found::Git(url) => Some(Repository::Git(Place::of(&url))),
            Found::Svn(source) => {
                let mut all: Vec<Repository> = svn::urls(&source)
                    .iter()
                    .map(|url| Repository::Svn(Place::of(url)))
                    .collect();
                let first = if all.len() > 1 {
                    all.iter().position(|one| self.refs(one).is_ok())
                } else {
                    None
                };
                first
                    .map(|index| all.swap_remove(index))
                    .or_else(|| all.pop())
            }
            Found::Url(_) | Found::Path(_) => None,
        })
    }

    /// Whether `source` is plainly a file or a folder. Nothing is asked.
    pub fn has_no_versions(&self, source: &str) -> bool {
        matches!(
            Location::of(source),
            Ok(Location::Url(_) | Location::Path(_))
        ) && matches!(self.locate(source), Ok(Found::Url(_) | Found::Path(_)))
    }

    /// Whether `source` still leads to where `pin` is; if not, where it leads now.
    pub fn moved_to(&self, source: &str, pin: &Pin) -> Result<Option<String>> {
        let mut places = match self.locate(source)? {
            Found::Svn(source) => svn::urls(&source),
            Found::Git(place) | Found::Url(place) | Found::Path(place) => vec![place],
        };
        Ok(if places.iter().any(|place| place == pin.place()) {
            None
        } else {
            places.pop()
        })
    }

    /// Asked for once in a run.
    pub fn refs(&self, repository: &Repository) -> Result<Arc<Refs>> {
        self.refs.get(repository.clone(), || {
            let url = repository.place().as_str();
            let key = ["refs", url];
            if let Some(refs) = self.options.offline.then(|| self.cache.get(&key)).flatten() {
                return Ok(Arc::new(refs));
            }
            let refs = match repository {
                Repository::Git(_) => self.git.refs(url, self.cache.scratch()?)?,
                Repository::Svn(_) => self.svn().refs(url)?,
            };
            if !urls::is_local_url(url) {
                self.cache.put(&key, &refs);
            }
            Ok(Arc::new(refs))
        })
    }

    /// The newest package that `want` means.
    pub fn fetch(&self, want: &Endpoint, notice: EarlyNotice) -> Result<Package> {
        if let Some(repository) = self.repository(&want.source)? {
            let fetched = self
                .select(&repository, want)
                .and_then(|at| self.fetch_revision(want, &repository, at, notice));
            return fetched.map_err(|error| replace::suggest_if_gone(error, &want.name));
        }
        if want.target != "*" {
            return Err(error!(
                NoTarget,
                "a file or folder has no versions to choose {} from", want.target
            )
            .hint("remove the part from `#` on, or name a repository, whose URL ends in .git"));
        }
        let mut facts = match self.locate(&want.source)? {
            Found::Url(url) => self
                .describe_url(&url, &want.name)
                .map_err(|error| replace::suggest_if_gone(error, &want.name))?,
            Found::Path(written) | Found::Git(written) | Found::Svn(written) => {
                let path = &paths::locate(&self.project, &written);
                let fetched = self.keeping(
                    &Local {
                        written: &written,
                        path,
                        locked: None,
                    },
                    notice,
                )?;
                inspect(fetched, &want.name).map_err(|error| error.about(path.display()))?
            }
        };
        if self.options.before.is_some() && !facts.pin.is_local() {
            facts
                .warnings
                .push("a URL has no history, so --before takes what it gives today".to_owned());
        }
        Ok(self.package(want, facts))
    }

    /// The package at one revision of a repository.
    pub fn fetch_revision(
        &self,
        want: &Endpoint,
        repository: &Repository,
        at: Revision,
        notice: EarlyNotice,
    ) -> Result<Package> {
        let subject = format!(
            "{}#{}",
            at.place.as_str(),
            at.tag().or(at.branch()).unwrap_or(at.short())
        );
        let about = |error: Error| {
            if error.names_url {
                error
            } else {
                error.about(&subject)
            }
        };
        Ok(self.package(
            want,
            self.describe_revision(repository, at, &want.name, notice)
                .map_err(about)?,
        ))
    }

    /// What was noticed when `package` was fetched in this run.
    pub fn warnings(&self, package: &Package) -> Vec<String> {
        locked(&self.warnings)
            .get(&warning_key(&package.pin))
            .cloned()
            .unwrap_or_default()
    }

    /// The upstream tree of a locked package, checked against its hash.
    pub fn tree(&self, pin: &Pin) -> Result<Node> {
        if let Some(tree) = pin.hash().and_then(|hash| self.cache.tree(hash)) {
            return Ok(tree);
        }
        self.with_source(pin, |source| self.keeping(source, &|_| {}))?
            .checked(pin)
    }

    /// As `tree`, but past the cache.
    pub fn download(&self, pin: &Pin) -> Result<Node> {
        self.with_source(pin, |source| {
            source.fetch(&Job::plain(self.cache.scratch()?))
        })?
        .checked(pin)
    }

    /// A tree that the Nix store has, or that one of its binary caches has unless we are offline.
    pub fn tree_in_nix_store(&self, store_name: &str, hash: NarHash) -> Option<Node> {
        Store::default().read(
            store_name,
            hash,
            self.is_offline(),
            self.cache.scratch().ok()?,
        )
    }

    /// What a pin's URL gives now, with the headers of the reply.
    pub fn download_with_headers(&self, pin: &Pin) -> Result<Downloaded> {
        Url {
            net: &self.net,
            url: pin.place(),
            locked: pin.packing(),
        }
        .download(self.cache.scratch()?)
    }

    fn with_source(
        &self,
        pin: &Pin,
        fetch: impl FnOnce(&dyn Source) -> Result<Fetched>,
    ) -> Result<Fetched> {
        let (place, locked) = (pin.place(), pin.packing());
        match (pin, urls::github_repository(place)) {
            (Pin::Github(at, _), Some(repository)) => fetch(&Tarball {
                git: &self.git,
                repository,
                at,
                is_locked: true,
            }),
            (Pin::Github(at, _) | Pin::Git(at, _), _) => fetch(&Commit { git: &self.git, at }),
            (Pin::Unlocated(_), _) => Err(error!(
                NotFound,
                "it is not known where {place} can be fetched"
            )),
            (Pin::Svn(at, _), _) => fetch(&Export {
                svn: self.svn(),
                at,
            }),
            (Pin::Download(..), _) if !pin.is_local() => fetch(&Url {
                net: &self.net,
                url: place,
                locked,
            }),
            _ => fetch(&Local {
                written: place,
                path: &paths::locate(&self.project, place),
                locked,
            }),
        }
    }

    /// Fetches, and puts the tree in the cache.
    fn keeping(&self, source: &dyn Source, notice: EarlyNotice) -> Result<Fetched> {
        source.fetch(&Job {
            scratch: self.cache.scratch()?,
            notice,
            hash: &|tree| self.cache.put_tree(tree),
        })
    }

    /// The revision that `want` means now.
    fn select(&self, repository: &Repository, want: &Endpoint) -> Result<Revision> {
        let target = want.target.as_str();
        let is_git = matches!(repository, Repository::Git(_));
        let exact = if is_git {
            Some(target).filter(|id| refs::is_commit(id))
        } else {
            svn::revision(target)
        };
        if let Some(rev) = exact {
            return Ok(repository.at(Label::None, rev));
        }
        let refs = self.refs(repository)?;
        if let Some(at) = self
            .dated_refs(repository, &refs)
            .map(|past| past.select(target))
            .transpose()?
            .flatten()
        {
            return Ok(at);
        }
        Ok(match refs.select(target) {
            Ok(Selected::Tag(name, tag)) => repository.at_tag(name, tag),
            Ok(Selected::Branch(name, rev)) => repository.at(Label::Branch(name.to_owned()), rev),
            Err(_) if is_git && refs::is_commit_prefix(target) => {
                repository.at(Label::None, target)
            }
            Err(error) => {
                // Some owners empty a repository rather than delete it.
                let error = if refs.tags.is_empty() {
                    replace::suggest(error, &want.name)
                } else {
                    error
                };
                return Err(error.about(repository.place().as_str()));
            }
        })
    }

    /// `None` without `--before`.
    pub fn dated_refs<'a>(
        &'a self,
        repository: &'a Repository,
        refs: &'a Refs,
    ) -> Option<DatedRefs<'a>> {
        let before = self.options.before?;
        Some(DatedRefs {
            git: &self.git,
            svn: self.svn(),
            cache: &self.cache,
            repository,
            refs,
            before,
        })
    }

    /// From the cache where it can.
    fn describe_revision(
        &self,
        repository: &Repository,
        at: Revision,
        name: &str,
        notice: EarlyNotice,
    ) -> Result<Facts> {
        let (written, is_svn) = (at.place.as_str(), matches!(repository, Repository::Svn(_)));
        let is_local = urls::is_local_url(written);
        let place = if is_local {
            paths::locate(&self.project, written).display().to_string()
        } else {
            written.to_owned()
        };
        // In Subversion one revision holds every tag and branch.
        let folder = if is_svn {
            format!("{:?} {:?}", at.tag(), at.branch())
        } else {
            String::new()
        };
        // Under the key "revision", release 4.0.0 may have kept a private tarball as GitHub's.
        let [key, old_key] =
            ["public revision", "revision"].map(|kind| [kind, &place, &at.rev, &folder]);
        let mut facts = self.revisions.get(key.join(" "), || {
            let may_reuse = !is_local
                && (self.options.offline || self.options.cache_policy == CachePolicy::Reuse);
            let known = self
                .cache
                .get(&key)
                .or_else(|| self.cache.get(&old_key).filter(|_| self.options.offline));
            if let Some(facts) = known.filter(|_| may_reuse) {
                return Ok(facts);
            }
            let fetched = if is_svn {
                self.keeping(
                    &Export {
                        svn: self.svn(),
                        at: &at,
                    },
                    notice,
                )
            } else {
                self.commit(&at, notice)
            };
            inspect(fetched?, name).inspect(|facts| self.cache.put(&key, facts))
        })?;
        if let Some(found) = facts.pin.revision_mut() {
            (found.place, found.label) = (at.place, at.label);
        }
        Ok(facts)
    }

    fn commit(&self, at: &Revision, notice: EarlyNotice) -> Result<Fetched> {
        if let Some(repository) = urls::github_repository(at.place.as_str()) {
            // The two ways give different hashes, so a passing fault must not choose between them.
            match self.keeping(
                &Tarball {
                    git: &self.git,
                    repository,
                    at,
                    is_locked: false,
                },
                notice,
            ) {
                Err(error) if matches!(error.code, Code::NotFound | Code::Auth) => {}
                Err(error)
                    if error.code == Code::Network && self.git.is_redirected(at.place.as_str()) => {
                }
                outcome => return outcome,
            }
        }
        self.keeping(&Commit { git: &self.git, at }, notice)
    }

    fn describe_url(&self, url: &str, name: &str) -> Result<Facts> {
        let key = ["download", url];
        if let Some(facts) = self.options.offline.then(|| self.cache.get(&key)).flatten() {
            return Ok(facts);
        }
        let fetched = self.keeping(
            &Url {
                net: &self.net,
                url,
                locked: None,
            },
            &|_| {},
        )?;
        inspect(fetched, name)
            .map_err(|error| error.about(url))
            .inspect(|facts| self.cache.put(&key, facts))
    }

    fn package(&self, want: &Endpoint, facts: Facts) -> Package {
        let Facts {
            pin,
            declared_version,
            dependencies,
            warnings,
        } = facts;
        let version = if pin.is_repository() {
            pin.tag_version()
        } else {
            declared_version.as_deref().and_then(parse_version)
        };
        locked(&self.warnings).insert(warning_key(&pin), warnings);
        Package {
            want: want.clone(),
            version,
            pin,
            dependencies,
        }
    }

    fn svn(&self) -> Subversion<'_> {
        Subversion {
            net: &self.net,
            project: &self.project,
        }
    }
}

fn warning_key(pin: &Pin) -> String {
    format!("{} {:?}", pin.place(), pin.revision().map(|at| &at.rev))
}
