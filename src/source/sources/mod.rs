//! [`Sources`] is how the rest of the program fetches packages. Its methods are in four files.
//!
//! This file turns a dependency into a package. It relies on `locate.rs` to find out where a source
//! leads, and on `revisions.rs` to choose and fetch a revision of a repository. `locked.rs` gets the
//! files of a package that is already pinned.

mod history;
mod locate;
mod locked;
mod revisions;

use super::{
    archive::EarlyNotice,
    cache::Cache,
    download::RemoteFile,
    inspect::{PackageFacts, inspect},
    kind::{FetchContext, Fetched, Source},
    local::Local,
    registry::Listing,
    svn::Subversion,
};
use crate::{
    bower::{
        config::Config,
        endpoint::Endpoint,
        package::Package,
        pin::{Pin, Repository},
        range::parse_version,
        replace,
    },
    error::{Result, error},
    files::paths,
    git::Git,
    net::Net,
    parallel::{OnceMap, locked},
    refs::Refs,
    text::date::Date,
};
use locate::ResolvedLocation;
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
    /// Ask the registry again, but do not download a commit that the cache has.
    RefreshRegistry,
    /// Ask the registry and download again. With `--offline` the cache is still used.
    Refresh,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct FetchOptions {
    pub offline: bool,
    pub cache_policy: CachePolicy,
    /// Ignore the tags and commits that were made after this date.
    pub before: Option<Date>,
}

/// Fetches packages for one run. Threads share it, and it makes each registry lookup, list of refs
/// and fetch of a revision only once.
pub struct Sources {
    config: Config,
    /// The folder that relative paths start from.
    project: PathBuf,
    options: FetchOptions,
    cache: Cache,
    net: Arc<Net>,
    git: Git,
    listings: OnceMap<String, Result<Listing>>,
    refs: OnceMap<Repository, Result<Arc<Refs>>>,
    revisions: OnceMap<String, Result<PackageFacts>>,
    /// The warnings about each fetched package, by `warning_key`.
    warnings: Mutex<HashMap<String, Vec<String>>>,
}

impl Sources {
    /// This is cheap, because nothing is opened until it is needed.
    pub fn new(config: Config, project: &Path, cache: Cache, options: FetchOptions) -> Self {
        let settings = config.network.clone();
        let net = Arc::new(if options.offline {
            Net::offline(settings)
        } else {
            Net::new(settings)
        });
        // The lock has URLs without the login that `shorthand-resolver` may contain. Register that
        // login now, so that locked packages can still be fetched.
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

    /// Makes every current and future wait for the network fail at once.
    pub fn cancel(&self) {
        self.net.waiter.cancel();
    }

    /// Fetches the newest package that satisfies `want`.
    pub fn fetch(&self, want: &Endpoint, notice: EarlyNotice) -> Result<Package> {
        let Some(repository) = self.repository(&want.source)? else {
            return self.fetch_file_or_folder(want, notice);
        };
        self.select_revision(&repository, want)
            .and_then(|revision| self.fetch_revision(want, &repository, revision, notice))
            .map_err(|error| replace::suggest_if_gone(error, &want.name))
    }

    /// The warnings that arose when `package` was fetched in this run.
    pub fn warnings(&self, package: &Package) -> Vec<String> {
        let warnings = locked(&self.warnings);
        warnings
            .get(&warning_key(&package.pin))
            .cloned()
            .unwrap_or_default()
    }

    fn fetch_file_or_folder(&self, want: &Endpoint, notice: EarlyNotice) -> Result<Package> {
        let target = &want.target;
        if target != "*" {
            let error = error!(
                NoTarget,
                "a file or folder has no versions, so {target} cannot be chosen"
            );
            return Err(error.hint(
                "remove the `#` and what follows it; if you meant a git repository, end its URL \
                 with .git",
            ));
        }
        let mut facts = match self.locate(&want.source)? {
            ResolvedLocation::Url(url) => self
                .facts_of_url(&url, &want.name)
                .map_err(|error| replace::suggest_if_gone(error, &want.name))?,
            on_disk => self.facts_of_path(on_disk.as_str(), &want.name, notice)?,
        };
        if self.options.before.is_some() && !facts.pin.is_local() {
            let warning =
                "a URL has no history, so --before has no effect and today's content is locked";
            facts.warnings.push(warning.to_owned());
        }
        Ok(self.make_package(want, facts))
    }

    /// The content of a URL can change at any time, so the cache is used only when offline.
    fn facts_of_url(&self, url: &str, name: &str) -> Result<PackageFacts> {
        let key = ["download", url];
        if self.is_offline()
            && let Some(facts) = self.cache.get(&key)
        {
            return Ok(facts);
        }
        let file = RemoteFile {
            net: &self.net,
            url,
            locked: None,
        };
        let fetched = self.fetch_into_cache(&file, &|_| {})?;
        let facts = inspect(fetched, name).map_err(|error| error.about(url))?;
        self.cache.put(&key, &facts);
        Ok(facts)
    }

    fn facts_of_path(
        &self,
        written: &str,
        name: &str,
        notice: EarlyNotice,
    ) -> Result<PackageFacts> {
        let path = &paths::locate(&self.project, written);
        let local = Local {
            written,
            path,
            locked: None,
        };
        let fetched = self.fetch_into_cache(&local, notice)?;
        // The caller names the dependency, which includes the path.
        inspect(fetched, name)
    }

    /// Fetches from `source`, and stores the tree in the cache.
    fn fetch_into_cache(&self, source: &dyn Source, notice: EarlyNotice) -> Result<Fetched> {
        source.fetch(&FetchContext {
            scratch: self.cache.scratch()?,
            notice,
            hash: &|tree| self.cache.put_tree(tree),
        })
    }

    /// Builds the package, and keeps its warnings for [`Self::warnings`].
    fn make_package(&self, want: &Endpoint, facts: PackageFacts) -> Package {
        let version = if facts.pin.is_repository() {
            facts.pin.tag_version()
        } else {
            facts.declared_version.as_deref().and_then(parse_version)
        };
        locked(&self.warnings).insert(warning_key(&facts.pin), facts.warnings);
        Package {
            want: want.clone(),
            version,
            pin: facts.pin,
            dependencies: facts.dependencies,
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
    let rev = pin.revision().map(|revision| &revision.rev);
    format!("{} {rev:?}", pin.place())
}
