//! Estimates the size of a case's tree from a few of its branches.

use panda_verifier::statement::Case;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::boxes::{BoundedBox, Bounder};
use super::cutting::{Division, divide};
use super::pace::{HOPELESS_BOXES, Pace};
use super::tree::{ends_of, free_inputs};
use crate::engine::GridNetwork;
use crate::plan::Strategy;
use crate::search::estimate_work;
use crate::search::problem::Problem;

const MOST_FREE_INPUTS: usize = 16;
/// So many boxes are cut at each depth.
const BRANCHES: usize = 2;
/// Of one climb for one box. The search itself is more patient.
const STEPS: usize = 12;
/// Each cut counts as the multiply-adds of one run of CROWN, and all together as no more than this.
const WORK: f64 = 4e8;
const MOST_CUTS: usize = 64;

/// A box that stands for so many of its depth.
struct Sample {
    bounded: BoundedBox,
    weight: f64,
}

/// Roughly how many boxes would certify a case. `None` if the case seems to need far too many, is false, or is too
/// large to tell within a fixed amount of work.
///
/// This is Knuth's estimate of a tree's size, on several branches at once: at each depth only a few open boxes are
/// cut, and they stand for the others. If the work runs out first, the pace of those cuts gives the rest.
pub(crate) fn forecast(grid: &GridNetwork, case: &Case, strategy: Strategy) -> Option<usize> {
    let work = estimate_work(grid.architecture(), case, strategy.depth);
    let mut cuts_left = MOST_CUTS.min((WORK / work) as usize);
    let free = free_inputs(&ends_of(case)).len();
    if cuts_left == 0 || free > MOST_FREE_INPUTS {
        return None;
    }
    let problem = Problem::new(grid.network(), case);
    let bounder = Bounder::new(grid, case, &problem, strategy, STEPS);
    let mut level = vec![Sample { bounded: bounder.bound_root().ok()?, weight: 1.0 }];
    let (mut closed, mut pace, mut random) = (0.0, Pace::new(free), ChaCha8Rng::seed_from_u64(0));
    loop {
        let is_open = |sample: &Sample| sample.bounded.margin <= 0.0;
        closed += level.iter().filter(|sample| !is_open(sample)).map(|sample| sample.weight).sum::<f64>();
        level.retain(is_open);
        let ahead: f64 = level.iter().map(|sample| sample.weight * pace.boxes_for(&sample.bounded)).sum();
        let boxes = Some(closed + ahead).filter(|&boxes| boxes <= HOPELESS_BOXES)?;
        level = thinned(level, &mut random);
        if level.is_empty() || level.len() > cuts_left {
            return Some(boxes.round() as usize);
        }
        cuts_left -= level.len();
        level = next_level(&bounder, &level, &mut pace)?;
    }
}

/// `None` if a box holds a breach, or is too small to cut.
fn next_level(bounder: &Bounder, level: &[Sample], pace: &mut Pace) -> Option<Vec<Sample>> {
    let divisions = level.par_iter().map(|sample| divide(bounder, &sample.bounded).ok().flatten());
    let divisions: Vec<Division> = divisions.collect::<Option<_>>()?;
    pace.record(level.iter().map(|sample| &sample.bounded).zip(&divisions));
    let mut next = Vec::new();
    for (sample, division) in level.iter().zip(divisions) {
        next.extend(division.sides.map(|bounded| Sample { bounded, weight: sample.weight }));
    }
    Some(next)
}

/// Lets the two samples with the least work ahead of them draw lots, until few enough are left. The winner's weight
/// grows so that the expected count stays the same.
fn thinned(mut level: Vec<Sample>, random: &mut ChaCha8Rng) -> Vec<Sample> {
    let ahead = |sample: &Sample| sample.weight * sample.bounded.excess().sqrt();
    while level.len() > BRANCHES {
        level.sort_by(|a, b| ahead(a).total_cmp(&ahead(b)));
        let total = ahead(&level[0]) + ahead(&level[1]);
        let first_wins = random.random::<f64>() * total < ahead(&level[0]);
        level.remove(usize::from(first_wins));
        level[0].weight *= total / ahead(&level[0]);
    }
    level
}
