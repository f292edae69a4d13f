//! All that exists only for the locks of bower2nix 3, whose hashes cover a whole Bower cache.

mod bower_cache;
mod generate;
mod history;
mod material;
mod rebuild;

pub use bower_cache::package_in;
pub use generate::generate;
pub use material::Material;
pub use rebuild::{Rebuilt, confirm, rebuild, surviving_copy, tree};
