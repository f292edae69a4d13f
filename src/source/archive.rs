//! Unpacks tar, gzip and zip into a tree. Tar and gzip are unpacked while they are downloaded.

use crate::{
    bower::{
        manifest::{self, Dependencies},
        pin::Format,
    },
    error::{Error, IoContext, Result, error},
    files::sniff::{self, peek},
    limits::{self, Capped},
    net::http,
    tree::{Builder, EntryOrigin, Folder, Node},
};
use flate2::read::MultiGzDecoder;
use std::{
    fs::File,
    io::{self, BufReader, Read},
    path::Path,
};
use tar::EntryType;
use zip::{ZipArchive, result::ZipError};

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
/// The size of a tar block, and of the sample that `peek` takes.
const BLOCK_BYTES: usize = 512;
const OWNER_MAY_EXECUTE: u32 = 0o100;

/// Called with a package's dependencies as soon as its manifest arrives, so that fetching them can
/// start while the rest of the package is still downloading.
pub type EarlyNotice<'a> = &'a dyn Fn(&Dependencies);

pub enum Unpacked {
    Archive {
        /// The archive's top level.
        top: Folder,
        format: Format,
        /// The commit id that `git archive` records in a tar.
        commit: Option<String>,
    },
    /// One compressed file.
    Single(Node),
}

/// Unpacks an archive or a compressed file. The content decides how it is read, because servers add
/// and remove gzip on their own. `expected` only settles the cases that the content leaves open.
pub fn unpack(
    from: &mut dyn Read,
    expected: Format,
    scratch: &Path,
    notice: EarlyNotice,
) -> Result<Unpacked> {
    let from = Capped::new(from, "the download", limits::UNPACKED_BYTES);
    let (start, from) = peek(inflate(from)?).map_err(damaged)?;
    if sniff::is_zip(&start) || (expected == Format::Zip && may_precede_zip(&start)) {
        return Ok(Unpacked::Archive {
            top: unzip(from, scratch)?,
            format: Format::Zip,
            commit: None,
        });
    }
    let has_tar_magic = start.get(257..262) == Some(b"ustar");
    if expected == Format::Gzip && !has_tar_magic {
        return single_file(from, scratch).map(Unpacked::Single);
    }
    require_tar(&start)?;
    untar(from, Builder::new(scratch)?, notice)
}

/// Unpacks the gzipped tar of a vendored file.
pub fn unpack_vendored(from: &mut dyn Read, scratch: &Path) -> Result<Unpacked> {
    // Content that cannot be compressed grows a little, and each entry has a header.
    const MAX_BYTES: u64 = limits::UNPACKED_BYTES + limits::UNPACKED_BYTES / 8;
    let from = Capped::new(from, "the vendored file", MAX_BYTES);
    let (start, from) = peek(inflate(from)?).map_err(damaged)?;
    require_tar(&start)?;
    untar(
        from,
        Builder::for_origin(EntryOrigin::Vendored, scratch)?,
        &|_| {},
    )
}

/// Undoes gzip, if the stream is gzipped.
fn inflate<'a>(from: impl Read + 'a) -> Result<Box<dyn Read + 'a>> {
    let (start, from) = peek(from).map_err(damaged)?;
    Ok(if start.starts_with(GZIP_MAGIC) {
        Box::new(MultiGzDecoder::new(from))
    } else {
        Box::new(from)
    })
}

/// Fails if the first bytes of a stream show that it is something other than a tar.
fn require_tar(start: &[u8]) -> Result<()> {
    if sniff::is_html(start) {
        return Err(http::html_instead_of("an archive"));
    }
    if let Some(kind) = sniff::packed_as(start).filter(|kind| *kind != "tar") {
        return Err(error!(
            Unsupported,
            "the file is packed with {kind}, and only zip, tar and gzip can be unpacked"
        ));
    }
    if start.len() < BLOCK_BYTES {
        return Err(error!(NotArchive, "the file is not a zip or tar archive"));
    }
    Ok(())
}

/// A zip file may start with anything, such as a program that unpacks it.
fn may_precede_zip(start: &[u8]) -> bool {
    start.len() == BLOCK_BYTES && !sniff::is_tar(start) && !sniff::is_html(start)
}

/// Reads a stream as one file, within the usual limits.
pub fn single_file(from: impl Read, scratch: &Path) -> Result<Node> {
    let mut builder = Builder::new(scratch)?;
    builder.add_file(b"file", false, from)?;
    let file = builder.finish()?.into_values().next();
    file.ok_or_else(|| error!(Io, "the download was lost"))
}

fn untar(from: impl Read, mut builder: Builder, notice: EarlyNotice) -> Result<Unpacked> {
    // The tar crate reads long names and extended headers into memory, whatever size they claim.
    // So reading is capped between files, and the cap is lifted for each file's content.
    let from = Capped::new(from, "a tar header", limits::TAR_HEADER_BYTES);
    let allowance = from.allowance();
    let mut archive = tar::Archive::new(from);
    let mut commit = None;
    for (index, entry) in archive.entries().map_err(damaged)?.enumerate() {
        let mut entry = entry.map_err(damaged)?;
        if index > builder.max_entries() {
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
            EntryType::XGlobalHeader => commit = recorded_commit(&mut entry)?,
            _ => {}
        }
        allowance.set(limits::TAR_HEADER_BYTES);
    }
    allowance.set(limits::UNPACKED_BYTES);
    check_gzip_trailer(archive.into_inner())?;
    Ok(Unpacked::Archive {
        top: builder.finish()?,
        format: Format::Tar,
        commit,
    })
}

/// Reads the commit id that `git archive` writes as a comment in the tar's global header.
fn recorded_commit(mut global_header: impl Read) -> Result<Option<String>> {
    let mut records = String::new();
    global_header
        .read_to_string(&mut records)
        .map_err(damaged)?;
    let Some((_, comment)) = records.split_once(" comment=") else {
        return Ok(None);
    };
    Ok(comment.get(..40).map(str::to_owned))
}

/// Reads to the end of the stream, where gzip has its checksum.
fn check_gzip_trailer(mut rest: impl Read) -> Result<()> {
    match io::copy(&mut rest, &mut io::sink()) {
        Ok(_) => Ok(()),
        // Padding after the checksum is harmless. flate2 takes it for the start of another gzip
        // member, and only the text of its error tells this apart from real damage.
        Err(cause) if cause.to_string().contains("invalid gzip header") => Ok(()),
        Err(cause) => Err(damaged(cause)),
    }
}

fn add_tar_file(
    builder: &mut Builder,
    path: &[u8],
    entry: &mut tar::Entry<impl Read>,
    notice: EarlyNotice,
) -> Result<()> {
    let size = entry.size();
    let executable = entry
        .header()
        .mode()
        .is_ok_and(|mode| mode & OWNER_MAY_EXECUTE != 0);
    let below_top_folder = path.splitn(2, |&byte| byte == b'/').last();
    let mut already_read = Vec::new();
    if below_top_folder == Some(b"bower.json") && size <= limits::MANIFEST_BYTES {
        entry.read_to_end(&mut already_read).map_err(damaged)?;
        // An invalid manifest is reported later, when the finished tree is inspected.
        if let Ok(json) = manifest::parse_bytes(&already_read)
            && let Ok(dependencies) = manifest::dependency_table(&json, "dependencies")
        {
            notice(&dependencies);
        }
    }
    let written = builder.add_file(path, executable, already_read.chain(entry))?;
    if written != size {
        return Err(damaged(io::ErrorKind::UnexpectedEof.into()));
    }
    Ok(())
}

fn unzip(from: impl Read, scratch: &Path) -> Result<Folder> {
    const FILE_TYPE_BITS: u32 = 0o170_000;
    const SYMLINK_TYPE: u32 = 0o120_000;
    let mut archive = open_zip(from, scratch)?;
    let mut builder = Builder::new(scratch)?;
    let total_size = archive.decompressed_size().unwrap_or(0);
    builder.expect(total_size.try_into().unwrap_or(0))?;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(damaged_zip)?;
        let path = with_forward_slashes(entry.name_raw());
        let mode = entry.unix_mode().unwrap_or(0);
        if path.ends_with(b"/") {
            builder.add_folder(&path)?;
        } else if mode & FILE_TYPE_BITS == SYMLINK_TYPE {
            let mut target = Vec::new();
            entry
                .take(limits::PATH_BYTES as u64)
                .read_to_end(&mut target)
                .map_err(damaged)?;
            builder.add_link(&path, &target)?;
        } else {
            builder.add_file(&path, mode & OWNER_MAY_EXECUTE != 0, &mut entry)?;
        }
    }
    builder.finish()
}

/// Saves the stream to a temporary file and opens that, because a zip file's index is at its end.
fn open_zip<R: Read>(from: R, scratch: &Path) -> Result<ZipArchive<Capped<BufReader<File>>>> {
    let mut from = Capped::new(from, "the zip file", limits::UNPACKED_BYTES);
    let mut saved = tempfile::tempfile_in(scratch).cannot("write to", scratch)?;
    io::copy(&mut from, &mut saved).cannot("write to", scratch)?;
    // The index is held in memory, so reading is capped until the index has been read.
    let saved = Capped::new(
        BufReader::new(saved),
        "the zip file's index",
        limits::ZIP_INDEX_BYTES,
    );
    let allowance = saved.allowance();
    let archive = ZipArchive::new(saved).map_err(damaged_zip)?;
    allowance.set(u64::MAX);
    Ok(archive)
}

/// Some Windows tools separate a path's parts with backslashes.
fn with_forward_slashes(path: &[u8]) -> Vec<u8> {
    if path.contains(&b'/') {
        return path.to_owned();
    }
    path.iter()
        .map(|&byte| if byte == b'\\' { b'/' } else { byte })
        .collect()
}

fn damaged_zip(cause: ZipError) -> Error {
    match cause {
        ZipError::Io(cause) => damaged(cause),
        other => error!(NotArchive, "damaged archive: {other}"),
    }
}

fn damaged(cause: io::Error) -> Error {
    Error::from_io(&cause, |cause| {
        error!(NotArchive, "damaged archive: {cause}")
    })
}
