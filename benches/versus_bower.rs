//! Prints the tables in docs/performance.md. Run it with `scripts/bench`.
//!
//! The first tables compare bower2nix with real Bower, on a generated registry that answers with a
//! fixed delay. The last table shows how bower2nix alone scales from 100 to 1,000 packages. With the
//! argument `nix`, only the table of Nix builds is printed.

#[path = "../tests/support/mod.rs"]
mod support;

use serde_json::{Value, json};
use std::{
    collections::HashMap,
    fs,
    ops::Range,
    path::PathBuf,
    process::{Command, Stdio},
    sync::{Mutex, atomic::Ordering},
    time::Instant,
};
use support::{
    repository::borrow_files,
    server::Reply,
    world::{World, write_file},
};

const BOWER2NIX: &str = env!("CARGO_BIN_EXE_bower2nix");
const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");
const ROUND_TRIP_MS: u64 = 30;
const RUNS: usize = 5;
/// The depth of the generated dependency graph.
const LEVELS: usize = 4;
const BOWER: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/tools/node_modules/.bin/bower"
);
const BOWER_INSTALL: [&str; 5] = ["timeout", "300", BOWER, "--allow-root", "install"];

/// A generated registry, and a project that depends on all of its packages.
struct Bench {
    world: World,
    project: PathBuf,
}

/// The median time and the peak memory of a command.
#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

/// Returns a dependency table that asks for the packages at `indexes` in `level`. The indexes wrap
/// around at `width`, and there is nothing below the last level.
fn dependencies(level: usize, indexes: Range<usize>, width: usize) -> Value {
    if level == LEVELS {
        return json!({});
    }
    indexes
        .map(|index| (format!("p{level}-{}", index % width), "^1.0.0"))
        .collect()
}

/// Publishes three releases of a package, each with ten files and two dependencies.
fn publish_package(world: &World, level: usize, index: usize, width: usize) {
    let name = format!("p{level}-{index}");
    let manifest = json!({
        "name": name,
        "ignore": ["test"],
        "dependencies": dependencies(level + 1, index..index + 2, width),
    });
    let mut files = vec![("bower.json".to_owned(), manifest.to_string())];
    for number in 0..9 {
        let folder = if number < 7 { "src" } else { "test" };
        let content = format!("// {name}\n").repeat(400);
        files.push((format!("{folder}/{number}.js"), content));
    }
    for tag in ["v1.0.0", "v1.1.0", "v2.0.0"] {
        world.release(&name, tag, &borrow_files(&files));
    }
}

/// Makes the server remember its replies, so that after a first run its own work is not timed.
fn remember_replies(world: &World) {
    let replies = Mutex::new(HashMap::new());
    world.intercept(move |request, usual| {
        let key = (
            request.host.clone(),
            request.path.clone(),
            request.body.clone(),
        );
        if let Some(reply) = replies.lock().unwrap().get(&key) {
            return Reply::clone(reply);
        }
        let reply = usual();
        replies.lock().unwrap().insert(key, reply.clone());
        reply
    });
}

impl Bench {
    /// Publishes `count` packages in levels of equal width. The project wants the whole first level.
    fn new(count: usize) -> Self {
        let world = World::start();
        let width = count / LEVELS;
        for level in 0..LEVELS {
            for index in 0..width {
                publish_package(&world, level, index, width);
            }
        }
        remember_replies(&world);
        world
            .server
            .round_trip_ms
            .store(ROUND_TRIP_MS, Ordering::SeqCst);

        let project = world.root.join("project");
        let manifest = json!({"name": "bench", "dependencies": dependencies(0, 0..width, width)});
        write_file(&project.join("bower.json"), manifest.to_string());
        Self { world, project }
    }

    fn command(&self, words: &[&str]) -> Command {
        let mut command = self.world.command(words[0]);
        command
            .args(&words[1..])
            .current_dir(&self.project)
            .stdout(Stdio::null());
        let root = self.world.root.display();
        command.env(
            "NIX_CONFIG",
            format!(
                "store = {root}/store\n\
                 substituters =\n\
                 build-users-group =\n\
                 sandbox-paths = /lib /lib64? /usr {root}/ca.pem"
            ),
        );
        command
    }

    /// Runs a command, which must succeed, and returns the seconds that it took.
    fn run(&self, words: &[&str]) -> f64 {
        let started = Instant::now();
        let output = self.command(words).output().unwrap();
        assert!(
            output.status.success(),
            "{words:?}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        started.elapsed().as_secs_f64()
    }

    /// Measures a command, and calls `prepare` before each run. The first run warms up and gives the
    /// peak memory. The later runs are timed.
    fn measure(&self, words: &[&str], prepare: impl Fn(&Self)) -> Cost {
        prepare(self);
        self.run(&[&["time", "-f", "%M", "-o", "peak"], words].concat());
        let kilobytes: f64 = fs::read_to_string(self.project.join("peak"))
            .unwrap()
            .trim()
            .parse()
            .unwrap();
        let timed = |_| {
            prepare(self);
            self.run(words)
        };
        let mut times: Vec<f64> = (0..RUNS).map(timed).collect();
        times.sort_by(f64::total_cmp);
        Cost {
            seconds: times[RUNS / 2],
            megabytes: kilobytes / 1024.0,
        }
    }

    fn remove_components(&self) {
        self.run(&["rm", "-rf", "bower_components"]);
    }

    /// Nix also keeps a cache of its own downloads, outside the store.
    fn remove_store(&self) {
        self.run(&[
            "sh",
            "-c",
            "chmod -Rf u+w ../store; rm -rf ../store ../home/.cache/nix",
        ]);
    }

    /// Returns a Nix expression that builds the project with `buildBowerComponents`.
    fn library_call(&self) -> String {
        self.run(&["install", "-D", BOWER2NIX, "package/bin/bower2nix"]);
        format!(
            r#"(import {CHECKOUT}/nix {{ bower2nix = ./package; }}).buildBowerComponents {{
                name = "bench";
                generated = ./bower-packages.nix;
                src = ./.;
            }}"#
        )
    }

    fn remove_components_and_cache(&self) {
        self.run(&["rm", "-rf", "bower_components", "../home/.cache"]);
    }
}

fn print_comparison_with_bower() {
    let bench = Bench::new(52);
    println!("\n| 52 packages | Bower | bower2nix | Ratio | Peak memory |\n|---|---|---|---|---|");
    let row = |case: &str, theirs: Cost, ours: Cost| {
        let ratio = theirs.seconds / ours.seconds;
        println!(
            "| {case} | {:.2} s | {:.3} s | {ratio:.1}× | {:.0} MB |",
            theirs.seconds, ours.seconds, ours.megabytes
        );
    };
    let cold = bench.measure(&BOWER_INSTALL, Bench::remove_components_and_cache);
    let generate = bench.measure(&[BOWER2NIX], Bench::remove_components_and_cache);
    row("generate, empty cache", cold, generate);

    let warm = bench.measure(&BOWER_INSTALL, Bench::remove_components);
    row(
        "generate, warm cache",
        warm,
        bench.measure(&[BOWER2NIX], Bench::remove_components),
    );
    bench.run(&[BOWER2NIX, "lock"]);
    let offline = bench.measure(
        &[&BOWER_INSTALL[..], &["--offline"]].concat(),
        Bench::remove_components,
    );
    let measure = |command: &str| {
        let words: Vec<&str> = [BOWER2NIX].into_iter().chain(command.split(' ')).collect();
        bench.measure(&words, Bench::remove_components)
    };
    for command in ["install --offline", "sbom --offline", "check", "lock"] {
        row(&format!("`{command}`"), offline, measure(command));
    }
    bench.run(&[BOWER2NIX, "export"]);
    for command in ["check", "lock"] {
        row(
            &format!("`{command}`, with an export"),
            offline,
            measure(command),
        );
    }

    // No client can be faster than this floor: two round trips to connect, and then a lookup, a list
    // of refs and an archive for each level.
    let floor = (2 + 3 * LEVELS as u64) * ROUND_TRIP_MS;
    bench.world.server.use_p256();
    println!("\n| Generate, empty cache | Time | Of the floor, {floor} ms |\n|---|---|---|");
    for (curve, Cost { seconds, .. }) in [
        ("P-384", generate),
        (
            "P-256",
            bench.measure(&[BOWER2NIX], Bench::remove_components_and_cache),
        ),
    ] {
        println!(
            "| server key on {curve} | {seconds:.3} s | {:.2}× |",
            seconds * 1000.0 / floor as f64
        );
    }
}

/// Times `nix-build` from an empty store, beside `bower install` with an empty cache.
fn print_nix_builds() {
    let bench = Bench::new(52);
    bench.world.server.use_p256();
    bench.run(&[BOWER2NIX, "lock"]);
    bench.run(&[BOWER2NIX, "export"]);
    let bower = bench.measure(&BOWER_INSTALL, Bench::remove_components_and_cache);
    let nixpkgs =
        std::env::var("BOWER2NIX_TEST_NIXPKGS").unwrap_or(format!("{CHECKOUT}/fixtures/nixpkgs"));
    let export_call = |arguments: &str| {
        format!("(import {nixpkgs} {{ }}).callPackage ./bower-components.nix {{ {arguments} }}")
    };
    let builds = [
        (
            "the export, `builtinFetchers = true`",
            export_call("builtinFetchers = true;"),
        ),
        ("the export, stock fetchers", export_call("")),
        ("`buildBowerComponents`", bench.library_call()),
    ];

    println!(
        "`bower install` with an empty cache takes {:.2} s.\n",
        bower.seconds
    );
    println!("| `nix-build`, empty store | `--max-jobs 1` | `--max-jobs 2` | `--max-jobs 16` |");
    println!("|---|---|---|---|");
    for (name, expression) in builds {
        print!("| {name} |");
        for jobs in ["1", "2", "16"] {
            let command = [
                "nix-build",
                "--no-out-link",
                "--max-jobs",
                jobs,
                "-E",
                &expression,
            ];
            let seconds = bench.measure(&command, Bench::remove_store).seconds;
            print!(" {seconds:.2} s, {:.1}× |", bower.seconds / seconds);
        }
        println!();
    }
}

/// Measures the four steps of the last table, for a project with `count` packages.
fn measure_steps(count: usize) -> [Cost; 4] {
    let bench = Bench::new(count);
    let generate = bench.measure(&[BOWER2NIX], Bench::remove_components_and_cache);
    bench.run(&[BOWER2NIX, "lock"]);
    bench.run(&[BOWER2NIX, "prefetch"]);
    let expression = bench.library_call();
    let evaluate = bench.measure(&["nix-instantiate", "-E", &expression], |_| {});
    let install = bench.measure(
        &[BOWER2NIX, "install", "--offline"],
        Bench::remove_components,
    );
    let build = ["nix-build", "--no-out-link", "-E", &expression];
    bench.run(&build);
    [
        generate,
        evaluate,
        install,
        bench.measure(&[&build[..], &["--check"]].concat(), |_| {}),
    ]
}

fn main() {
    print_nix_builds();
    if std::env::args().any(|argument| argument == "nix") {
        return;
    }
    print_comparison_with_bower();
    println!("\n| Step | 100 packages | 1,000 packages |\n|---|---|---|");
    let steps = [
        "generate, empty cache",
        "Nix evaluation",
        "`install --offline`",
        "Nix evaluation and link step",
    ];
    let show = |cost: Cost| format!("{:.2} s, {:.0} MB", cost.seconds, cost.megabytes);
    let small = measure_steps(100);
    let large = measure_steps(1000);
    for (index, step) in steps.iter().enumerate() {
        println!(
            "| {step} | {} | {} |",
            show(small[index]),
            show(large[index])
        );
    }
}
