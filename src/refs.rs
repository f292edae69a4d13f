//! A repository's tags and branches. `bower/target.rs` chooses among them.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The tags and branches of a git or Subversion repository, by name.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Refs {
    pub tags: BTreeMap<String, Tag>,
    /// Each branch's revision.
    pub branches: BTreeMap<String, String>,
    /// The branch that `HEAD` points to, if it is known.
    pub default_branch: Option<String>,
}

/// What a tag points to.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tag {
    /// The commit, or the Subversion revision.
    pub rev: String,
    /// For an annotated tag, the id of the tag object.
    pub object: Option<String>,
}

impl Tag {
    /// The id that the ref holds: the tag object of an annotated tag, and otherwise the commit.
    pub fn id(&self) -> &str {
        self.object.as_deref().unwrap_or(&self.rev)
    }
}

/// Whether `text` can be a commit id, whole or shortened.
pub fn is_commit_prefix(text: &str) -> bool {
    (4..=40).contains(&text.len())
        && text
            .bytes()
            .all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

/// Whether `text` is a whole commit id.
pub fn is_commit(text: &str) -> bool {
    text.len() == 40 && is_commit_prefix(text)
}
