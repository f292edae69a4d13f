//! What the user should see on the way.

pub trait Report: Sync {
    fn warn(&self, message: &str);
    fn note(&self, message: &str);
    fn working_on(&self, name: &str);
}
