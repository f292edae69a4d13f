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
            0..20 => self.change_dependencies(),
            20..42 => self.run_other_command(),
            42..47 => self.go_to_production_and_back(),
            47..50 => self.patch_a_package(),
            50..56 => self.run(REDIRECT),
            56..59 => self.run(&format!("{REDIRECT} --before 1990-01-01")),
            59..67 => self.edit_manifest(),
            67..73 => self.release(),
            73..74 => self.delete_upstream(),
            74..79 => self.fail_a_write(),
            79..82 => self.do_as_user("commit", "git add -A; git commit -qm step"),
            82..84 => self.do_as_user("discard changes", "git reset -q --hard"),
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
        let name = self.name();
        self.change_dependency(name);
    }

    /// Adds a package that bower.json lacks, and otherwise moves, updates, removes or swaps it.
    fn change_dependency(&mut self, name: &str) {
        let manifest = self.project.manifest();
        let is_listed_in = |table: &str| manifest[table].get(name).is_some();
        let is_listed = is_listed_in("dependencies") || is_listed_in("devDependencies");
        match self.random.u8(..8) {
            _ if !is_listed => self.run_command(&format!("add {name}")),
            0..3 if is_listed_in("dependencies") => self.run_command(&format!("add -D {name}")),
            0..3 => self.run_command(&format!("add {name}")),
            3 => self.run_command(&format!("update {name}")),
            4 => self.run_command(&format!("remove {name}")),
            _ => {
                let position = NAMES.iter().position(|other| *other == name).unwrap();
                self.run_command(&format!("remove {name}"));
                self.run_command(&format!("add {}", NAMES[(position + 1) % NAMES.len()]));
            }
        }
    }

    fn go_to_production_and_back(&mut self) {
        self.run_command("lock --production");
        self.run_other_command();
        self.run_command("lock --dev");
    }

    fn patch_a_package(&mut self) {
        let name = self.name();
        let edit = format!(
            "echo {} > bower_components/{name}/fix.js",
            self.history.len()
        );
        self.run(&format!(
            "\"$0\" install && {edit} && exec \"$0\" patch {name}"
        ));
    }

    fn run_other_command(&mut self) {
        let commands = [
            "lock",
            "lock",
            "lock",
            "update",
            "update",
            "update --latest",
            "sbom",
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
        // Both sides change the same package, since that is what makes a conflict.
        let name = self.name();
        self.run_command(&format!("add {name}"));
        self.do_as_user("branch", &format!("{commit}; git checkout -qB other"));
        self.work_on_a_branch(name);
        self.do_as_user("go back", &format!("{commit}; git checkout -q main"));
        self.work_on_a_branch(name);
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

    fn work_on_a_branch(&mut self, name: &str) {
        self.change_dependency(name);
        if self.random.bool() {
            self.release();
            self.run_command("update");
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
