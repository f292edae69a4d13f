//! A Bower registry and git hosts, all on loopback.
//!
//! | Host | Serves |
//! |---|---|
//! | the registry's two names, `registry.example.org` | every repository, as `github.com/acme/NAME` |
//! | `github.com`, `codeload.github.com` | git and tarballs |
//! | `git.example.org`, `old.example.org`, `dumb.example.org` | git: current, protocol 0, and as plain files |
//! | any | what [`World::serve`] and [`World::intercept`] add |

use super::{
    repository::{Files, Repo},
    server::{Reply, Request, Server},
};
use serde_json::{Value, json};
use std::{
    collections::HashMap,
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::{Arc, Mutex, RwLock},
};

type Interceptor = Box<dyn Fn(&Request, &dyn Fn() -> Reply) -> Reply + Send + Sync>;

pub struct World {
    pub root: PathBuf,
    pub server: Arc<Server>,
    state: Arc<State>,
    _folder: tempfile::TempDir,
}

#[derive(Default)]
struct State {
    repositories: PathBuf,
    fixed: Mutex<HashMap<String, Reply>>,
    interceptor: RwLock<Option<Interceptor>>,
    log: Mutex<Vec<Request>>,
}

impl World {
    pub fn start() -> Self {
        let folder = tempfile::TempDir::with_prefix("bower2nix-test-").unwrap();
        let root = folder.path().canonicalize().unwrap();
        let state = Arc::new(State {
            repositories: root.join("repositories"),
            ..State::default()
        });
        let serving = Arc::clone(&state);
        let server = Server::start(move |request| {
            serving.log.lock().unwrap().push(request.clone());
            match &*serving.interceptor.read().unwrap() {
                Some(intercept) => intercept(request, &|| serving.answer(request)),
                None => serving.answer(request),
            }
        });
        fs::write(root.join("ca.pem"), &server.authority_pem).unwrap();
        fs::create_dir(root.join("home")).unwrap();
        Self {
            root,
            server,
            state,
            _folder: folder,
        }
    }

    /// With the packages in `fixtures/demo/packages/NAME/TAG`.
    pub fn with_demo() -> Self {
        let world = Self::start();
        for package in sorted_entries(&fixture("demo/packages")) {
            for release in sorted_entries(&package) {
                let files = read_files(&release, "");
                let files: Vec<(&str, &str)> = files
                    .iter()
                    .map(|(path, text)| (path.as_str(), text.as_str()))
                    .collect();
                world.release(file_name(&package), file_name(&release), &files);
            }
        }
        world
    }

    pub fn repository_path(&self, name: &str) -> PathBuf {
        self.state.repositories.join(format!("{name}.git"))
    }

    pub fn repository(&self, name: &str) -> Repo {
        Repo::open(&self.repository_path(name))
    }

    /// Returns the commit.
    pub fn release(&self, name: &str, tag: &str, files: Files) -> String {
        self.repository(name).release(tag, files).to_string()
    }

    /// A release with a manifest and one script.
    pub fn publish(&self, name: &str, version: &str, dependencies: Value) -> String {
        publish_in(&self.repository(name), name, version, dependencies)
    }

    /// The same, at noon of a day.
    pub fn publish_on(&self, day: &str, name: &str, version: &str, dependencies: Value) -> String {
        publish_in(
            &self.repository(name).at(&format!("{day}T12:00:00")),
            name,
            version,
            dependencies,
        )
    }

    /// Serves each file in `folder` under `address`, as it is now.
    pub fn serve_folder(&self, address: &str, folder: &Path) {
        for path in sorted_entries(folder) {
            self.serve(
                &format!("{address}/{}", file_name(&path)),
                Reply::ok(fs::read(&path).unwrap()),
            );
        }
    }

    /// From now on every other host answers 404.
    pub fn leave_only(&self, host: &'static str) {
        self.intercept(move |request, usual| {
            if request.host == host {
                usual()
            } else {
                Reply::status(404)
            }
        });
    }

    /// A second repository with all that the first has.
    pub fn fork(&self, name: &str, fork: &str) {
        let mut copy = Command::new("cp");
        copy.arg("-r")
            .arg(self.repository_path(name))
            .arg(self.repository_path(fork));
        assert!(copy.status().unwrap().success());
    }

    /// The registry goes on naming it, as the real one does.
    pub fn delete(&self, name: &str) {
        self.register(name, &format!("https://github.com/acme/{name}.git"));
        fs::remove_dir_all(self.repository_path(name)).unwrap();
    }

    /// `address` is a host and a path.
    pub fn serve(&self, address: &str, reply: Reply) {
        self.state
            .fixed
            .lock()
            .unwrap()
            .insert(address.to_owned(), reply);
    }

    pub fn register(&self, name: &str, url: &str) {
        self.serve(
            &format!("registry.bower.io/packages/{name}"),
            Reply::ok(json!({"url": url}).to_string()),
        );
    }

    /// Every request goes to `intercept`, with a way to get the usual answer.
    pub fn intercept(
        &self,
        intercept: impl Fn(&Request, &dyn Fn() -> Reply) -> Reply + Send + Sync + 'static,
    ) {
        *self.state.interceptor.write().unwrap() = Some(Box::new(intercept));
    }

    /// The requests since the last call.
    pub fn take_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.state.log.lock().unwrap())
    }

    /// A command that can reach this world, and nothing else.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap())
            .env("HOME", self.root.join("home"));
        let proxy = format!("http://127.0.0.1:{}", self.server.port);
        command
            .envs(["http_proxy", "https_proxy"].map(|name| (name, &proxy)))
            .env("no_proxy", "127.0.0.1");
        let variables = [
            "SSL_CERT_FILE",
            "NIX_SSL_CERT_FILE",
            "GIT_SSL_CAINFO",
            "NODE_EXTRA_CA_CERTS",
        ];
        command.envs(variables.map(|name| (name, self.root.join("ca.pem"))));
        // No run may reach the machine's Nix store, or its binary caches.
        command.env("NIX_CONFIG", "store = dummy://\nsubstituters =");
        command
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("LC_ALL", "C.UTF-8")
            .current_dir(&self.root);
        command
    }
}

fn publish_in(repository: &Repo, name: &str, version: &str, dependencies: Value) -> String {
    let manifest =
        json!({"name": name, "main": "index.js", "dependencies": dependencies}).to_string();
    let files = [
        ("bower.json", &*manifest),
        ("index.js", &format!("// {name} {version}\n")),
    ];
    repository
        .release(&format!("v{version}"), &files)
        .to_string()
}

impl Drop for World {
    fn drop(&mut self) {
        self.server.stop();
        // A Nix store is read-only.
        let _ = Command::new("chmod")
            .args(["-R", "u+w"])
            .arg(&self.root)
            .status();
    }
}

impl State {
    fn answer(&self, request: &Request) -> Reply {
        if let Some(reply) = self
            .fixed
            .lock()
            .unwrap()
            .get(&format!("{}{}", request.host, request.path))
        {
            return reply.clone();
        }
        let path = request.path.split('?').next().unwrap();
        let names: Vec<&str> = path
            .trim_start_matches("/acme")
            .split('/')
            .skip(1)
            .collect();
        let repository = |name: &str| {
            self.repositories
                .join(format!("{}.git", name.trim_end_matches(".git")))
        };
        let found = match (request.host.as_str(), &names[..]) {
            (_, ["packages", name]) => {
                let entry =
                    json!({"name": name, "url": format!("https://github.com/acme/{name}.git")});
                repository(name)
                    .exists()
                    .then(|| Reply::ok(entry.to_string()))
            }
            ("github.com", [name, "archive", file]) => {
                let to = format!(
                    "https://codeload.github.com/acme/{name}/tar.gz/{}",
                    file.trim_end_matches(".tar.gz")
                );
                Some(Reply::status(302).header("Location", &to))
            }
            ("codeload.github.com", [name, "tar.gz", rev]) => {
                let tarball = git(
                    &repository(name),
                    &[
                        "archive",
                        "--format=tar.gz",
                        &format!("--prefix={name}/"),
                        rev,
                    ],
                    "",
                    b"",
                );
                tarball
                    .map(|tarball| Reply::ok(tarball).header("Content-Type", "application/x-gzip"))
            }
            ("dumb.example.org", [name, file @ ..]) => {
                fs::read(repository(name).join(file.join("/")))
                    .ok()
                    .map(Reply::ok)
            }
            (_, [name, "info", "refs"] | [name, "git-upload-pack"]) => {
                // GitHub does not say that a repository is missing; it asks for a login.
                Some(upload_pack(&repository(name), request).unwrap_or(Reply::status(401)))
            }
            _ => None,
        };
        found.unwrap_or(Reply::status(404))
    }
}

fn upload_pack(repository: &Path, request: &Request) -> Option<Reply> {
    let protocol = request
        .headers
        .get("git-protocol")
        .filter(|_| request.host != "old.example.org");
    // GitHub can leave files out of a pack, and git by itself does not offer to.
    let filter = format!("uploadpack.allowFilter={}", request.host == "github.com");
    let run = |arguments: &[&str]| {
        git(
            repository,
            &[
                &["-c", &filter, "upload-pack", "--stateless-rpc", "."],
                arguments,
            ]
            .concat(),
            protocol.map_or("", |text| text),
            &request.body,
        )
    };
    let (kind, body) = if request.body.is_empty() {
        (
            "advertisement",
            [
                b"001e# service=git-upload-pack\n0000".to_vec(),
                run(&["--advertise-refs"])?,
            ]
            .concat(),
        )
    } else {
        ("result", run(&[])?)
    };
    Some(Reply::ok(body).header(
        "Content-Type",
        &format!("application/x-git-upload-pack-{kind}"),
    ))
}

fn git(repository: &Path, arguments: &[&str], protocol: &str, input: &[u8]) -> Option<Vec<u8>> {
    let mut git = Command::new("git");
    git.args(arguments)
        .current_dir(repository)
        .env("GIT_PROTOCOL", protocol)
        .env("GIT_CONFIG_GLOBAL", "/dev/null");
    let mut child = git
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    child.stdin.take()?.write_all(input).ok()?;
    Some(child.wait_with_output().ok()?.stdout).filter(|output| !output.is_empty())
}

pub fn fixture(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("fixtures")
        .join(path)
}

/// Every file under `folder`, with its path after `prefix`.
pub fn read_files(folder: &Path, prefix: &str) -> Vec<(String, String)> {
    let read = |path: PathBuf| {
        let name = format!("{prefix}{}", file_name(&path));
        if path.is_dir() {
            read_files(&path, &format!("{name}/"))
        } else {
            vec![(name, fs::read_to_string(path).unwrap())]
        }
    };
    sorted_entries(folder).into_iter().flat_map(read).collect()
}

pub fn write_file(path: &Path, content: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

pub fn sorted_entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths
}

pub fn file_name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}
