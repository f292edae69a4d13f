//! Git repositories whose commit ids are the same on every run.

use git2::{
    FileMode, Oid, Repository, RepositoryInitOptions, Signature, Time, build::TreeUpdateBuilder,
};
use std::{path::Path, time::UNIX_EPOCH};

/// The path and content of each file. As in the output of `ls -F`, a path that ends in `*` is an
/// executable, and one that ends in `@` is a symbolic link. A path that ends in `^` is a submodule.
pub type Files<'a> = &'a [(&'a str, &'a str)];

/// The time of commits and tags, in seconds since 1970, unless [`Repo::at`] sets another.
const DEFAULT_TIME: i64 = 1_500_000_000;

/// A git repository, and the time that its new commits and tags are given.
pub struct Repo(pub Repository, i64);

impl Repo {
    /// Opens the repository at `path`, or creates it. A path that ends in `.git` is a bare one.
    pub fn open(path: &Path) -> Self {
        let is_bare = path.extension().is_some_and(|extension| extension == "git");
        let mut options = RepositoryInitOptions::new();
        options
            .bare(is_bare)
            .external_template(false)
            .initial_head("master");
        Self(Repository::init_opts(path, &options).unwrap(), DEFAULT_TIME)
    }

    /// Sets the time of later commits and tags. `time` is in UTC, such as `2018-10-16T12:00:00`.
    pub fn at(self, time: &str) -> Self {
        let time = humantime::parse_rfc3339_weak(time).unwrap();
        let seconds = time.duration_since(UNIX_EPOCH).unwrap().as_secs();
        Self(self.0, seconds as i64)
    }

    fn signature(&self) -> Signature<'static> {
        let Self(_, seconds) = self;
        let time = Time::new(*seconds, 0);
        Signature::new("bower2nix tests", "tests@example.org", &time).unwrap()
    }

    /// Adds a commit that holds exactly `files` to `branch`.
    pub fn commit(&self, branch: &str, files: Files) -> Oid {
        let Self(git, _) = self;
        let tree = git.find_tree(write_tree(git, files)).unwrap();
        let reference = format!("refs/heads/{branch}");
        let parent = git
            .find_reference(&reference)
            .and_then(|tip| tip.peel_to_commit())
            .ok();
        let parents = Vec::from_iter(&parent);
        let author = self.signature();
        git.commit(
            Some(&reference),
            &author,
            &author,
            "release",
            &tree,
            &parents,
        )
        .unwrap()
    }

    /// Commits `files` to master, and tags the commit.
    pub fn release(&self, tag: &str, files: Files) -> Oid {
        self.tag(tag, self.commit("master", files))
    }

    /// Creates or moves a tag, and returns `commit`. A tag that begins with `v` is annotated.
    pub fn tag(&self, tag: &str, commit: Oid) -> Oid {
        let Self(git, _) = self;
        let object = git.find_object(commit, None).unwrap();
        let replace_existing = true;
        if tag.starts_with('v') {
            git.tag(tag, &object, &self.signature(), tag, replace_existing)
                .unwrap();
        } else {
            git.tag_lightweight(tag, &object, replace_existing).unwrap();
        }
        commit
    }
}

fn write_tree(git: &Repository, files: Files) -> Oid {
    let submodule_commit = Oid::from_bytes(&[1; 20]).unwrap();
    let mut update = TreeUpdateBuilder::new();
    for &(marked_path, content) in files {
        let blob = git.blob(content.as_bytes()).unwrap();
        if let Some(path) = marked_path.strip_suffix('*') {
            update.upsert(path, blob, FileMode::BlobExecutable);
        } else if let Some(path) = marked_path.strip_suffix('@') {
            update.upsert(path, blob, FileMode::Link);
        } else if let Some(path) = marked_path.strip_suffix('^') {
            update.upsert(path, submodule_commit, FileMode::Commit);
        } else {
            update.upsert(marked_path, blob, FileMode::Blob);
        }
    }
    let empty_tree_id = git.treebuilder(None).unwrap().write().unwrap();
    let empty_tree = git.find_tree(empty_tree_id).unwrap();
    update.create_updated(git, &empty_tree).unwrap()
}

/// Borrows owned paths and contents, for a function that takes [`Files`].
pub fn borrow_files(files: &[(String, String)]) -> Vec<(&str, &str)> {
    files
        .iter()
        .map(|(path, content)| (path.as_str(), content.as_str()))
        .collect()
}
