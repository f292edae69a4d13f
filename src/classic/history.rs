//! What the registry and Bower used to give, which old hashes still cover.

use super::bower_cache::Form;
use crate::{
    bower::config::{PUBLIC_REGISTRY, RETIRED_REGISTRY_HOST},
    text::urls,
};

/// Repositories on GitHub that have moved: each one's address today, and an earlier one.
const MOVED: [(&str, &str); 7] = [
    ("jquery/jquery-dist", "jquery/jquery"),
    ("twbs/bootstrap", "twitter/bootstrap"),
    ("c3js/c3", "masayuki0812/c3"),
    ("markedjs/marked", "chjj/marked"),
    ("SortableJS/Sortable", "RubaXa/Sortable"),
    ("localForage/localForage", "mozilla/localForage"),
    ("requirejs/requirejs-bower", "jrburke/requirejs-bower"),
];

pub fn host(url: &str) -> String {
    let authority = url.split('/').nth(2).unwrap_or_default();
    authority.rsplit('@').next().unwrap_or_default().to_owned()
}

/// Today's form first.
pub fn forms(today: &Form) -> Vec<Form> {
    let listed = today
        .lookup
        .as_ref()
        .and_then(|(_, url)| urls::github_repository(url));
    let moved = MOVED
        .iter()
        .filter(|(now, _)| listed.is_some_and(|listed| listed.eq_ignore_ascii_case(now)));
    let at_earlier_address = moved.map(|(_, before)| {
        let url = format!("https://github.com/{before}.git");
        let lookup = today
            .lookup
            .as_ref()
            .map(|(name, _)| (name.clone(), url.clone()));
        Form {
            lookup,
            source: url,
            ..today.clone()
        }
    });
    [today.clone()]
        .into_iter()
        .chain(at_earlier_address)
        .flat_map(|form| spellings(&form))
        .collect()
}

/// The registry has had two names. It once gave git:// URLs, which old Bower kept as the source
/// and later Bower rewrote.
fn spellings(today: &Form) -> Vec<Form> {
    let with_scheme = |url: &str, scheme: &str| match url.split_once("://") {
        Some(("https" | "git", rest)) if urls::github_repository(url).is_some() => {
            format!("{scheme}://{rest}")
        }
        _ => url.to_owned(),
    };
    let mut forms = vec![today.clone()];
    for registry_host in [
        today.registry_host.clone(),
        host(PUBLIC_REGISTRY),
        RETIRED_REGISTRY_HOST.to_owned(),
    ] {
        for (listed, source) in [("https", "https"), ("git", "git"), ("git", "https")] {
            let lookup = today
                .lookup
                .as_ref()
                .map(|(name, url)| (name.clone(), with_scheme(url, listed)));
            let form = Form {
                registry_host: registry_host.clone(),
                lookup,
                source: with_scheme(&today.source, source),
            };
            if !forms.contains(&form) {
                forms.push(form);
            }
        }
    }
    forms
}
