//! What the user's git configuration says about reaching a remote.

use git2::Config;
use std::{env, path::Path};

#[derive(Default)]
pub struct Settings {
    /// Each `url.BASE.insteadOf`, as the prefix and its replacement.
    rewrites: Vec<(String, String)>,
    pub ssh_command: Option<String>,
}

impl Settings {
    pub fn load() -> Self {
        let mut settings = Self::default();
        let config = env::var_os("GIT_CONFIG_GLOBAL")
            .map_or_else(Config::open_default, |path| Config::open(Path::new(&path)));
        if let Ok(config) = config
            && let Ok(mut entries) = config.entries(None)
        {
            while let Some(Ok(entry)) = entries.next() {
                if entry.has_value() {
                    settings.add(
                        &String::from_utf8_lossy(entry.name_bytes()),
                        &String::from_utf8_lossy(entry.value_bytes()),
                    );
                }
            }
        }
        let numbered = |index: usize| {
            env::var(format!("GIT_CONFIG_KEY_{index}"))
                .ok()
                .zip(env::var(format!("GIT_CONFIG_VALUE_{index}")).ok())
        };
        let count = env::var("GIT_CONFIG_COUNT").ok().and_then(|count| count.parse().ok()).unwrap_or(0);
        for (name, value) in (0..count).map_while(numbered) {
            settings.add(&name, &value);
        }
        settings.ssh_command = env::var("GIT_SSH_COMMAND").ok().or(settings.ssh_command);
        settings
    }

    fn add(&mut self, name: &str, value: &str) {
        if name.eq_ignore_ascii_case("core.sshCommand") {
            self.ssh_command = Some(value.to_owned());
        } else if let Some((base, key)) = name.strip_prefix("url.").and_then(|rest| rest.rsplit_once('.'))
            && key.eq_ignore_ascii_case("insteadOf")
        {
            self.rewrites.push((value.to_owned(), base.to_owned()));
        }
    }

    /// The longest matching prefix wins, as in git.
    pub fn rewrite(&self, url: &str) -> String {
        let matching = self.rewrites.iter().rev().filter(|(prefix, _)| url.starts_with(prefix));
        match matching.max_by_key(|(prefix, _)| prefix.len()) {
            Some((prefix, base)) => format!("{base}{}", &url[prefix.len()..]),
            None => url.to_owned(),
        }
    }
}
