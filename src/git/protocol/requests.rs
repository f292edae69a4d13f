//! The two requests that we send: one for the list of refs, and one for a pack of objects.

use super::{
    greeting::Greeting,
    packets::{DELIMITER, FLUSH, line_packets},
};

/// The capabilities that we use if a version 0 server offers them. Azure DevOps refuses a client
/// that names neither kind of `multi_ack`.
const VERSION_0_CAPABILITIES: [&str; 6] = [
    "multi_ack",
    "multi_ack_detailed",
    "side-band-64k",
    "ofs-delta",
    "no-progress",
    "shallow",
];

#[derive(Clone, Copy, PartialEq)]
pub enum ProtocolVersion {
    V0,
    V2,
}

/// A request that is ready to be sent.
pub struct EncodedRequest {
    pub version: ProtocolVersion,
    pub text: String,
}

/// Asks a version 2 server for `HEAD`, the branches and the tags.
pub fn list_refs_request() -> EncodedRequest {
    let arguments = [
        "peel",
        "symrefs",
        "ref-prefix HEAD",
        "ref-prefix refs/heads/",
        "ref-prefix refs/tags/",
    ];
    version_2_command("ls-refs", &line_packets(&arguments))
}

/// The objects to ask a server for. The two options apply only if the server supports them.
#[derive(Default)]
pub struct PackRequest<'a> {
    pub wants: Vec<&'a str>,
    /// Commits that the server need not send.
    pub haves: Vec<&'a str>,
    pub without_history: bool,
    pub without_files: bool,
}

impl PackRequest<'_> {
    /// Writes the request in the version that the server used in `greeting`.
    pub fn encode(&self, greeting: &Greeting) -> EncodedRequest {
        let mut capabilities = Vec::from(VERSION_0_CAPABILITIES);
        let mut wants: Vec<String> = self.wants.iter().map(|id| format!("want {id}")).collect();
        if self.without_history && greeting.offers("shallow") {
            wants.push("deepen 1".to_owned());
        }
        if self.without_files && greeting.offers("filter") {
            wants.push("filter tree:0".to_owned());
            capabilities.push("filter");
        }
        let mut haves: Vec<String> = self.haves.iter().map(|id| format!("have {id}")).collect();
        haves.push("done".to_owned());

        if let Greeting::Version2 { .. } = greeting {
            let options = line_packets(&["no-progress", "ofs-delta"]);
            let arguments = [line_packets(&wants), options, line_packets(&haves)].concat();
            return version_2_command("fetch", &arguments);
        }
        // In version 0, the client names its capabilities at the end of the first line.
        if let Some(first_line) = wants.first_mut() {
            for capability in capabilities {
                if greeting.offers(capability) {
                    first_line.push(' ');
                    first_line.push_str(capability);
                }
            }
        }
        EncodedRequest {
            version: ProtocolVersion::V0,
            text: [&line_packets(&wants), FLUSH, &line_packets(&haves)].concat(),
        }
    }
}

fn version_2_command(name: &str, argument_packets: &str) -> EncodedRequest {
    let command = line_packets(&[format!("command={name}")]);
    EncodedRequest {
        version: ProtocolVersion::V2,
        text: [&command, DELIMITER, argument_packets, FLUSH].concat(),
    }
}
