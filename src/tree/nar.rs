//! Nix's archive format, NAR, which is both what gets hashed and what our cache stores.
//!
//! A NAR is a sequence of *words*. Each word is its length as a 64-bit little-endian number, then
//! its bytes, then zeros up to a multiple of eight bytes. The content of a file is one word too.

use super::{BUFFER_BYTES, File, FileStorage, Folder, NarHash, Node, is_plain_name};
use crate::{
    error::{Result, error},
    limits,
};
use sha2::{Digest, Sha256};
use std::{
    ffi::OsString,
    fs,
    io::{self, BufRead, BufReader, BufWriter, Read, Write},
    os::unix::ffi::{OsStrExt, OsStringExt},
    sync::Arc,
};

const MAGIC: &[u8] = b"nix-archive-1";

/// The hash that Nix gives this tree.
pub fn hash(node: &Node) -> Result<NarHash> {
    write(node, io::sink()).map_err(|cause| error!(Io, "cannot hash the package: {cause}"))
}

/// Writes `node` as a NAR, and returns the hash of what was written.
pub fn write(node: &Node, to: impl Write) -> io::Result<NarHash> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, HashingStream::new(to));
    write_words(&mut out, &[MAGIC])?;
    write_node(&mut out, node, &mut vec![0; BUFFER_BYTES])?;
    Ok(out.into_inner()?.finish())
}

fn write_node(out: &mut impl Write, node: &Node, buffer: &mut [u8]) -> io::Result<()> {
    write_words(out, &[b"(", b"type"])?;
    match node {
        Node::Link(target) => {
            write_words(out, &[b"symlink", b"target", target.as_os_str().as_bytes()])?;
        }
        Node::File(file) => {
            write_words(out, &[b"regular"])?;
            if file.executable {
                write_words(out, &[b"executable", b""])?;
            }
            write_words(out, &[b"contents"])?;
            out.write_all(&file.size.to_le_bytes())?;
            file.copy_to(out, buffer)?;
            out.write_all(padding(file.size))?;
        }
        Node::Folder(folder) => {
            write_words(out, &[b"directory"])?;
            for (name, child) in folder {
                write_words(out, &[b"entry", b"(", b"name", name.as_bytes(), b"node"])?;
                write_node(out, child, buffer)?;
                write_words(out, &[b")"])?;
            }
        }
    }
    write_words(out, &[b")"])
}

fn write_words(out: &mut impl Write, words: &[&[u8]]) -> io::Result<()> {
    for word in words {
        let length = word.len() as u64;
        out.write_all(&length.to_le_bytes())?;
        out.write_all(word)?;
        out.write_all(padding(length))?;
    }
    Ok(())
}

/// The zeros that follow a word of this length.
fn padding(length: u64) -> &'static [u8] {
    let count = (8 - length % 8) % 8;
    &[0; 8][..count as usize]
}

/// Indexes and hashes a NAR in one pass. The tree reads its contents from `file`.
pub fn read(file: fs::File) -> io::Result<(Node, NarHash)> {
    let file = Arc::new(file);
    let input = BufReader::with_capacity(BUFFER_BYTES, HashingStream::new(Arc::clone(&file)));
    let mut reader = NarReader {
        input,
        file,
        offset: 0,
    };
    reader.expect_words(&[MAGIC])?;
    let node = reader.read_node(0)?;
    Ok((node, reader.input.into_inner().finish()))
}

struct NarReader {
    input: BufReader<HashingStream<Arc<fs::File>>>,
    /// The NAR itself, which the files of the tree refer to for their content.
    file: Arc<fs::File>,
    /// How many bytes have been consumed from `input`.
    offset: u64,
}

impl NarReader {
    fn read_node(&mut self, depth: usize) -> io::Result<Node> {
        self.expect_words(&[b"(", b"type"])?;
        let node = match &self.read_word()?[..] {
            b"symlink" => {
                self.expect_words(&[b"target"])?;
                Node::Link(OsString::from_vec(self.read_word()?).into())
            }
            b"regular" => Node::File(self.read_regular()?),
            b"directory" if depth <= 2 * limits::PATH_DEPTH => return self.read_directory(depth),
            _ => return Err(damaged()),
        };
        self.expect_words(&[b")"])?;
        Ok(node)
    }

    fn read_regular(&mut self) -> io::Result<File> {
        let executable = self.read_word()? == b"executable";
        if executable {
            self.expect_words(&[b"", b"contents"])?;
        }
        let size = self.read_length()?;
        let content = FileStorage::Span(Arc::clone(&self.file), self.offset);
        self.skip(size)?;
        self.skip(padding(size).len() as u64)?;
        Ok(File {
            executable,
            size,
            content,
        })
    }

    /// Reads the entries of a folder, and also the `)` that closes the folder.
    fn read_directory(&mut self, depth: usize) -> io::Result<Node> {
        let mut folder = Folder::new();
        while self.read_word()? == b"entry" {
            self.expect_words(&[b"(", b"name"])?;
            let name = self.read_word()?;
            if !is_plain_name(&name) {
                return Err(damaged());
            }
            self.expect_words(&[b"node"])?;
            folder.insert(OsString::from_vec(name), self.read_node(depth + 1)?);
            self.expect_words(&[b")"])?;
        }
        Ok(Node::Folder(folder))
    }

    fn expect_words(&mut self, words: &[&[u8]]) -> io::Result<()> {
        for expected in words {
            if self.read_word()? != *expected {
                return Err(damaged());
            }
        }
        Ok(())
    }

    fn read_word(&mut self) -> io::Result<Vec<u8>> {
        let length = self.read_length()?;
        if length > limits::PATH_BYTES as u64 {
            return Err(damaged());
        }
        let mut word = vec![0; length as usize];
        self.input.read_exact(&mut word)?;
        self.offset += length;
        self.skip(padding(length).len() as u64)?;
        Ok(word)
    }

    fn read_length(&mut self) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.input.read_exact(&mut bytes)?;
        self.offset += 8;
        Ok(u64::from_le_bytes(bytes))
    }

    fn skip(&mut self, mut remaining: u64) -> io::Result<()> {
        while remaining > 0 {
            let count = remaining.min(self.input.fill_buf()?.len() as u64);
            if count == 0 {
                return Err(damaged());
            }
            self.input.consume(count as usize);
            self.offset += count;
            remaining -= count;
        }
        Ok(())
    }
}

fn damaged() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "not a NAR")
}

/// A reader or writer that hashes the bytes that pass through it.
struct HashingStream<T> {
    stream: T,
    hasher: Sha256,
}

impl<T> HashingStream<T> {
    fn new(stream: T) -> Self {
        Self {
            stream,
            hasher: Sha256::new(),
        }
    }

    fn finish(self) -> NarHash {
        NarHash(self.hasher.finalize().into())
    }
}

impl<T: Write> Write for HashingStream<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.stream.write(bytes)?;
        self.hasher.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

impl<T: Read> Read for HashingStream<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{testing::*, tree::disk};
    use fastrand::Rng;
    use std::{io::Seek, process::Command};

    /// A name that need not be valid UTF-8.
    fn random_name(random: &mut Rng) -> OsString {
        const BYTES: &[u8] = b"aB.- \n\xff\xc3\xa9";
        let mut name = vec![b'n'];
        for _ in 0..random.usize(..10) {
            name.push(BYTES[random.usize(..BYTES.len())]);
        }
        OsString::from_vec(name)
    }

    /// A file that is usually tiny, and sometimes larger than the buffer.
    fn random_file(random: &mut Rng) -> File {
        let max_size = if random.u8(..20) == 0 {
            3 * BUFFER_BYTES
        } else {
            20
        };
        let size = random.usize(..max_size);
        let bytes: Vec<u8> = (0..size).map(|_| random.u8(..)).collect();
        File {
            executable: random.bool(),
            ..File::from_bytes(&bytes)
        }
    }

    fn random_node(random: &mut Rng, depth: usize) -> Node {
        match random.u8(..5) {
            0 => Node::Link(random_name(random).into()),
            1 | 2 if depth > 0 => {
                let mut folder = Folder::new();
                for _ in 0..random.usize(..6) {
                    folder.insert(random_name(random), random_node(random, depth - 1));
                }
                Node::Folder(folder)
            }
            _ => Node::File(random_file(random)),
        }
    }

    #[test]
    fn a_nar_is_read_back_as_the_same_tree() {
        let mut random = random();
        for _ in rounds(100) {
            let mut file = tempfile::tempfile().unwrap();
            let written_hash = write(&random_node(&mut random, 3), &mut file).unwrap();
            file.rewind().unwrap();
            let (tree, read_hash) = read(file).unwrap();
            assert_eq!(read_hash, written_hash);
            assert_eq!(hash(&tree).unwrap(), written_hash);
        }
    }

    #[test]
    #[ignore = "needs Nix"]
    fn hashes_of_random_trees_are_those_of_nix_hash() {
        let mut random = random();
        let folder = tempfile::tempdir().unwrap();
        let mut nix = Command::new("nix-hash");
        nix.args(["--type", "sha256", "--base32"])
            .current_dir(&folder);
        let mut expected = String::new();
        for name in rounds(200).map(|round| round.to_string()) {
            let tree = random_node(&mut random, 3);
            disk::write(&tree, &folder.path().join(&name)).unwrap();
            expected += &(hash(&tree).unwrap().to_base32() + "\n");
            nix.arg(name);
        }
        assert_eq!(output_of(&mut nix), expected);
    }
}
