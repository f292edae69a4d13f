//! Collects the main files that a run leaves out, so that the user hears of each one.
//!
//! They are reported at the end of the run, because a file that one block cannot use may be taken
//! by a later block.

use super::{component::Component, files};
use crate::report::Report;
use std::collections::HashSet;

#[derive(Default)]
pub struct Omissions {
    /// Complaints about missing files that the command would not have used under their names.
    missing: Vec<String>,
    left_out: Vec<LeftOutFile>,
    /// The sources that blocks such as `bower:scss` have taken.
    used_sources: HashSet<SourceKey>,
}

/// Why a main file is left out.
#[derive(PartialEq)]
pub enum OmissionCause {
    /// The package also lists this compiled form, which is used instead.
    CompiledAs(String),
    /// `--convert` could name a compiler for the file.
    NeedsCompiler,
    /// Only files with this extension can be used, and nothing can be compiled.
    NeedsExtension(&'static str),
}

#[derive(PartialEq)]
struct LeftOutFile {
    package: String,
    file: String,
    cause: OmissionCause,
}

/// Identifies a source in whichever language it is written. A package often offers the same source
/// as `less/x.less` and as `scss/_x.scss`, and a page needs only one of them.
#[derive(PartialEq, Eq, Hash)]
struct SourceKey {
    package: String,
    name: String,
}

impl SourceKey {
    fn new(package: &str, file: &str) -> Self {
        Self {
            package: package.to_owned(),
            name: files::neutral_name(package, file),
        }
    }
}

impl Omissions {
    pub fn add_missing(&mut self, complaint: String) {
        self.missing.push(complaint);
    }

    pub fn add(&mut self, component: &Component, file: String, cause: OmissionCause) {
        let package = component.name.clone();
        let left_out = LeftOutFile {
            package,
            file,
            cause,
        };
        if !self.left_out.contains(&left_out) {
            self.left_out.push(left_out);
        }
    }

    /// Notes that a block imports this source as it is, so that it does not count as left out.
    pub fn mark_source_used(&mut self, component: &Component, file: &str) {
        self.used_sources
            .insert(SourceKey::new(&component.name, file));
    }

    /// Reports everything except the complaints that the caller is `about_to_report` itself.
    pub fn report(&self, report: &dyn Report, about_to_report: &[String]) {
        for complaint in &self.missing {
            if !about_to_report.contains(complaint) {
                report.warn(complaint);
            }
        }
        for LeftOutFile {
            package,
            file,
            cause,
        } in &self.left_out
        {
            if self.used_sources.contains(&SourceKey::new(package, file)) {
                continue;
            }
            let start = format!("{package}: {file} is left out");
            match cause {
                OmissionCause::CompiledAs(compiled) => {
                    report.note(&format!("{start}, because {compiled} is its compiled form"))
                }
                OmissionCause::NeedsCompiler => report.warn(&format!(
                    "{start}, because it needs compiling; name its compiler with --convert \
                     {}=COMMAND",
                    files::extension(file)
                )),
                OmissionCause::NeedsExtension(extension) => report.warn(&format!(
                    "{start}, because only .{extension} files can be used here; name such a file \
                     under \"overrides\" in bower.json"
                )),
            }
        }
    }
}
