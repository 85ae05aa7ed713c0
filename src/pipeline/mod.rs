//! Pipelines in pySigma's format, which map a rule to the tables and fields of a SIEM.
//!
//! Each module uses only those to its left:
//!
//! ```text
//! read, text, regex, memo, lenient <- state <- conditions <- steps, form, output <- file <- builtin <- storage
//!     <- apply <- selection
//! ```

mod apply;
mod builtin;
mod conditions;
mod file;
mod form;
mod lenient;
mod memo;
mod output;
mod read;
mod regex;
mod rule;
mod selection;
mod state;
mod steps;
mod storage;
mod summary;
mod text;
mod unread;

pub use builtin::{Presets, forms};
pub use file::DEFAULT;
pub use form::Form;
pub use output::{Pending, Subject};
pub use rule::{Context, Mapped, Need, Read};
pub use selection::Pipelines;
pub use state::tables::Tables;
pub use steps::formula::one_group;
pub use storage::{BuiltInFields, Storage};
pub use summary::summaries;
