//! A pin records exactly where a package's files are.
//!
//! Each kind of pin holds only the fields that apply to it. `pin_fields.rs` converts a pin from and
//! to the flat form in the lock, which `docs/lock.md` describes.

use super::range::parse_version;
use crate::{refs::Tag, text::urls, tree::NarHash};
use semver::Version;
use serde::{Deserialize, Serialize};

/// Where a package's files are. A hash covers the untouched upstream tree.
#[derive(Debug, Clone, PartialEq)]
pub enum Pin {
    /// GitHub's tarball of a commit.
    Github(Revision, NarHash),
    /// A checkout of a git commit.
    Git(Revision, NarHash),
    /// An export of a Subversion revision.
    Svn(Revision, NarHash),
    /// An archive or a single file, behind a URL or on disk.
    Download(Download, NarHash),
    /// The path of a local folder. Its content is not hashed, and is read again on every run.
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

/// The address of a repository or a download.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Place {
    Url(String),
    Path(String),
}

/// A repository, without any particular revision.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Repository {
    Git(Place),
    Svn(Place),
}

/// One exact state of a repository.
#[derive(Debug, Clone, PartialEq)]
pub struct Revision {
    pub place: Place,
    pub label: Label,
    /// A commit, or a Subversion revision.
    pub rev: String,
    /// For a Subversion project that was moved after `rev`, the revision that gave it its URL.
    pub peg: Option<String>,
}

/// The ref through which a revision was found.
#[derive(Debug, Clone, PartialEq)]
pub enum Label {
    /// For an annotated tag, `object` is the id of the tag itself.
    Tag {
        name: String,
        object: Option<String>,
    },
    Branch(String),
    /// The target named the revision directly.
    None,
}

/// An archive or a single file.
#[derive(Debug, Clone, PartialEq)]
pub struct Download {
    pub place: Place,
    pub packing: Packing,
    /// The ETag that the server sent, from which Bower makes the `_release` of a download.
    pub etag: Option<String>,
}

/// How a downloaded file is turned into a tree.
#[derive(Debug, Clone, PartialEq)]
pub enum Packing {
    Tar(Top),
    Zip(Top),
    /// One compressed file, with its name once unpacked.
    Gzip(String),
    /// A file that is used as it is, with its name.
    Plain(String),
}

/// What an archive has at its top level.
#[derive(Debug, Clone, PartialEq)]
pub enum Top {
    /// The package's own files.
    Package,
    /// One file of this name.
    File(String),
    /// A folder of this name that holds the package, beside junk such as `__MACOSX`.
    Root(String),
}

/// The kind of archive or compression, as the lock names it.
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
            Self::Github(revision, _) | Self::Git(revision, _) | Self::Svn(revision, _) => {
                revision.place.as_str()
            }
            Self::Download(download, _) => download.place.as_str(),
            Self::Folder(path) => path,
            Self::Unlocated(unlocated) => &unlocated.source,
        }
    }

    /// The place, if it is a path and not a URL.
    pub fn path(&self) -> Option<&str> {
        match self {
            Self::Github(revision, _) | Self::Git(revision, _) | Self::Svn(revision, _) => {
                revision.place.path()
            }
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
            Self::Github(revision, _) | Self::Git(revision, _) | Self::Svn(revision, _) => {
                Some(revision)
            }
            Self::Download(..) | Self::Folder(_) | Self::Unlocated(_) => None,
        }
    }

    pub fn revision_mut(&mut self) -> Option<&mut Revision> {
        match self {
            Self::Github(revision, _) | Self::Git(revision, _) | Self::Svn(revision, _) => {
                Some(revision)
            }
            Self::Download(..) | Self::Folder(_) | Self::Unlocated(_) => None,
        }
    }

    pub fn repository(&self) -> Option<Repository> {
        let place = self.revision()?.place.clone();
        match self {
            Self::Svn(..) => Some(Repository::Svn(place)),
            _ => Some(Repository::Git(place)),
        }
    }

    pub fn packing(&self) -> Option<&Packing> {
        match self {
            Self::Download(download, _) => Some(&download.packing),
            _ => None,
        }
    }

    /// Whether the files come from this machine.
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
    /// Takes text with a colon for a URL, and anything else for a path.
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
        match self {
            Self::Path(path) => Some(path),
            Self::Url(_) => None,
        }
    }
}

impl Repository {
    pub fn place(&self) -> &Place {
        let (Self::Git(place) | Self::Svn(place)) = self;
        place
    }

    /// The revision `rev` of this repository.
    pub fn at(&self, label: Label, rev: &str) -> Revision {
        Revision {
            place: self.place().clone(),
            label,
            rev: rev.to_owned(),
            peg: None,
        }
    }

    /// The revision that a tag of this repository points to.
    pub fn at_tag(&self, name: &str, tag: &Tag) -> Revision {
        let label = Label::Tag {
            name: name.to_owned(),
            object: tag.object.clone(),
        };
        self.at(label, &tag.rev)
    }
}

impl Revision {
    /// The first ten characters of the revision, which is how Bower shortens a commit.
    pub fn short(&self) -> &str {
        self.rev.get(..10).unwrap_or(&self.rev)
    }

    pub fn tag(&self) -> Option<&str> {
        match &self.label {
            Label::Tag { name, .. } => Some(name),
            _ => None,
        }
    }

    pub fn branch(&self) -> Option<&str> {
        match &self.label {
            Label::Branch(name) => Some(name),
            _ => None,
        }
    }

    /// The revision in which Subversion must look the URL up, to follow it from there to `rev`.
    pub fn subversion_peg(&self) -> &str {
        self.peg.as_ref().unwrap_or(&self.rev)
    }

    /// The folder that holds this tag or branch in the standard layout of a Subversion repository.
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

    /// The file's name, if the download gives a single file.
    pub fn file(&self) -> Option<&str> {
        match self {
            Self::Tar(Top::File(name))
            | Self::Zip(Top::File(name))
            | Self::Gzip(name)
            | Self::Plain(name) => Some(name),
            _ => None,
        }
    }

    /// The name of the archive's folder that holds the package, if junk lies beside that folder.
    pub fn root(&self) -> Option<&str> {
        match self {
            Self::Tar(Top::Root(name)) | Self::Zip(Top::Root(name)) => Some(name),
            _ => None,
        }
    }
}
