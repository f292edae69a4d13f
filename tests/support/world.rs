//! A temporary folder with a Bower registry and git hosts, all on loopback.
//!
//! A request goes to the function given to [`World::intercept`], if there is one. Otherwise it gets
//! the reply that [`World::serve`] set for its address, or else the usual answer from `hosts.rs`.

use super::{
    hosts,
    repository::{Files, Repo, borrow_files},
    server::{Reply, Request, Server},
};
use serde_json::{Value, json};
use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::{Arc, Mutex, RwLock},
};

/// The variables that tell OpenSSL, Nix, git and Node which certificates to trust.
pub const CERTIFICATE_VARIABLES: [&str; 4] = [
    "SSL_CERT_FILE",
    "NIX_SSL_CERT_FILE",
    "GIT_SSL_CAINFO",
    "NODE_EXTRA_CA_CERTS",
];

type Interceptor = Box<dyn Fn(&Request, &dyn Fn() -> Reply) -> Reply + Send + Sync>;

/// The server is stopped and the folder is deleted when this is dropped.
pub struct World {
    /// The temporary folder. It holds `home`, `repositories`, `ca.pem` and the projects.
    pub root: PathBuf,
    pub server: Arc<Server>,
    state: Arc<State>,
    _folder: tempfile::TempDir,
}

/// What the world shares with the server's threads.
#[derive(Default)]
struct State {
    repositories: PathBuf,
    /// The replies that [`World::serve`] has set, by host and path.
    fixed_replies: Mutex<HashMap<String, Reply>>,
    interceptor: RwLock<Option<Interceptor>>,
    requests: Mutex<Vec<Request>>,
}

impl World {
    /// Starts a world that has no packages.
    pub fn start() -> Self {
        let folder = tempfile::TempDir::with_prefix("bower2nix-test-").unwrap();
        let root = folder.path().canonicalize().unwrap();
        let state = Arc::new(State {
            repositories: root.join("repositories"),
            ..State::default()
        });
        let serving = Arc::clone(&state);
        let server = Server::start(move |request| serving.answer(request));
        fs::write(root.join("ca.pem"), &server.authority_pem).unwrap();
        fs::create_dir(root.join("home")).unwrap();
        Self {
            root,
            server,
            state,
            _folder: folder,
        }
    }

    /// Starts a world that has the packages in `fixtures/demo/packages/NAME/TAG`.
    pub fn with_demo() -> Self {
        let world = Self::start();
        for package in sorted_entries(&fixture("demo/packages")) {
            for release in sorted_entries(&package) {
                let files = read_files(&release, "");
                world.release(
                    file_name(&package),
                    file_name(&release),
                    &borrow_files(&files),
                );
            }
        }
        world
    }

    pub fn repository_path(&self, name: &str) -> PathBuf {
        self.state.repositories.join(format!("{name}.git"))
    }

    /// Opens a repository, or creates it. The registry lists every repository that exists.
    pub fn repository(&self, name: &str) -> Repo {
        Repo::open(&self.repository_path(name))
    }

    /// Commits and tags exactly `files`, and returns the id of the commit.
    pub fn release(&self, name: &str, tag: &str, files: Files) -> String {
        self.repository(name).release(tag, files).to_string()
    }

    /// Releases a manifest and an `index.js` that reads `// NAME VERSION`, under the tag `vVERSION`.
    pub fn publish(&self, name: &str, version: &str, dependencies: Value) -> String {
        publish_in(&self.repository(name), name, version, dependencies)
    }

    /// Does the same as [`World::publish`], with the commit dated at noon on `day`.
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

    /// Makes every host except `host` answer 404 from now on.
    pub fn leave_only(&self, host: &'static str) {
        self.intercept(move |request, usual| {
            if request.host == host {
                usual()
            } else {
                Reply::status(404)
            }
        });
    }

    /// Copies the repository `name`, with all its commits and tags, to the repository `fork`.
    pub fn fork(&self, name: &str, fork: &str) {
        let mut copy = Command::new("cp");
        copy.arg("-r")
            .arg(self.repository_path(name))
            .arg(self.repository_path(fork));
        assert!(copy.status().unwrap().success());
    }

    /// Deletes a repository. The registry still lists the package, as the real registry would.
    pub fn delete(&self, name: &str) {
        self.register(name, &format!("https://github.com/acme/{name}.git"));
        fs::remove_dir_all(self.repository_path(name)).unwrap();
    }

    /// Sets the reply for `address`, which is a host and a path, such as `files.example.org/a.js`.
    pub fn serve(&self, address: &str, reply: Reply) {
        self.state
            .fixed_replies
            .lock()
            .unwrap()
            .insert(address.to_owned(), reply);
    }

    /// Makes the registry give `url` for the package `name`.
    pub fn register(&self, name: &str, url: &str) {
        self.serve(
            &format!("registry.bower.io/packages/{name}"),
            Reply::ok(json!({"url": url}).to_string()),
        );
    }

    /// Passes every later request to `intercept`, along with a function that gives the usual answer.
    pub fn intercept(
        &self,
        intercept: impl Fn(&Request, &dyn Fn() -> Reply) -> Reply + Send + Sync + 'static,
    ) {
        *self.state.interceptor.write().unwrap() = Some(Box::new(intercept));
    }

    /// Returns the requests that have arrived since the last call.
    pub fn take_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.state.requests.lock().unwrap())
    }

    /// Makes a command with a clean environment, which can reach this world and nothing else.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap())
            .env("HOME", self.root.join("home"));
        command
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("LC_ALL", "C.UTF-8")
            .current_dir(&self.root);

        command
            .env("http_proxy", self.proxy_url())
            .env("https_proxy", self.proxy_url());
        command.env("no_proxy", "127.0.0.1");
        for variable in CERTIFICATE_VARIABLES {
            command.env(variable, self.root.join("ca.pem"));
        }

        // No run may reach the machine's Nix store, or its binary caches.
        command.env("NIX_CONFIG", "store = dummy://\nsubstituters =");
        command
    }

    pub fn proxy_url(&self) -> String {
        format!("http://127.0.0.1:{}", self.server.port)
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
        // A Nix store is read-only, and must be made writable before the folder can be deleted.
        let _ = Command::new("chmod")
            .args(["-R", "u+w"])
            .arg(&self.root)
            .status();
    }
}

impl State {
    fn answer(&self, request: &Request) -> Reply {
        self.requests.lock().unwrap().push(request.clone());
        match &*self.interceptor.read().unwrap() {
            Some(intercept) => intercept(request, &|| self.usual_answer(request)),
            None => self.usual_answer(request),
        }
    }

    fn usual_answer(&self, request: &Request) -> Reply {
        let address = format!("{}{}", request.host, request.path);
        if let Some(reply) = self.fixed_replies.lock().unwrap().get(&address) {
            return reply.clone();
        }
        hosts::answer(&self.repositories, request)
    }
}

/// The path of a file or folder in the repository's `fixtures` folder.
pub fn fixture(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("fixtures")
        .join(path)
}

/// Returns the path and text of every file below `folder`. Each path begins with `prefix`.
pub fn read_files(folder: &Path, prefix: &str) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for path in sorted_entries(folder) {
        let name = format!("{prefix}{}", file_name(&path));
        if path.is_dir() {
            files.extend(read_files(&path, &format!("{name}/")));
        } else {
            files.push((name, fs::read_to_string(path).unwrap()));
        }
    }
    files
}

/// Writes a file, and creates the folders above it.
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
