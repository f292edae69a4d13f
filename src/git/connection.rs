//! The three ways to reach `git-upload-pack`: HTTP, a socket and ssh.

use super::{
    protocol::{self, Greeting},
    remote::Remote,
};
use crate::{
    error::{Code, Error, Result, error},
    files::sniff,
    net::{
        Net,
        hosts::{STREAMS, Turn},
        http::{self, Access, Reply, Request},
        process::{self, Running},
        trace, wait,
    },
    text::urls::{GitUrl, ServerAddress},
};
use std::{
    env,
    io::{self, BufReader, Read, Write},
    process::Command,
    time::Instant,
};

const VERSION_2: (&str, &str) = ("Git-Protocol", "version=2");

pub enum Connection<'a> {
    /// `base` is the remote's URL, until the greeting is redirected.
    Http {
        remote: &'a Remote<'a>,
        base: String,
    },
    Stream(Box<Stream<'a>>),
}

pub struct Stream<'a> {
    url: &'a str,
    input: Box<dyn Write>,
    output: BufReader<Box<dyn Read>>,
    ssh: Option<Running>,
    _turn: Turn<'a>,
}

impl<'a> Connection<'a> {
    pub fn open(remote: &'a Remote<'a>) -> Result<Self> {
        let (net, url) = (remote.net, &remote.url);
        let scheme = GitUrl::parse(url).scheme().unwrap_or("ssh".to_owned());
        if env::var("GIT_ALLOW_PROTOCOL")
            .is_ok_and(|allowed| !allowed.split(':').any(|name| name == scheme))
        {
            return Err(
                error!(Unsupported, "GIT_ALLOW_PROTOCOL does not allow {scheme}").about(url),
            );
        }
        let stream = match scheme.as_str() {
            "http" | "https" => {
                return Ok(Self::Http {
                    remote,
                    base: url.clone(),
                });
            }
            "git" => Stream::daemon(net, url),
            "ssh" => Stream::ssh(net, remote.ssh_command.as_deref(), url),
            _ => Err(error!(Unsupported, "git over {scheme} is not supported")),
        };
        stream
            .map(|stream| Self::Stream(stream.into()))
            .map_err(|error| error.about(url))
    }

    pub fn is_http(&self) -> bool {
        matches!(self, Self::Http { .. })
    }

    /// A stream always asks for version 2. Any server may answer with version 0.
    pub fn greet(&mut self, version_2: bool) -> Result<Greeting> {
        match self {
            Self::Stream(stream) => stream.exchange("", protocol::read_greeting),
            Self::Http { remote, base } => {
                let url = format!("{base}/info/refs?service=git-upload-pack");
                let headers: &[_] = if version_2 { &[VERSION_2] } else { &[] };
                request(remote, &url, headers, None, |reply| {
                    // GitLab redirects this request for a URL without `.git`, and no other.
                    if let Some((moved, _)) = reply.url.as_str().rsplit_once("/info/refs") {
                        moved.clone_into(base);
                    }
                    protocol::read_http_greeting(reply)
                })
            }
        }
    }

    pub fn ask<T>(
        &mut self,
        question: &str,
        mut read: impl FnMut(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        let (remote, url) = match self {
            Self::Stream(stream) => return stream.exchange(question, read),
            Self::Http { remote, base } => (remote, format!("{base}/git-upload-pack")),
        };
        let headers = [
            ("Content-Type", "application/x-git-upload-pack-request"),
            ("Accept", "application/x-git-upload-pack-result"),
            VERSION_2,
        ];
        let headers = if question.contains("command=") {
            &headers[..]
        } else {
            &headers[..2]
        };
        request(remote, &url, headers, Some(question.as_bytes()), |reply| {
            let (start, reply) = sniff::peek(reply).map_err(http::unreadable)?;
            if sniff::is_html(&start) {
                return Err(http::html_instead_of("git's protocol"));
            }
            read(&mut BufReader::new(reply))
        })
    }

    /// One of the repository's files, from a dumb server.
    pub fn file<T>(
        &self,
        path: &str,
        mut read: impl FnMut(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Http { remote, base } => {
                request(remote, &format!("{base}/{path}"), &[], None, |reply| {
                    read(reply)
                })
            }
            Self::Stream(_) => Err(error!(Unsupported, "only a web server has files")),
        }
    }
}

fn request<T>(
    remote: &Remote,
    url: &str,
    headers: &[(&str, &str)],
    body: Option<&[u8]>,
    read: impl FnMut(&mut Reply) -> Result<T>,
) -> Result<T> {
    let log_in = |error: &Error| _ = remote.log_in_if_throttled(error);
    let (access, before_retry) = (Access::Prompting, Some(&log_in as &dyn Fn(&Error)));
    remote.http.fetch(
        &Request {
            url,
            headers,
            body,
            access,
            before_retry,
            passing_status: None,
        },
        read,
    )
}

impl<'a> Stream<'a> {
    fn daemon(net: &'a Net, url: &'a str) -> Result<Self> {
        let ServerAddress {
            destination: host,
            port,
            path,
        } = GitUrl::parse(url).server_address()?;
        let turn = net.streams.turn(host.clone(), STREAMS);
        let cannot_connect = |cause: io::Error| error!(Network, "cannot connect: {cause}");
        let connect = async {
            let socket = tokio::net::TcpStream::connect((host.as_str(), port.unwrap_or(9418)))
                .await?
                .into_std()?;
            socket.set_nonblocking(false)?;
            Ok((socket.try_clone()?, socket))
        };
        let started = Instant::now();
        let connected = net
            .waiter
            .wait(connect)
            .and_then(|socket| socket.map_err(cannot_connect));
        trace::done(
            started,
            url,
            connected
                .as_ref()
                .map_or_else(|error| error.message.as_str(), |_| "connected"),
        );
        let (mut input, output) = connected?;
        let port = port.map(|port| format!(":{port}")).unwrap_or_default();
        let hello = protocol::packet(&format!(
            "git-upload-pack {path}\0host={host}{port}\0\0version=2\0"
        ));
        input.write_all(hello.as_bytes()).map_err(cannot_connect)?;
        let output = BufReader::new(Box::new(net.waiter.reader(output)) as Box<dyn Read>);
        Ok(Self {
            url,
            input: Box::new(input),
            output,
            ssh: None,
            _turn: turn,
        })
    }

    /// The user's own `ssh` is what knows of the agent, `~/.ssh/config` and known hosts.
    fn ssh(net: &'a Net, command: Option<&str>, url: &'a str) -> Result<Self> {
        let ServerAddress {
            destination: host,
            port,
            path,
        } = GitUrl::parse(url).server_address()?;
        let turn = net.streams.turn(host.clone(), STREAMS);
        let mut ssh = match command {
            Some(line) => {
                let mut shell = Command::new("sh");
                shell.args(["-c", &format!("{line} \"$@\""), "ssh"]);
                shell
            }
            None => Command::new(env::var_os("GIT_SSH").unwrap_or("ssh".into())),
        };
        if !wait::has_terminal() {
            ssh.args(["-o", "BatchMode=yes"]);
        }
        ssh.env("GIT_PROTOCOL", VERSION_2.1)
            .args(["-o", "SendEnv=GIT_PROTOCOL"]);
        ssh.args(
            port.iter()
                .flat_map(|port| ["-p".to_owned(), port.to_string()]),
        );
        ssh.args([
            host,
            format!("git-upload-pack '{}'", path.replace('\'', "'\\''")),
        ]);
        let (running, input, output) = Running::start(&mut ssh, &net.waiter.for_a_person())?;
        let output = BufReader::new(Box::new(output) as Box<dyn Read>);
        Ok(Self {
            url,
            input: Box::new(input),
            output,
            ssh: Some(running),
            _turn: turn,
        })
    }

    fn exchange<T>(
        &mut self,
        request: &str,
        mut read: impl FnMut(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        let sent = self
            .input
            .write_all(request.as_bytes())
            .map_err(http::unreadable);
        sent.and_then(|()| read(&mut self.output))
            .map_err(|error: Error| {
                let ssh = self
                    .ssh
                    .as_mut()
                    .filter(|_| error.code == Code::InvalidReply);
                let complaint = ssh
                    .and_then(Running::complaint)
                    .map(|text| process::failure("ssh", &text));
                complaint.unwrap_or(error).about(self.url)
            })
    }
}
