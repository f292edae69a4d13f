//! The bill of materials: a CycloneDX document that vulnerability scanners can read.
//!
//! Advisories are filed under npm names, and a Bower name is only a local alias. Most of the work
//! is therefore to find out which npm package each [`Component`] is, and `identity.rs` does that. A
//! scanner finds the answer in the component's package URL, or *purl*.
//!
//! Nothing here fetches or writes anything. The caller provides each package's files.

mod addresses;
mod component;
mod document;
mod identity;
mod known_repositories;
mod licence;
mod purl;
mod upstream;

pub use component::Component;
pub use document::Inventory;
pub use identity::{GivenName, Identity};
pub use upstream::Upstream;
