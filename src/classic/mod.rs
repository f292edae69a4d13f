//! Everything that exists only for the locks of bower2nix 3, which we call classic locks.
//!
//! A classic entry has a name, a version and a hash. The hash covers a whole Bower cache that holds
//! the one package, so it also depends on the registry's host name and on the URL that it gave.
//!
//! The rest of the program uses this folder in four ways:
//!
//! - To lock again, [`Imported`] turns the entries into ordinary packages before the resolution,
//!   and turns packages back into entries after it. Begin with `imported.rs`.
//! - To build or install, [`tree`] makes the cache that an entry's hash describes, and
//!   [`package_in`] takes the package out of it.
//! - `sbom` gets the package that an entry was made from with [`find_upstream`].
//! - `fetch-bower` writes such a cache with [`CacheBuilder`].

mod bower_cache;
mod cache_builder;
mod history;
mod imported;
mod make_entries;
mod rebuild;
mod resolve_entries;

pub use bower_cache::package_in;
pub use cache_builder::CacheBuilder;
pub use imported::{Imported, LockFormat};
pub use rebuild::{download, find_upstream, tree};
pub use resolve_entries::{Importer, PinnedSide, Purpose};
