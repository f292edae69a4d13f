//! `bower-components.nix`: a build that stock nixpkgs does alone. The file is data about what to
//! fetch and what to drop, and `build.nix`, which only copies.

mod copies;
mod fetcher;
mod header;
mod recipe;

pub use header::{Header, is_export};

use crate::{
    bower::{
        manifest::{ProjectManifest, Scope},
        package::Package,
        settings,
    },
    error::{Result, error},
    files::paths,
    link::{Linker, TreeProvider},
    lock::{
        Lock,
        plan::{Candidate, Plan},
        syntax::{inline, string},
    },
    parallel, text,
};
use data_encoding::HEXLOWER;
use fetcher::Fetcher;
use recipe::Recipe;
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::{collections::BTreeSet, path::Path};

pub const FILE_NAME: &str = "bower-components.nix";

pub struct Export<'a> {
    pub project: &'a ProjectManifest,
    pub lock: &'a Lock,
    pub supply: &'a dyn TreeProvider,
    /// Where the build looks for vendored files. `None` if the project has no copies of any kind.
    pub vendor: Option<&'a Path>,
    /// They are there now.
    pub is_vendored: bool,
    pub jobs: usize,
    /// The folder that the file goes to. Every path in it starts there.
    pub folder: &'a Path,
    pub project_folder: &'a Path,
    pub manifest_path: &'a Path,
    pub manifest_bytes: &'a [u8],
    pub lock_path: &'a Path,
}

/// One package in the file.
struct Entry {
    name: String,
    fetcher: Fetcher,
    fields: Vec<String>,
}

impl Export<'_> {
    pub fn render(&self) -> Result<String> {
        self.refuse_what_it_cannot_hold()?;
        let entries = self.entries(|_| true)?;
        let functions = entries
            .iter()
            .flat_map(|entry| &entry.fetcher.functions)
            .copied();
        let functions: BTreeSet<&str> = functions.chain(["runCommandLocal"]).collect();
        let helpers: BTreeSet<&str> = entries
            .iter()
            .flat_map(|entry| &entry.fetcher.helpers)
            .copied()
            .collect();

        let mut body = "{\n".to_owned();
        body.extend(functions.iter().map(|function| format!("  {function},\n")));
        body += &format!(
            "  bowerJson ? {},\n  production ? false,\n}}:\nlet\n",
            self.path(self.manifest_path)
        );
        body += &format!("  exportedFor = {};\n", self.exported_for());
        body.extend(self.copies());
        body += "\n  packages = {\n";
        body.extend(entries.iter().map(Entry::render));
        body += "  };\n\n";
        body.extend(helpers.iter().map(|helper| format!("{helper}\n")));
        body += include_str!("build.nix");
        let lock = paths::relative(&paths::real(self.folder), &paths::real(self.lock_path));
        Ok(Header {
            lock,
            fingerprint: self.fingerprint(&body)?,
        }
        .render()
            + &body)
    }

    /// Whether `text` is what was exported for the project as it is now. Nothing is fetched.
    pub fn is_in_step(&self, text: &str) -> bool {
        Header::split(text).is_some_and(|(header, body)| {
            self.fingerprint(body)
                .is_ok_and(|now| now == header.fingerprint)
        })
    }

    /// Covers all that the file is made from, and the file itself but for its layout.
    fn fingerprint(&self, body: &str) -> Result<String> {
        let mut digest = Sha256::new();
        digest.update(self.lock.render());
        digest.update(self.exported_for());
        digest.update(self.copies().unwrap_or_default());
        if self.lock.winners().any(|package| package.pin.is_folder()) {
            self.entries(|package| package.pin.is_folder())?
                .iter()
                .for_each(|entry| digest.update(entry.render()));
        }
        body.split_whitespace().for_each(|word| digest.update(word));
        Ok(HEXLOWER.encode(&digest.finalize()[..16]))
    }

    fn refuse_what_it_cannot_hold(&self) -> Result<()> {
        let classic: Vec<String> = self
            .lock
            .classic
            .iter()
            .map(|entry| entry.exact.to_string())
            .collect();
        if !classic.is_empty() || self.lock.is_classic() {
            return Err(error!(
                Unsupported,
                "a classic entry cannot be exported: {}",
                text::some_of(&classic)
            )
            .hint("run `bower2nix migrate`, which keeps the versions"));
        }
        let refusal = |package: &Package| Some(format!("{package}: {}", self.obstacle(package)?));
        let is_vendored = |package: &Package| self.is_vendored && !package.pin.is_folder();
        let refused: Vec<String> = self
            .lock
            .winners()
            .filter(|package| !is_vendored(package))
            .filter_map(refusal)
            .collect();
        if refused.is_empty() {
            return Ok(());
        }
        Err(error!(Unsupported, "these cannot be exported").details(refused))
    }

    fn entries(&self, is_wanted: impl Fn(&Package) -> bool) -> Result<Vec<Entry>> {
        let linker = Linker::new(self.lock, self.supply, self.jobs);
        let whole = linker.plan(self.project, Scope::All)?;
        let production = linker.plan(self.project, Scope::Production)?;
        let packages: Vec<&Package> = whole
            .installed()
            .filter_map(Candidate::package)
            .filter(|package| is_wanted(package))
            .collect();
        let entry = |package: &&Package| {
            self.entry(package, &whole, &production)
                .map_err(|error| error.about(package))
        };
        parallel::try_map(&packages, self.jobs, || self.supply.cancel(), entry)
    }

    fn entry(&self, package: &Package, whole: &Plan, production: &Plan) -> Result<Entry> {
        let (name, upstream) = (package.name(), self.supply.pinned(package)?);
        let fetcher = self.fetcher_with_copies(package, &upstream)?;
        let recipe = Recipe::of(package, upstream)?;
        let mut fields = recipe.fields();
        let record = recipe.record(whole.installed_for(name).unwrap_or(&package.want));
        fields.push(format!("record = {};", string(&record)));
        match production
            .installed_for(name)
            .map(|want| recipe.record(want))
        {
            None => fields.push("dev = true;".to_owned()),
            Some(other) if other != record => {
                fields.push(format!("productionRecord = {};", string(&other)))
            }
            Some(_) => {}
        }
        Ok(Entry {
            name: name.to_owned(),
            fetcher,
            fields,
        })
    }

    /// The parts of bower.json that shape the tree; or its hash, if Nix cannot parse it.
    fn exported_for(&self) -> String {
        let bytes = self.manifest_bytes;
        if serde_json::from_slice::<Value>(
            bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes),
        )
        .is_err()
        {
            return string(&HEXLOWER.encode(&Sha256::digest(bytes)));
        }
        let is_used = |key: &&str| *key != "devDependencies" || !self.lock.settings.production;
        let mut text = "{\n".to_owned();
        for key in [
            "dependencies",
            "devDependencies",
            "resolutions",
            settings::KEY,
        ]
        .into_iter()
        .filter(is_used)
        {
            let mut value = self
                .project
                .json
                .get(key)
                .cloned()
                .unwrap_or_else(|| text::Object::new().into());
            value.sort_all_objects();
            text += &format!("    {key} = {};\n", inline(&value));
        }
        text + "  }"
    }

    /// A Nix path from the file's own folder. A link in the last name is kept.
    fn path(&self, path: &Path) -> String {
        let real = paths::real(crate::files::atomic::parent(path))
            .join(path.file_name().unwrap_or_default());
        let relative = paths::relative(&paths::real(self.folder), &real)
            .to_string_lossy()
            .into_owned();
        if !relative.is_empty()
            && relative
                .chars()
                .all(|next| next.is_ascii_alphanumeric() || "._-+/".contains(next))
        {
            format!("./{relative}")
        } else {
            format!("(./. + {})", string(&format!("/{relative}")))
        }
    }
}

impl Entry {
    fn render(&self) -> String {
        let source = format!("src = {};", self.fetcher.call.replace('\n', "\n      "));
        let fields: String = [&source]
            .into_iter()
            .chain(&self.fields)
            .map(|field| format!("      {field}\n"))
            .collect();
        format!("    {} = {{\n{fields}    }};\n", string(&self.name))
    }
}
