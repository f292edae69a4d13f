//! What a new lock is for.

pub enum Goal<'a> {
    /// Keep every pin that still fits.
    Keep,
    /// Take the versions in the components folder.
    FromInstalled,
    /// Move these, or with no names, everything.
    Update(&'a [String]),
    /// Keep the versions, and leave the classic format.
    Migrate,
}

impl Goal<'_> {
    pub fn moves(&self, name: &str) -> bool {
        matches!(self, Self::Update(names) if names.is_empty() || names.iter().any(|named| named == name))
    }
}
