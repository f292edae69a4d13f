//! A pin as the lock and the cache spell it: one flat set of fields.

use super::pin::{Download, Format, Label, Packing, Pin, Place, Revision, Top};
use crate::{
    refs,
    text::urls,
    tree::{self, NarHash},
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Github,
    Git,
    Svn,
    Archive,
    File,
    #[default]
    Folder,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct Fields {
    #[serde(rename = "type")]
    kind: Kind,
    url: Option<String>,
    path: Option<String>,
    tag: Option<String>,
    branch: Option<String>,
    rev: Option<String>,
    tag_object: Option<String>,
    format: Option<Format>,
    file: Option<String>,
    root: Option<String>,
    etag: Option<String>,
    hash: Option<NarHash>,
}

impl Serialize for Pin {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Fields::try_from(self)
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Pin {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Fields::deserialize(deserializer)?
            .try_into()
            .map_err(serde::de::Error::custom)
    }
}

type Checked<T> = Result<T, &'static str>;

impl TryFrom<Fields> for Pin {
    type Error = &'static str;

    fn try_from(fields: Fields) -> Checked<Self> {
        let (place, hash) = (fields.place()?, || fields.hash.ok_or("`hash` is missing"));
        let commit = || fields.revision(refs::is_commit, "`rev` must be 40 hex digits");
        Ok(match fields.kind {
            Kind::Folder => Self::Folder(place.path().ok_or("a folder needs `path`")?.to_owned()),
            Kind::Github if urls::github_repository(place.as_str()).is_none() => {
                return Err("`url` is not on GitHub");
            }
            Kind::Github => Self::Github(commit()?, hash()?),
            Kind::Git => Self::Git(commit()?, hash()?),
            Kind::Svn => Self::Svn(
                fields.revision(|rev| rev.parse::<u64>().is_ok(), "`rev` must be a number")?,
                hash()?,
            ),
            Kind::Archive | Kind::File => Self::Download(
                Download {
                    place,
                    packing: fields.packing()?,
                    etag: fields.etag.clone(),
                },
                hash()?,
            ),
        })
    }
}

impl Fields {
    fn place(&self) -> Checked<Place> {
        match (self.url.clone(), self.path.clone()) {
            (Some(url), None) => Ok(Place::Url(url)),
            (None, Some(path)) => Ok(Place::Path(path)),
            _ => Err("it needs either `url` or `path`"),
        }
    }

    fn revision(&self, is_valid: fn(&str) -> bool, fault: &'static str) -> Checked<Revision> {
        let label = match (self.tag.clone(), self.branch.clone()) {
            (Some(name), _) => Label::Tag {
                name,
                object: self.tag_object.clone(),
            },
            (None, branch) => branch.map_or(Label::None, Label::Branch),
        };
        Ok(Revision {
            place: self.place()?,
            label,
            rev: self.rev.clone().filter(|rev| is_valid(rev)).ok_or(fault)?,
        })
    }

    fn packing(&self) -> Checked<Packing> {
        if !self
            .file
            .iter()
            .chain(&self.root)
            .all(|name| tree::is_plain_name(name.as_bytes()))
        {
            return Err("`file` and `root` must be plain names");
        }
        let file = || self.file.clone().ok_or("`file` is missing");
        let top = file()
            .map(Top::File)
            .ok()
            .or(self.root.clone().map(Top::Root))
            .unwrap_or(Top::Package);
        Ok(match self.format {
            Some(Format::Tar) => Packing::Tar(top),
            Some(Format::Zip) => Packing::Zip(top),
            Some(Format::Gzip) => Packing::Gzip(file()?),
            None if matches!(self.kind, Kind::Archive) => return Err("`format` is missing"),
            None => Packing::Plain(file()?),
        })
    }
}

impl TryFrom<&Pin> for Fields {
    type Error = &'static str;

    fn try_from(pin: &Pin) -> Checked<Self> {
        let owned = |text: Option<&str>| text.map(str::to_owned);
        let (revision, packing) = (pin.revision(), pin.packing());
        Ok(Self {
            kind: match &pin {
                Pin::Github(..) => Kind::Github,
                Pin::Git(..) => Kind::Git,
                Pin::Svn(..) => Kind::Svn,
                Pin::Download(
                    Download {
                        packing: Packing::Tar(_) | Packing::Zip(_),
                        ..
                    },
                    _,
                ) => Kind::Archive,
                Pin::Download(..) => Kind::File,
                Pin::Folder(_) => Kind::Folder,
                Pin::Unlocated(_) => return Err("a package with no known source cannot be pinned"),
            },
            url: pin.path().is_none().then(|| pin.place().to_owned()),
            path: owned(pin.path()),
            tag: owned(pin.tag()),
            branch: owned(pin.branch()),
            rev: revision.map(|at| at.rev.clone()),
            tag_object: revision.and_then(|at| {
                if let Label::Tag { object, .. } = &at.label {
                    object.clone()
                } else {
                    None
                }
            }),
            format: packing.and_then(Packing::format),
            file: owned(packing.and_then(Packing::file)),
            root: owned(packing.and_then(Packing::root)),
            etag: if let Pin::Download(download, _) = &pin {
                download.etag.clone()
            } else {
                None
            },
            hash: pin.hash(),
        })
    }
}
