//! Git's packet format: four hexadecimal digits that give the length, followed by the data.

use crate::{
    error::{Cause, Code, Error, Result, error},
    limits::{self, Capped},
    net::{complaints, http},
};
use std::io::Read;

/// Ends a message, or a section of one.
pub const FLUSH: &str = "0000";
/// Separates a version 2 command from its arguments.
pub const DELIMITER: &str = "0001";

/// The length of a packet includes its own four digits.
const LENGTH_DIGITS: usize = 4;
/// While a pack is sent, the first byte of each packet says which channel the packet belongs to.
const PACK_CHANNEL: &[u8] = b"\x01";
const ERROR_CHANNEL: &[u8] = b"\x03";

pub fn packet(text: &str) -> String {
    format!("{:04x}{text}", text.len() + LENGTH_DIGITS)
}

/// Writes each line as a packet.
pub fn line_packets(lines: &[impl AsRef<str>]) -> String {
    lines
        .iter()
        .map(|line| packet(&format!("{}\n", line.as_ref())))
        .collect()
}

/// Passes each line to `on_line`, up to the next flush or delimiter.
pub fn read_lines(from: &mut dyn Read, mut on_line: impl FnMut(&str)) -> Result<()> {
    let mut from = Capped::new(from, "the list of refs", limits::REF_LIST_BYTES);
    let mut buffer = Vec::new();
    while let Some(data) = read_packet(&mut from, &mut buffer)? {
        on_line(String::from_utf8_lossy(data).trim_end_matches('\n'));
    }
    Ok(())
}

/// Reads the answer to a `PackRequest`, and passes the bytes of the pack to `write`.
pub fn read_pack(from: &mut dyn Read, write: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut from = Capped::new(from, "the git pack", limits::UNPACKED_BYTES);
    let mut buffer = Vec::new();
    let mut pack_has_started = false;
    loop {
        match read_packet(&mut from, &mut buffer)? {
            Some(data) => {
                if let Some(bytes) = data.strip_prefix(PACK_CHANNEL) {
                    pack_has_started = true;
                    write(bytes)?;
                }
            }
            None if pack_has_started => return Ok(()),
            // The negotiation before the pack has sections of its own, which we skip.
            None => {}
        }
    }
}

/// Reads one packet into `buffer` and returns its data, or `None` for a flush or a delimiter.
fn read_packet<'a>(from: &mut dyn Read, buffer: &'a mut Vec<u8>) -> Result<Option<&'a [u8]>> {
    let mut digits = [0; LENGTH_DIGITS];
    from.read_exact(&mut digits).map_err(http::unreadable)?;
    let length = usize::from_str_radix(&String::from_utf8_lossy(&digits), 16)
        .map_err(|_| error!(InvalidReply, "the server's reply is not in git's protocol"))?;
    if length < LENGTH_DIGITS {
        return Ok(None);
    }
    buffer.resize(length - LENGTH_DIGITS, 0);
    from.read_exact(buffer).map_err(http::unreadable)?;
    for prefix in [b"ERR ", ERROR_CHANNEL] {
        if let Some(complaint) = buffer.strip_prefix(prefix) {
            return Err(server_error(&String::from_utf8_lossy(complaint)));
        }
    }
    Ok(Some(buffer))
}

fn server_error(complaint: &str) -> Error {
    let cause = complaints::from_git_server(complaint);
    let code = match cause {
        Cause::Throttled => Code::Network,
        _ => Code::NoTarget,
    };
    Error::new(code, format!("the server says: {}", complaint.trim())).caused_by(cause)
}
