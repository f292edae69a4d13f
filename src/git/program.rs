//! Runs the user's `git` program, for whatever our own client cannot do.

use super::{
    config, protocol,
    remote::{self, FetchScope, Filtering, Remote},
};
use crate::{
    error::{IoContext, Result, error},
    net::{
        Network,
        hosts::MAX_STREAMS,
        http::{self, Login},
        process,
    },
    refs::Refs,
    text::urls,
};
use data_encoding::BASE64;
use std::{env, fs, path::Path, process::Command};
use tempfile::TempDir;
use url::Url;

/// A credential helper that gives git our login after the user's own helpers have had their turn.
/// It reads the login from the environment, which keeps the password off the command line.
const CREDENTIAL_HELPER: &str =
    r#"!f() { printf 'username=%s\npassword=%s\n' "$BOWER2NIX_USER" "$BOWER2NIX_PASSWORD"; }; f"#;

/// The `git` program, set up for one remote repository.
pub struct GitProgram<'a> {
    pub remote: &'a Remote<'a>,
    pub prompts: Prompts,
}

/// Whether git may ask the user for a login.
#[derive(Clone, Copy, PartialEq)]
pub enum Prompts {
    Allowed,
    Forbidden,
}

/// When git sends the login that we know.
#[derive(Clone, Copy)]
enum SendLogin {
    WhenAsked,
    Always,
}

impl GitProgram<'_> {
    pub fn refs(&self) -> Result<Refs> {
        let waiter = self.remote.net.waiter.allowing_prompts();
        let output = self.run(|mut git| {
            git.args(["ls-remote", "--symref", "--", self.remote.written_url]);
            process::output(&mut git, b"", &waiter)
        })?;
        // Git mistakes any web page for an empty repository.
        if output.is_empty() {
            return Err(error!(Command, "git found no tag and no branch"));
        }
        protocol::read_ls_remote(&output)
    }

    /// Fetches the objects in `scope` into the bare repository at `folder`.
    pub fn fetch(&self, folder: &Path, scope: FetchScope) -> Result<()> {
        let waiter = self.remote.net.waiter.allowing_prompts();
        self.run(|mut git| {
            git.env("GIT_DIR", folder)
                .args(["-c", "gc.auto=0", "-c", "maintenance.auto=false"])
                .args([
                    "fetch",
                    "--progress",
                    "--no-tags",
                    "--no-recurse-submodules",
                ])
                .args(fetch_options(scope))
                .args(["--", self.remote.written_url])
                .args(refspecs(scope));
            process::run_with_progress(git, &waiter)
        })
    }

    /// Passes a prepared git command to `execute`, and does so again with a login if GitHub
    /// throttled the first attempt.
    fn run<T>(&self, execute: impl Fn(Command) -> Result<T>) -> Result<T> {
        let Remote {
            net, url, scratch, ..
        } = self.remote;
        let parsed = Url::parse(url).ok();
        let host = parsed.as_ref().and_then(Url::host_str).unwrap_or_default();
        let _slot = net.streams.acquire(host.to_owned(), MAX_STREAMS);
        let temporary = TempDir::new_in(scratch).cannot("write to", scratch)?;
        match execute(self.command(temporary.path(), SendLogin::WhenAsked)?) {
            Err(error) if self.remote.log_in_if_throttled(&error) => {
                execute(self.command(temporary.path(), SendLogin::Always)?)
            }
            outcome => outcome,
        }
    }

    /// A git command with our network settings, since git does not read `.bowerrc`.
    fn command(&self, temporary_folder: &Path, send_login: SendLogin) -> Result<Command> {
        let Remote {
            http,
            url,
            written_url,
            ..
        } = self.remote;
        let mut git = process::git();
        if self.prompts == Prompts::Forbidden {
            process::forbid_prompts(&mut git);
        }
        // A URL from a stranger's manifest may use only the protocols that git allows a submodule.
        // A URL that the user's own `insteadOf` setting produced is trusted.
        if url == written_url && !urls::is_local_url(url) {
            git.env("GIT_PROTOCOL_FROM_USER", "0");
        }
        for name in ["all_proxy", "no_proxy", "http_proxy", "https_proxy"] {
            git.env_remove(name).env_remove(name.to_ascii_uppercase());
        }
        if let Some(http_url) = urls::parse_http(url) {
            set_proxy(&mut git, http.settings(), &http_url);
            set_certificates(&mut git, http.settings(), temporary_folder)?;
            if let Some(login) = http.known_login(url) {
                set_login(&mut git, &http_url, login, send_login);
            }
        }
        Ok(git)
    }
}

fn fetch_options(scope: FetchScope) -> &'static [&'static str] {
    match scope {
        FetchScope::Commit(_) => &["--depth=1"],
        FetchScope::Dates { .. } => &["--depth=1", "--filter=tree:0"],
        FetchScope::History(_) => &["--filter=tree:0"],
        FetchScope::Everything(_) => &[],
    }
}

fn refspecs(scope: FetchScope<'_>) -> Vec<&str> {
    match scope {
        FetchScope::Commit(id) | FetchScope::History(id) => vec![id],
        FetchScope::Dates { tags, round } => {
            let tags = remote::tags_for_round(tags, round, Filtering::Available);
            tags.iter().map(|tag| tag.id()).collect()
        }
        FetchScope::Everything(_) => vec!["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"],
    }
}

fn set_proxy(git: &mut Command, network: &Network, url: &Url) {
    let Some(proxy) = network.proxy_for(url) else {
        return;
    };
    git.env("http_proxy", &proxy).env("https_proxy", &proxy);
    if let Some(hosts) = &network.no_proxy {
        git.env("no_proxy", hosts);
    }
}

fn set_certificates(git: &mut Command, network: &Network, temporary_folder: &Path) -> Result<()> {
    if !network.strict_ssl {
        git.env("GIT_SSL_NO_VERIFY", "1");
    } else if let Some(pem) = http::added_certificates(network)? {
        let bundle = temporary_folder.join("trusted.pem");
        fs::write(&bundle, pem).cannot("write", &bundle)?;
        git.env("GIT_SSL_CAINFO", bundle);
    }
    Ok(())
}

fn set_login(git: &mut Command, url: &Url, login: Login, send_login: SendLogin) {
    let origin = url.origin().ascii_serialization();
    match send_login {
        SendLogin::WhenAsked => add_setting(
            git,
            &format!("credential.{origin}.helper"),
            CREDENTIAL_HELPER,
        ),
        SendLogin::Always => {
            let encoded = BASE64.encode(format!("{}:{}", login.user, login.password).as_bytes());
            let header = format!("Authorization: Basic {encoded}");
            add_setting(git, &format!("http.{origin}.extraHeader"), &header);
        }
    }
    git.env("BOWER2NIX_USER", login.user)
        .env("BOWER2NIX_PASSWORD", login.password);
}

/// Gives git one setting through the environment, after any that the user gives in the same way.
fn add_setting(git: &mut Command, name: &str, value: &str) {
    let index = config::count_in_environment();
    git.env(format!("GIT_CONFIG_KEY_{index}"), name)
        .env(format!("GIT_CONFIG_VALUE_{index}"), value)
        .env("GIT_CONFIG_COUNT", (index + 1).to_string());
}

pub fn is_installed() -> bool {
    let Some(path) = env::var_os("PATH") else {
        return false;
    };
    env::split_paths(&path).any(|folder| folder.join("git").is_file())
}
