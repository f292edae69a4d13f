//! `assets copy`: copies main files into a vendor folder, in the layouts of mimosa-bower.

use super::{
    Components, component::Component, files, filter::FilterPath, guess, outputs::StaleFiles,
};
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

/// Where a package's `dist/file.js` goes in the target folder.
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

/// The value of one `--layout` option.
#[derive(Clone)]
pub struct LayoutChoice {
    /// `None` sets the layout of every package that has no choice of its own.
    pub package: Option<String>,
    pub layout: Layout,
}

/// The value of one `--map` option.
#[derive(Clone)]
pub struct PathMapping {
    /// A file or a folder, as `PACKAGE/path`.
    pub from: String,
    /// Its path in the target folder.
    pub to: String,
}

/// The command-line options that say where each file goes.
pub struct CopyRules {
    pub layouts: Vec<LayoutChoice>,
    /// Folder names to drop from paths.
    pub strip: Vec<String>,
    pub mappings: Vec<PathMapping>,
    /// Copy every file of a package that has no `main`.
    pub all_if_no_main: bool,
    /// Remove the copies of earlier runs that this run does not make.
    pub clean: bool,
}

/// One file to copy.
struct FileCopy {
    /// The file's path in its package.
    file: String,
    /// The copy's path in the target folder.
    to: String,
}

/// Maps each path in the target folder to the file that is copied there.
#[derive(Default)]
struct CopyPlan {
    sources: BTreeMap<String, PathBuf>,
}

/// Copies the files, and returns the paths of the copies. Nothing is written unless every file
/// has a destination of its own.
pub fn copy(components: &Components, rules: &CopyRules, target: &Path) -> Result<Vec<PathBuf>> {
    let mut outputs = components.open_outputs()?;
    let maker = outputs.maker("copy", target);
    let plan = plan(components, rules, |path| outputs.is_made_by(path, &maker))?;
    components.report_problems()?;

    outputs.note_inputs(plan.sources.values());
    let mut destinations = Vec::new();
    for (to, source) in &plan.sources {
        let destination = files::destination(target, to)?;
        outputs.add(&destination, files::read(source)?, &maker)?;
        destinations.push(destination);
    }

    let stale = if rules.clean {
        outputs.stale_files(&maker, target)
    } else {
        StaleFiles::default()
    };
    outputs.write_then(|| {
        for path in &stale.unedited {
            remove_with_empty_folders(path, target)?;
        }
        Ok(())
    })?;
    report_stale_files(components, &stale, target);
    Ok(destinations)
}

fn report_stale_files(components: &Components, stale: &StaleFiles, target: &Path) {
    // The paths have had their links resolved. Show them under the target as the user spelled it.
    let shown = |path: &Path| target.join(paths::relative(&paths::real(target), path));
    let report = components.report();
    for path in &stale.unedited {
        report.note(&format!("removed {}", shown(path).display()));
    }
    for path in &stale.edited {
        report.warn(&format!(
            "{} is no longer needed, but was kept because it has been edited",
            shown(path).display()
        ));
    }
}

/// Removes a file, and the folders between it and `target` that this leaves empty.
fn remove_with_empty_folders(path: &Path, target: &Path) -> Result<()> {
    fs::remove_file(path).cannot("remove", path)?;
    let target = paths::real(target);
    for folder in path.ancestors().skip(1) {
        // `remove_dir` fails on a folder that still holds something.
        if folder == target || fs::remove_dir(folder).is_err() {
            break;
        }
    }
    Ok(())
}

/// Decides where every file goes. A glob in the project's own `main` can match the copies of an
/// earlier run, so `is_earlier_copy` is asked which files to skip.
fn plan(
    components: &Components,
    rules: &CopyRules,
    is_earlier_copy: impl Fn(&Path) -> bool,
) -> Result<CopyPlan> {
    let ordered = components.ordered()?;
    rules.check_package_names(&ordered)?;
    let mut plan = CopyPlan::default();
    for component in &ordered {
        for FileCopy { file, to } in copies_of(components, rules, component)? {
            let source = component.path(&file);
            let is_excluded = components
                .filter
                .excludes(&FilterPath::of(component, &file));
            if !is_excluded && !is_earlier_copy(&source) {
                plan.add(files::confined(&to)?, source)?;
            }
        }
    }
    Ok(plan)
}

/// The files of one component that `--map` names, followed by its other selected files.
fn copies_of(
    components: &Components,
    rules: &CopyRules,
    component: &Component,
) -> Result<Vec<FileCopy>> {
    let mut copies = Vec::new();
    for mapping in &rules.mappings {
        if mapping.package() == component.name {
            copies.extend(mapping.copies(component)?);
        }
    }

    let mut layout = rules.layout_of(&component.name);
    let mut selected = if rules.all_if_no_main && lacks_main(components, component) {
        // The files of a whole package may refer to each other, so they keep their folders.
        if layout != Layout::Together {
            layout = Layout::Tree;
        }
        files::expand(&component.folder, "")?
    } else {
        components.main_files(component, |_| true)?
    };
    selected.retain(|file| {
        components.filter.selects(component, file)
            && !copies.iter().any(|mapped| mapped.file == *file)
    });
    for file in selected {
        let to = rules.destination(layout, &component.name, &file);
        copies.push(FileCopy { file, to });
    }
    Ok(copies)
}

/// Whether a component has no `main`, and `--guess-main` does not supply one either.
fn lacks_main(components: &Components, component: &Component) -> bool {
    if component.has_main() {
        return false;
    }
    !components.selection.guess_main || guess::main_files(component).is_empty()
}

impl CopyPlan {
    fn add(&mut self, to: String, source: PathBuf) -> Result<()> {
        if let Some(other) = self.conflicting_source(&to) {
            return Err(error!(
                Asset,
                "{} and {} would both be copied to {to}",
                other.display(),
                source.display()
            )
            .hint(
                "give one of the files another place with --layout or --map, or leave one out \
                 with --exclude",
            ));
        }
        self.sources.insert(to, source);
        Ok(())
    }

    /// Finds a file that already goes to `to`, to one of the folders above it, or to a path below it.
    fn conflicting_source(&self, to: &str) -> Option<&PathBuf> {
        let as_folder = format!("{to}/");
        for (slash, _) in as_folder.match_indices('/') {
            if let Some(source) = self.sources.get(&as_folder[..slash]) {
                return Some(source);
            }
        }
        // The paths are sorted, so a path below this one would come next.
        let (next, source) = self.sources.range(as_folder.clone()..).next()?;
        next.starts_with(&as_folder).then_some(source)
    }
}

impl PathMapping {
    fn package(&self) -> &str {
        self.from.split('/').next().unwrap_or_default()
    }

    fn copies(&self, component: &Component) -> Result<Vec<FileCopy>> {
        let Self { from, to } = self;
        let in_package = from.split_once('/').map_or("", |(_, rest)| rest);
        let mapped_path = files::confined(in_package)?;
        let found = files::expand(&component.folder, in_package)?;
        if found.is_empty() {
            return Err(error!(Asset, "--map names {from}, which does not exist"));
        }

        let mut copies = Vec::new();
        for file in found {
            let below_target = match file.strip_prefix(&mapped_path) {
                // A file that is mapped to `folder/` keeps its name, and so does a glob's match.
                Some("") if to.ends_with('/') => files::file_name(&file),
                None => files::file_name(&file),
                Some(rest) => rest,
            };
            let to = format!("{to}/{below_target}");
            copies.push(FileCopy { file, to });
        }
        Ok(copies)
    }
}

impl CopyRules {
    /// Fails if `--layout` or `--map` names a package that is not among the components.
    fn check_package_names(&self, components: &[Component]) -> Result<()> {
        let known: Vec<&str> = components
            .iter()
            .map(|component| component.name.as_str())
            .collect();
        let in_layouts = self
            .layouts
            .iter()
            .filter_map(|choice| choice.package.as_deref());
        let in_mappings = self.mappings.iter().map(PathMapping::package);
        for name in in_layouts.chain(in_mappings) {
            if !known.contains(&name) {
                let hint = text::did_you_mean(name, known).unwrap_or_else(|| {
                    "if the package is in devDependencies, pass --dev".to_owned()
                });
                return Err(error!(Asset, "{name} is not one of the project's packages").hint(hint));
            }
        }
        Ok(())
    }

    /// The last `--layout` for this package, else the last one for all packages, else the default.
    fn layout_of(&self, package: &str) -> Layout {
        let last_choice_for = |package: Option<&str>| {
            self.layouts
                .iter()
                .rfind(|choice| choice.package.as_deref() == package)
        };
        match last_choice_for(Some(package)).or(last_choice_for(None)) {
            Some(choice) => choice.layout,
            None => Layout::default(),
        }
    }

    /// The path in the target folder for one file of `package`.
    fn destination(&self, layout: Layout, package: &str, file: &str) -> String {
        let name = files::file_name(file);
        // `folders` starts and ends with a slash, so that only whole names are stripped.
        let mut folders = format!("/{}", files::folder_prefix(file));
        for stripped in &self.strip {
            folders = folders.replace(&format!("/{}/", stripped.trim_matches('/')), "/");
        }
        let top = match files::extension(file).as_str() {
            "js" | "mjs" | "coffee" | "ts" => "javascripts",
            _ => "stylesheets",
        };
        match layout {
            Layout::Package => format!("{top}/{package}/{name}"),
            Layout::Flat => format!("{top}/{name}"),
            Layout::Tree => format!("{top}/{package}{folders}{name}"),
            Layout::Together => format!("{package}{folders}{name}"),
        }
    }
}
