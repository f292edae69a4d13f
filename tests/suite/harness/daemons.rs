//! Real servers on loopback: `git daemon`, `sshd` and `svnserve`. Each is started for one
//! connection, as inetd would start it, so that none outlives its test.

use super::{Run, World, write_file};
use std::{
    net::TcpListener,
    os::fd::OwnedFd,
    process::{Command, Stdio},
    thread,
};

/// Listens on a free port, which is returned, and runs `daemon` for each connection.
fn listen(mut daemon: Command) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            daemon
                .stdin(OwnedFd::from(socket.try_clone().unwrap()))
                .stdout(OwnedFd::from(socket));
            let mut child = daemon.stderr(Stdio::null()).spawn().unwrap();
            // Otherwise `daemon` would keep its copies of the socket open.
            daemon.stdin(Stdio::null()).stdout(Stdio::null());
            thread::spawn(move || child.wait());
        }
    });
    port
}

/// Serves the world's repositories over `git://`, and returns the port.
pub fn git(world: &World) -> u16 {
    let mut daemon = world.command("git");
    daemon.args([
        "daemon",
        "--inetd",
        "--export-all",
        &format!("--base-path={}/repositories", world.root.display()),
    ]);
    listen(daemon)
}

/// Serves the repositories in the world's `svn` folder, and returns the port.
pub fn svn(world: &World) -> u16 {
    let mut daemon = world.command("svnserve");
    daemon
        .args(["--inetd", "--root"])
        .arg(world.root.join("svn"));
    listen(daemon)
}

/// Starts an ssh server that accepts the key `ssh/user` in the world's folder. Returns the port, and
/// the path of a client configuration in which the host `forge` is this server.
pub fn ssh(world: &World) -> (u16, String) {
    let folder = world.root.join("ssh").display().to_string();
    let server = format!(
        "HostKey {folder}/host\n\
         AuthorizedKeysFile {folder}/user.pub\n\
         StrictModes no\n\
         PasswordAuthentication yes\n"
    );
    write_file(&world.root.join("ssh/sshd_config"), server);
    for key in ["host", "user"] {
        world
            .command("ssh-keygen")
            .args([
                "-q",
                "-t",
                "ed25519",
                "-N",
                "",
                "-f",
                &format!("{folder}/{key}"),
            ])
            .ok();
    }
    let mut daemon = world.command("/usr/sbin/sshd");
    daemon.args(["-i", "-f", &format!("{folder}/sshd_config")]);
    let port = listen(daemon);
    let client = format!(
        "\
Host forge
  HostName 127.0.0.1
  Port {port}
Host *
  StrictHostKeyChecking no
  UserKnownHostsFile /dev/null
  LogLevel ERROR
  IdentityFile {folder}/none
"
    );
    write_file(&world.root.join("ssh/config"), client);
    (port, format!("{folder}/config"))
}
