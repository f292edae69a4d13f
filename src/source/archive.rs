//! Reads tar, gzip and zip into a tree, as the bytes arrive where the format allows.

use crate::{
    bower::{
        manifest::{self, Dependencies},
        pin::Format,
    },
    error::{Error, IoContext, Result, error},
    files::sniff::{self, peek},
    limits::{self, Capped},
    net::http,
    tree::{Builder, Folder, Node},
};
use flate2::read::MultiGzDecoder;
use std::{
    io::{self, BufReader, Read},
    path::Path,
};
use tar::EntryType;

/// Told of a package's dependencies while the rest of it is still on its way.
pub type EarlyNotice<'a> = &'a dyn Fn(&Dependencies);

pub enum Unpacked {
    Archive {
        top: Folder,
        format: Format,
        /// `git archive` records the commit in a tar.
        commit: Option<String>,
    },
    Single(Node),
}

/// The bytes decide how to read them, since servers add and strip gzip on their own. `expected`
/// only tells whether a compressed file that is not an archive is welcome.
pub fn unpack(
    from: &mut dyn Read,
    expected: Format,
    scratch: &Path,
    notice: EarlyNotice,
) -> Result<Unpacked> {
    let (start, from) =
        peek(Capped::new(from, "the download", limits::UNPACKED_BYTES)).map_err(damaged)?;
    let inflated: Box<dyn Read> = if start.starts_with(&[0x1f, 0x8b]) {
        Box::new(MultiGzDecoder::new(from))
    } else {
        Box::new(from)
    };
    let (start, from) = peek(inflated).map_err(damaged)?;
    // A zip may have anything before it, such as a program that unpacks it.
    let may_be_zip = expected == Format::Zip && !sniff::is_tar(&start) && !sniff::is_html(&start);
    if sniff::is_zip(&start) || may_be_zip && start.len() == 512 {
        return unzip(from, scratch).map(|top| Unpacked::Archive {
            top,
            format: Format::Zip,
            commit: None,
        });
    }
    if expected == Format::Gzip && start.get(257..262) != Some(b"ustar") {
        return single_file(from, scratch).map(Unpacked::Single);
    }
    if sniff::is_html(&start) {
        return Err(http::html_instead_of("an archive"));
    }
    if let Some(kind) = sniff::packed_as(&start).filter(|kind| *kind != "tar") {
        return Err(error!(
            Unsupported,
            "it is packed with {kind}, and only zip, tar and gzip can be unpacked"
        ));
    }
    if start.len() < 512 {
        return Err(error!(NotArchive, "not a zip or tar archive"));
    }
    untar(from, scratch, notice)
}

pub fn single_file(from: impl Read, scratch: &Path) -> Result<Node> {
    let mut builder = Builder::new(scratch)?;
    builder.add_file(b"file", false, from)?;
    builder
        .finish()?
        .into_values()
        .next()
        .ok_or_else(|| error!(Io, "the download was lost"))
}

fn untar(from: impl Read, scratch: &Path, notice: EarlyNotice) -> Result<Unpacked> {
    // The tar crate holds long names and extended headers in memory, whatever size they claim.
    let from = Capped::new(from, "a tar header", limits::TAR_HEADER_BYTES);
    let allowance = from.allowance();
    let mut archive = tar::Archive::new(from);
    let mut builder = Builder::new(scratch)?;
    let mut commit = None;
    for (index, entry) in archive.entries().map_err(damaged)?.enumerate() {
        let mut entry = entry.map_err(damaged)?;
        if index > limits::FILES {
            return Err(limits::too_many_files());
        }
        let path = entry.path_bytes().into_owned();
        let target = entry.link_name_bytes().unwrap_or_default().into_owned();
        match entry.header().entry_type() {
            EntryType::Directory => builder.add_folder(&path)?,
            EntryType::Regular if path.ends_with(b"/") => builder.add_folder(&path)?,
            EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
                builder.expect(entry.size())?;
                allowance.set(u64::MAX);
                add_tar_file(&mut builder, &path, &mut entry, notice)?;
            }
            EntryType::Symlink => builder.add_link(&path, &target)?,
            EntryType::Link => builder.add_hard_link(&path, &target)?,
            EntryType::XGlobalHeader => {
                let mut records = String::new();
                entry.read_to_string(&mut records).map_err(damaged)?;
                commit = records
                    .split_once(" comment=")
                    .and_then(|(_, rest)| rest.get(..40))
                    .map(str::to_owned);
            }
            _ => {}
        }
        allowance.set(limits::TAR_HEADER_BYTES);
    }
    // gzip's checksum comes last. Padding after it is no fault.
    allowance.set(limits::UNPACKED_BYTES);
    match io::copy(&mut archive.into_inner(), &mut io::sink()) {
        Err(cause) if !cause.to_string().contains("invalid gzip header") => Err(damaged(cause)),
        _ => Ok(Unpacked::Archive {
            top: builder.finish()?,
            format: Format::Tar,
            commit,
        }),
    }
}

fn add_tar_file(
    builder: &mut Builder,
    path: &[u8],
    entry: &mut tar::Entry<impl Read>,
    notice: EarlyNotice,
) -> Result<()> {
    let size = entry.size();
    let executable = entry.header().mode().is_ok_and(|mode| mode & 0o100 != 0);
    let is_manifest = path.splitn(2, |&byte| byte == b'/').last() == Some(b"bower.json");
    let mut early = Vec::new();
    if is_manifest && size <= limits::MANIFEST_BYTES {
        entry.read_to_end(&mut early).map_err(damaged)?;
        // A fault in it is reported later, when the manifest is read for good.
        if let Ok(dependencies) = manifest::parse_bytes(&early)
            .and_then(|json| manifest::dependency_table(&json, "dependencies"))
        {
            notice(&dependencies);
        }
    }
    if builder.add_file(path, executable, early.chain(entry))? != size {
        return Err(damaged(io::ErrorKind::UnexpectedEof.into()));
    }
    Ok(())
}

fn unzip(mut from: impl Read, scratch: &Path) -> Result<Folder> {
    const TYPE_BITS: u32 = 0o170_000;
    const SYMLINK: u32 = 0o120_000;
    // A zip's index is at its end.
    let mut saved = tempfile::tempfile_in(scratch).cannot("write to", scratch)?;
    io::copy(
        &mut Capped::new(&mut from, "the zip file", limits::UNPACKED_BYTES),
        &mut saved,
    )
    .cannot("write to", scratch)?;
    let saved = Capped::new(
        BufReader::new(saved),
        "the zip file's index",
        limits::ZIP_INDEX_BYTES,
    );
    let allowance = saved.allowance();
    let bad_zip = |cause: zip::result::ZipError| match cause {
        zip::result::ZipError::Io(cause) => damaged(cause),
        other => error!(NotArchive, "damaged archive: {other}"),
    };
    let mut archive = zip::ZipArchive::new(saved).map_err(bad_zip)?;
    allowance.set(u64::MAX);
    let mut builder = Builder::new(scratch)?;
    builder.expect(
        archive
            .decompressed_size()
            .and_then(|size| size.try_into().ok())
            .unwrap_or(0),
    )?;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(bad_zip)?;
        let mut path = entry.name_raw().to_owned();
        if !path.contains(&b'/') {
            // Some Windows tools write their own separator.
            path.iter_mut()
                .filter(|byte| **byte == b'\\')
                .for_each(|byte| *byte = b'/');
        }
        let mode = entry.unix_mode().unwrap_or(0);
        if path.ends_with(b"/") {
            builder.add_folder(&path)?;
        } else if mode & TYPE_BITS == SYMLINK {
            let mut target = Vec::new();
            entry
                .take(limits::PATH_BYTES as u64)
                .read_to_end(&mut target)
                .map_err(damaged)?;
            builder.add_link(&path, &target)?;
        } else {
            builder.add_file(&path, mode & 0o100 != 0, &mut entry)?;
        }
    }
    builder.finish()
}

fn damaged(cause: io::Error) -> Error {
    Error::from_io(&cause, |cause| {
        error!(NotArchive, "damaged archive: {cause}")
    })
}
