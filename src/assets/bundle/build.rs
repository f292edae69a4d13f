//! Makes the files of one bundle from its definition, in memory.

use super::{
    settings::{self, BundlerSettings},
    tags::{self, TagSubject},
};
use crate::{
    assets::{
        asset::Asset, bundle::Bundler, files, filter::FilterPath, join::join, kind::AssetKind, web,
    },
    error::{Result, error},
    files::{atomic, paths},
    text::{self, Object},
    tree,
};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// One file to write, and the HTML that loads it.
pub struct BundleFile {
    /// The file's path in the output folder.
    pub path: String,
    pub content: Vec<u8>,
    pub html: String,
    /// The HTML that loads the sources one by one instead.
    pub debug_html: String,
    /// Every file that this one was made from.
    pub inputs: Vec<PathBuf>,
}

pub struct BundleBuilder<'a> {
    pub bundler: &'a Bundler<'a>,
    pub settings: &'a BundlerSettings,
    /// Tells whether an earlier run of this command wrote a file.
    pub is_earlier_output: &'a dyn Fn(&Path) -> bool,
}

impl BundleBuilder<'_> {
    /// A list of files gives one joined file. CDN entries give one fallback file each.
    pub fn build(&self, name: &str, definition: Value) -> Result<Vec<BundleFile>> {
        if let Some(patterns) = text::strings(&definition) {
            return Ok(vec![self.joined_file(name, &patterns)?]);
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
        entries
            .iter()
            .map(|entry| self.cdn_fallback(entry))
            .collect()
    }

    fn joined_file(&self, name: &str, patterns: &[String]) -> Result<BundleFile> {
        let mut inputs = Vec::new();
        for pattern in patterns {
            inputs.extend(self.find_inputs(pattern)?);
        }
        files::remove_repeats(&mut inputs);
        let kind = self.common_kind(&inputs)?;

        let mut stem = file_stem(kind, name)?.to_owned();
        // In production, BundlerForBower looks for `NAME.min.js`.
        if self.bundler.tools.has_minifier(kind) && !stem.ends_with(".min") {
            stem += ".min";
        }
        let path = self.output_path(kind, &stem)?;

        let mut assets = Vec::new();
        for input in &inputs {
            assets.push(self.compile_and_minify(input, kind)?);
        }
        let content = self.join(kind, &assets)?;
        let html = self
            .tag_subject(kind, &self.bundler.out.join(&path), &content)
            .production_tag()?;
        Ok(BundleFile {
            debug_html: self.debug_html(kind, &inputs, &html)?,
            path,
            content,
            html,
            inputs,
        })
    }

    /// The local file that a page loads if the CDN fails. It is the entry's `production` file, if
    /// the package has one beside `development`, and otherwise it is made from `development`.
    fn cdn_fallback(&self, entry: &Object) -> Result<BundleFile> {
        let development_pattern = tags::required_field(entry, "development")?;
        let mut inputs = self.find_inputs(development_pattern)?;
        let kind = self.common_kind(&inputs)?;
        let [development] = &inputs[..] else {
            return Err(error!(
                Asset,
                "a CDN entry's \"development\" must be one file"
            ));
        };

        let name = settings::field(entry, "production").unwrap_or(development_pattern);
        let name = files::file_name(name);
        let production = development.with_file_name(name);
        let has_production = production.is_file() && !production.is_symlink();
        let asset = if has_production && production != *development {
            Asset::read(production.clone(), kind)?
        } else {
            self.compile_and_minify(development, kind)?
        };
        // A script is copied byte for byte. A style sheet's relative URLs have to be rewritten.
        let content = match asset.unchanged_bytes {
            Some(bytes) if kind == AssetKind::Script => bytes,
            _ => self.join(kind, &[asset])?,
        };

        let path = self.output_path(kind, file_stem(kind, name)?)?;
        let html = self
            .tag_subject(kind, &self.bundler.out.join(&path), &content)
            .cdn_tags(entry)?;
        let debug_html = self.debug_html(kind, &inputs, &html)?;
        if has_production {
            inputs.push(production);
        }
        Ok(BundleFile {
            path,
            content,
            html,
            debug_html,
            inputs,
        })
    }

    fn compile_and_minify(&self, path: &Path, kind: AssetKind) -> Result<Asset> {
        let tools = self.bundler.tools;
        let source = Asset::read(path.to_owned(), kind)?;
        tools.minify(tools.convert(source, self.bundler.components.report())?)
    }

    /// Joins the assets, with relative URLs that work from the bundle's folder.
    fn join(&self, kind: AssetKind, assets: &[Asset]) -> Result<Vec<u8>> {
        let bundle_folder = self.bundler.out.join(self.settings.directory(kind)?);
        let joined = join(kind, assets, &mut |asset, _url| {
            let source_folder = atomic::parent(&asset.path);
            Ok(Some(web::relative_url(&bundle_folder, source_folder)))
        })?;
        Ok(joined.into_file())
    }

    /// One tag for each source. A browser cannot load a source that needs a compiler, so a bundle
    /// with such a source uses its `production_html` for debugging too.
    fn debug_html(
        &self,
        kind: AssetKind,
        sources: &[PathBuf],
        production_html: &str,
    ) -> Result<String> {
        let needs_compiler = |source: &PathBuf| files::extension(source) != kind.extension();
        if sources.iter().any(needs_compiler) {
            return Ok(production_html.to_owned());
        }
        let mut tags = Vec::new();
        for source in sources {
            let content = files::read(source)?;
            let subject = self.tag_subject(kind, &self.served_path(source), &content);
            tags.push(subject.debug_tag()?);
        }
        Ok(tags.join("\n"))
    }

    /// A page is served with the project's own components folder, whichever folder `--dir` names.
    fn served_path(&self, source: &Path) -> PathBuf {
        let components = self.bundler.components;
        let project = &components.project;
        match source.strip_prefix(&components.dir) {
            Ok(inside) => project.folder.join(&project.config.directory).join(inside),
            Err(_) => source.to_owned(),
        }
    }

    /// The files that one path or glob of a definition names, without the excluded ones.
    fn find_inputs(&self, pattern: &str) -> Result<Vec<PathBuf>> {
        let components = self.bundler.components;
        let (root, in_root) = components.locate(pattern.trim_start_matches("~/"))?;
        // A package's folder may be a symbolic link, so the search starts inside it.
        let (base, in_base) = match in_root.split_once('/') {
            Some((package, rest)) if root == components.dir && !files::is_pattern(package) => {
                (root.join(package), rest)
            }
            _ => (root.to_owned(), in_root.as_str()),
        };

        let mut inputs = Vec::new();
        for file in files::expand(&base, in_base)? {
            let path = base.join(&file);
            // A glob or a folder must not pick up the bundles of the last run.
            if file == in_base || !(self.is_earlier_output)(&path) {
                inputs.push(path);
            }
        }
        let is_excluded = |path: &str| {
            let path = if root == components.dir {
                FilterPath::in_components(path)
            } else {
                FilterPath::in_project(path)
            };
            components.filter.excludes(&path)
        };
        if inputs.is_empty() && !is_excluded(&in_root) {
            return Err(error!(Asset, "{pattern} is missing"));
        }
        inputs.retain(|path| !is_excluded(&paths::relative(root, path).to_string_lossy()));
        Ok(inputs)
    }

    /// The kind of a bundle's inputs, which must be all scripts or all style sheets.
    fn common_kind(&self, inputs: &[PathBuf]) -> Result<AssetKind> {
        let mut kinds: Vec<Option<AssetKind>> = inputs
            .iter()
            .map(|path| self.bundler.tools.kind_of(path))
            .collect();
        kinds.dedup();
        match kinds[..] {
            [Some(kind)] => Ok(kind),
            [] => Err(error!(Asset, "the list of files is empty")),
            _ => Err(
                error!(Asset, "the files of a bundle must be all .js or all .css")
                    .hint("for a file such as LESS, name a compiler with --convert"),
            ),
        }
    }

    /// The path of a bundle's file in the output folder.
    fn output_path(&self, kind: AssetKind, stem: &str) -> Result<String> {
        let file_name = format!("{stem}.{}", kind.extension());
        Ok(web::under_prefix(
            &self.settings.directory(kind)?,
            &file_name,
        ))
    }

    fn tag_subject<'t>(
        &'t self,
        kind: AssetKind,
        path: &Path,
        content: &'t [u8],
    ) -> TagSubject<'t> {
        let relative_url = web::relative_url(self.bundler.out, path);
        TagSubject {
            settings: self.settings,
            kind,
            url: web::under_prefix(self.bundler.url_prefix, &relative_url),
            content,
        }
    }
}

/// Checks that a bundle's name can be a file name, and removes `.js` or `.css` from its end.
fn file_stem(kind: AssetKind, name: &str) -> Result<&str> {
    if !tree::is_plain_name(name.as_bytes()) || name.contains('\\') {
        return Err(error!(Unsafe, "{name} cannot be used as a file name"));
    }
    let suffix = format!(".{}", kind.extension());
    Ok(name.strip_suffix(&suffix).unwrap_or(name))
}
