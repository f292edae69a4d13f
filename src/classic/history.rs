//! The addresses that the registry and Bower used in the past, which old hashes still cover.

use super::bower_cache::CacheAddresses;
use crate::{
    bower::config::{PUBLIC_REGISTRY, RETIRED_REGISTRY_HOST},
    text::urls,
};

/// Repositories on GitHub that have moved, as pairs of today's address and an earlier one.
const MOVED: [(&str, &str); 7] = [
    ("jquery/jquery-dist", "jquery/jquery"),
    ("twbs/bootstrap", "twitter/bootstrap"),
    ("c3js/c3", "masayuki0812/c3"),
    ("markedjs/marked", "chjj/marked"),
    ("SortableJS/Sortable", "RubaXa/Sortable"),
    ("localForage/localForage", "mozilla/localForage"),
    ("requirejs/requirejs-bower", "jrburke/requirejs-bower"),
];

/// Pairs of the scheme that the registry listed and the scheme that Bower recorded as the source.
/// The registry once gave git:// URLs. Early Bower kept them, and later Bower rewrote them.
const SCHEMES: [(&str, &str); 3] = [("https", "https"), ("git", "git"), ("git", "https")];

/// The host and port of a registry's URL.
pub fn host(url: &str) -> String {
    let authority = url.split('/').nth(2).unwrap_or_default();
    authority.rsplit('@').next().unwrap_or_default().to_owned()
}

/// Every set of addresses that a cache of this package may have had, with today's first.
pub fn past_addresses(today: &CacheAddresses) -> Vec<CacheAddresses> {
    let mut all = spellings(today);
    if let Some(earlier) = before_the_move(today) {
        all.extend(spellings(&earlier));
    }
    all
}

fn before_the_move(today: &CacheAddresses) -> Option<CacheAddresses> {
    let listed = urls::github_repository(&today.lookup.as_ref()?.url)?;
    let (_, earlier_name) = MOVED
        .iter()
        .find(|(current, _)| listed.eq_ignore_ascii_case(current))?;
    let mut earlier = today.clone();
    earlier.source = format!("https://github.com/{earlier_name}.git");
    earlier.lookup.as_mut()?.url = earlier.source.clone();
    Some(earlier)
}

/// Combines each host name that the registry has had with each pair of schemes.
fn spellings(addresses: &CacheAddresses) -> Vec<CacheAddresses> {
    let hosts = [
        addresses.registry_host.clone(),
        host(PUBLIC_REGISTRY),
        RETIRED_REGISTRY_HOST.to_owned(),
    ];
    let mut all = vec![addresses.clone()];
    for registry_host in hosts {
        for (listed_scheme, source_scheme) in SCHEMES {
            let mut spelling = CacheAddresses {
                registry_host: registry_host.clone(),
                lookup: addresses.lookup.clone(),
                source: with_scheme(&addresses.source, source_scheme),
            };
            if let Some(lookup) = &mut spelling.lookup {
                lookup.url = with_scheme(&lookup.url, listed_scheme);
            }
            if !all.contains(&spelling) {
                all.push(spelling);
            }
        }
    }
    all
}

/// Only URLs on GitHub had their scheme changed.
fn with_scheme(url: &str, scheme: &str) -> String {
    match url.split_once("://") {
        Some(("https" | "git", rest)) if urls::github_repository(url).is_some() => {
            format!("{scheme}://{rest}")
        }
        _ => url.to_owned(),
    }
}
