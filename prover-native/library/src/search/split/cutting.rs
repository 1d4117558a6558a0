//! Chooses where to cut a box, by the margins that its sides would have.

use rayon::prelude::*;
use zeroize::Zeroizing;

use super::boxes::{BoundedBox, Bounder, Breach};
use super::candidates::candidates;
use super::tree::{Ends, sides};
use crate::search::relaxation::Relaxation;

/// The boxes that a side needs grow about as this power of its excess.
const GROWTH: f64 = 0.7;
/// Any side needs one box, so an excess below this saves nothing.
const EASY_EXCESS: f64 = 0.5;
/// Most attempts to widen a certified side.
const WIDENINGS: usize = 3;
/// A side's climb stops at its goal, so its margin understates how far it can widen.
const BOLDNESS: f64 = 1.3;

pub(super) struct Division {
    pub(super) input: usize,
    /// The boxes below and above the cut.
    pub(super) sides: [BoundedBox; 2],
}

/// Cuts several boxes at once. `None` if one is too small to cut.
pub(super) fn divide_all(bounder: &Bounder, boxes: &[&BoundedBox]) -> Result<Option<Vec<Division>>, Breach> {
    // All results are gathered first, so that the breach does not depend on which thread finds one first.
    let divisions: Vec<_> = boxes.par_iter().with_max_len(1).map(|outer| divide(bounder, outer)).collect();
    divisions.into_iter().collect()
}

fn divide(bounder: &Bounder, outer: &BoundedBox) -> Result<Option<Division>, Breach> {
    let problem = bounder.problem(&outer.ends);
    let cutter = Cutter { bounder, outer, relaxation: bounder.resume(outer, &problem) };
    cutter.best_input().map(|input| cutter.cut_along(input)).transpose()
}

struct Cutter<'a> {
    bounder: &'a Bounder<'a>,
    outer: &'a BoundedBox,
    /// Of the outer box.
    relaxation: Relaxation<'a>,
}

impl Cutter<'_> {
    fn best_input(&self) -> Option<usize> {
        let inputs = candidates(self.relaxation.problem, &self.outer.ends);
        let costs: Vec<f64> = inputs.par_iter().map(|&input| self.cost_of_halving(input)).collect();
        inputs.into_iter().zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(input, _)| input)
    }

    /// Grows with the boxes that both halves would need.
    fn cost_of_halving(&self, input: usize) -> f64 {
        let mut cost = 0.0;
        for half in sides(&self.outer.ends, input, 0.5) {
            let excess = self.outer.excess_at(self.bounder.glance(&half, &self.relaxation));
            cost += libm::pow(excess.max(EASY_EXCESS), GROWTH);
        }
        cost
    }

    fn cut_along(&self, input: usize) -> Result<Division, Breach> {
        let [below, above] = sides(&self.outer.ends, input, 0.5);
        let (below, above) = rayon::join(|| self.bound(below), || self.bound(above));
        let mut division = Division { input, sides: [below?, above?] };
        match division.sides.each_ref().map(|side| side.margin > 0.0) {
            [true, false] => self.widen(&mut division, 0)?,
            [false, true] => self.widen(&mut division, 1)?,
            _ => {}
        }
        Ok(division)
    }

    /// Moves a cut from the middle into its open side, as far as the other side stays certified.
    fn widen(&self, division: &mut Division, closed: usize) -> Result<(), Breach> {
        // Shares of the range: the closed side is certified with `good`, and not with `bad`.
        let (mut good, mut bad, mut bad_margin) = (0.5, 1.0, self.outer.margin);
        let mut rest = None;
        for _ in 0..WIDENINGS {
            let share = good + (bad - good) * way_to_zero(&division.sides[closed], bad_margin);
            let mut both = sides(&self.outer.ends, division.input, [share, 1.0 - share][closed]);
            both.swap(0, closed);
            let [wider, narrower] = both;
            let wider = self.bound(wider)?;
            if wider.margin > 0.0 {
                (division.sides[closed], good, rest) = (wider, share, Some(narrower));
            } else {
                (bad, bad_margin) = (share, wider.margin);
            }
        }
        if let Some(rest) = rest {
            division.sides[1 - closed] = self.bound(rest)?;
        }
        Ok(())
    }

    fn bound(&self, ends: Zeroizing<Ends>) -> Result<BoundedBox, Breach> {
        self.bounder.bound(ends, &self.relaxation)
    }
}

/// Where the margin is likely to pass 0, as a share of the way from a certified box to a wider one that is not.
/// It stays clear of both, so that every attempt narrows the interval.
fn way_to_zero(certified: &BoundedBox, wider_margin: f64) -> f64 {
    let [near, far] = [certified.margin, wider_margin].map(|margin| libm::log(certified.excess_at(margin)));
    (BOLDNESS * near / (near - far)).clamp(0.25, 0.75)
}
