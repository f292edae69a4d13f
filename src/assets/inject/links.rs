//! Puts files where a page can reach them, and writes the lines that refer to them.

use super::{
    file_types::{FileType, Language, MORE, PATH},
    options::{FILE_NAME, Options},
};
use crate::{
    assets::{
        Components,
        asset::Piece,
        files,
        join::{Joined, css, join},
        outputs::Outputs,
        record::Maker,
        web::{self, Kind},
    },
    error::Result,
    files::{atomic, paths},
};
use percent_encoding::percent_decode_str;
use std::{
    ffi::OsStr,
    path::{Path, PathBuf},
};

pub struct Links<'a> {
    pub components: &'a Components<'a>,
    pub options: &'a Options,
    pub outputs: &'a mut Outputs,
    /// Where the filled page goes.
    pub page: &'a Path,
    pub maker: Maker,
    /// How many files have been made for this page alone.
    pub made: usize,
}

/// A file as it will be.
pub struct Link {
    path: PathBuf,
    content: Vec<u8>,
}

impl Link {
    pub fn to_existing(path: PathBuf) -> Result<Self> {
        Ok(Self {
            content: files::read(&path)?,
            path,
        })
    }
}

impl Links<'_> {
    /// One piece of `package` as a file of its own. `old` is what the block holds now.
    pub fn place_piece(&mut self, package: &str, piece: Piece, old: &str) -> Result<Link> {
        let (kind, pieces) = (piece.kind, std::slice::from_ref(&piece));
        let Some(folder) = self.folder_for(kind) else {
            return if piece.is_changed {
                self.place_joined(kind, pieces, old)
            } else {
                Link::to_existing(piece.path.clone())
            };
        };
        let content = self.joined(kind, pieces, Some(&folder))?.into_file();
        let stem = piece.path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = if stem.split('.').next() == Some(package) {
            stem.into_owned()
        } else {
            format!("{package}.{stem}")
        };
        let named =
            |mark: &str| files::destination(&folder, &format!("{stem}{mark}.{}", kind.extension()));
        // Pages can want one file in several forms, also in separate runs.
        let is_ambiguous = piece.is_changed || self.outputs.has_other(&named("")?, &content);
        let path = if is_ambiguous {
            named(&format!("-{}", web::short_hash(&content)))?
        } else {
            named("")?
        };
        self.add(path, content)
    }

    /// A script loads it by name, so the name has no hash: `js/PACKAGE/FILE`.
    pub fn place_import(&mut self, package: &str, piece: Piece) -> Result<()> {
        let (kind, name) = (
            piece.kind,
            piece.path.with_extension(piece.kind.extension()),
        );
        let Some(folder) = self.folder_for(kind) else {
            return Ok(());
        };
        let name = name.file_name().unwrap_or_default().to_string_lossy();
        let path = files::destination(&folder, &format!("{package}/{name}"))?;
        let content = self
            .joined(kind, &[piece], Some(atomic::parent(&path)))?
            .into_file();
        self.add(path, content).map(drop)
    }

    /// The pieces as one file, which is named after the page.
    pub fn place_joined(&mut self, kind: Kind, pieces: &[Piece], old: &str) -> Result<Link> {
        self.made += 1;
        let apart = self.folder_for(kind);
        let content = self.joined(kind, pieces, apart.as_deref())?.into_file();
        let folder = apart.unwrap_or_else(|| atomic::parent(self.page).to_owned());
        let named = |start: Option<&OsStr>| {
            let start = start.unwrap_or_default().to_string_lossy();
            files::destination(
                &folder,
                &format!("{start}.bind-{}.{}", self.made, kind.extension()),
            )
        };
        let short = named(self.page.file_stem())?;
        let path = match &self.options.out {
            // Pages in several folders can have one name.
            Some(out) => named(Some(
                paths::relative(out, self.page)
                    .to_string_lossy()
                    .replace('/', ".")
                    .as_ref(),
            ))?,
            // a.html and a.php have one stem.
            None if self.outputs.is_taken(&short, &self.maker) => named(self.page.file_name())?,
            None => short,
        };
        // Release 4.0.0 kept no record, but the block links to what it wrote.
        if old.contains(&format!("\"{}", web::relative_url(&folder, &path)))
            && !self.outputs.is_recorded(&path)
        {
            self.outputs.recognise(
                &path,
                &web::content_hash(&files::read(&path).unwrap_or_default()),
                &self.maker,
            );
        }
        self.add(path, content)
    }

    /// Any file as it is.
    pub fn place_file(&mut self, path: PathBuf) -> Result<Link> {
        let Link { path, content } = Link::to_existing(path)?;
        match self.mirrored(&path)? {
            Some(copy) => self.add(copy, content),
            None => Ok(Link { path, content }),
        }
    }

    pub fn add(&mut self, path: PathBuf, content: Vec<u8>) -> Result<Link> {
        self.outputs
            .add(&path, content.clone(), &self.maker)
            .map(|()| Link { path, content })
    }

    /// With URLs that work from `folder`, or else from the page.
    pub fn joined(
        &mut self,
        kind: Kind,
        pieces: &[Piece],
        folder: Option<&Path>,
    ) -> Result<Joined> {
        join(kind, pieces, &mut |piece, url| {
            let home = atomic::parent(&piece.path);
            let Some(mirror) = self.mirrored(home)? else {
                return Ok(Some(self.url(home)));
            };
            // A URL that leads to no file is written for bindep's layout of the target folder.
            let is_found = self.bring_along(&piece.path, url)?;
            Ok(is_found.then(|| {
                folder.map_or_else(
                    || self.url(&mirror),
                    |folder| web::relative_url(folder, &mirror),
                )
            }))
        })
    }

    /// Copies what a URL in `sheet` leads to, and what that refers to in turn. False if it leads to
    /// no file that the sheet may publish: a package's sheet reaches only packages.
    fn bring_along(&mut self, sheet: &Path, url: &str) -> Result<bool> {
        let Components { dir, site, .. } = self.components;
        let name = percent_decode_str(url.split(['?', '#']).next().unwrap_or_default())
            .decode_utf8_lossy();
        let path = paths::absolute(&atomic::parent(sheet).join(&*name));
        let package_of = |path: &Path| {
            Some(
                dir.join(
                    paths::absolute(path)
                        .strip_prefix(paths::absolute(dir))
                        .ok()?
                        .iter()
                        .next()?,
                ),
            )
        };
        let root = package_of(&path)
            .or_else(|| package_of(sheet).is_none().then(|| site.folder.to_owned()));
        let is_allowed = root.is_some_and(|root| {
            path.is_file() && paths::real(&path).starts_with(paths::real(&root))
        });
        let Some(copy) = is_allowed
            .then(|| self.mirrored(&path))
            .transpose()?
            .flatten()
        else {
            return Ok(false);
        };
        if !self.outputs.is_taken(&copy, &self.maker) {
            self.outputs.note_inputs([&path]);
            self.add(copy, files::read(&path)?)?;
            if files::extension(&name) == "css" {
                let urls = css::relative_urls(&Piece::read(path.clone(), Kind::Style)?.text);
                urls.iter()
                    .try_for_each(|url| self.bring_along(&path, url).map(drop))?;
            }
        }
        Ok(true)
    }

    /// The place of a file or folder in the target, among those that keep their structure.
    fn mirrored(&self, path: &Path) -> Result<Option<PathBuf>> {
        let (Some(out), Components { dir, site, .. }) = (&self.options.out, self.components) else {
            return Ok(None);
        };
        let in_components = paths::relative(dir, path);
        let place = match in_components.starts_with("..") {
            false => Path::new("lib").join(in_components),
            true => Path::new("local").join(paths::relative(site.folder, path)),
        };
        files::destination(out, &place.to_string_lossy()).map(Some)
    }

    fn folder_for(&self, kind: Kind) -> Option<PathBuf> {
        Some(self.options.out.as_ref()?.join(kind.extension()))
    }

    fn url(&self, path: &Path) -> String {
        self.reference(path, Language::Url)
    }

    fn reference(&self, path: &Path, language: Language) -> String {
        let from = |folder: &Path| paths::relative(folder, path).to_string_lossy().into_owned();
        let spell = |path: &str| {
            if language == Language::Url {
                web::url_of(path)
            } else {
                path.to_owned()
            }
        };
        let (inside, from_page) = (
            from(self.options.out.as_ref().unwrap_or(&self.components.dir)),
            from(atomic::parent(self.page)),
        );
        match (&self.options.url_prefix, &self.options.strip_prefix) {
            (Some(prefix), _) if !inside.starts_with("../") => {
                web::under_prefix(prefix, &spell(&inside))
            }
            (_, Some(prefix)) => spell(from_page.strip_prefix(prefix).unwrap_or(&from_page)),
            _ => spell(&from_page),
        }
    }

    /// Fills in `template` for `link`, in one pass, so that no path is taken for a placeholder.
    pub fn line(&self, file_type: &FileType, template: &str, link: &Link) -> Result<String> {
        let (language, options) = (file_type.language, self.options);
        let version = if options.hash && language == Language::Url {
            format!("?v={}", web::short_hash(&link.content))
        } else {
            String::new()
        };
        let reference = self.reference(&link.path, language) + &version;
        let (mut line, mut rest) = (String::new(), template);
        while let Some((start, slot)) = [PATH, FILE_NAME, MORE, "{{integrity}}"]
            .iter()
            .filter_map(|slot| Some((rest.find(slot)?, *slot)))
            .min()
        {
            line += &rest[..start];
            let before = &template[..template.len() - rest.len() + start];
            line += &match slot {
                PATH => language.escape(&reference, before)?,
                FILE_NAME => language.escape(files::file_name(&reference), before)?,
                MORE if !options.integrity => String::new(),
                MORE => {
                    let attribute = file_type
                        .integrity
                        .replace("{}", &web::integrity(&link.content));
                    if before.ends_with('\'') {
                        attribute.replace('"', "'")
                    } else {
                        attribute
                    }
                }
                _ => web::integrity(&link.content),
            };
            rest = &rest[start + slot.len()..];
        }
        Ok(line + rest)
    }
}
