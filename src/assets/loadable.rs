//! Chooses the main files that can be loaded as scripts or as style sheets.
//!
//! Besides `.js` and `.css` files, a `main` can list sources such as LESS or CoffeeScript. A source
//! is used if a compiler is named for it and the package does not list its compiled form too. Every
//! other source is left out, and the user is told.

use super::{
    Components, Tools, component::Component, files, kind::AssetKind, omissions::OmissionCause,
};
use crate::error::Result;

/// Picks the files of one kind from a component.
pub struct LoadableFiles<'a> {
    pub components: &'a Components<'a>,
    pub component: &'a Component,
    pub kind: AssetKind,
    /// The user's compilers, or `None` where files are referred to as they are.
    pub tools: Option<&'a Tools>,
}

impl LoadableFiles<'_> {
    /// The component's main files that can be loaded.
    pub fn main_files(&self) -> Result<Vec<String>> {
        let candidates = self
            .components
            .main_files(self.component, |file| self.is_candidate(file))?;
        Ok(self.choose(&candidates))
    }

    /// Whether `file` is of this kind, or is a source for it. A source that cannot be used anyway
    /// is no candidate if it is missing, so that its absence is not an error.
    pub fn is_candidate(&self, file: &str) -> bool {
        self.is_loadable(file) || self.is_source(file) && self.component.path(file).exists()
    }

    /// Returns the candidates that can be loaded, and records why each of the others is left out.
    pub fn choose(&self, candidates: &[String]) -> Vec<String> {
        let mut chosen = Vec::new();
        for file in candidates {
            match self.cause_to_omit(file, candidates) {
                Some(cause) => {
                    self.components
                        .omissions
                        .borrow_mut()
                        .add(self.component, file.clone(), cause)
                }
                None => chosen.push(file.clone()),
            }
        }
        chosen
    }

    fn cause_to_omit(&self, file: &str, candidates: &[String]) -> Option<OmissionCause> {
        if self.is_compiled(file) {
            return None;
        }
        let neutral_name = |file: &str| files::neutral_name(&self.component.name, file);
        let compiled_form = candidates
            .iter()
            .find(|other| self.is_compiled(other) && neutral_name(other) == neutral_name(file));
        if let Some(compiled) = compiled_form {
            return Some(OmissionCause::CompiledAs(compiled.clone()));
        }
        if self.is_loadable(file) {
            return None;
        }
        if self.tools.is_some() && AssetKind::compiled_from(&files::extension(file)).is_some() {
            Some(OmissionCause::NeedsCompiler)
        } else {
            Some(OmissionCause::NeedsExtension(self.kind.extension()))
        }
    }

    fn is_compiled(&self, file: &str) -> bool {
        files::extension(file) == self.kind.extension()
    }

    fn is_loadable(&self, file: &str) -> bool {
        self.is_compiled(file)
            || self
                .tools
                .is_some_and(|tools| tools.kind_of(file) == Some(self.kind))
    }

    /// Whether the package means `file` as this kind of asset, although a browser cannot load it so.
    fn is_source(&self, file: &str) -> bool {
        match files::extension(file).as_str() {
            "mjs" | "cjs" => self.kind == AssetKind::Script,
            // A glob or a folder can bring in files such as LICENSE, which nobody takes for scripts.
            "" => self.kind == AssetKind::Script && self.is_named_in_main(file),
            extension => AssetKind::compiled_from(extension) == Some(self.kind),
        }
    }

    fn is_named_in_main(&self, file: &str) -> bool {
        let environment = self.components.selection.environment.as_deref();
        let Ok(Some(entries)) = self.component.main(environment) else {
            return false;
        };
        entries
            .iter()
            .any(|entry| files::confined(entry).is_ok_and(|path| path == file))
    }
}
