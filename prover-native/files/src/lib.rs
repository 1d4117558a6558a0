//! Our own files on disk: safe ways to read and write them, a run's finished parts, and model cards.
//!
//! The command line and its JSON are the stable interface. Nothing in this crate is.

#![doc(hidden)]
#![forbid(unsafe_code)]

pub mod card;
mod checkpoints;
mod input;
mod output;
mod staged;
mod sync;
#[cfg(test)]
mod tests;

pub use checkpoints::Checkpoints;
use input::kind_of;
pub use input::{kind_by_name, read, read_opening, read_seal, read_secret};
pub use output::{FilePair, Output, create_folder};
