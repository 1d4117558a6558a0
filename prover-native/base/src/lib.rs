//! What the prover's crates share.
//!
//! The command line and its JSON are the stable interface. Nothing in this crate is.

#![doc(hidden)]
#![forbid(unsafe_code)]

pub mod error;
pub mod held;
pub mod interrupt;
pub mod network;
pub mod table;
pub mod timing;
