//! Reads the first message of a server, which shows the protocol that it speaks.

use super::{packets, ref_list};
use crate::{error::Result, files::sniff, net::http, refs::Refs};
use std::io::Read;

/// A real server has a few dozen capabilities. The limit bounds what a hostile one can cost.
const MAX_CAPABILITIES: usize = 100;

pub enum Greeting {
    Version2 {
        capabilities: Vec<String>,
    },
    Version0 {
        capabilities: Vec<String>,
        refs: Refs,
    },
    /// A web server that only serves the repository's files.
    Dumb(Refs),
}

impl Greeting {
    pub fn offers(&self, capability: &str) -> bool {
        match self {
            Self::Version2 { capabilities } | Self::Version0 { capabilities, .. } => {
                capabilities.iter().any(|offered| offered == capability)
            }
            Self::Dumb(_) => false,
        }
    }
}

/// Reads the answer to a request for `info/refs`, from a smart server or a dumb one.
pub fn read_http_greeting(from: &mut dyn Read) -> Result<Greeting> {
    let (start, mut from) = sniff::peek(from).map_err(http::unreadable)?;
    if sniff::is_html(&start) {
        return Err(http::html_instead_of("a list of refs"));
    }
    if ref_list::starts_with_sha256_id(&start) {
        return Err(ref_list::sha256_refused());
    }
    // Each line of a dumb server's list starts with a commit id and a tab.
    let is_dumb = start.is_empty() || start.get(40) == Some(&b'\t');
    if is_dumb {
        ref_list::read_dumb_list(from).map(Greeting::Dumb)
    } else {
        read_greeting(&mut from)
    }
}

/// Reads the greeting of a smart server.
pub fn read_greeting(from: &mut dyn Read) -> Result<Greeting> {
    let mut parser = GreetingParser::default();
    packets::read_lines(from, |line| parser.add_line(line))?;
    // Over HTTP, the greeting may follow a section that only names the service.
    if parser.has_service_line && !parser.has_other_lines {
        packets::read_lines(from, |line| parser.add_line(line))?;
    }
    parser.finish()
}

/// What the lines of a greeting have said so far.
#[derive(Default)]
struct GreetingParser {
    has_service_line: bool,
    has_other_lines: bool,
    is_version_2: bool,
    uses_sha256: bool,
    capabilities: Vec<String>,
    refs: Refs,
}

impl GreetingParser {
    fn add_line(&mut self, line: &str) {
        if line.starts_with("# service=") {
            self.has_service_line = true;
            return;
        }
        self.has_other_lines = true;
        self.uses_sha256 |= line.contains("object-format=sha256");
        self.is_version_2 |= line == "version 2";
        if self.is_version_2 {
            // Only the capabilities of the fetch command matter to us.
            self.add_capabilities(line.strip_prefix("fetch=").unwrap_or_default());
        } else {
            // In version 0, the capabilities follow the first ref, after a NUL.
            let (ref_line, capabilities) = line.split_once('\0').unwrap_or((line, ""));
            self.add_capabilities(capabilities);
            ref_list::add_ref(&mut self.refs, ref_line);
        }
    }

    fn add_capabilities(&mut self, list: &str) {
        let room = MAX_CAPABILITIES - self.capabilities.len();
        self.capabilities
            .extend(list.split_whitespace().take(room).map(str::to_owned));
    }

    fn finish(self) -> Result<Greeting> {
        if self.uses_sha256 {
            return Err(ref_list::sha256_refused());
        }
        let Self {
            capabilities,
            mut refs,
            ..
        } = self;
        if self.is_version_2 {
            return Ok(Greeting::Version2 { capabilities });
        }
        refs.default_branch = capabilities
            .iter()
            .find_map(|capability| capability.strip_prefix("symref=HEAD:refs/heads/"))
            .map(str::to_owned);
        Ok(Greeting::Version0 { capabilities, refs })
    }
}
