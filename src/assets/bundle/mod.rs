//! The bundles of a BundlerForBower `BowerBundles.json`, and a listing of their hashes and tags.

mod settings;
mod tags;

use super::{
    Components, Tools,
    asset::Piece,
    files,
    join::join,
    outputs::Outputs,
    record::Maker,
    tokens::read_lenient_json,
    web::{self, Kind},
};
use crate::{
    error::{Result, error},
    files::{atomic, paths},
    text::{self, Object},
};
use serde::Deserialize;
use serde_json::{Value, json};
use settings::Settings;
use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
};
use tags::Target;

const LISTING: &str = "bundles.json";
const DEBUG_HTML: &str = "debugHtml";

pub struct Bundler<'a> {
    pub components: &'a Components<'a>,
    pub tools: &'a Tools,
    pub out: &'a Path,
    /// Where `out` is served.
    pub url_prefix: &'a str,
    /// Write nothing, and fail if something would change.
    pub check: bool,
}

/// One file to write, and the HTML that loads it.
struct Part {
    kind: Kind,
    place: String,
    content: Vec<u8>,
    html: String,
    inputs: Vec<PathBuf>,
    /// The package's own production file, where that was taken in their place.
    ready_made: Option<PathBuf>,
}

/// One run over a file of definitions.
struct Run<'a> {
    bundler: &'a Bundler<'a>,
    settings: Settings,
    outputs: Outputs,
    maker: Maker,
}

impl Bundler<'_> {
    pub fn run(&self, file: &Path) -> Result<()> {
        let settings = Settings::beside(file, self.components.report())?;
        let (definitions, mut outputs) = (settings.definitions(file), self.components.outputs()?);
        outputs.note_inputs(settings.path.iter().chain([&definitions]));
        let mut run = Run {
            bundler: self,
            settings,
            maker: outputs.maker("bundle", &definitions),
            outputs,
        };
        run.recognise_earlier_output();
        run.build(&definitions)?;
        if self.check {
            run.outputs.check()
        } else {
            run.outputs.write()
        }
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
        let path = self.bundler.out.join(LISTING);
        let bytes = files::read(&path).unwrap_or_default();
        let Ok(bundles) = serde_json::from_slice::<HashMap<String, Listed>>(&bytes) else {
            return;
        };
        self.outputs
            .recognise(&path, &web::content_hash(&bytes), &self.maker);
        for file in bundles.values().flat_map(|bundle| &bundle.files) {
            self.outputs.recognise(
                &self.bundler.out.join(&file.path),
                &file.sha256,
                &self.maker,
            );
        }
    }

    fn build(&mut self, definitions: &Path) -> Result<()> {
        let (mut places, mut listing) = (HashSet::new(), Object::new());
        for (name, definition) in read_lenient_json(definitions)? {
            let about = |error: crate::error::Error| error.about(format!("the bundle {name}"));
            let parts = self.parts(&name, definition).map_err(about)?;
            listing.insert(name.clone(), self.describe(&parts).map_err(about)?);
            for Part {
                place,
                content,
                inputs,
                ready_made,
                ..
            } in parts
            {
                // Some file systems ignore case.
                if !places.insert(place.to_lowercase()) {
                    return Err(error!(Asset, "two bundles would both go to {place}"));
                }
                self.outputs.note_inputs(inputs.iter().chain(&ready_made));
                self.outputs.add(
                    &files::destination(self.bundler.out, &place)?,
                    content,
                    &self.maker,
                )?;
            }
        }
        self.add_listing(listing)
    }

    fn describe(&self, parts: &[Part]) -> Result<Value> {
        let file = |part: &Part| json!({"path": part.place, "sha256": web::content_hash(&part.content), "integrity": web::integrity(&part.content)});
        let html: Vec<&str> = parts.iter().map(|part| part.html.as_str()).collect();
        let debug = parts
            .iter()
            .map(|part| self.debug_tags(part))
            .collect::<Result<Vec<_>>>()?;
        Ok(
            json!({"files": parts.iter().map(file).collect::<Vec<_>>(), "html": html.join("\n"), DEBUG_HTML: debug.join("\n")}),
        )
    }

    fn add_listing(&mut self, mut listing: Object) -> Result<()> {
        let path = files::destination(self.bundler.out, LISTING)?;
        let render = |listing: &Object| format!("{:#}\n", json!(listing)).into_bytes();
        let whole = render(&listing);
        // The listing of release 4.0.0 has no debug tags, and is not stale for that.
        listing
            .values_mut()
            .filter_map(Value::as_object_mut)
            .for_each(|bundle| _ = bundle.shift_remove(DEBUG_HTML));
        if self.bundler.check && files::is_up_to_date(&path, &render(&listing)) {
            return Ok(());
        }
        self.outputs.add(&path, whole, &self.maker)
    }

    fn parts(&self, name: &str, definition: Value) -> Result<Vec<Part>> {
        if let Some(patterns) = text::strings(&definition) {
            return Ok(vec![self.concatenated(name, &patterns)?]);
        }
        let entries = if definition.is_array() {
            definition
        } else {
            json!([definition])
        };
        let entries: Vec<Object> = serde_json::from_value(entries).map_err(|cause| {
            error!(
                Invalid,
                "expected a list of files, or of CDN entries: {cause}"
            )
        })?;
        entries.iter().map(|entry| self.fallback(entry)).collect()
    }

    fn concatenated(&self, name: &str, patterns: &[String]) -> Result<Part> {
        let tools = self.bundler.tools;
        let mut inputs = patterns
            .iter()
            .map(|pattern| self.find(pattern))
            .collect::<Result<Vec<_>>>()?
            .concat();
        let mut seen = HashSet::new();
        inputs.retain(|path| seen.insert(path.clone()));
        let kind = self.kind_of(&inputs)?;
        let prepare =
            |path: &PathBuf| tools.minify(tools.convert(Piece::read(path.clone(), kind)?)?);
        let place = self.place_of(kind, name, tools.minifier(kind).is_some())?;
        let content = self.joined(
            kind,
            &inputs.iter().map(prepare).collect::<Result<Vec<_>>>()?,
        )?;
        let html = self
            .target(kind, &self.bundler.out.join(&place), &content)
            .tag()?;
        Ok(Part {
            kind,
            place,
            content,
            html,
            inputs,
            ready_made: None,
        })
    }

    /// The fallback is the `production` file beside `development` if there is one.
    fn fallback(&self, entry: &Object) -> Result<Part> {
        let written = tags::required(entry, "development")?;
        let inputs = self.find(written)?;
        let ([development], kind) = (&inputs[..], self.kind_of(&inputs)?) else {
            return Err(error!(
                Asset,
                "a CDN entry's \"development\" must be one file"
            ));
        };
        let name = files::file_name(settings::field(entry, "production").unwrap_or(written));
        let minified = Some(development.with_file_name(name))
            .filter(|path| path.is_file() && !path.is_symlink());
        let (tools, piece) = (
            self.bundler.tools,
            Piece::read(minified.as_ref().unwrap_or(development).clone(), kind)?,
        );
        let piece = if piece.path == *development {
            tools.minify(tools.convert(piece)?)?
        } else {
            piece
        };
        let content = if kind == Kind::Script && !piece.is_changed {
            files::read(&piece.path)?
        } else {
            self.joined(kind, &[piece])?
        };
        let place = self.place_of(kind, name, false)?;
        let html = self
            .target(kind, &self.bundler.out.join(&place), &content)
            .cdn_tags(entry)?;
        Ok(Part {
            kind,
            place,
            content,
            html,
            inputs,
            ready_made: minified,
        })
    }

    fn joined(&self, kind: Kind, pieces: &[Piece]) -> Result<Vec<u8>> {
        let folder = self.bundler.out.join(self.settings.directory(kind)?);
        let mut relocate = |piece: &Piece, _: &str| {
            Ok(Some(web::relative_url(
                &folder,
                atomic::parent(&piece.path),
            )))
        };
        Ok(join(kind, pieces, &mut relocate)?.into_file())
    }

    /// A tag for each source. A browser cannot load one that needs a compiler, and then gets the bundle.
    fn debug_tags(&self, part: &Part) -> Result<String> {
        let Components { site, dir, .. } = self.bundler.components;
        let is_plain =
            |path: &PathBuf| files::extension(&path.to_string_lossy()) == part.kind.extension();
        if !part.inputs.iter().all(is_plain) {
            return Ok(part.html.clone());
        }
        let tag = |path: &PathBuf| {
            // A page is served with the project's own components folder, whatever `--dir` says.
            let in_project = path
                .strip_prefix(dir)
                .map(|inside| site.folder.join(&site.config.directory).join(inside));
            self.target(
                part.kind,
                in_project.as_ref().unwrap_or(path),
                &files::read(path)?,
            )
            .debug_tag()
        };
        Ok(part
            .inputs
            .iter()
            .map(tag)
            .collect::<Result<Vec<_>>>()?
            .join("\n"))
    }

    fn find(&self, pattern: &str) -> Result<Vec<PathBuf>> {
        let components = self.bundler.components;
        let (root, whole) = components.locate(pattern.trim_start_matches("~/"))?;
        // Each component is a folder of its own, which may be a link.
        let (base, inside) = match whole.split_once('/') {
            Some((first, rest)) if root == components.dir && !files::is_pattern(first) => {
                (root.join(first), rest)
            }
            _ => (root.to_owned(), whole.as_str()),
        };
        let mut found = files::expand(&base, inside)?;
        // A pattern or a folder must not take in the last run's bundles.
        found.retain(|file| {
            file == inside || !self.outputs.is_made_by(&base.join(file), &self.maker)
        });
        if found.is_empty() && !components.filter.excludes(&whole) {
            return Err(error!(Asset, "{pattern} is missing"));
        }
        let is_kept = |path: &PathBuf| {
            !components
                .filter
                .excludes(&paths::relative(root, path).to_string_lossy())
        };
        Ok(found
            .iter()
            .map(|file| base.join(file))
            .filter(is_kept)
            .collect())
    }

    fn target<'t>(&'t self, kind: Kind, path: &Path, content: &'t [u8]) -> Target<'t> {
        let url = web::under_prefix(
            self.bundler.url_prefix,
            &web::relative_url(self.bundler.out, path),
        );
        Target {
            settings: &self.settings,
            kind,
            url,
            content,
        }
    }

    fn kind_of(&self, paths: &[PathBuf]) -> Result<Kind> {
        let mut kinds: Vec<Option<Kind>> = paths
            .iter()
            .map(|path| self.bundler.tools.kind_of(&path.to_string_lossy()))
            .collect();
        kinds.dedup();
        match kinds[..] {
            [Some(kind)] => Ok(kind),
            [] => Err(error!(Asset, "it has no files")),
            _ => Err(error!(Asset, "its files must be all .js or all .css")
                .hint("for a file such as LESS, name a compiler with --convert")),
        }
    }

    /// BundlerForBower looks for `NAME.min.js` in production.
    fn place_of(&self, kind: Kind, name: &str, is_minified: bool) -> Result<String> {
        if !crate::tree::is_plain_name(name.as_bytes()) || name.contains('\\') {
            return Err(error!(Unsafe, "{name} cannot be a file's name"));
        }
        let extension = kind.extension();
        let stem = name.strip_suffix(&format!(".{extension}")).unwrap_or(name);
        let mark = if is_minified && !stem.ends_with(".min") {
            ".min"
        } else {
            ""
        };
        Ok(web::under_prefix(
            &self.settings.directory(kind)?,
            &format!("{stem}{mark}.{extension}"),
        ))
    }
}
