#![doc = include_str!("../docs/crate.md")]
// The shared modules hold much that only the commands call. The default build finds what nothing does.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod backends;
mod compiler;
mod diagnostic;
mod emit;
mod ir;
mod limits;
mod link;
mod lower;
mod parse;
mod pipeline;
mod sigma;
mod source;
mod target;
mod values;
mod workspace;
mod yaml;

#[cfg(feature = "cli")]
mod attack;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod eval;
#[cfg(feature = "cli")]
mod events;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod lint;
#[cfg(feature = "cli")]
mod pack;
#[cfg(feature = "cli")]
mod selftest;
#[cfg(feature = "cli")]
mod survey;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod testing;
#[cfg(feature = "cli")]
mod witness;

pub use compiler::{Compilation, Compiler};
pub use diagnostic::Diagnostic;
pub use ir::{Effect, Fidelity, Note, WindowMode};
pub use target::{Language, Target};
pub use workspace::Compiled;
