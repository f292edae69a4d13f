//! Works out the manifest and the project folder from the command line.

use super::{
    ProjectOptions,
    discover::{self, FoundProject},
};
use crate::{
    bower::{config::Config, manifest::ProjectManifest},
    files::{atomic, paths},
};
use std::path::{Path, PathBuf};

pub enum ManifestLocation {
    /// The command line names a file on disk.
    Named(PathBuf),
    /// The command line names a file that `add` is going to create.
    ToCreate(PathBuf),
    /// The command line names a pipe, such as /dev/stdin, or a file that does not exist. The project
    /// is then the current folder.
    Piped(PathBuf),
    /// Nothing is named, and a project was found in the current folder or above it.
    Discovered(FoundProject),
    /// Nothing is named, and there is no project that this command may use.
    Missing {
        /// A project further up, which the command does not search for.
        project_above: Option<FoundProject>,
    },
}

impl ManifestLocation {
    pub fn find(options: &ProjectOptions) -> Self {
        let Some(named) = &options.manifest else {
            return match discover::nearest_project() {
                Some(found) if options.search_upwards || !found.is_above() => {
                    Self::Discovered(found)
                }
                project_above => Self::Missing { project_above },
            };
        };
        let path = if named.is_dir() {
            manifest_in(named)
        } else {
            named.clone()
        };
        if path.is_file() && !path.starts_with("/dev") {
            Self::Named(path)
        } else if options.may_create {
            Self::ToCreate(path)
        } else {
            Self::Piped(path)
        }
    }

    /// The folder from which `.bowerrc` is looked for.
    pub fn config_folder(&self) -> &Path {
        match self {
            Self::Named(path) => atomic::parent(path),
            Self::Discovered(found) => &found.config_folder,
            Self::ToCreate(_) | Self::Piped(_) | Self::Missing { .. } => Path::new("."),
        }
    }

    pub fn project_folder(&self, config: &Config) -> PathBuf {
        match self {
            Self::Named(path) | Self::ToCreate(path) => atomic::parent(path).to_owned(),
            Self::Piped(_) => PathBuf::from("."),
            Self::Discovered(found) => found.folder.clone(),
            // `cwd` in .bowerrc says where the project is to be.
            Self::Missing { .. } => config.cwd.clone().unwrap_or_else(|| PathBuf::from(".")),
        }
    }

    pub fn manifest_path(&self, project_folder: &Path) -> PathBuf {
        match self {
            Self::Named(path) | Self::ToCreate(path) | Self::Piped(path) => path.clone(),
            Self::Discovered(_) | Self::Missing { .. } => manifest_in(project_folder),
        }
    }

    /// Whether the user should be told which manifest is used, because they did not name it and it
    /// is not the bower.json that they would expect.
    pub fn is_surprising(&self, manifest_path: &Path) -> bool {
        let has_other_name = !manifest_path.ends_with("bower.json");
        match self {
            Self::Named(_) | Self::ToCreate(_) | Self::Piped(_) => false,
            Self::Discovered(found) => found.is_above() || has_other_name,
            Self::Missing { .. } => has_other_name,
        }
    }

    /// What to do if the manifest does not exist.
    pub fn advice(&self) -> String {
        match self {
            Self::Missing {
                project_above: Some(found),
            } => {
                format!(
                    "the project is in {}; run bower2nix there",
                    found.folder.display()
                )
            }
            _ => "run bower2nix in the project's folder, or name the manifest with --bower-json; \
                 `bower2nix add NAME` starts a new project"
                .to_owned(),
        }
    }
}

fn manifest_in(folder: &Path) -> PathBuf {
    paths::within(
        folder,
        ProjectManifest::file_in(folder).unwrap_or("bower.json"),
    )
}
