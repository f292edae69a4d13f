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
const SUPPORTED_HTTP_SETTINGS: [&str; 10] = [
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
/// Environment variables that only the `git` program can obey.
const UNSUPPORTED_VARIABLES: [&str; 4] = [
    "GIT_SSL_CERT",
    "GIT_SSL_CAPATH",
    "GIT_PROXY_COMMAND",
    "GIT_HTTP_PROXY_AUTHMETHOD",
];

pub struct GitConfig {
    /// In git's order, so a later setting overrides an earlier one.
    settings: Vec<GitSetting>,
}

struct GitSetting {
    /// The name is in lower case, except for a URL within it.
    name: String,
    value: String,
}

/// How closely the URL in a setting's name matches a repository's URL. As git-config(1) says, the
/// host counts most, then the path, then the user. A setting without a URL has the default, which
/// is the lowest.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Closeness {
    host_length: usize,
    path_length: usize,
    user_length: usize,
}

impl GitConfig {
    /// Asks git, which knows best where its files are. Without git, libgit2 reads the usual files.
    pub fn load(waiter: &Waiter) -> Self {
        let mut git = process::git();
        git.args(["config", "--list", "-z"]);
        let mut settings = Vec::new();
        if let Ok(listing) = process::output(&mut git, b"", waiter) {
            for entry in listing.split_terminator('\0') {
                let (name, value) = entry.split_once('\n').unwrap_or((entry, "true"));
                settings.push(GitSetting {
                    name: name.to_owned(),
                    value: value.to_owned(),
                });
            }
        } else {
            settings.extend(settings_from_libgit2());
            settings.extend((0..count_in_environment()).map_while(setting_in_environment));
        }
        Self { settings }
    }

    pub fn ssh_command(&self) -> Option<String> {
        if let Ok(command) = env::var("GIT_SSH_COMMAND") {
            return Some(command);
        }
        let setting = self
            .settings
            .iter()
            .rfind(|setting| setting.name == "core.sshcommand")?;
        Some(setting.value.clone())
    }

    /// Applies `url.BASE.insteadOf = PREFIX`. As in git, the first of the longest prefixes wins.
    pub fn rewrite(&self, url: &str) -> String {
        let mut rewritten = url.to_owned();
        let mut longest_prefix = None;
        for GitSetting {
            name,
            value: prefix,
        } in &self.settings
        {
            if let Some(name) = name.strip_prefix("url.")
                && let Some(base) = name.strip_suffix(".insteadof")
                && let Some(rest) = url.strip_prefix(prefix)
                && longest_prefix.is_none_or(|longest| prefix.len() > longest)
            {
                longest_prefix = Some(prefix.len());
                rewritten = format!("{base}{rest}");
            }
        }
        rewritten
    }

    /// Whether `url` is subject to a setting that our own client cannot obey.
    pub fn needs_git_program(&self, url: &str) -> bool {
        let is_unsupported = |key: &&str| !SUPPORTED_HTTP_SETTINGS.contains(key);
        self.http_settings(url).keys().any(is_unsupported)
            || self.settings.iter().any(GitSetting::is_transport_policy)
            || UNSUPPORTED_VARIABLES
                .iter()
                .any(|name| env::var_os(name).is_some())
    }

    /// A copy of `defaults` with git's proxy and certificate settings for `url`.
    pub fn network_settings(&self, url: &str, defaults: &Network) -> Network {
        let http = self.http_settings(url);
        let mut network = defaults.clone();
        if let Some(&proxy) = http.get("proxy") {
            // An empty value turns the proxy off.
            let proxy = (!proxy.is_empty()).then(|| proxy.to_owned());
            network.http_proxy = proxy.clone();
            network.https_proxy = proxy;
        }
        let is_verification_off = http.get("sslverify").is_some_and(|value| is_false(value));
        if is_verification_off || env::var_os("GIT_SSL_NO_VERIFY").is_some() {
            network.strict_ssl = false;
        }
        if let Some(written) = http.get("sslcainfo") {
            let bundle = paths::locate(Path::new(""), written);
            if bundle.is_file() {
                network.certificates.push(bundle.display().to_string());
            }
        }
        network
    }

    /// The values of `http.KEY` and `http.URL.KEY` that apply to `url`, by key. The closest match wins.
    fn http_settings(&self, url: &str) -> BTreeMap<&str, &str> {
        let Some(url) = urls::parse_http(url) else {
            return BTreeMap::new();
        };
        let mut matching = Vec::new();
        for GitSetting { name, value } in &self.settings {
            let Some(name) = name.strip_prefix("http.") else {
                continue;
            };
            let (closeness, key) = match name.rsplit_once('.') {
                Some((pattern, key)) => (Closeness::of(pattern, &url), key),
                None => (Some(Closeness::default()), name),
            };
            if let Some(closeness) = closeness {
                matching.push((closeness, key, value.as_str()));
            }
        }
        matching.sort_by(|(left, ..), (right, ..)| left.cmp(right));
        let mut values = BTreeMap::new();
        for (_, key, value) in matching {
            values.insert(key, value);
        }
        values
    }
}

impl GitSetting {
    /// Whether the setting restricts the remote protocols or reroutes `git://`.
    fn is_transport_policy(&self) -> bool {
        let name = &self.name;
        let is_protocol_rule = name.starts_with("protocol.") && name.ends_with(".allow");
        name == "core.gitproxy" || (is_protocol_rule && !name.contains(".file."))
    }
}

impl Closeness {
    /// Returns `None` if the setting for `pattern` does not apply to `url`.
    fn of(pattern: &str, url: &Url) -> Option<Self> {
        let pattern = Url::parse(pattern).ok()?;
        let host = pattern.host_str()?;
        let folder = pattern.path().trim_end_matches('/');
        let user = pattern.username();
        let below_folder = url.path().strip_prefix(folder)?;
        let applies = pattern.scheme() == url.scheme()
            && pattern.port() == url.port()
            && host_matches(host, url.host_str()?)
            && (below_folder.is_empty() || below_folder.starts_with('/'))
            && (user.is_empty() || user == url.username());
        applies.then_some(Self {
            host_length: host.len(),
            path_length: folder.len(),
            user_length: user.len(),
        })
    }
}

/// A `*` in the pattern stands for exactly one label of the host name.
fn host_matches(pattern: &str, host: &str) -> bool {
    let mut pairs = pattern.split('.').zip(host.split('.'));
    pattern.split('.').count() == host.split('.').count()
        && pairs.all(|(expected, label)| expected == "*" || expected == label)
}

fn is_false(value: &str) -> bool {
    matches!(
        value.to_ascii_lowercase().as_str(),
        "false" | "no" | "off" | "0" | ""
    )
}

fn settings_from_libgit2() -> Vec<GitSetting> {
    let config = match env::var_os("GIT_CONFIG_GLOBAL") {
        Some(path) => Config::open(Path::new(&path)),
        None => Config::open_default(),
    };
    let mut settings = Vec::new();
    if let Ok(config) = config
        && let Ok(mut entries) = config.entries(None)
    {
        while let Some(Ok(entry)) = entries.next() {
            let value = if entry.has_value() {
                entry.value_bytes()
            } else {
                b"true"
            };
            settings.push(GitSetting {
                name: String::from_utf8_lossy(entry.name_bytes()).into_owned(),
                value: String::from_utf8_lossy(value).into_owned(),
            });
        }
    }
    settings
}

/// Reads `GIT_CONFIG_KEY_n` and `GIT_CONFIG_VALUE_n`, which libgit2 ignores.
fn setting_in_environment(index: usize) -> Option<GitSetting> {
    let name = env::var(format!("GIT_CONFIG_KEY_{index}")).ok()?;
    let value = env::var(format!("GIT_CONFIG_VALUE_{index}")).ok()?;
    let (section, key) = name.rsplit_once('.')?;
    Some(GitSetting {
        name: format!("{section}.{}", key.to_ascii_lowercase()),
        value,
    })
}

/// How many settings are given through `GIT_CONFIG_KEY_n` variables.
pub fn count_in_environment() -> usize {
    let count = env::var("GIT_CONFIG_COUNT").unwrap_or_default();
    count.parse().unwrap_or(0)
}
