//! Lets code that does not print tell the user what is happening.

/// Receives messages during a run, from any thread. `cli/` decides how they are shown.
pub trait Report: Sync {
    /// Reports something that the user may have to correct.
    fn warn(&self, message: &str);
    /// Reports something that is only for information.
    fn note(&self, message: &str);
    /// Reports that work on the package `name` has begun, for a progress display.
    fn working_on(&self, name: &str);
}
