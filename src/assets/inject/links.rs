//! Puts files where a page can reach them.
//!
//! When a page is filled in place, it links to the components folder, and a file that has to be
//! generated is written beside the page. With `--out`, everything is copied to the target folder:
//! scripts to `js/`, style sheets to `css/`, and other files to a *mirror* that keeps their folder
//! structure, which is `lib/` for packages and `local/` for the project.

use super::{
    options::InjectOptions,
    references::{Link, PageReferences},
};
use crate::{
    assets::{
        Components,
        asset::Asset,
        files,
        join::{Joined, css, join},
        kind::AssetKind,
        outputs::Outputs,
        record::Maker,
        web,
    },
    error::Result,
    files::{atomic, paths},
};
use percent_encoding::percent_decode_str;
use std::path::{Path, PathBuf};

/// Plans the files that one page links to.
pub struct PageLinks<'a> {
    pub components: &'a Components<'a>,
    pub options: &'a InjectOptions,
    pub outputs: &'a mut Outputs,
    /// The path that the filled page is written to.
    pub page: &'a Path,
    maker: &'a Maker,
    /// How many `PAGE.bind-N` files this page has so far.
    generated_count: usize,
}

impl<'a> PageLinks<'a> {
    pub fn new(
        components: &'a Components<'a>,
        options: &'a InjectOptions,
        outputs: &'a mut Outputs,
        page: &'a Path,
        maker: &'a Maker,
    ) -> Self {
        Self {
            components,
            options,
            outputs,
            page,
            maker,
            generated_count: 0,
        }
    }

    pub fn references(&self) -> PageReferences<'a> {
        PageReferences {
            options: self.options,
            page_folder: atomic::parent(self.page),
            served_folder: self.options.out.as_ref().unwrap_or(&self.components.dir),
        }
    }

    /// Links to one asset of `package` as a file of its own. `old_content` is what the block held
    /// before this run.
    pub fn link_asset(&mut self, package: &str, asset: Asset, old_content: &str) -> Result<Link> {
        if let Some(folder) = self.target_folder(asset.kind) {
            return self.copy_asset_to(&folder, package, asset);
        }
        match asset.unchanged_bytes {
            Some(content) => Ok(Link {
                path: asset.path,
                content,
            }),
            None => self.link_joined(asset.kind, &[asset], old_content),
        }
    }

    /// Copies an asset into `js/` or `css/`, under a name that starts with its package's name.
    fn copy_asset_to(&mut self, folder: &Path, package: &str, asset: Asset) -> Result<Link> {
        let joined = self.join(asset.kind, std::slice::from_ref(&asset), Some(folder))?;
        let content = joined.into_file();
        let extension = asset.kind.extension();
        let file_stem = asset.path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = if file_stem.split('.').next() == Some(package) {
            file_stem.into_owned()
        } else {
            format!("{package}.{file_stem}")
        };

        // Pages can want one file in several forms, even in separate runs. Only the unchanged form
        // gets the plain name, and the others get a hash in theirs.
        if !asset.is_changed() {
            let path = files::destination(folder, &format!("{stem}.{extension}"))?;
            if !self.outputs.plans_other_content(&path, &content) {
                return self.add_output(path, content);
            }
        }
        let hash = web::short_hash(&content);
        let path = files::destination(folder, &format!("{stem}-{hash}.{extension}"))?;
        self.add_output(path, content)
    }

    /// Copies an asset that bindep imports to `js/PACKAGE/FILE` in the target folder. A script
    /// loads it by that name, so the name never has a hash.
    pub fn copy_import(&mut self, package: &str, asset: Asset) -> Result<()> {
        let Some(folder) = self.target_folder(asset.kind) else {
            return Ok(());
        };
        let compiled_path = asset.path.with_extension(asset.kind.extension());
        let name = compiled_path.file_name().unwrap_or_default();
        let path = files::destination(&folder, &format!("{package}/{}", name.display()))?;
        let joined = self.join(asset.kind, &[asset], Some(atomic::parent(&path)))?;
        self.outputs.add(&path, joined.into_file(), self.maker)
    }

    /// Joins the assets into a new file that is named after the page, and links to it.
    pub fn link_joined(
        &mut self,
        kind: AssetKind,
        assets: &[Asset],
        old_content: &str,
    ) -> Result<Link> {
        let target_folder = self.target_folder(kind);
        let joined = self.join(kind, assets, target_folder.as_deref())?;
        let folder = target_folder.unwrap_or_else(|| atomic::parent(self.page).to_owned());
        let path = self.next_generated_path(kind, &folder)?;

        // Release 4.0.0 kept no record. If the block already links to this file, that release made it.
        let quoted_url = format!("\"{}", web::relative_url(&folder, &path));
        if old_content.contains(&quoted_url) && !self.outputs.is_recorded(&path) {
            let sha256 = web::content_hash(&files::read(&path).unwrap_or_default());
            self.outputs.recognise(&path, &sha256, self.maker);
        }
        self.add_output(path, joined.into_file())
    }

    /// The path `PAGE.bind-N.js` or `PAGE.bind-N.css` in `folder`, with the next N.
    fn next_generated_path(&mut self, kind: AssetKind, folder: &Path) -> Result<PathBuf> {
        self.generated_count += 1;
        let ending = format!("bind-{}.{}", self.generated_count, kind.extension());
        let path_for = |page: &str| files::destination(folder, &format!("{page}.{ending}"));

        if let Some(out) = &self.options.out {
            // Pages in different folders can have the same name, so the folders are part of it.
            let page = paths::relative(out, self.page);
            return path_for(&page.to_string_lossy().replace('/', "."));
        }
        let by_stem = path_for(&self.page.file_stem().unwrap_or_default().to_string_lossy())?;
        if !self.outputs.is_taken(&by_stem, self.maker) {
            return Ok(by_stem);
        }
        // a.html and a.php have the same stem.
        path_for(&self.page.file_name().unwrap_or_default().to_string_lossy())
    }

    /// Links to a file that is neither a script nor a style sheet, and so is never changed.
    pub fn link_other_file(&mut self, path: PathBuf) -> Result<Link> {
        let original = Link::to_existing(path)?;
        match self.mirror_path(&original.path)? {
            Some(copy) => self.add_output(copy, original.content),
            None => Ok(original),
        }
    }

    fn add_output(&mut self, path: PathBuf, content: Vec<u8>) -> Result<Link> {
        self.outputs.add(&path, content.clone(), self.maker)?;
        Ok(Link { path, content })
    }

    /// Joins assets. Their relative URLs are rewritten to work from `folder` in the target folder,
    /// or from the page if `folder` is `None`.
    pub fn join(
        &mut self,
        kind: AssetKind,
        assets: &[Asset],
        folder: Option<&Path>,
    ) -> Result<Joined> {
        join(kind, assets, &mut |sheet, url| {
            let sheet_folder = atomic::parent(&sheet.path);
            let Some(mirror) = self.mirror_path(sheet_folder)? else {
                return Ok(Some(self.references().url(sheet_folder)));
            };
            if !self.mirror_url_target(&sheet.path, url)? {
                // A URL that leads to no file was written for bindep's layout of the target folder.
                return Ok(None);
            }
            Ok(Some(match folder {
                Some(folder) => web::relative_url(folder, &mirror),
                None => self.references().url(&mirror),
            }))
        })
    }

    /// Copies the file that a URL in `sheet` leads to into the mirror. If that file is a style
    /// sheet, the files that it refers to are copied as well. Returns false if the URL leads to no
    /// file that the sheet may publish.
    fn mirror_url_target(&mut self, sheet: &Path, url: &str) -> Result<bool> {
        let url_path = url.split(['?', '#']).next().unwrap_or_default();
        let relative = percent_decode_str(url_path).decode_utf8_lossy();
        let path = paths::absolute(&atomic::parent(sheet).join(&*relative));
        if !self.may_publish(sheet, &path) {
            return Ok(false);
        }
        let Some(copy) = self.mirror_path(&path)? else {
            return Ok(false);
        };
        if self.outputs.is_taken(&copy, self.maker) {
            return Ok(true);
        }

        self.outputs.note_inputs([&path]);
        self.outputs.add(&copy, files::read(&path)?, self.maker)?;
        if files::extension(&*relative) == "css" {
            let imported = Asset::read(path.clone(), AssetKind::Style)?;
            for url in css::relative_urls(&imported.text) {
                self.mirror_url_target(&path, &url)?;
            }
        }
        Ok(true)
    }

    /// Any sheet may publish a package's file, but only the project's own sheets may publish the
    /// project's files. A symbolic link must not lead out of the package or the project.
    fn may_publish(&self, sheet: &Path, file: &Path) -> bool {
        let allowed_folder = match self.package_folder_of(file) {
            Some(package_folder) => package_folder,
            None if self.package_folder_of(sheet).is_some() => return false,
            None => self.components.project.folder.to_owned(),
        };
        file.is_file() && paths::real(file).starts_with(paths::real(&allowed_folder))
    }

    /// The folder of the package that contains `path`, if `path` is in the components folder.
    fn package_folder_of(&self, path: &Path) -> Option<PathBuf> {
        let dir = &self.components.dir;
        let path = paths::absolute(path);
        let in_components = path.strip_prefix(paths::absolute(dir)).ok()?;
        Some(dir.join(in_components.iter().next()?))
    }

    /// The place of a file or a folder in the mirror. Returns `None` if there is no target folder.
    fn mirror_path(&self, path: &Path) -> Result<Option<PathBuf>> {
        let Some(out) = &self.options.out else {
            return Ok(None);
        };
        let in_components = paths::relative(&self.components.dir, path);
        let in_target = if in_components.starts_with("..") {
            Path::new("local").join(paths::relative(self.components.project.folder, path))
        } else {
            Path::new("lib").join(in_components)
        };
        files::destination(out, &in_target.to_string_lossy()).map(Some)
    }

    /// `js/` or `css/` in the target folder, if there is a target folder.
    fn target_folder(&self, kind: AssetKind) -> Option<PathBuf> {
        Some(self.options.out.as_ref()?.join(kind.extension()))
    }
}
