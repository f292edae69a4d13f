//! Where a package's bytes are. Each kind holds just its own fields; `docs/lock.md` describes them.

use super::range::parse_version;
use crate::{refs::Tag, text::urls, tree::NarHash};
use semver::Version;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq)]
pub enum Pin {
    /// GitHub's tarball of a commit.
    Github(Revision, NarHash),
    Git(Revision, NarHash),
    Svn(Revision, NarHash),
    /// An archive or a single file, behind a URL or on disk.
    Download(Download, NarHash),
    /// A path. What lies there is taken as it is.
    Folder(String),
    /// A package that an old lock names, but whose URL and commit are unknown. It can take part in
    /// a resolution, but it cannot be fetched, and no lock records it as a pin.
    Unlocated(Unlocated),
}

/// All that is known of a package that cannot be found upstream.
#[derive(Debug, Clone, PartialEq)]
pub struct Unlocated {
    /// The source as a manifest wrote it, such as a registry name.
    pub source: String,
    /// The version or tag.
    pub release: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Place {
    Url(String),
    Path(String),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Repository {
    Git(Place),
    Svn(Place),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Revision {
    pub place: Place,
    pub label: Label,
    /// A commit, or a Subversion revision.
    pub rev: String,
}

/// What led to a revision.
#[derive(Debug, Clone, PartialEq)]
pub enum Label {
    /// `object` is the id of an annotated tag itself.
    Tag {
        name: String,
        object: Option<String>,
    },
    Branch(String),
    None,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Download {
    pub place: Place,
    pub packing: Packing,
    pub etag: Option<String>,
}

/// How a file became a tree.
#[derive(Debug, Clone, PartialEq)]
pub enum Packing {
    Tar(Top),
    Zip(Top),
    /// One compressed file, with its name once unpacked.
    Gzip(String),
    /// The file itself, with its name.
    Plain(String),
}

/// What an archive has at its top.
#[derive(Debug, Clone, PartialEq)]
pub enum Top {
    Package,
    /// One file of this name.
    File(String),
    /// The package's folder of this name, and litter beside it.
    Root(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Tar,
    Zip,
    Gzip,
}

impl Pin {
    /// The URL or the path.
    pub fn place(&self) -> &str {
        match self {
            Self::Github(at, _) | Self::Git(at, _) | Self::Svn(at, _) => at.place.as_str(),
            Self::Download(download, _) => download.place.as_str(),
            Self::Folder(path) => path,
            Self::Unlocated(unlocated) => &unlocated.source,
        }
    }

    /// The place, if it is a path and not a URL.
    pub fn path(&self) -> Option<&str> {
        match self {
            Self::Github(at, _) | Self::Git(at, _) | Self::Svn(at, _) => at.place.path(),
            Self::Download(download, _) => download.place.path(),
            Self::Folder(path) => Some(path),
            Self::Unlocated(_) => None,
        }
    }

    pub fn hash(&self) -> Option<NarHash> {
        match self {
            Self::Github(_, hash)
            | Self::Git(_, hash)
            | Self::Svn(_, hash)
            | Self::Download(_, hash) => Some(*hash),
            Self::Folder(_) | Self::Unlocated(_) => None,
        }
    }

    pub fn revision(&self) -> Option<&Revision> {
        match self {
            Self::Github(at, _) | Self::Git(at, _) | Self::Svn(at, _) => Some(at),
            Self::Download(..) | Self::Folder(_) | Self::Unlocated(_) => None,
        }
    }

    pub fn revision_mut(&mut self) -> Option<&mut Revision> {
        match self {
            Self::Github(at, _) | Self::Git(at, _) | Self::Svn(at, _) => Some(at),
            Self::Download(..) | Self::Folder(_) | Self::Unlocated(_) => None,
        }
    }

    pub fn repository(&self) -> Option<Repository> {
        let place = self.revision()?.place.clone();
        Some(if let Self::Svn(..) = self {
            Repository::Svn(place)
        } else {
            Repository::Git(place)
        })
    }

    pub fn packing(&self) -> Option<&Packing> {
        if let Self::Download(download, _) = self {
            Some(&download.packing)
        } else {
            None
        }
    }

    pub fn is_local(&self) -> bool {
        !self.is_unlocated() && urls::is_local_url(self.place())
    }

    pub fn is_repository(&self) -> bool {
        self.revision().is_some()
    }

    pub fn is_folder(&self) -> bool {
        matches!(self, Self::Folder(_))
    }

    pub fn is_unlocated(&self) -> bool {
        matches!(self, Self::Unlocated(_))
    }

    pub fn tag(&self) -> Option<&str> {
        self.revision()?.tag()
    }

    pub fn branch(&self) -> Option<&str> {
        self.revision()?.branch()
    }

    /// The version that a repository's tag gives.
    pub fn tag_version(&self) -> Option<Version> {
        parse_version(self.tag()?)
    }

    /// Bower's `_release` for a download.
    pub fn etag_release(&self) -> Option<String> {
        let Self::Download(download, _) = self else {
            return None;
        };
        download.etag.as_ref().map(|etag| format!("e-tag:{etag}"))
    }
}

impl Place {
    pub fn of(text: &str) -> Self {
        if text.contains(':') {
            Self::Url(text.to_owned())
        } else {
            Self::Path(text.to_owned())
        }
    }

    pub fn as_str(&self) -> &str {
        let (Self::Url(text) | Self::Path(text)) = self;
        text
    }

    pub fn path(&self) -> Option<&str> {
        if let Self::Path(path) = self {
            Some(path)
        } else {
            None
        }
    }
}

impl Repository {
    pub fn place(&self) -> &Place {
        let (Self::Git(place) | Self::Svn(place)) = self;
        place
    }

    pub fn at(&self, label: Label, rev: &str) -> Revision {
        Revision {
            place: self.place().clone(),
            label,
            rev: rev.to_owned(),
        }
    }

    pub fn at_tag(&self, name: &str, tag: &Tag) -> Revision {
        self.at(
            Label::Tag {
                name: name.to_owned(),
                object: tag.object.clone(),
            },
            &tag.rev,
        )
    }
}

impl Revision {
    pub fn short(&self) -> &str {
        self.rev.get(..10).unwrap_or(&self.rev)
    }

    pub fn tag(&self) -> Option<&str> {
        if let Label::Tag { name, .. } = &self.label {
            Some(name)
        } else {
            None
        }
    }

    pub fn branch(&self) -> Option<&str> {
        if let Label::Branch(name) = &self.label {
            Some(name)
        } else {
            None
        }
    }

    pub fn subversion_folder(&self) -> String {
        match &self.label {
            Label::Tag { name, .. } => format!("tags/{name}"),
            Label::Branch(name) if name != "trunk" => format!("branches/{name}"),
            _ => "trunk".to_owned(),
        }
    }
}

impl Packing {
    pub fn format(&self) -> Option<Format> {
        match self {
            Self::Tar(_) => Some(Format::Tar),
            Self::Zip(_) => Some(Format::Zip),
            Self::Gzip(_) => Some(Format::Gzip),
            Self::Plain(_) => None,
        }
    }

    /// The name of a tree that is a single file.
    pub fn file(&self) -> Option<&str> {
        match self {
            Self::Tar(Top::File(name))
            | Self::Zip(Top::File(name))
            | Self::Gzip(name)
            | Self::Plain(name) => Some(name),
            _ => None,
        }
    }

    pub fn root(&self) -> Option<&str> {
        if let Self::Tar(Top::Root(name)) | Self::Zip(Top::Root(name)) = self {
            Some(name)
        } else {
            None
        }
    }
}
