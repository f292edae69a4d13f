//! Converts a pin from and to the form that the lock and the cache store: one flat set of fields.

use super::pin::{Download, Format, Label, Packing, Pin, Place, Revision, Top};
use crate::{
    refs,
    text::urls,
    tree::{self, NarHash},
};
use serde::{Deserialize, Serialize};

/// The value of the `type` field.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum PinType {
    Github,
    Git,
    Svn,
    Archive,
    File,
    #[default]
    Folder,
}

/// Every field that any kind of pin can have.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct PinFields {
    #[serde(rename = "type")]
    kind: PinType,
    url: Option<String>,
    path: Option<String>,
    tag: Option<String>,
    branch: Option<String>,
    rev: Option<String>,
    peg: Option<String>,
    tag_object: Option<String>,
    format: Option<Format>,
    file: Option<String>,
    root: Option<String>,
    etag: Option<String>,
    hash: Option<NarHash>,
}

impl Serialize for Pin {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        PinFields::try_from(self)
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Pin {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        PinFields::deserialize(deserializer)?
            .try_into()
            .map_err(serde::de::Error::custom)
    }
}

/// The error says which field is missing or invalid.
type FieldResult<T> = Result<T, &'static str>;

impl TryFrom<PinFields> for Pin {
    type Error = &'static str;

    fn try_from(fields: PinFields) -> FieldResult<Self> {
        let place = fields.place()?;
        match fields.kind {
            PinType::Github => {
                if urls::github_repository(place.as_str()).is_none() {
                    return Err("`url` is not on GitHub");
                }
                Ok(Self::Github(fields.git_revision(place)?, fields.hash()?))
            }
            PinType::Git => Ok(Self::Git(fields.git_revision(place)?, fields.hash()?)),
            PinType::Svn => Ok(Self::Svn(fields.svn_revision(place)?, fields.hash()?)),
            PinType::Archive | PinType::File => {
                let download = Download {
                    place,
                    packing: fields.packing()?,
                    etag: fields.etag.clone(),
                };
                Ok(Self::Download(download, fields.hash()?))
            }
            PinType::Folder => match place {
                Place::Path(path) => Ok(Self::Folder(path)),
                Place::Url(_) => Err("a folder needs `path`"),
            },
        }
    }
}

impl PinFields {
    fn place(&self) -> FieldResult<Place> {
        match (&self.url, &self.path) {
            (Some(url), None) => Ok(Place::Url(url.clone())),
            (None, Some(path)) => Ok(Place::Path(path.clone())),
            _ => Err("either `url` or `path` is needed"),
        }
    }

    fn hash(&self) -> FieldResult<NarHash> {
        self.hash.ok_or("`hash` is missing")
    }

    fn git_revision(&self, place: Place) -> FieldResult<Revision> {
        match &self.rev {
            Some(rev) if refs::is_commit(rev) => Ok(self.revision(place, rev)),
            _ => Err("`rev` must be 40 hex digits"),
        }
    }

    fn svn_revision(&self, place: Place) -> FieldResult<Revision> {
        let is_number = |text: &String| text.parse::<u64>().is_ok();
        if !self.peg.iter().all(is_number) {
            return Err("`peg` must be a number");
        }
        match &self.rev {
            Some(rev) if is_number(rev) => Ok(Revision {
                peg: self.peg.clone(),
                ..self.revision(place, rev)
            }),
            _ => Err("`rev` must be a number"),
        }
    }

    fn revision(&self, place: Place, rev: &str) -> Revision {
        let label = match (&self.tag, &self.branch) {
            (Some(tag), _) => Label::Tag {
                name: tag.clone(),
                object: self.tag_object.clone(),
            },
            (None, Some(branch)) => Label::Branch(branch.clone()),
            (None, None) => Label::None,
        };
        Revision {
            place,
            label,
            rev: rev.to_owned(),
            peg: None,
        }
    }

    fn packing(&self) -> FieldResult<Packing> {
        let mut names = self.file.iter().chain(&self.root);
        if !names.all(|name| tree::is_plain_name(name.as_bytes())) {
            return Err("`file` and `root` must be plain names");
        }
        match self.format {
            Some(Format::Tar) => Ok(Packing::Tar(self.archive_top())),
            Some(Format::Zip) => Ok(Packing::Zip(self.archive_top())),
            Some(Format::Gzip) => Ok(Packing::Gzip(self.file_name()?)),
            None if matches!(self.kind, PinType::Archive) => Err("`format` is missing"),
            None => Ok(Packing::Plain(self.file_name()?)),
        }
    }

    fn file_name(&self) -> FieldResult<String> {
        self.file.clone().ok_or("`file` is missing")
    }

    fn archive_top(&self) -> Top {
        match (&self.file, &self.root) {
            (Some(file), _) => Top::File(file.clone()),
            (None, Some(root)) => Top::Root(root.clone()),
            (None, None) => Top::Package,
        }
    }
}

impl PinType {
    fn of(pin: &Pin) -> FieldResult<Self> {
        match pin {
            Pin::Github(..) => Ok(Self::Github),
            Pin::Git(..) => Ok(Self::Git),
            Pin::Svn(..) => Ok(Self::Svn),
            Pin::Download(download, _) => match download.packing {
                Packing::Tar(_) | Packing::Zip(_) => Ok(Self::Archive),
                Packing::Gzip(_) | Packing::Plain(_) => Ok(Self::File),
            },
            Pin::Folder(_) => Ok(Self::Folder),
            Pin::Unlocated(_) => Err("a package with no known source cannot be pinned"),
        }
    }
}

impl TryFrom<&Pin> for PinFields {
    type Error = &'static str;

    fn try_from(pin: &Pin) -> FieldResult<Self> {
        let mut fields = Self {
            kind: PinType::of(pin)?,
            hash: pin.hash(),
            ..Self::default()
        };
        match pin.path() {
            Some(path) => fields.path = Some(path.to_owned()),
            None => fields.url = Some(pin.place().to_owned()),
        }
        if let Some(revision) = pin.revision() {
            fields.rev = Some(revision.rev.clone());
            fields.peg = revision.peg.clone();
            match &revision.label {
                Label::Tag { name, object } => {
                    fields.tag = Some(name.clone());
                    fields.tag_object = object.clone();
                }
                Label::Branch(name) => fields.branch = Some(name.clone()),
                Label::None => {}
            }
        }
        if let Pin::Download(download, _) = pin {
            fields.format = download.packing.format();
            fields.file = download.packing.file().map(str::to_owned);
            fields.root = download.packing.root().map(str::to_owned);
            fields.etag = download.etag.clone();
        }
        Ok(fields)
    }
}
