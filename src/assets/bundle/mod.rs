//! The bundles of a BundlerForBower `BowerBundles.json`, and a manifest of their hashes and tags.

use super::{
    Components, files,
    outputs::Outputs,
    record::Maker,
    web::{self, Kind, Marks},
};
use crate::{
    error::{Result, error},
    text::{self, Object},
};
use serde::Deserialize;
use serde_json::{Value, json};
use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
};

const MANIFEST: &str = "bundles.json";

pub struct Bundler<'a> {
    pub components: &'a Components<'a>,
    pub out: &'a Path,
    /// Where `out` is served.
    pub url_prefix: &'a str,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Cdn {
    #[serde(alias = "Development")]
    development: String,
    #[serde(alias = "Production")]
    production: Option<String>,
    #[serde(alias = "CdnUrl")]
    cdn_url: String,
    #[serde(alias = "CdnSuccessTest")]
    cdn_success_test: String,
}

/// One file to write, and the HTML that loads it.
struct Part {
    place: String,
    content: Vec<u8>,
    html: String,
    inputs: Vec<PathBuf>,
}

/// One run over a file of definitions.
struct Run<'a> {
    bundler: &'a Bundler<'a>,
    outputs: Outputs,
    maker: Maker,
}

impl Bundler<'_> {
    pub fn write(&self, definitions: &Path) -> Result<()> {
        self.build(definitions)?.write()
    }

    pub fn check(&self, definitions: &Path) -> Result<()> {
        let stale = self.build(definitions)?.stale();
        if stale.is_empty() {
            return Ok(());
        }
        Err(error!(Asset, "these bundles are stale or missing")
            .details(stale)
            .hint("run the same command without --check"))
    }

    fn build(&self, definitions: &Path) -> Result<Outputs> {
        let mut outputs = self.components.outputs()?;
        outputs.note_inputs([&definitions.to_owned()]);
        let mut run = Run { bundler: self, maker: outputs.maker("bundle", definitions), outputs };
        run.recognise_earlier_output();
        run.build(definitions).map(|()| run.outputs)
    }
}

impl Run<'_> {
    /// bundles.json vouches for the files that it lists, whichever release wrote it.
    fn recognise_earlier_output(&mut self) {
        #[derive(Deserialize)]
        struct Listed {
            files: Vec<ListedFile>,
        }
        #[derive(Deserialize)]
        struct ListedFile {
            path: String,
            sha256: String,
        }
        let path = self.bundler.out.join(MANIFEST);
        let bytes = files::read(&path).unwrap_or_default();
        let Ok(bundles) = serde_json::from_slice::<HashMap<String, Listed>>(&bytes) else { return };
        self.outputs.recognise(&path, &web::content_hash(&bytes), &self.maker);
        for file in bundles.values().flat_map(|bundle| &bundle.files) {
            self.outputs.recognise(&self.bundler.out.join(&file.path), &file.sha256, &self.maker);
        }
    }

    fn build(&mut self, definitions: &Path) -> Result<()> {
        let (mut places, mut manifest) = (HashSet::new(), Object::new());
        for (name, definition) in text::read_object(definitions)? {
            let parts =
                self.parts(&name, definition).map_err(|error| error.about(format!("the bundle {name}")))?;
            let describe = |part: &Part| json!({"path": part.place, "sha256": web::content_hash(&part.content), "integrity": web::integrity(&part.content)});
            let html: Vec<&str> = parts.iter().map(|part| part.html.as_str()).collect();
            manifest.insert(
                name,
                json!({"files": parts.iter().map(describe).collect::<Vec<_>>(), "html": html.join("\n")}),
            );
            for Part { place, content, inputs, .. } in parts {
                // Some file systems ignore case.
                if !places.insert(place.to_lowercase()) {
                    return Err(error!(Asset, "two bundles would both go to {place}"));
                }
                self.outputs.note_inputs(&inputs);
                self.outputs.add(&files::destination(self.bundler.out, &place)?, content, &self.maker)?;
            }
        }
        let listing = format!("{:#}\n", Value::from(manifest)).into_bytes();
        self.outputs.add(&files::destination(self.bundler.out, MANIFEST)?, listing, &self.maker)
    }

    fn parts(&self, name: &str, definition: Value) -> Result<Vec<Part>> {
        if let Some(patterns) = text::strings(&definition) {
            return Ok(vec![self.concatenated(name, &patterns)?]);
        }
        let entries = if definition.is_array() { definition } else { json!([definition]) };
        let entries: Vec<Cdn> = serde_json::from_value(entries)
            .map_err(|cause| error!(Invalid, "expected a list of files, or of CDN entries: {cause}"))?;
        entries.iter().map(|entry| self.fallback(entry)).collect()
    }

    fn concatenated(&self, name: &str, patterns: &[String]) -> Result<Part> {
        let mut paths =
            patterns.iter().map(|pattern| self.find(pattern)).collect::<Result<Vec<_>>>()?.concat();
        let mut seen = HashSet::new();
        paths.retain(|path| seen.insert(path.clone()));
        let kind = kind_of(&paths)?;
        let place = place_of(kind, name)?;
        let folder = self.bundler.out.join(kind.extension());
        let content = kind.join(&paths, |from| web::relative_url(&folder, from))?.into_bytes();
        Ok(Part { html: self.link(kind, &place, &content)?, place, content, inputs: paths })
    }

    /// The fallback is the `production` file beside `development` if there is one.
    fn fallback(&self, entry: &Cdn) -> Result<Part> {
        let found = self.find(&entry.development)?;
        let ([development], Kind::Script) = (&found[..], kind_of(&found)?) else {
            return Err(error!(Asset, "a CDN entry's \"development\" must be one script"));
        };
        let name = files::file_name(entry.production.as_ref().unwrap_or(&entry.development));
        let minified =
            Some(development.with_file_name(name)).filter(|path| path.is_file() && !path.is_symlink());
        let (place, content) =
            (place_of(Kind::Script, name)?, files::read(minified.as_ref().unwrap_or(development))?);
        let local = web::javascript(&self.link(Kind::Script, &place, &content)?.into());
        let test = Kind::Script.inline(&format!("({}) || document.write({local});", entry.cdn_success_test));
        Ok(Part {
            html: format!("{}\n{test}", Kind::Script.link(&entry.cdn_url, &[], Marks::default())),
            place,
            content,
            inputs: found.iter().cloned().chain(minified).collect(),
        })
    }

    fn find(&self, pattern: &str) -> Result<Vec<PathBuf>> {
        let (base, inside) = self.bundler.components.locate(pattern.trim_start_matches("~/"))?;
        // Each component is a folder of its own, which may be a link.
        let (base, inside) = match inside.split_once('/') {
            Some((first, rest)) if base == self.bundler.components.dir && !files::is_pattern(first) => {
                (base.join(first), rest)
            }
            _ => (base.to_owned(), inside.as_str()),
        };
        let mut found = files::expand(&base, inside)?;
        // A pattern or a folder must not take in the last run's bundles.
        found.retain(|file| file == inside || !self.outputs.is_made_by(&base.join(file), &self.maker));
        if found.is_empty() {
            return Err(error!(Asset, "{pattern} is missing"));
        }
        Ok(found.iter().map(|file| base.join(file)).collect())
    }

    fn link(&self, kind: Kind, place: &str, content: &[u8]) -> Result<String> {
        let Bundler { out, url_prefix, .. } = self.bundler;
        let url = web::under_prefix(url_prefix, &web::relative_url(out, &out.join(place))?);
        Ok(kind.link(&url, content, Marks { version: true, integrity: false }))
    }
}

fn kind_of(paths: &[PathBuf]) -> Result<Kind> {
    let mut kinds: Vec<Option<Kind>> =
        paths.iter().map(|path| Kind::of_extension(&files::extension(&path.to_string_lossy()))).collect();
    kinds.dedup();
    match kinds[..] {
        [Some(kind)] => Ok(kind),
        _ => Err(error!(Asset, "its files must be all .js or all .css")),
    }
}

fn place_of(kind: Kind, name: &str) -> Result<String> {
    if !crate::tree::is_plain_name(name.as_bytes()) || name.contains('\\') {
        return Err(error!(Unsafe, "{name} cannot be a file's name"));
    }
    let extension = kind.extension();
    Ok(format!("{extension}/{}.{extension}", name.strip_suffix(&format!(".{extension}")).unwrap_or(name)))
}
