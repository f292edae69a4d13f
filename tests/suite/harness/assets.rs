//! Helpers for testing the `assets` commands: small components, the Node tools and a browser.

use super::*;

/// The demo project, locked and installed.
pub fn demo(world: &World) -> Project<'_> {
    let project = Project::from_fixture(world, "demo/project");
    project.ok("lock");
    project.ok("install");
    project
}

/// Writes a package straight into `bower_components`. Each file holds a comment with its own path.
pub fn component(project: &Project, name: &str, manifest: Value, files: &[&str]) {
    let folder = format!("bower_components/{name}");
    project.write(&format!("{folder}/.bower.json"), manifest.to_string());
    for file in files {
        project.write(&format!("{folder}/{file}"), format!("/* {name}/{file} */"));
    }
}

/// The output of `assets list` on one line, without `bower_components/`.
pub fn listed(project: &Project, options: &str) -> String {
    let ran = project.ok(&format!("assets list {options}"));
    ran.lines().join(" ").replace("bower_components/", "")
}

/// The scripts that a page links to, on one line, without `bower_components/` and `.js`.
pub fn linked_scripts(project: &Project, page: &str) -> String {
    let html = project.read(page).replace("bower_components/", "");
    let names: Vec<&str> = html
        .split("src=\"")
        .skip(1)
        .map(|url| url.split_once(".js").unwrap().0)
        .collect();
    names.join(" ")
}

/// Copies RequireJS into the project as `require.js`.
pub fn add_requirejs(project: &Project) {
    let library = format!("{CHECKOUT}/tests/tools/node_modules/requirejs/require.js");
    fs::copy(library, project.path("require.js")).unwrap();
}

/// Loads `page` in Chromium, with the project's `folder` as the whole site, and returns its DOM.
pub fn browse(project: &Project, folder: &str, page: &str) -> String {
    let world = project.world;
    serve_site(world, project.path(folder));
    let profile = tempfile::tempdir_in(&world.root).unwrap();
    let mut chromium = project.program("timeout");
    chromium.args([
        "120",
        "chromium",
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--disable-background-networking",
        "--disable-component-update",
        "--virtual-time-budget=10000",
        "--dump-dom",
    ]);
    if rustix::process::geteuid().is_root() {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", profile.path().display()));
    chromium.arg(format!("http://127.0.0.1:{}/{page}", world.server.port));
    chromium.ok().stdout
}

/// No reply names an encoding, so the browser goes by the page's own declaration.
fn serve_site(world: &World, site: PathBuf) {
    world.intercept(move |request, _| {
        let path = request.path.split('?').next().unwrap();
        let content_type = match path.rsplit('.').next().unwrap() {
            "js" => "text/javascript".to_owned(),
            extension => format!("text/{extension}"),
        };
        match fs::read(site.join(&path[1..])) {
            Ok(body) => Reply::ok(body).header("Content-Type", &content_type),
            Err(_) => Reply::status(404),
        }
    });
}

/// A shell command line that finds bower2nix and the Node tools on its `PATH`.
pub fn with_tools(project: &Project, line: &str) -> Command {
    let our_programs = Path::new(BOWER2NIX).parent().unwrap().display().to_string();
    let search_path = [our_programs, node_tool(""), std::env::var("PATH").unwrap()];
    let mut shell = project.shell(line);
    shell.env("PATH", search_path.join(":"));
    shell
}
