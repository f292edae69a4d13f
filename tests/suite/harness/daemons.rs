//! Real servers on loopback: `git daemon`, `sshd` and `svnserve`, each started for a connection as
//! inetd would, so that none outlives its test.

use super::{Run, World, write_file};
use std::{
    net::TcpListener,
    os::fd::OwnedFd,
    process::{Command, Stdio},
    thread,
};

fn listen(mut daemon: Command) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            daemon
                .stdin(OwnedFd::from(socket.try_clone().unwrap()))
                .stdout(OwnedFd::from(socket));
            let mut child = daemon.stderr(Stdio::null()).spawn().unwrap();
            // The command would else keep the socket open.
            daemon.stdin(Stdio::null()).stdout(Stdio::null());
            thread::spawn(move || child.wait());
        }
    });
    port
}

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

/// Serves the repositories in `svn/`.
pub fn svn(world: &World) -> u16 {
    let mut daemon = world.command("svnserve");
    daemon
        .args(["--inetd", "--root"])
        .arg(world.root.join("svn"));
    listen(daemon)
}

/// Accepts the key `ssh/user`. Returns the port, and an ssh configuration in which `forge` is it.
pub fn ssh(world: &World) -> (u16, String) {
    let folder = world.root.join("ssh").display().to_string();
    let server = format!(
        "HostKey {folder}/host\nAuthorizedKeysFile {folder}/user.pub\nStrictModes no\nPasswordAuthentication yes\n"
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
        "Host forge\n  HostName 127.0.0.1\n  Port {port}\nHost *\n  StrictHostKeyChecking no\n  UserKnownHostsFile /dev/null\n  \
         LogLevel ERROR\n  IdentityFile {folder}/none\n"
    );
    write_file(&world.root.join("ssh/config"), client);
    (port, format!("{folder}/config"))
}
