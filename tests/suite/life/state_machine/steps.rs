//! The things that happen to a project.

use super::{
    invariants::{self, Observer},
    upstream::{NAMES, Upstream},
};
use crate::{
    harness::*,
    life::{EXPORT, git, project_files, with_read_only},
};
use fastrand::Rng;

const REDIRECT: &str = "\"$0\" > bower-packages.nix";

pub struct Life<'a> {
    project: Project<'a>,
    upstream: Upstream<'a>,
    observer: Observer,
    random: Rng,
    /// Every step so far, which is printed if a check fails.
    pub history: Vec<String>,
    pub conflicts: usize,
}

impl<'a> Life<'a> {
    /// Starts with an exported and vendored project, whose subproject shares its vendor folder.
    pub fn begin(world: &'a World, random: Rng) -> Self {
        let upstream = Upstream::new(world);
        let project = Project::new(world, json!({}));
        project.write(".gitignore", "bower_components\n");
        project
            .shell("\"$0\" add a c && \"$0\" add -D d && \"$0\" vendor && \"$0\" export")
            .ok();
        let subproject = project.subfolder("admin");
        subproject.set_manifest(
            json!({"dependencies": {"c": "1.0.0"}, "bower2nix": {"vendor": "../bower_sources"}}),
        );
        subproject.ok("lock");
        git(
            &project,
            "git init -qb main; git add -A; git commit -qm start",
        );
        Self {
            project,
            upstream,
            observer: Observer::default(),
            random,
            history: Vec::new(),
            conflicts: 0,
        }
    }

    pub fn take_random_step(&mut self) {
        match self.random.u8(..100) {
            0..30 => self.change_dependencies(),
            30..54 => self.run_other_command(),
            54..60 => self.run(REDIRECT),
            60..63 => self.run(&format!("{REDIRECT} --before 1990-01-01")),
            63..72 => self.edit_manifest(),
            72..82 => self.release(),
            82..83 => self.delete_upstream(),
            83..88 => self.fail_a_write(),
            88..92 => self.do_as_user("commit", "git add -A; git commit -qm step"),
            92..94 => self.do_as_user("discard changes", "git reset -q --hard"),
            _ => self.branch_and_merge(),
        }
    }

    /// Returns to the first commit if the project cannot be locked, and builds its export.
    pub fn settle_and_build(&mut self) {
        if self.project.command("lock").ran().status != Some(0) {
            self.do_as_user(
                "start over",
                "git reset -q --hard $(git rev-list --max-parents=0 HEAD)",
            );
        }
        self.project.ok("check");
        assert_eq!(self.project.export_built(""), self.project.installed());
    }

    fn change_dependencies(&mut self) {
        let (name, other) = (self.name(), self.name());
        match self.random.u8(..6) {
            0 => self.run_command(&format!("add {name}")),
            1 => self.run_command(&format!("add -D {name}")),
            2 => self.run_command(&format!("remove {name}")),
            3 => self.run_command(&format!("update {name}")),
            4 => self.run_command("update"),
            _ => {
                self.run_command(&format!("remove {name}"));
                self.run_command(&format!("add {other}"));
            }
        }
    }

    fn run_other_command(&mut self) {
        let commands = [
            "lock",
            "lock",
            "lock",
            "lock --production",
            "lock --dev",
            "lock --dev",
            "lock --offline",
            "lock --from-installed",
            "update --dry-run",
            "migrate",
            "vendor",
            "vendor --prune",
            "export",
            "install",
            "tree",
            "why a",
            "outdated",
            "cache clean",
            "bower.json bower-packages.nix",
            "update --bower-json admin",
        ];
        let command = self.random.choice(commands).unwrap();
        self.run_command(command);
    }

    fn edit_manifest(&mut self) {
        let mut manifest = self.project.manifest();
        if self.random.u8(..4) == 0 {
            let folder = self
                .random
                .choice([json!("third_party"), Value::Null])
                .unwrap();
            manifest["bower2nix"]["vendor"] = folder;
        } else {
            let range = self
                .random
                .choice(["^1.0.0", "^1.0.0", "1.0.0", ">=1.0.0"])
                .unwrap();
            manifest["dependencies"][self.name()] = json!(range);
        }
        self.project.write("bower.json", format!("{manifest:#}\n"));
        self.after_step(format!("edit bower.json: {manifest}"));
    }

    fn release(&mut self) {
        let name = self.name();
        if !self.upstream.deleted.contains(name) {
            self.upstream.release(name);
            self.after_step(format!("release {name}"));
        }
    }

    fn delete_upstream(&mut self) {
        let name = self.name();
        if !self.upstream.deleted.contains(name) {
            self.upstream.delete(name);
            self.run_command("cache clean");
        }
    }

    fn fail_a_write(&mut self) {
        let file = self.random.choice(["bower.json", LOCK, EXPORT]).unwrap();
        let command = format!("add {}#1", self.name());
        self.run(&with_read_only(file, &command));
    }

    fn branch_and_merge(&mut self) {
        let commit = "git add -A; git commit -qm side";
        self.run_command("lock");
        self.do_as_user("branch", &format!("{commit}; git checkout -qB other"));
        self.work_on_a_branch();
        self.do_as_user("go back", &format!("{commit}; git checkout -q main"));
        self.work_on_a_branch();
        let side = self.random.choice(["--ours", "--theirs"]).unwrap();
        // Adding the files makes git forget the two sides.
        let last = self.random.choice(["git add -A", "true"]).unwrap();
        self.do_as_user(
            "merge",
            &format!("{commit}; git merge other; git checkout {side} bower.json; {last}"),
        );
        self.conflicts += usize::from(self.project.read(LOCK).contains("<<<<<<<"));
        self.run_command("lock");
    }

    fn work_on_a_branch(&mut self) {
        self.release();
        for _ in 0..self.random.u8(2..4) {
            self.change_dependencies();
        }
    }

    fn run_command(&mut self, arguments: &str) {
        self.run(&format!("exec \"$0\" {arguments}"));
    }

    /// Runs a script in which `$0` is bower2nix, and checks what it did to the files.
    fn run(&mut self, script: &str) {
        let before = project_files(&self.project);
        let ran = self.project.shell(script).ran();
        let after = project_files(&self.project);
        self.history
            .push(format!("{script} => {:?}\n{}", ran.status, ran.stderr));
        assert!(matches!(ran.status, Some(0 | 1)));
        if ran.status != Some(0) {
            invariants::failure_changed_nothing(script, &before, &after);
        }
        invariants::no_needed_copy_was_deleted(script, &before, &after);
        self.observer
            .check_state(&self.project, &self.upstream, &after);
    }

    fn do_as_user(&mut self, what: &str, script: &str) {
        git(&self.project, script);
        self.after_step(format!("{what}: {script}"));
    }

    fn after_step(&mut self, description: String) {
        self.history.push(description);
        self.observer
            .check_state(&self.project, &self.upstream, &project_files(&self.project));
    }

    fn name(&mut self) -> &'static str {
        self.random.choice(NAMES).unwrap()
    }
}

impl Drop for Life<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let lock = std::fs::read_to_string(self.project.path(LOCK)).unwrap_or_default();
            println!("{}\n\nThe lock is now:\n{lock}", self.history.join("\n"));
        }
    }
}
