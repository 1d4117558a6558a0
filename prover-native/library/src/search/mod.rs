//! Floating-point searches. They choose what to prove and how; soundness never rests on them.

mod assess;
mod attack;
mod descent;
mod drift;
mod envelope;
mod forms;
mod gradient;
mod kernel;
mod layer;
mod lines;
mod optimise;
mod pass;
mod patch;
mod planes;
mod problem;
mod radius;
mod region;
mod relaxation;
mod replay;
mod rows;
mod snap;
mod split;
#[cfg(test)]
mod tests;
mod value;
mod work;

pub(crate) use assess::{Assessment, assess, assess_and_solve, estimate};
pub use attack::{Counterexample, Evidence};
pub(crate) use attack::{attack, attack_at};
pub(crate) use radius::max_radius;
pub use split::Outlook;
pub(crate) use split::{Leaf, Splitting, Tree, can_forecast, first_breach, forecast, split};
pub(crate) use value::{anchored, attacked_values, bounded_values, output_ranges};
pub(crate) use work::estimate_work;
