//! Fills a `@bind` block with the packages that it names.

mod expression;
mod packages;
mod preprocess;
mod syntax;

pub use packages::Locals;

use super::{file_types::HTML, links::Links, page::Page};
use crate::{
    assets::{asset::Piece, component::Component, files, main_files::Expansion, web::Kind},
    error::{Result, error},
    text, tree,
};
use packages::Chosen;
use serde_json::Value;
use std::{collections::HashSet, path::PathBuf};
use syntax::{Binding, Package};

/// For the blocks of one page.
pub struct Binder<'a> {
    page: &'a Page,
    locals: &'a Locals,
    included: HashSet<PathBuf>,
}

/// A piece, and the name of its package.
type Attachment = (String, Piece);

impl<'a> Binder<'a> {
    pub fn new(page: &'a Page, locals: &'a Locals) -> Self {
        Self {
            page,
            locals,
            included: HashSet::new(),
        }
    }

    /// `old` is what the block holds now.
    pub fn lines(&mut self, links: &mut Links, comment: &str, old: &str) -> Result<Vec<String>> {
        let mut binding = Binding::parse(comment)?;
        let (kind, options) = (binding.kind, links.options);
        // In a template that is itself a script or a sheet, the code stands without a tag.
        let is_bare = options.out.is_some()
            && files::extension(&links.page.to_string_lossy()) == kind.extension();
        if options.development {
            binding = Binding {
                inline: binding.inline && is_bare,
                aggregated: false,
                minified: false,
                ..binding
            };
        }
        let mut attachments = Vec::new();
        for line in &binding.packages {
            attachments.extend(self.attachments(links, &binding, line)?);
        }
        let (names, pieces): (Vec<String>, Vec<Piece>) = attachments.into_iter().unzip();
        let groups: Vec<&[Piece]> = if binding.aggregated {
            vec![&pieces]
        } else {
            pieces.chunks(1).collect()
        };
        let template = options
            .template(kind.extension())
            .or(HTML.line(kind.extension()))
            .unwrap_or_default();
        let mut lines = Vec::new();
        for (index, group) in groups.into_iter().enumerate() {
            lines.push(if binding.inline {
                let code = self.page.fit(kind, &links.joined(kind, group, None)?.text);
                if is_bare { code } else { kind.inline(&code) }
            } else {
                let link = match group {
                    [piece] if !binding.aggregated => {
                        links.place_piece(&names[index], piece.clone(), old)?
                    }
                    _ => links.place_joined(kind, group, old)?,
                };
                links.line(&HTML, template, &link)?
            });
        }
        Ok(lines)
    }

    /// What one line of a block puts in the page. Its imports and resources go to their places.
    fn attachments(
        &mut self,
        links: &mut Links,
        binding: &Binding,
        line: &Package,
    ) -> Result<Vec<Attachment>> {
        let mut attachments = Vec::new();
        for chosen in packages::choose(links.components, self.locals, line)? {
            let name = &chosen.component.name;
            if chosen
                .component
                .json
                .get("configurator")
                .is_some_and(|commands| text::strings(commands).is_some_and(|all| !all.is_empty()))
            {
                links
                    .components
                    .report()
                    .warn(&format!("{name} has a configurator, which is never run"));
            }
            copy_resources(links, &chosen)?;
            for file in source_files(links, binding.kind, &chosen, line)? {
                if chosen.is_imported {
                    // In place, a script finds it in the components folder.
                    if links.options.out.is_some() {
                        let piece = prepare(links, binding, &chosen, &file)?;
                        links.place_import(name, piece)?;
                    }
                } else if self.included.insert(chosen.component.path(&file)) || line.repeats {
                    attachments.push((name.clone(), prepare(links, binding, &chosen, &file)?));
                }
            }
        }
        Ok(attachments)
    }
}

/// The package's main files for a block of `kind`, and then those of its modules.
fn source_files(links: &Links, kind: Kind, chosen: &Chosen, line: &Package) -> Result<Vec<String>> {
    let (components, component) = (links.components, &chosen.component);
    let (name, report) = (&component.name, components.report());
    let is_of_kind = |file: &str| {
        let extension = files::extension(file);
        Kind::of_extension(&extension).or(Kind::compiled_from(&extension)) == Some(kind)
    };
    let is_filtered = *name == line.name && line.has_filters();
    let is_admitted =
        |file: &str| !is_filtered || line.admits(file, &component.path(file).to_string_lossy());
    let is_usable = |file: &str| links.options.tools.kind_of(file).is_some();
    // A source that no compiler is named for is only warned of, so it need not exist.
    let is_wanted = |file: &str| {
        is_of_kind(file) && is_admitted(file) && (is_usable(file) || component.path(file).exists())
    };
    let mut found = components.main_files(component, is_wanted)?;
    if is_filtered && found.is_empty() {
        report.warn(&format!(
            "the filter of {name} admits none of its {} files",
            kind.extension()
        ));
    }
    for (module, fields) in &chosen.modules {
        let own = listed(links, component, &fields["main"])
            .map_err(|error| error.about(format!("the module {module}")))?;
        let own: Vec<String> = own
            .into_iter()
            .filter(|file| is_of_kind(file) && !found.contains(file))
            .collect();
        found.extend(
            own.into_iter()
                .filter(|file| components.filter.selects(name, file)),
        );
    }
    let (usable, others): (Vec<_>, Vec<_>) = files::without_compiled_twins(found)
        .into_iter()
        .partition(|file| is_usable(file));
    for file in others {
        report.warn(&format!(
            "{name}: {file} is left out; name its compiler with --convert {}=COMMAND",
            files::extension(&file)
        ));
    }
    Ok(usable)
}

/// The files that a field other than the package's `main` names.
fn listed(links: &Links, component: &Component, entries: &Value) -> Result<Vec<String>> {
    let Expansion { found, missing } = links
        .components
        .expand(component, &text::strings(entries).unwrap_or_default())?;
    let complaint = format!("{}: {} is missing", component.name, missing.join(", "));
    match missing[..] {
        [] => {}
        _ if links.components.selection.skip_missing => links.components.report().warn(&complaint),
        _ => {
            return Err(error!(Asset, "{complaint}")
                .hint("correct it under \"overrides\" in bower.json, or pass --skip-missing"));
        }
    }
    Ok(found)
}

/// Preprocessed, compiled and minified, in that order and each where it is asked for.
fn prepare(links: &mut Links, binding: &Binding, chosen: &Chosen, file: &str) -> Result<Piece> {
    let (tools, component, report) = (
        &links.options.tools,
        &chosen.component,
        links.components.report(),
    );
    let mut piece = Piece::read(component.path(file), binding.kind)?;
    links.outputs.note_inputs([&piece.path]);
    if let Some(context) = &chosen.context {
        let text = preprocess::run(&piece.text, context, &component.folder, file)
            .map_err(|error| error.about(&component.name))?;
        report.note(&format!(
            "preprocessed {} with {}",
            piece.path.display(),
            Value::from(context.clone())
        ));
        piece = Piece {
            is_changed: text != piece.text,
            text,
            ..piece
        };
    }
    let piece = tools.convert(piece)?;
    if !binding.minified {
        return Ok(piece);
    }
    if tools.minifier(piece.kind).is_some() {
        return tools.minify(piece);
    }
    match ready_minified(component, file).filter(|_| !piece.is_changed) {
        Some(path) => {
            Piece::read(path, piece.kind).inspect(|piece| links.outputs.note_inputs([&piece.path]))
        }
        None => {
            let (path, extension) = (piece.path.display(), piece.kind.extension());
            report.warn(&format!("{path} is not minified, as no .min file fits; name a minifier with --minify {extension}=COMMAND"));
            Ok(piece)
        }
    }
}

/// The package's own minified form of `file`, which may be the file itself.
fn ready_minified(component: &Component, file: &str) -> Option<PathBuf> {
    let (stem, extension) = file.rsplit_once('.')?;
    let stem = stem
        .strip_suffix(".min")
        .or(stem.strip_suffix("-min"))
        .unwrap_or(stem);
    let forms = [".min", "-min"].map(|mark| format!("{stem}{mark}.{extension}"));
    forms
        .iter()
        .find(|form| files::exists_inside(&component.folder, form))
        .map(|form| component.path(form))
}

/// As in bindep, each goes to `FOLDER/PACKAGE/`, without the first folder of its own path.
fn copy_resources(links: &mut Links, chosen: &Chosen) -> Result<()> {
    let (options, component, report) =
        (links.options, &chosen.component, links.components.report());
    let name = &component.name;
    for (resource_type, entries) in chosen
        .fields("resources")
        .filter_map(Value::as_object)
        .flatten()
    {
        let named = options
            .resources
            .iter()
            .rfind(|(of, _)| of == resource_type)
            .map(|(_, folder)| folder.clone());
        let is_safe =
            tree::is_plain_name(resource_type.as_bytes()) && !resource_type.starts_with('.');
        let usual = options
            .out
            .as_ref()
            .filter(|_| is_safe)
            .map(|out| files::destination(out, resource_type))
            .transpose()?;
        let Some(folder) = named.or(usual) else {
            report.warn(&format!("{name} has resources of the type {resource_type}; to copy them, pass --out or --resources {resource_type}=DIR"));
            continue;
        };
        // Several pages may share the folder, each in a run of its own.
        let maker = links
            .outputs
            .maker("inject", options.out.as_ref().unwrap_or(&folder));
        for file in listed(links, component, entries)? {
            if !links.components.filter.excludes(&format!("{name}/{file}")) {
                let (source, inner) = (
                    component.path(&file),
                    file.split_once('/').map_or(&*file, |(_, inner)| inner),
                );
                links.outputs.note_inputs([&source]);
                let place = files::destination(&folder, &format!("{name}/{inner}"))?;
                links.outputs.add(&place, files::read(&source)?, &maker)?;
            }
        }
    }
    Ok(())
}
