//! Nix's archive format, which is both what gets hashed and what the cache stores.

use super::{BUFFER_BYTES, Content, File, Folder, NarHash, Node, is_plain_name};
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

pub fn hash(node: &Node) -> Result<NarHash> {
    write(node, io::sink()).map_err(|cause| error!(Io, "cannot hash the package: {cause}"))
}

/// Writes `node` as a NAR, and returns the hash of what was written.
pub fn write(node: &Node, to: impl Write) -> io::Result<NarHash> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, Hashing(to, Sha256::new()));
    write_words(&mut out, &[MAGIC])?;
    write_node(&mut out, node, &mut vec![0; BUFFER_BYTES])?;
    Ok(NarHash(out.into_inner()?.1.finalize().into()))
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
            for (name, inner) in folder {
                write_words(out, &[b"entry", b"(", b"name", name.as_bytes(), b"node"])?;
                write_node(out, inner, buffer)?;
                write_words(out, &[b")"])?;
            }
        }
    }
    write_words(out, &[b")"])
}

fn write_words(out: &mut impl Write, words: &[&[u8]]) -> io::Result<()> {
    words.iter().try_for_each(|word| {
        let length = word.len() as u64;
        out.write_all(&length.to_le_bytes())?;
        out.write_all(word)?;
        out.write_all(padding(length))
    })
}

fn padding(length: u64) -> &'static [u8] {
    &[0; 8][..(length.wrapping_neg() % 8) as usize]
}

/// Indexes and hashes a NAR in one pass. The tree reads its contents from `file`.
pub fn read(file: fs::File) -> io::Result<(Node, NarHash)> {
    let file = Arc::new(file);
    let input = BufReader::with_capacity(BUFFER_BYTES, Hashing(Arc::clone(&file), Sha256::new()));
    let mut reader = Reader {
        input,
        file,
        offset: 0,
    };
    reader.expect(&[MAGIC])?;
    let node = reader.node(0)?;
    Ok((node, NarHash(reader.input.into_inner().1.finalize().into())))
}

struct Reader {
    input: BufReader<Hashing<Arc<fs::File>>>,
    file: Arc<fs::File>,
    offset: u64,
}

impl Reader {
    fn node(&mut self, depth: usize) -> io::Result<Node> {
        self.expect(&[b"(", b"type"])?;
        let node = match &self.word()?[..] {
            b"symlink" => {
                self.expect(&[b"target"])?;
                Node::Link(OsString::from_vec(self.word()?).into())
            }
            b"regular" => Node::File(self.regular()?),
            b"directory" if depth <= 2 * limits::PATH_DEPTH => return self.directory(depth),
            _ => return Err(damaged()),
        };
        self.expect(&[b")"])?;
        Ok(node)
    }

    fn regular(&mut self) -> io::Result<File> {
        let executable = self.word()? == b"executable";
        if executable {
            self.expect(&[b"", b"contents"])?;
        }
        let size = self.length()?;
        let content = Content::Span(Arc::clone(&self.file), self.offset);
        self.skip(size)?;
        self.skip(padding(size).len() as u64)?;
        Ok(File {
            executable,
            size,
            content,
        })
    }

    fn directory(&mut self, depth: usize) -> io::Result<Node> {
        let mut folder = Folder::new();
        while self.word()? == b"entry" {
            self.expect(&[b"(", b"name"])?;
            let name = Some(self.word()?)
                .filter(|name| is_plain_name(name))
                .ok_or_else(damaged)?;
            self.expect(&[b"node"])?;
            folder.insert(OsString::from_vec(name), self.node(depth + 1)?);
            self.expect(&[b")"])?;
        }
        Ok(Node::Folder(folder))
    }

    fn expect(&mut self, words: &[&[u8]]) -> io::Result<()> {
        words.iter().try_for_each(|word| {
            if self.word()? == *word {
                Ok(())
            } else {
                Err(damaged())
            }
        })
    }

    fn word(&mut self) -> io::Result<Vec<u8>> {
        let length = self.length()?;
        if length > limits::PATH_BYTES as u64 {
            return Err(damaged());
        }
        let mut word = vec![0; length as usize];
        self.input.read_exact(&mut word)?;
        self.offset += length;
        self.skip(padding(length).len() as u64)?;
        Ok(word)
    }

    fn length(&mut self) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.input.read_exact(&mut bytes)?;
        self.offset += 8;
        Ok(u64::from_le_bytes(bytes))
    }

    fn skip(&mut self, mut left: u64) -> io::Result<()> {
        while left > 0 {
            let count = left.min(self.input.fill_buf()?.len() as u64);
            if count == 0 {
                return Err(damaged());
            }
            self.input.consume(count as usize);
            self.offset += count;
            left -= count;
        }
        Ok(())
    }
}

fn damaged() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "not a NAR")
}

struct Hashing<T>(T, Sha256);

impl<T: Write> Write for Hashing<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.0.write(bytes)?;
        self.1.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<T: Read> Read for Hashing<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.update(&buffer[..count]);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{testing::*, tree::disk};
    use fastrand::Rng;
    use std::{io::Seek, process::Command};

    fn random_node(random: &mut Rng, depth: usize) -> Node {
        let name = |random: &mut Rng| {
            let bytes = (0..random.usize(..10)).map(|_| b"aB.- \n\xff\xc3\xa9"[random.usize(..9)]);
            OsString::from_vec([b'n'].into_iter().chain(bytes).collect())
        };
        match random.u8(..5) {
            0 => Node::Link(name(random).into()),
            1..3 if depth > 0 => Node::Folder(
                (0..random.usize(..6))
                    .map(|_| (name(random), random_node(random, depth - 1)))
                    .collect(),
            ),
            _ => {
                let size = if random.u8(..20) == 0 {
                    random.usize(..3 * BUFFER_BYTES)
                } else {
                    random.usize(..20)
                };
                let bytes: Vec<u8> = (0..size).map(|_| random.u8(..)).collect();
                Node::File(File {
                    executable: random.bool(),
                    ..File::from_bytes(&bytes)
                })
            }
        }
    }

    #[test]
    fn a_nar_is_read_back_as_the_same_tree() {
        let mut random = random();
        for _ in rounds(100) {
            let mut file = tempfile::tempfile().unwrap();
            let written = write(&random_node(&mut random, 3), &mut file).unwrap();
            file.rewind().unwrap();
            let (tree, found) = read(file).unwrap();
            assert_eq!([found, hash(&tree).unwrap()], [written; 2]);
        }
    }

    #[test]
    #[ignore = "needs Nix"]
    fn hashes_of_random_trees_are_those_of_nix_hash() {
        let (mut random, folder) = (random(), tempfile::tempdir().unwrap());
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
