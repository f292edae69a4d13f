//! Components written by hand, and a browser to look at pages with.

use super::*;

pub fn demo(world: &World) -> Project<'_> {
    let project = Project::from_fixture(world, "demo/project");
    project.ok("lock");
    project.ok("install");
    project
}

/// Writes a component by hand. Each file holds its own path.
pub fn component(project: &Project, name: &str, manifest: Value, files: &[&str]) {
    project.write(
        &format!("bower_components/{name}/.bower.json"),
        manifest.to_string(),
    );
    files.iter().for_each(|file| {
        project.write(
            &format!("bower_components/{name}/{file}"),
            format!("/* {name}/{file} */"),
        )
    });
}

pub fn listed(project: &Project, options: &str) -> String {
    project
        .ok(&format!("assets list {options}"))
        .stdout
        .replace("bower_components/", "")
        .replace('\n', " ")
        .trim()
        .to_owned()
}

/// The DOM of `page` once it has loaded, with `folder` of the project as the whole site. No reply
/// names an encoding, so the page's own declaration counts.
pub fn browse(project: &Project, folder: &str, page: &str) -> String {
    let (world, site) = (project.world, project.path(folder));
    world.intercept(move |request, _| {
        let path = request.path.split('?').next().unwrap();
        let kind = match path.rsplit('.').next().unwrap() {
            "js" => "text/javascript".to_owned(),
            extension => format!("text/{extension}"),
        };
        fs::read(site.join(&path[1..])).map_or(Reply::status(404), |body| {
            Reply::ok(body).header("Content-Type", &kind)
        })
    });
    let mut chromium = project.program("timeout");
    chromium.args([
        "120",
        "chromium",
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--virtual-time-budget=10000",
        "--dump-dom",
    ]);
    chromium.args(
        rustix::process::geteuid()
            .is_root()
            .then_some("--no-sandbox"),
    );
    let profile = tempfile::tempdir_in(&world.root).unwrap();
    chromium.arg(format!("--user-data-dir={}", profile.path().display()));
    chromium
        .arg(format!("http://127.0.0.1:{}/{page}", world.server.port))
        .ok()
        .stdout
}

/// A shell line with bower2nix and the Node tools on its path.
pub fn with_tools(project: &Project, line: &str) -> Command {
    let programs = Path::new(BOWER2NIX).parent().unwrap().display().to_string();
    let mut shell = project.shell(line);
    shell.env(
        "PATH",
        [programs, node_tool(""), std::env::var("PATH").unwrap()].join(":"),
    );
    shell
}
