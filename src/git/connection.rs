//! The three ways to reach `git-upload-pack`: HTTP, a socket and ssh.

use super::{
    protocol::{self, Greeting},
    settings::Settings,
};
use crate::{
    error::{Code, Error, Result, error},
    net::{
        Net,
        hosts::{STREAMS, Turn},
        http::{self, Http, Request},
        process::Running,
    },
    sniff,
    urls::is_safe_ssh_name,
};
use percent_encoding::percent_decode_str;
use std::{
    env,
    io::{self, BufReader, IsTerminal, Read, Write},
    process::Command,
};
use url::Url;

const VERSION_2: (&str, &str) = ("Git-Protocol", "version=2");

pub enum Connection<'a> {
    Http { http: &'a Http, url: &'a str },
    Stream(Stream<'a>),
}

pub struct Stream<'a> {
    url: &'a str,
    input: Box<dyn Write>,
    output: BufReader<Box<dyn Read>>,
    ssh: Option<Running>,
    _turn: Turn<'a>,
}

struct Address {
    /// With the user, for ssh.
    host: String,
    port: Option<u16>,
    path: String,
}

impl<'a> Connection<'a> {
    pub fn open(net: &'a Net, settings: &Settings, url: &'a str) -> Result<Self> {
        net.require(url)?;
        let scheme =
            url.split_once("://").map_or("ssh".to_owned(), |(scheme, _)| scheme.to_ascii_lowercase());
        if env::var("GIT_ALLOW_PROTOCOL").is_ok_and(|allowed| !allowed.split(':').any(|name| name == scheme))
        {
            return Err(error!(Unsupported, "{url}: GIT_ALLOW_PROTOCOL does not allow {scheme}"));
        }
        let stream = match scheme.as_str() {
            "http" | "https" => return Ok(Self::Http { http: net.http(url)?, url }),
            "git" => Stream::daemon(net, url),
            "ssh" => Stream::ssh(net, settings, url),
            _ => Err(error!(Unsupported, "git over {scheme} is not supported")),
        };
        stream.map(Self::Stream).map_err(|error| error.about(url))
    }

    pub fn is_http(&self) -> bool {
        matches!(self, Self::Http { .. })
    }

    /// A stream always asks for version 2. Any server may answer with version 0.
    pub fn greet(&mut self, version_2: bool) -> Result<Greeting> {
        match self {
            Self::Stream(stream) => stream.exchange("", protocol::read_greeting),
            Self::Http { http, url } => {
                let url = format!("{url}/info/refs?service=git-upload-pack");
                let headers: &[_] = if version_2 { &[VERSION_2] } else { &[] };
                http.fetch(&Request { url: &url, headers, body: None }, |reply| {
                    protocol::read_http_greeting(reply)
                })
            }
        }
    }

    pub fn ask<T>(&mut self, request: &str, mut read: impl FnMut(&mut dyn Read) -> Result<T>) -> Result<T> {
        let (http, url) = match self {
            Self::Stream(stream) => return stream.exchange(request, read),
            Self::Http { http, url } => (http, format!("{url}/git-upload-pack")),
        };
        let headers = [("Content-Type", "application/x-git-upload-pack-request"), VERSION_2];
        let headers = if request.contains("command=") { &headers[..] } else { &headers[..1] };
        http.fetch(&Request { url: &url, headers, body: Some(request.as_bytes()) }, |reply| {
            let (start, reply) = sniff::peek(reply).map_err(http::unreadable)?;
            if sniff::is_html(&start) {
                return Err(http::html_instead_of("git's protocol"));
            }
            read(&mut BufReader::new(reply))
        })
    }

    /// One of the repository's files, from a dumb server.
    pub fn file<T>(&self, path: &str, mut read: impl FnMut(&mut dyn Read) -> Result<T>) -> Result<T> {
        match self {
            Self::Http { http, url } => http.get(&format!("{url}/{path}"), |reply| read(reply)),
            Self::Stream(_) => Err(error!(Unsupported, "only a web server has files")),
        }
    }
}

impl<'a> Stream<'a> {
    fn daemon(net: &'a Net, url: &'a str) -> Result<Self> {
        let Address { host, port, path } = Address::parse(url)?;
        let turn = net.streams.turn(host.clone(), STREAMS);
        let cannot_connect = |cause: io::Error| error!(Network, "cannot connect: {cause}");
        let connect = async {
            let socket =
                tokio::net::TcpStream::connect((host.as_str(), port.unwrap_or(9418))).await?.into_std()?;
            socket.set_nonblocking(false)?;
            Ok((socket.try_clone()?, socket))
        };
        let (mut input, output) = net.waiter.wait(connect)?.map_err(cannot_connect)?;
        let port = port.map(|port| format!(":{port}")).unwrap_or_default();
        let hello = protocol::packet(&format!("git-upload-pack {path}\0host={host}{port}\0\0version=2\0"));
        input.write_all(hello.as_bytes()).map_err(cannot_connect)?;
        let output = BufReader::new(Box::new(net.waiter.reader(output)) as Box<dyn Read>);
        Ok(Self { url, input: Box::new(input), output, ssh: None, _turn: turn })
    }

    /// The user's own `ssh` is what knows of the agent, `~/.ssh/config` and known hosts.
    fn ssh(net: &'a Net, settings: &Settings, url: &'a str) -> Result<Self> {
        let Address { host, port, path } = Address::parse(url)?;
        let turn = net.streams.turn(host.clone(), STREAMS);
        let mut ssh = match &settings.ssh_command {
            Some(line) => {
                let mut shell = Command::new("sh");
                shell.args(["-c", &format!("{line} \"$@\""), "ssh"]);
                shell
            }
            None => Command::new(env::var_os("GIT_SSH").unwrap_or("ssh".into())),
        };
        let can_prompt = io::stdin().is_terminal() && io::stderr().is_terminal();
        if !can_prompt {
            ssh.args(["-o", "BatchMode=yes"]);
        }
        ssh.env("GIT_PROTOCOL", VERSION_2.1).args(["-o", "SendEnv=GIT_PROTOCOL"]);
        ssh.args(port.iter().flat_map(|port| ["-p".to_owned(), port.to_string()]));
        ssh.args([host, format!("git-upload-pack '{}'", path.replace('\'', "'\\''"))]);
        let (running, input, output) =
            Running::start(&mut ssh, &net.waiter.more_patient(if can_prompt { 10 } else { 1 }))?;
        let output = BufReader::new(Box::new(output) as Box<dyn Read>);
        Ok(Self { url, input: Box::new(input), output, ssh: Some(running), _turn: turn })
    }

    fn exchange<T>(&mut self, request: &str, mut read: impl FnMut(&mut dyn Read) -> Result<T>) -> Result<T> {
        let sent = self.input.write_all(request.as_bytes()).map_err(http::unreadable);
        sent.and_then(|()| read(&mut self.output)).map_err(|error: Error| {
            let ssh = self.ssh.as_mut().filter(|_| error.code == Code::InvalidReply);
            let complaint =
                ssh.and_then(Running::complaint).map(|text| error!(Command, "ssh failed: {text}"));
            complaint.unwrap_or(error).about(self.url)
        })
    }
}

impl Address {
    fn parse(text: &str) -> Result<Self> {
        let address = if text.contains("://") {
            let url = Url::parse(text).map_err(|cause| error!(InvalidEndpoint, "not a URL: {cause}"))?;
            let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
            let path = percent_decode_str(url.path()).decode_utf8_lossy();
            Self {
                host: if url.username().is_empty() {
                    host.to_owned()
                } else {
                    format!("{}@{host}", url.username())
                },
                port: url.port(),
                path: path
                    .strip_prefix("/~")
                    .map_or_else(|| path.to_string(), |in_home| format!("~{in_home}")),
            }
        } else {
            let (host, path) = text.split_once(':').unwrap_or((text, ""));
            Self { host: host.to_owned(), port: None, path: path.to_owned() }
        };
        if !address.host.split('@').all(is_safe_ssh_name)
            || address.path.starts_with('-')
            || address.path.contains(char::is_control)
        {
            return Err(error!(Unsafe, "the host or path could be taken for an option or a command"));
        }
        Ok(address)
    }
}
