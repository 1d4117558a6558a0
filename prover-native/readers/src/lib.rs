//! Readers of the files that owners bring.
//!
//! The command line and its JSON are the stable interface. Nothing in this crate is.

#![doc(hidden)]
#![forbid(unsafe_code)]

pub mod claims;
mod file;
#[cfg(test)]
mod fixtures;
mod guard;
mod message;
mod names;
mod number;
pub mod onnx;
mod samples;
mod shape;
#[cfg(test)]
#[path = "../../../tests/support/corpus.rs"]
mod testing;
mod text;
pub mod vnnlib;

pub use guard::silence_guarded_panics;
