//! The messages of git's fetch protocol, versions 0 and 2. See gitprotocol-v2(5).
//!
//! Every message is a series of packets (`packets.rs`). The server speaks first, with a [`Greeting`]
//! that lists its capabilities and, in version 0, its refs (`greeting.rs`). The client then asks for
//! the refs or for a pack of objects (`requests.rs`). `ref_list.rs` reads the lists of refs. Nothing
//! in this folder opens a connection.

mod greeting;
mod packets;
mod ref_list;
mod requests;

pub use greeting::{Greeting, read_greeting, read_http_greeting};
pub use packets::{packet, read_pack};
pub use ref_list::{read_ls_remote, read_ref_list, sha256_refused};
pub use requests::{EncodedRequest, PackRequest, ProtocolVersion, list_refs_request};
