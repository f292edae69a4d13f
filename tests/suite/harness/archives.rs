//! Builds archives from a list of files. The names are not checked, so a test can make an unsafe
//! archive.

use crate::support::repository::Files;
use std::io::{Cursor, Write};
use tar::{EntryType, Header};
use zip::write::SimpleFileOptions;

/// Makes a tar header. The name is copied in directly, because `set_path` would refuse `..`.
pub fn tar_header(path: &str, kind: EntryType, size: u64) -> Header {
    let mut header = Header::new_gnu();
    header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_mode(0o644);
    header.set_mtime(1_500_000_000);
    header.set_uid(0);
    header.set_gid(0);
    header.set_cksum();
    header
}

/// Makes a tar archive. A path may end in `*` or `@` as in [`Files`], or in `=` for a hard link.
pub fn tar(files: Files) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (marked_path, content) in files {
        let path = marked_path.trim_end_matches(['*', '@', '=']);
        let (kind, data) = match &marked_path[path.len()..] {
            "@" => (EntryType::Symlink, ""),
            "=" => (EntryType::Link, ""),
            _ => (EntryType::Regular, *content),
        };
        let mut header = tar_header(path, kind, data.len() as u64);
        if kind != EntryType::Regular {
            header.set_link_name(content).unwrap();
        }
        header.set_mode(mode_of(marked_path));
        header.set_cksum();
        builder.append(&header, data.as_bytes()).unwrap();
    }
    builder.into_inner().unwrap()
}

fn mode_of(marked_path: &str) -> u32 {
    if marked_path.ends_with('*') {
        0o755
    } else {
        0o644
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Makes a zip archive. A path that ends in `*` is an executable.
pub fn zip(files: Files) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, content) in files {
        let options = SimpleFileOptions::default().unix_permissions(mode_of(path));
        writer
            .start_file(path.trim_end_matches('*'), options)
            .unwrap();
        writer.write_all(content.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}
