//! Git repositories whose commit ids are the same on every run.

use git2::{
    FileMode, Oid, Repository, RepositoryInitOptions, Signature, Time, build::TreeUpdateBuilder,
};
use std::{path::Path, time::UNIX_EPOCH};

/// Paths and contents. As with `ls -F`, a path that ends in `*` is an executable and one that
/// ends in `@` a link. One that ends in `^` is a submodule.
pub type Files<'a> = &'a [(&'a str, &'a str)];

/// With the time of what it commits and tags.
pub struct Repo(pub Repository, i64);

impl Repo {
    /// `time` is in UTC, as 2018-10-16T12:00:00.
    pub fn at(self, time: &str) -> Self {
        let time = humantime::parse_rfc3339_weak(time)
            .unwrap()
            .duration_since(UNIX_EPOCH)
            .unwrap();
        Self(self.0, time.as_secs() as i64)
    }

    fn signature(&self) -> Signature<'static> {
        Signature::new(
            "bower2nix tests",
            "tests@example.org",
            &Time::new(self.1, 0),
        )
        .unwrap()
    }

    pub fn open(path: &Path) -> Self {
        let bare = path.extension().is_some_and(|extension| extension == "git");
        let mut options = RepositoryInitOptions::new();
        Self(
            Repository::init_opts(
                path,
                options
                    .bare(bare)
                    .external_template(false)
                    .initial_head("master"),
            )
            .unwrap(),
            1_500_000_000,
        )
    }

    /// Adds a commit that holds exactly `files` to `branch`.
    pub fn commit(&self, branch: &str, files: Files) -> Oid {
        let mut update = TreeUpdateBuilder::new();
        for (path, content) in files {
            let blob = self.0.blob(content.as_bytes()).unwrap();
            match path.split_at_checked(path.len() - 1) {
                Some((path, "*")) => update.upsert(path, blob, FileMode::BlobExecutable),
                Some((path, "@")) => update.upsert(path, blob, FileMode::Link),
                Some((path, "^")) => {
                    update.upsert(path, Oid::from_bytes(&[1; 20]).unwrap(), FileMode::Commit)
                }
                _ => update.upsert(*path, blob, FileMode::Blob),
            };
        }
        let empty = self
            .0
            .find_tree(self.0.treebuilder(None).unwrap().write().unwrap())
            .unwrap();
        let tree = self
            .0
            .find_tree(update.create_updated(&self.0, &empty).unwrap())
            .unwrap();
        let name = format!("refs/heads/{branch}");
        let parent = self
            .0
            .find_reference(&name)
            .and_then(|tip| tip.peel_to_commit())
            .ok();
        self.0
            .commit(
                Some(&name),
                &self.signature(),
                &self.signature(),
                "release",
                &tree,
                &Vec::from_iter(&parent),
            )
            .unwrap()
    }

    /// A tag that begins with `v` is annotated. An existing one is moved.
    pub fn release(&self, tag: &str, files: Files) -> Oid {
        self.tag(tag, self.commit("master", files))
    }

    pub fn tag(&self, tag: &str, commit: Oid) -> Oid {
        let commit = self.0.find_object(commit, None).unwrap();
        if tag.starts_with('v') {
            self.0
                .tag(tag, &commit, &self.signature(), tag, true)
                .unwrap();
        } else {
            self.0.tag_lightweight(tag, &commit, true).unwrap();
        }
        commit.id()
    }
}
