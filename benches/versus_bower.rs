//! Times bower2nix beside real Bower on a generated registry with a set delay, and then alone at
//! two sizes. `scripts/bench` runs it.

#[path = "../tests/support/mod.rs"]
mod support;

use serde_json::{Value, json};
use std::{
    collections::HashMap,
    fs,
    path::PathBuf,
    process::{Command, Stdio},
    sync::{Mutex, atomic::Ordering},
    time::Instant,
};
use support::world::{World, write_file};

const BOWER2NIX: &str = env!("CARGO_BIN_EXE_bower2nix");
const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");
const ROUND_TRIP_MS: u64 = 30;
const RUNS: usize = 5;
const LEVELS: usize = 4;

struct Bench {
    world: World,
    project: PathBuf,
}

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

impl Bench {
    /// Packages in equal levels, each with three releases of ten files and two dependencies.
    fn new(count: usize) -> Self {
        let (world, width) = (World::start(), count / LEVELS);
        let wants = |level: usize, indexes: &[usize]| -> Value {
            indexes
                .iter()
                .filter(|_| level < LEVELS)
                .map(|index| (format!("p{level}-{}", index % width), "^1.0.0"))
                .collect()
        };
        for (level, index) in (0..count).map(|number| (number / width, number % width)) {
            let name = format!("p{level}-{index}");
            let manifest = json!({"name": name, "ignore": ["test"], "dependencies": wants(level + 1, &[index, index + 1])});
            let mut files: Vec<(String, String)> = (0..9)
                .map(|file| {
                    (
                        format!("{}/{file}.js", ["src", "test"][file / 7]),
                        format!("// {name}\n").repeat(400),
                    )
                })
                .collect();
            files.push(("bower.json".to_owned(), manifest.to_string()));
            let files: Vec<(&str, &str)> = files
                .iter()
                .map(|(path, text)| (path.as_str(), text.as_str()))
                .collect();
            for tag in ["v1.0.0", "v1.1.0", "v2.0.0"] {
                world.release(&name, tag, &files);
            }
        }
        // After the first run, the server's own work is out of the timings.
        let replies = Mutex::new(HashMap::new());
        world.intercept(move |request, usual| {
            let key = (
                request.host.clone(),
                request.path.clone(),
                request.body.clone(),
            );
            let known = replies.lock().unwrap().get(&key).cloned();
            known.unwrap_or_else(|| {
                let reply = usual();
                replies.lock().unwrap().entry(key).or_insert(reply).clone()
            })
        });
        world
            .server
            .round_trip_ms
            .store(ROUND_TRIP_MS, Ordering::SeqCst);
        let project = world.root.join("project");
        write_file(
            &project.join("bower.json"),
            json!({"name": "bench", "dependencies": wants(0, &Vec::from_iter(0..width))})
                .to_string(),
        );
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
                "store = {root}/store\nsubstituters =\nbuild-users-group =\nsandbox-paths = /lib /lib64? /usr {root}/ca.pem"
            ),
        );
        command
    }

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

    /// The median time, after a first run that warms up and gives the peak memory.
    fn cost(&self, words: &[&str], prepare: impl Fn(&Self)) -> Cost {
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

    fn without_components(&self) {
        self.run(&["rm", "-rf", "bower_components"]);
    }

    fn without_store(&self) {
        self.run(&["sh", "-c", "chmod -Rf u+w ../store; rm -rf ../store"]);
    }

    /// A call of `buildBowerComponents` that is given the binary.
    fn library_call(&self) -> String {
        self.run(&["install", "-D", BOWER2NIX, "package/bin/bower2nix"]);
        format!(
            "(import {CHECKOUT}/nix {{ bower2nix = ./package; }}).buildBowerComponents {{ name = \"bench\"; generated = ./bower-packages.nix; src = ./.; }}"
        )
    }

    fn without_cache(&self) {
        self.run(&["rm", "-rf", "bower_components", "../home/.cache"]);
    }
}

fn beside_bower() {
    let bench = Bench::new(52);
    let program = format!("{CHECKOUT}/tests/tools/node_modules/.bin/bower");
    let bower = ["timeout", "300", &program, "--allow-root", "install"];
    println!("| 52 packages | Bower | bower2nix | Ratio | Peak memory |\n|---|---|---|---|---|");
    let row = |case: &str, theirs: Cost, ours: Cost| {
        let ratio = theirs.seconds / ours.seconds;
        println!(
            "| {case} | {:.2} s | {:.3} s | {ratio:.1}× | {:.0} MB |",
            theirs.seconds, ours.seconds, ours.megabytes
        );
    };
    let cold = bench.cost(&bower, Bench::without_cache);
    let generate = bench.cost(&[BOWER2NIX], Bench::without_cache);
    row("generate, empty cache", cold, generate);

    let warm = bench.cost(&bower, Bench::without_components);
    row(
        "generate, warm cache",
        warm,
        bench.cost(&[BOWER2NIX], Bench::without_components),
    );
    bench.run(&[BOWER2NIX, "lock"]);
    let offline = bench.cost(
        &[&bower[..], &["--offline"]].concat(),
        Bench::without_components,
    );
    for arguments in [&["install", "--offline"][..], &["check"], &["lock"]] {
        row(
            &format!("`{}`", arguments.join(" ")),
            offline,
            bench.cost(
                &[&[BOWER2NIX], arguments].concat(),
                Bench::without_components,
            ),
        );
    }
    // One handshake, and then a lookup, refs and an archive for each level.
    let floor = (2 + 3 * LEVELS as u64) * ROUND_TRIP_MS;
    bench.world.server.use_p256();
    println!("\n| Generate, empty cache | Time | Of the floor, {floor} ms |\n|---|---|---|");
    for (curve, Cost { seconds, .. }) in [
        ("P-384", generate),
        ("P-256", bench.cost(&[BOWER2NIX], Bench::without_cache)),
    ] {
        println!(
            "| server key on {curve} | {seconds:.3} s | {:.2}× |",
            seconds * 1000.0 / floor as f64
        );
    }
    from_an_empty_store(&bench, bench.cost(&bower, Bench::without_cache));
}

fn from_an_empty_store(bench: &Bench, bower: Cost) {
    bench.run(&[BOWER2NIX, "export"]);
    let nixpkgs =
        std::env::var("BOWER2NIX_TEST_NIXPKGS").unwrap_or(format!("{CHECKOUT}/fixtures/nixpkgs"));
    let export = format!("(import {nixpkgs} {{ }}).callPackage ./bower-components.nix {{ }}");
    println!("\n| `nix-build`, empty store | `--max-jobs 16` | `--max-jobs 2` |\n|---|---|---|");
    for (case, call) in [
        ("the export", export),
        ("`buildBowerComponents`", bench.library_call()),
    ] {
        let [many, few] = ["16", "2"].map(|jobs| {
            let cost = bench.cost(
                &[
                    "nix-build",
                    "--no-out-link",
                    "--max-jobs",
                    jobs,
                    "-E",
                    &call,
                ],
                Bench::without_store,
            );
            format!(
                "{:.2} s, {:.1}×",
                cost.seconds,
                bower.seconds / cost.seconds
            )
        });
        println!("| {case} | {many} | {few} |");
    }
}

fn at_size(count: usize) -> [Cost; 4] {
    let bench = Bench::new(count);
    let generate = bench.cost(&[BOWER2NIX], Bench::without_cache);
    bench.run(&[BOWER2NIX, "lock"]);
    bench.run(&[BOWER2NIX, "prefetch"]);
    let expression = bench.library_call();
    let evaluate = bench.cost(&["nix-instantiate", "-E", &expression], |_| {});
    let install = bench.cost(
        &[BOWER2NIX, "install", "--offline"],
        Bench::without_components,
    );
    let build = ["nix-build", "--no-out-link", "-E", &expression];
    bench.run(&build);
    [
        generate,
        evaluate,
        install,
        bench.cost(&[&build[..], &["--check"]].concat(), |_| {}),
    ]
}

fn main() {
    beside_bower();
    println!("\n| Step | 100 packages | 1,000 packages |\n|---|---|---|");
    let steps = [
        "generate, empty cache",
        "Nix evaluation",
        "`install --offline`",
        "Nix evaluation and link step",
    ];
    let show = |cost: Cost| format!("{:.2} s, {:.0} MB", cost.seconds, cost.megabytes);
    for (step, (small, large)) in steps
        .iter()
        .zip(at_size(100).into_iter().zip(at_size(1000)))
    {
        println!("| {step} | {} | {} |", show(small), show(large));
    }
}
