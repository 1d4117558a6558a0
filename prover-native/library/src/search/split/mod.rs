//! Cuts a case's box into smaller ones until each is certified.

mod ascent;
mod boxes;
mod candidates;
mod cutting;
mod forecast;
mod growth;
mod hunt;
mod pace;
mod tree;

pub use forecast::Outlook;
pub(crate) use forecast::{can_forecast, forecast};
#[cfg(test)]
pub(super) use growth::grow;
pub(crate) use growth::split;
pub(crate) use hunt::first_breach;
pub(crate) use tree::{Leaf, Splitting, Tree};
