//! Warns when vendored files will not reach other people, or the build of a flake.

use crate::{
    git::work_tree::{Tracking, WorkTree},
    lock::Lock,
    project::Project,
    text,
};

impl Project<'_> {
    pub fn warn_of_uncommitted_vendored_files(&self, lock: &Lock) {
        // A project with a mirror may keep the files out of git on purpose.
        if !self.manifest.settings.mirrors.is_empty() {
            return;
        }
        let Some(folder) = &self.vendor_folder else {
            return;
        };
        let Some(work_tree) = WorkTree::containing(&self.folder) else {
            return;
        };
        let mut names = lock.vendor_names();
        names.retain(|name| folder.join(name).is_file());
        let files_that_are = |tracking: Tracking| {
            let matching: Vec<String> = names
                .iter()
                .filter(|name| work_tree.tracking(&folder.join(name)) == tracking)
                .cloned()
                .collect();
            (!matching.is_empty()).then(|| text::some_of(&matching))
        };
        let folder = folder.display();
        let consequence = "so other people and a flake's build will not have them";
        if let Some(files) = files_that_are(Tracking::Ignored) {
            self.report.warn(&format!(
                "git ignores files in {folder} ({files}), {consequence}; change the ignore rule, or run `git add --force {folder}`"
            ));
        }
        if let Some(files) = files_that_are(Tracking::Untracked) {
            self.report.note(&format!("git does not track files in {folder} ({files}), {consequence}; run `git add {folder}`"));
        }
        if files_that_are(Tracking::OutsideRepository).is_some() {
            self.report.note(&format!(
                "the files in {folder} are outside the git repository, {consequence}; serve the \
                 folder over HTTP, and add its URL to `mirrors` in bower.json"
            ));
        }
    }
}
