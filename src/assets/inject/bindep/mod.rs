//! The blocks of bindep.

mod syntax;

pub use syntax::Binding;
