//! What the user's git configuration says about reaching a remote.

use crate::{
    files::paths,
    net::{Network, process, wait::Waiter},
    text::urls,
};
use git2::Config;
use std::{collections::BTreeMap, env, path::Path};
use url::Url;

/// The `http.*` settings that our own client obeys, or that change nothing but speed.
const UNDERSTOOD: [&str; 10] = [
    "proxy",
    "sslverify",
    "sslcainfo",
    "sslbackend",
    "postbuffer",
    "version",
    "maxrequests",
    "minsessions",
    "lowspeedlimit",
    "lowspeedtime",
];
const ONLY_FOR_GIT: [&str; 4] = [
    "GIT_SSL_CERT",
    "GIT_SSL_CAPATH",
    "GIT_PROXY_COMMAND",
    "GIT_HTTP_PROXY_AUTHMETHOD",
];

/// Names and values, from the weakest to the strongest. Git writes all of a name in lower case but
/// a URL in it.
pub struct Settings(Vec<(String, String)>);

impl Settings {
    /// Git itself knows best where its files are. Without it, libgit2 reads the usual ones.
    pub fn load(waiter: &Waiter) -> Self {
        let Ok(listing) =
            process::output(process::git().args(["config", "--list", "-z"]), b"", waiter)
        else {
            return Self(without_git());
        };
        let entries = listing
            .split_terminator('\0')
            .map(|entry| entry.split_once('\n').unwrap_or((entry, "true")));
        Self(
            entries
                .map(|(name, value)| (name.to_owned(), value.to_owned()))
                .collect(),
        )
    }

    pub fn ssh_command(&self) -> Option<String> {
        let configured = self.0.iter().rfind(|(name, _)| name == "core.sshcommand");
        env::var("GIT_SSH_COMMAND")
            .ok()
            .or(configured.map(|(_, line)| line.clone()))
    }

    /// Applies `url.*.insteadOf`. The longest matching prefix wins, as in git.
    pub fn rewrite(&self, url: &str) -> String {
        let rewrites = self.0.iter().rev().filter_map(|(name, prefix)| {
            Some((
                name.strip_prefix("url.")?.strip_suffix(".insteadof")?,
                url.strip_prefix(prefix)?,
            ))
        });
        rewrites
            .max_by_key(|(_, rest)| url.len() - rest.len())
            .map_or_else(|| url.to_owned(), |(base, rest)| format!("{base}{rest}"))
    }

    /// Whether a setting that only git can obey holds for `url`.
    pub fn needs_git(&self, url: &str) -> bool {
        let is_policy = |name: &str| {
            name == "core.gitproxy"
                || name.starts_with("protocol.")
                    && name.ends_with(".allow")
                    && !name.contains(".file.")
        };
        self.http(url).keys().any(|key| !UNDERSTOOD.contains(key))
            || self.0.iter().any(|(name, _)| is_policy(name))
            || ONLY_FOR_GIT.iter().any(|name| env::var_os(name).is_some())
    }

    /// `usual`, with git's proxy and certificates for `url`.
    pub fn network(&self, url: &str, usual: &Network) -> Network {
        let (http, mut network) = (self.http(url), usual.clone());
        if let Some(proxy) = http.get("proxy") {
            network.http_proxy = Some((*proxy).to_owned()).filter(|proxy| !proxy.is_empty());
            network.https_proxy.clone_from(&network.http_proxy);
        }
        let is_off = |value: &&str| {
            matches!(
                value.to_ascii_lowercase().as_str(),
                "false" | "no" | "off" | "0" | ""
            )
        };
        if http.get("sslverify").is_some_and(is_off) || env::var_os("GIT_SSL_NO_VERIFY").is_some() {
            network.strict_ssl = false;
        }
        let bundle = http
            .get("sslcainfo")
            .map(|path| paths::locate(Path::new(""), path))
            .filter(|path| path.is_file());
        network
            .certificates
            .extend(bundle.map(|path| path.display().to_string()));
        network
    }

    /// Each `http.*` and `http.URL.*` that holds for `url`. The closest match wins.
    fn http(&self, url: &str) -> BTreeMap<&str, &str> {
        let Some(url) = urls::parse_http(url) else {
            return BTreeMap::new();
        };
        let mut matching = Vec::new();
        for (name, value) in &self.0 {
            match name
                .strip_prefix("http.")
                .map(|key| (key, key.rsplit_once('.')))
            {
                Some((key, None)) => matching.push((None, key, value)),
                Some((_, Some((scope, key)))) => {
                    matching.extend(closeness(scope, &url).map(|rank| (Some(rank), key, value)))
                }
                None => {}
            }
        }
        matching.sort_by_key(|(rank, ..)| *rank);
        matching
            .into_iter()
            .map(|(_, key, value)| (key, value.as_str()))
            .collect()
    }
}

/// How closely `scope` matches `url`, by the rules in git-config(1): host first, then path, then user.
fn closeness(scope: &str, url: &Url) -> Option<[usize; 3]> {
    let scope = Url::parse(scope).ok()?;
    let (wanted, host) = (scope.host_str()?, url.host_str()?);
    let is_host = wanted.split('.').count() == host.split('.').count()
        && wanted
            .split('.')
            .zip(host.split('.'))
            .all(|(wanted, label)| wanted == "*" || wanted == label);
    let folder = scope.path().trim_end_matches('/');
    let is_below = url
        .path()
        .strip_prefix(folder)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
    let is_service = scope.scheme() == url.scheme() && scope.port() == url.port();
    let is_user = scope.username().is_empty() || scope.username() == url.username();
    (is_host && is_below && is_service && is_user)
        .then(|| [wanted.len(), folder.len(), scope.username().len()])
}

fn without_git() -> Vec<(String, String)> {
    let mut found = Vec::new();
    let config = env::var_os("GIT_CONFIG_GLOBAL")
        .map_or_else(Config::open_default, |path| Config::open(Path::new(&path)));
    if let Ok(config) = config
        && let Ok(mut entries) = config.entries(None)
    {
        while let Some(Ok(entry)) = entries.next() {
            let value = if entry.has_value() {
                entry.value_bytes()
            } else {
                b"true"
            };
            found.push((
                String::from_utf8_lossy(entry.name_bytes()).into_owned(),
                String::from_utf8_lossy(value).into_owned(),
            ));
        }
    }
    let numbered = |index: usize| {
        let name = env::var(format!("GIT_CONFIG_KEY_{index}")).ok()?;
        let (section, key) = name.rsplit_once('.')?;
        Some((
            format!("{section}.{}", key.to_ascii_lowercase()),
            env::var(format!("GIT_CONFIG_VALUE_{index}")).ok()?,
        ))
    };
    found.extend((0..given_by_variables()).map_while(numbered));
    found
}

/// How many settings the environment gives.
pub fn given_by_variables() -> usize {
    env::var("GIT_CONFIG_COUNT")
        .ok()
        .and_then(|count| count.parse().ok())
        .unwrap_or(0)
}
