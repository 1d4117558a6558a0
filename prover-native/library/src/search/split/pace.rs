//! Judges from the cuts so far whether a tree can still be finished.

use std::f64::consts::LN_2;

use super::boxes::{BoundedBox, LEAST_EXCESS};
use super::cutting::Division;

/// Far more than a proof can hold. It is fixed, so that the caller's limit does not steer the search.
pub(super) const HOPELESS_BOXES: f64 = 4096.0;
/// The first cuts gain least. After so many, later ones are still hoped to gain twice as much.
const WARM_UP_CUTS: f64 = 16.0;

/// A cut's gain is how far it lowers the [`distance`], on average over its sides.
pub(super) struct Pace {
    /// The mean gain of the best round.
    best_gain: f64,
    cuts: usize,
}

impl Pace {
    /// In small boxes the bounds lose the square of the width, so halving every free input gains `2 ln 2`.
    pub(super) fn new(free_inputs: usize) -> Self {
        Self { best_gain: 2.0 * LN_2 / free_inputs as f64, cuts: 0 }
    }

    /// Takes note of a round of cuts, each with the box that it divides.
    pub(super) fn record<'a>(
        &mut self,
        round: impl ExactSizeIterator<Item = (&'a BoundedBox, &'a Division)>,
    ) {
        let (count, mut gain) = (round.len(), 0.0);
        for (outer, division) in round {
            for side in &division.sides {
                gain += (distance(outer, outer.margin) - distance(outer, side.margin)) / 2.0;
            }
        }
        self.best_gain = self.best_gain.max(gain / count as f64);
        self.cuts += count;
    }

    /// The boxes that an open one would need at a better pace than any so far.
    pub(super) fn boxes_for(&self, open: &BoundedBox) -> f64 {
        let hoped_gain = self.best_gain * (1.0 + WARM_UP_CUTS / self.cuts.max(1) as f64);
        libm::exp2(distance(open, open.margin) / hoped_gain).max(2.0)
    }
}

/// The logarithm of what a box's bounds lose at this margin, over what they may lose at its centre. The least slack
/// would overstate it, since a tight spot needs small boxes only near itself.
fn distance(bounded: &BoundedBox, margin: f64) -> f64 {
    libm::log((1.0 - margin / bounded.centre_slack).max(LEAST_EXCESS))
}
