//! The prover's free choices for one case.

mod cover;
mod hull;
mod pool;
mod slopes;
#[cfg(test)]
mod tests;

pub(crate) use cover::{Cover, Parent};
pub(crate) use hull::Hull;
use panda_verifier::relations::Depth;
pub use pool::crown_pool_slopes;
pub(crate) use pool::crown_threshold;
pub use slopes::crown_slopes;
pub(crate) use slopes::{Shape, crown_slope, extremes, hulls};
use zeroize::Zeroize;

/// How the lines that bound each neuron are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Crown,
    /// CROWN first, then optimised lines if that fails.
    Alpha,
}

/// How to look for a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strategy {
    pub method: Method,
    pub depth: Depth,
}

/// Every hidden layer has lines, and so has the last layer if the case goes through its sigmoid.
/// Pass `p` bounds what follows layer `p`: the next layer's neurons or, for the last pass, the unsafe regions.
/// All its rows share their lines.
#[derive(Clone, PartialEq)]
pub struct Plan {
    pub depth: Depth,
    /// `slopes[pass][layer][cell * pool_taps + tap]` is `[upper, lower]`, for each cell of the layer's output.
    /// A layer that the pass does not go through may be empty. `None` stands for CROWN's slopes on the proved
    /// bounds. The proof gives each line or plane its best valid intercept.
    pub slopes: Vec<Option<Vec<Vec<[f64; 2]>>>>,
    /// Per unsafe region, a weight for each half-space as the claim states it. They sum to 1.
    pub multipliers: Vec<Vec<f64>>,
}

// Slopes tell of the weights.
impl Drop for Plan {
    fn drop(&mut self) {
        self.slopes.iter_mut().flatten().for_each(Zeroize::zeroize);
        self.multipliers.zeroize();
    }
}
