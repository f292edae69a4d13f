//! Writes package URLs, as <https://github.com/package-url/purl-spec> defines them.

use super::{addresses, identity::NpmPackage, upstream::Source};
use crate::text::urls;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, PercentEncode, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~')
    .remove(b':');

pub fn of_npm_package(package: &NpmPackage) -> String {
    // A valid npm name needs no escapes, except for the `@` of a scope.
    let name = package.name.replace('@', "%40");
    match &package.version {
        Some(version) => format!("pkg:npm/{name}@{}", escape(&version.to_string())),
        None => format!("pkg:npm/{name}"),
    }
}

/// The purl of a package that has no npm name.
pub fn of_source(source: &Source, bower_name: &str, release: Option<&str>) -> String {
    if let Source::Git { address, commit } = source
        && let Some(repository) = urls::github_repository(address)
    {
        return format!(
            "pkg:github/{}@{}",
            repository.to_ascii_lowercase(),
            escape(commit)
        );
    }
    let mut purl = format!("pkg:generic/{}", escape(bower_name));
    if let Some(release) = release {
        purl += &format!("@{}", escape(release));
    }
    if let Some(url) = addresses::public_url(source.address()) {
        let (qualifier, value) = match source {
            Source::Git { commit, .. } => ("vcs_url", vcs_url("git", &url, commit)),
            Source::Svn { revision, .. } => ("vcs_url", vcs_url("svn", &url, revision)),
            Source::Files { .. } => ("download_url", url),
        };
        purl += &format!("?{qualifier}={}", escape(&value));
    }
    purl
}

/// The form is `TOOL+TRANSPORT://HOST/PATH@REVISION`. A `git://` or `svn+ssh://` URL already names
/// its tool.
fn vcs_url(tool: &str, url: &str, revision: &str) -> String {
    if url.starts_with(tool) {
        format!("{url}@{revision}")
    } else {
        format!("{tool}+{url}@{revision}")
    }
}

fn escape(text: &str) -> PercentEncode<'_> {
    utf8_percent_encode(text, ESCAPED)
}
