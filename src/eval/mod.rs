//! Runs rules over events: the reference for what the IR means.

mod aggregate;
mod alert;
mod bank;
mod census;
mod closest;
mod clues;
mod combinations;
mod correlate;
mod derive;
mod forms;
mod gauge;
mod index;
mod networks;
mod novelty;
mod numbers;
mod outline;
mod patterns;
mod plain;
mod reference;
mod run;
mod runnable;
mod searcher;
mod sequence;
mod standing;
mod statistics;
mod window;
mod wording;

pub use alert::{Alert, GroupAlert, Spread};
pub use combinations::combinations_help;
pub use forms::{Forms, Recogniser, Translation};
pub use plain::Plain;
pub use run::{Blindness, Run, Sighting, depends_on_now};
pub use runnable::native_text;
pub use statistics::nearest_rank;
pub use wording::quoted;
