//! Cuts a case's box into smaller ones until each is certified.

mod ascent;
mod boxes;
mod candidates;
mod cutting;
mod forecast;
mod growth;
mod pace;
mod tree;

pub(crate) use forecast::forecast;
#[cfg(test)]
pub(super) use growth::grow;
pub(crate) use growth::split;
pub(crate) use tree::{Leaf, Splitting, Tree};
