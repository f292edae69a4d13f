//! Copies main files into a vendor folder, in the layouts of mimosa-bower.

use super::{Components, component::Component, files, guess};
use crate::{
    error::{IoContext, Result, error},
    files::paths,
    text,
};
use clap::ValueEnum;
use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

#[derive(Debug, Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Layout {
    /// javascripts/NAME/file.js
    #[default]
    Package,
    /// javascripts/file.js
    Flat,
    /// javascripts/NAME/dist/file.js
    Tree,
    /// NAME/dist/file.js
    Together,
}

pub struct Rules {
    /// For one package, or without a name for all.
    pub layouts: Vec<(Option<String>, Layout)>,

    pub strip: Vec<String>,
    /// `NAME/path` of a file or folder, and its place in the target.
    pub mappings: Vec<(String, String)>,
    pub all_if_no_main: bool,
    /// Remove earlier copies that this run does not make.
    pub clean: bool,
}

/// Returns the paths that it wrote. Nothing is written until every file has its own place.
pub fn copy(components: &Components, rules: &Rules, target: &Path) -> Result<Vec<PathBuf>> {
    let mut outputs = components.outputs()?;
    let maker = outputs.maker("copy", target);
    let places = plan(components, rules, |source| {
        outputs.is_made_by(source, &maker)
    })?;
    components.finish()?;
    outputs.note_inputs(places.values());
    let mut destinations = Vec::new();
    for (place, source) in &places {
        let destination = files::destination(target, place)?;
        outputs.add(&destination, files::read(source)?, &maker)?;
        destinations.push(destination);
    }
    let (stale, edited) = if rules.clean {
        outputs.left_by(&maker, target)
    } else {
        Default::default()
    };
    let shown = |path: &Path| {
        target
            .join(paths::relative(&paths::real(target), path))
            .display()
            .to_string()
    };
    outputs.write_and(|| stale.iter().try_for_each(|path| remove(path, target)))?;
    stale.iter().for_each(|path| {
        components
            .report()
            .note(&format!("removed {}", shown(path)))
    });
    for path in edited {
        components.report().warn(&format!(
            "{} is stale, but has been edited, and is left as it is",
            shown(&path)
        ));
    }
    Ok(destinations)
}

/// With the folders that it leaves empty.
fn remove(path: &Path, target: &Path) -> Result<()> {
    fs::remove_file(path).cannot("remove", path)?;
    let target = paths::real(target);
    let mut above = path
        .ancestors()
        .skip(1)
        .take_while(|folder| *folder != target);
    // This stops at the first that holds something else.
    let _ = above.try_for_each(fs::remove_dir);
    Ok(())
}

/// A pattern in the project's own `main` may match earlier copies, which are passed over.
fn plan(
    components: &Components,
    rules: &Rules,
    is_copy: impl Fn(&Path) -> bool,
) -> Result<BTreeMap<String, PathBuf>> {
    let ordered = components.ordered()?;
    let known = || ordered.iter().map(|component| component.name.as_str());
    let mapped_names = rules
        .mappings
        .iter()
        .filter_map(|(from, _)| from.split('/').next());
    let mut named = rules
        .layouts
        .iter()
        .filter_map(|(name, _)| name.as_deref())
        .chain(mapped_names);
    if let Some(name) = named.find(|name| !known().any(|known| known == *name)) {
        let hint = text::did_you_mean(name, known())
            .unwrap_or_else(|| "a devDependency needs --dev".to_owned());
        return Err(error!(Asset, "{name} is not among the components").hint(hint));
    }
    let mut places: BTreeMap<String, PathBuf> = BTreeMap::new();
    for component in &ordered {
        let is_excluded = |file: &str| {
            components
                .filter
                .excludes(&format!("{}/{file}", component.name))
        };
        let mut placed = rules.mapped(component)?;
        let is_guessed = || components.selection.guess_main && !guess::main(component).is_empty();
        let is_whole = rules.all_if_no_main && !component.has_main() && !is_guessed();
        let chosen = if is_whole {
            files::expand(&component.folder, "")?
        } else {
            components.main_files(component, |_| true)?
        };
        let unmapped: Vec<String> = chosen
            .into_iter()
            .filter(|file| {
                components.filter.selects(&component.name, file)
                    && !placed.iter().any(|(from, _)| from == file)
            })
            .collect();
        placed.extend(
            unmapped
                .into_iter()
                .map(|file| (file.clone(), rules.place(component, &file, is_whole))),
        );
        for (file, place) in placed
            .into_iter()
            .filter(|(file, _)| !is_excluded(file) && !is_copy(&component.path(file)))
        {
            claim(&mut places, files::confined(&place)?, component.path(&file))?;
        }
    }
    Ok(places)
}

fn claim(places: &mut BTreeMap<String, PathBuf>, place: String, source: PathBuf) -> Result<()> {
    let as_folder = format!("{place}/");
    let below = places
        .range(as_folder.clone()..)
        .next()
        .filter(|(other, _)| other.starts_with(&as_folder));
    let mut above = as_folder
        .match_indices('/')
        .filter_map(|(end, _)| places.get_key_value(&as_folder[..end]));
    if let Some((_, other)) = above.next().or(below) {
        return Err(error!(
            Asset,
            "{} and {} would both go to {place}",
            other.display(),
            source.display()
        )
        .hint("give one of them another --layout, a --map or an --exclude"));
    }
    places.insert(place, source);
    Ok(())
}

impl Rules {
    fn mapped(&self, component: &Component) -> Result<Vec<(String, String)>> {
        let mut placed = Vec::new();
        for (from, to) in &self.mappings {
            let (name, inside) = from.split_once('/').unwrap_or((from, ""));
            if name != component.name {
                continue;
            }
            let (inside, found) = (
                files::confined(inside)?,
                files::expand(&component.folder, inside)?,
            );
            if found.is_empty() {
                return Err(error!(Asset, "{from}, which --map names, is missing"));
            }
            placed.extend(found.into_iter().map(|file| {
                let rest = file
                    .strip_prefix(&inside)
                    .filter(|rest| !rest.is_empty() || !to.ends_with('/'));
                let place = format!("{to}/{}", rest.unwrap_or(files::file_name(&file)));
                (file, place)
            }));
        }
        Ok(placed)
    }

    /// A whole package keeps its structure, as its files may refer to each other.
    fn place(&self, component: &Component, file: &str, is_whole: bool) -> String {
        let chosen = |name: Option<&str>| {
            self.layouts
                .iter()
                .rfind(|(named, _)| named.as_deref() == name)
                .map(|(_, layout)| *layout)
        };
        let layout = chosen(Some(&component.name))
            .or(chosen(None))
            .unwrap_or_default();
        let (name, leaf) = (&component.name, files::file_name(file));
        let mut folders = format!("/{}", &file[..file.len() - leaf.len()]);
        for part in &self.strip {
            folders = folders.replace(&format!("/{}/", part.trim_matches('/')), "/");
        }
        let side = if matches!(
            files::extension(file).as_str(),
            "js" | "mjs" | "coffee" | "ts"
        ) {
            "javascripts"
        } else {
            "stylesheets"
        };
        match layout {
            Layout::Together => format!("{name}{folders}{leaf}"),
            Layout::Package if !is_whole => format!("{side}/{name}/{leaf}"),
            Layout::Flat if !is_whole => format!("{side}/{leaf}"),
            _ => format!("{side}/{name}{folders}{leaf}"),
        }
    }
}
