//! The user's `git`, for whatever our own client cannot do.

use super::{
    protocol,
    remote::{self, Remote, Wanted},
    settings,
};
use crate::{
    error::{IoContext, Result, error},
    net::{hosts::STREAMS, http, process},
    refs::Refs,
    text::urls,
};
use data_encoding::BASE64;
use std::{env, fs, path::Path, process::Command};
use url::Url;

/// Gives git the login that we have, after the user's own helpers. It stays off the command line.
const HELPER: &str =
    r#"!f() { printf 'username=%s\npassword=%s\n' "$BOWER2NIX_USER" "$BOWER2NIX_PASSWORD"; }; f"#;

pub struct Program<'a> {
    pub remote: &'a Remote<'a>,
    /// False once our own client has asked.
    pub may_prompt: bool,
}

impl Program<'_> {
    pub fn refs(&self) -> Result<Refs> {
        let waiter = self.remote.net.waiter.for_a_person();
        let listing = self.run(|mut git| {
            process::output(
                git.args(["ls-remote", "--symref", "--", self.remote.written]),
                b"",
                &waiter,
            )
        })?;
        // Git takes any web page for a repository with nothing in it.
        if listing.is_empty() {
            return Err(error!(Command, "git found no tag and no branch"));
        }
        protocol::read_listing(&listing)
    }

    /// Fetches into the bare repository at `folder`.
    pub fn fetch(&self, folder: &Path, wanted: Wanted) -> Result<()> {
        let (options, names): (&[&str], Vec<&str>) = match wanted {
            Wanted::Commit(rev) => (&["--depth=1"], vec![rev]),
            Wanted::Dates { tags, round } => {
                let ids = remote::batch(tags, round, true).iter().map(|tag| tag.id());
                (&["--depth=1", "--filter=tree:0"], ids.collect())
            }
            Wanted::History(tip) => (&["--filter=tree:0"], vec![tip]),
            Wanted::Everything(_) => (
                &[],
                vec!["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"],
            ),
        };
        self.run(|mut git| {
            git.env("GIT_DIR", folder)
                .args(["-c", "gc.auto=0", "-c", "maintenance.auto=false"]);
            git.args([
                "fetch",
                "--progress",
                "--no-tags",
                "--no-recurse-submodules",
            ])
            .args(options);
            git.args(["--", self.remote.written]).args(&names);
            process::with_progress(git, &self.remote.net.waiter.for_a_person())
        })
    }

    fn run<T>(&self, run: impl Fn(Command) -> Result<T>) -> Result<T> {
        let Remote {
            net, url, scratch, ..
        } = self.remote;
        let host = Url::parse(url)
            .ok()
            .and_then(|url| url.host_str().map(str::to_owned));
        let _turn = net.streams.turn(host.unwrap_or_default(), STREAMS);
        let folder = tempfile::TempDir::new_in(scratch).cannot("write to", scratch)?;
        run(self.command(folder.path(), false)?).or_else(|error| {
            if self.remote.log_in_if_throttled(&error) {
                run(self.command(folder.path(), true)?)
            } else {
                Err(error)
            }
        })
    }

    /// Git with what `.bowerrc` says about the network, which it would not know by itself.
    fn command(&self, folder: &Path, offers_login: bool) -> Result<Command> {
        let (
            mut git,
            Remote {
                http, url, written, ..
            },
        ) = (process::git(), self.remote);
        let network = http.settings();
        if !self.may_prompt {
            process::forbid_prompts(&mut git);
        }
        // A stranger's manifest may name only the protocols that git thinks safe for a submodule.
        if url == written && !urls::is_local_url(url) {
            git.env("GIT_PROTOCOL_FROM_USER", "0");
        }
        for name in ["all_proxy", "no_proxy", "http_proxy", "https_proxy"] {
            git.env_remove(name).env_remove(name.to_ascii_uppercase());
        }
        let Some(parsed) = urls::parse_http(url) else {
            return Ok(git);
        };
        if let Some(proxy) = network.proxy_for(&parsed) {
            git.env("http_proxy", &proxy)
                .env("https_proxy", &proxy)
                .envs(network.no_proxy.iter().map(|hosts| ("no_proxy", hosts)));
        }
        if !network.strict_ssl {
            git.env("GIT_SSL_NO_VERIFY", "1");
        } else if let Some(pem) = http::added_certificates(network)? {
            let bundle = folder.join("trusted.pem");
            fs::write(&bundle, pem).cannot("write", &bundle)?;
            git.env("GIT_SSL_CAINFO", bundle);
        }
        if let Some(login) = http.known_login(url) {
            let (origin, index) = (
                parsed.origin().ascii_serialization(),
                settings::given_by_variables(),
            );
            let header = format!(
                "Authorization: Basic {}",
                BASE64.encode(format!("{}:{}", login.user, login.password).as_bytes())
            );
            let (name, value) = if offers_login {
                (format!("http.{origin}.extraHeader"), &*header)
            } else {
                (format!("credential.{origin}.helper"), HELPER)
            };
            git.env(format!("GIT_CONFIG_KEY_{index}"), name)
                .env(format!("GIT_CONFIG_VALUE_{index}"), value);
            git.env("GIT_CONFIG_COUNT", (index + 1).to_string());
            git.env("BOWER2NIX_USER", login.user)
                .env("BOWER2NIX_PASSWORD", login.password);
        }
        Ok(git)
    }
}

/// A command that writes the tar of a commit in the bare repository at `folder`, as GitHub would.
pub fn archive(folder: &Path, rev: &str, to: &Path) -> Command {
    let mut git = process::git();
    git.env("GIT_DIR", folder)
        .env("GIT_CONFIG_GLOBAL", "/dev/null")
        .env("GIT_CONFIG_NOSYSTEM", "1")
        .env("GIT_CONFIG_COUNT", "0");
    git.args([
        "-c",
        "core.attributesFile=/dev/null",
        "archive",
        "--format=tar",
        "--prefix=top/",
        "--output",
    ])
    .arg(to)
    .arg(rev);
    git
}

pub fn is_installed() -> bool {
    env::var_os("PATH")
        .is_some_and(|path| env::split_paths(&path).any(|folder| folder.join("git").is_file()))
}
