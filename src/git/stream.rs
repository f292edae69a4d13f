//! A two-way connection to `git-upload-pack`: a socket to a git daemon, or the pipes of `ssh`.

use super::{protocol, remote::Remote};
use crate::{
    error::{Code, Error, Result, error},
    net::{
        hosts::{HostSlot, MAX_STREAMS},
        http,
        process::{self, RunningProgram},
        trace, wait,
    },
    text::urls::{GitUrl, ServerAddress},
};
use std::{
    env,
    io::{self, BufReader, Read, Write},
    net::TcpStream,
    process::Command,
    time::Instant,
};

const DAEMON_PORT: u16 = 9418;

pub struct Stream<'a> {
    url: &'a str,
    to_server: Box<dyn Write>,
    from_server: BufReader<Box<dyn Read>>,
    ssh: Option<RunningProgram>,
    _slot: HostSlot<'a>,
}

impl<'a> Stream<'a> {
    /// Connects to a `git://` URL.
    pub fn to_daemon(remote: &'a Remote) -> Result<Self> {
        let Remote { net, url, .. } = remote;
        let address = GitUrl::parse(url).server_address()?;
        let slot = net
            .streams
            .acquire(address.destination.clone(), MAX_STREAMS);

        let started = Instant::now();
        let connected = net
            .waiter
            .wait(connect(&address))
            .and_then(|socket| socket.map_err(cannot_connect));
        match &connected {
            Ok(_) => trace::done(started, url, "connected"),
            Err(error) => trace::done(started, url, &error.message),
        }
        let socket = connected?;
        let mut to_server = socket.try_clone().map_err(cannot_connect)?;
        to_server
            .write_all(daemon_request(&address).as_bytes())
            .map_err(cannot_connect)?;
        Ok(Self {
            url,
            to_server: Box::new(to_server),
            from_server: BufReader::new(Box::new(net.waiter.reader(socket))),
            ssh: None,
            _slot: slot,
        })
    }

    /// Runs the user's own `ssh`, which knows about their agent, `~/.ssh/config` and known hosts.
    pub fn through_ssh(remote: &'a Remote) -> Result<Self> {
        let Remote { net, url, .. } = remote;
        let address = GitUrl::parse(url).server_address()?;
        let slot = net
            .streams
            .acquire(address.destination.clone(), MAX_STREAMS);
        let mut command = ssh_command(remote.ssh_command.as_deref(), &address);
        let (ssh, stdin, stdout) =
            RunningProgram::start(&mut command, &net.waiter.allowing_prompts())?;
        Ok(Self {
            url,
            to_server: Box::new(stdin),
            from_server: BufReader::new(Box::new(stdout)),
            ssh: Some(ssh),
            _slot: slot,
        })
    }

    /// Sends `request`, which may be empty, and passes the answer to `read`.
    pub fn exchange<T>(
        &mut self,
        request: &str,
        read: impl FnOnce(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        let outcome = match self.to_server.write_all(request.as_bytes()) {
            Ok(()) => read(&mut self.from_server),
            Err(cause) => Err(http::unreadable(cause)),
        };
        outcome.map_err(|error| self.prefer_ssh_complaint(error).about(self.url))
    }

    /// When ssh fails, we only see the answer break off. Its standard error has the real reason.
    fn prefer_ssh_complaint(&mut self, error: Error) -> Error {
        if error.code == Code::InvalidReply
            && let Some(ssh) = &mut self.ssh
            && let Some(complaint) = ssh.complaint()
        {
            return process::failure("ssh", &complaint);
        }
        error
    }
}

async fn connect(address: &ServerAddress) -> io::Result<TcpStream> {
    let port = address.port.unwrap_or(DAEMON_PORT);
    let socket = tokio::net::TcpStream::connect((address.destination.as_str(), port)).await?;
    let socket = socket.into_std()?;
    socket.set_nonblocking(false)?;
    Ok(socket)
}

fn cannot_connect(cause: io::Error) -> Error {
    error!(Network, "cannot connect: {cause}")
}

/// The first packet to a git daemon, which names the repository and asks for version 2.
fn daemon_request(address: &ServerAddress) -> String {
    let ServerAddress {
        destination,
        port,
        path,
    } = address;
    let host = match port {
        Some(port) => format!("{destination}:{port}"),
        None => destination.clone(),
    };
    protocol::packet(&format!(
        "git-upload-pack {path}\0host={host}\0\0version=2\0"
    ))
}

/// `configured` is the user's own ssh command, which git also runs as a line of shell.
fn ssh_command(configured: Option<&str>, address: &ServerAddress) -> Command {
    let mut ssh = match configured {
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
    ssh.env("GIT_PROTOCOL", "version=2")
        .args(["-o", "SendEnv=GIT_PROTOCOL"]);
    if let Some(port) = address.port {
        ssh.arg("-p").arg(port.to_string());
    }
    // The server runs the command through a shell.
    let escaped_path = address.path.replace('\'', "'\\''");
    ssh.arg(&address.destination)
        .arg(format!("git-upload-pack '{escaped_path}'"));
    ssh
}
