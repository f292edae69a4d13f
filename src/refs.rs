//! A repository's tags and branches.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Refs {
    pub tags: BTreeMap<String, Tag>,
    /// Each branch's revision.
    pub branches: BTreeMap<String, String>,
    pub default_branch: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tag {
    pub rev: String,
    /// The id of an annotated tag itself.
    pub object: Option<String>,
}

impl Tag {
    /// What the ref itself points to.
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

pub fn is_commit(text: &str) -> bool {
    text.len() == 40 && is_commit_prefix(text)
}
