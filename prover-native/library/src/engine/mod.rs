//! Bounds in the certificate's exact integers, and the proofs of them.

mod advice;
mod committed;
mod counts;
mod grid;
mod merge;
mod private_advice;
mod prove;
mod randomness;
mod rounding;
mod rows;
mod solver;
mod stores;
#[cfg(test)]
mod tests;
mod witness;

pub use grid::GridNetwork;
pub(crate) use grid::MAX_WEIGHT;
pub(crate) use prove::Solved;
pub(crate) use randomness::fresh_seed;
pub(crate) use stores::{Lines, Opened, SealedCells};
