//! One installed package, and its entry in the CycloneDX document.

use super::{
    addresses,
    identity::{Evidence, Identity},
    licence::{self, Licence},
    purl,
    upstream::{Source, Upstream},
};
use crate::{lock::LockedPatch, text::javascript::encode_component, tree::NarHash};
use serde_json::{Value, json};
use std::collections::BTreeSet;

pub struct Component {
    pub bower_name: String,
    /// The version, tag or commit, as the lock has it. A download may have none of them.
    pub release: Option<String>,
    pub upstream: Upstream,
    pub identity: Identity,
    /// The hash in the lock. A local folder has none.
    pub hash: Option<NarHash>,
    /// Only devDependencies lead to the package.
    pub is_development: bool,
    /// The package's value in the `replace` setting.
    pub replaced_by: Option<String>,
    pub patch: Option<LockedPatch>,
    /// The Bower names of the packages that this one depends on.
    pub dependencies: BTreeSet<String>,
}

/// The `bom-ref` by which the dependency graph refers to a package. A purl would not do, because
/// a project can install one npm package under two Bower names.
pub fn reference(bower_name: &str) -> String {
    format!("bower:{bower_name}")
}

impl Component {
    /// The Bower name and release, as messages show them.
    pub fn label(&self) -> String {
        match &self.release {
            Some(release) => format!("{} {release}", self.bower_name),
            None => self.bower_name.clone(),
        }
    }

    pub(super) fn to_json(&self) -> Value {
        let mut entry = json!({ "type": "library", "bom-ref": reference(&self.bower_name) });
        let (name, version) = self.name_and_version();
        entry["name"] = name.into();
        if let Some(version) = version {
            entry["version"] = version.into();
        }
        entry["purl"] = self.purl().into();
        // CycloneDX calls a component "excluded" if it is not used at run time.
        entry["scope"] = if self.is_development {
            "excluded"
        } else {
            "required"
        }
        .into();
        let licences = licence::declared(&self.upstream);
        if !licences.is_empty() {
            entry["licenses"] = licences_to_json(&licences);
        }
        if let Some(link) = link_to_source(&self.upstream.source) {
            entry["externalReferences"] = json!([link]);
        }
        if let Some(patch) = &self.patch {
            entry["pedigree"] = pedigree(patch);
        }
        entry["properties"] = self.properties();
        entry
    }

    fn name_and_version(&self) -> (&str, Option<String>) {
        match &self.identity {
            Identity::Npm(package) => (
                &package.name,
                package.version.as_ref().map(ToString::to_string),
            ),
            Identity::Unknown(_) => (&self.bower_name, self.release.clone()),
        }
    }

    fn purl(&self) -> String {
        match &self.identity {
            Identity::Npm(package) => purl::of_npm_package(package),
            Identity::Unknown(_) => purl::of_source(
                &self.upstream.source,
                &self.bower_name,
                self.release.as_deref(),
            ),
        }
    }

    /// The facts for which CycloneDX has no field. `docs/sbom.md` lists them.
    fn properties(&self) -> Value {
        let mut properties = Vec::new();
        let mut add = |name: &str, value: &str| {
            properties.push(json!({ "name": format!("bower2nix:{name}"), "value": value }));
        };
        add("identity", how_found(&self.identity));
        add("name", &self.bower_name);
        if let Some(release) = &self.release {
            add("version", release);
        }
        add(
            "source",
            &addresses::without_secrets(self.upstream.source.address()),
        );
        match &self.upstream.source {
            Source::Git { commit, .. } => add("commit", commit),
            Source::Svn { revision, .. } => add("revision", revision),
            Source::Files { .. } => {}
        }
        if let Some(hash) = self.hash {
            add("hash", &hash.to_string());
        }
        add("development", &self.is_development.to_string());
        if let Some(replacement) = &self.replaced_by {
            add("replacedBy", &addresses::without_secrets(replacement));
        }
        if let Some(patch) = &self.patch {
            add("patchHash", &patch.hash.to_string());
        }
        properties.into()
    }
}

fn how_found(identity: &Identity) -> &'static str {
    match identity {
        Identity::Npm(package) => match package.evidence {
            Evidence::CommandLine => "command-line",
            Evidence::KnownRepository => "known-repository",
            Evidence::PackageJson => "package.json",
        },
        Identity::Unknown(_) => "none",
    }
}

fn link_to_source(source: &Source) -> Option<Value> {
    let kind = match source {
        Source::Git { .. } | Source::Svn { .. } => "vcs",
        Source::Files { .. } => "distribution",
    };
    Some(json!({ "type": kind, "url": addresses::public_url(source.address())? }))
}

/// The patch is named by a relative URL. Its text is left out, because a bill of materials is often
/// given to people who may not see the project's code.
fn pedigree(patch: &LockedPatch) -> Value {
    let segments: Vec<String> = patch.path.split('/').map(encode_component).collect();
    json!({ "patches": [{ "type": "unofficial", "diff": { "url": segments.join("/") } }] })
}

/// CycloneDX 1.6 allows an expression only on its own. Among other licences, it becomes a name.
fn licences_to_json(licences: &[Licence]) -> Value {
    if let [Licence::Expression(expression)] = licences {
        return json!([{ "expression": expression }]);
    }
    licences
        .iter()
        .map(|licence| match licence {
            Licence::Id(id) => json!({ "license": { "id": id } }),
            Licence::Expression(name) | Licence::Name(name) => {
                json!({ "license": { "name": name } })
            }
        })
        .collect()
}
