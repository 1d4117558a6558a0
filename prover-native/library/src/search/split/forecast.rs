//! Estimates the size of a case's tree from a few of its branches.

use panda_verifier::relations::MAX_BOXES;
use panda_verifier::statement::{Case, Extent};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::boxes::{BoundedBox, Bounder, Breach};
use super::cutting::divide_all;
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

/// What splitting seems to do for a case or a claim. They are ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outlook {
    /// About so many boxes certify it. A proof can hold them.
    Boxes(usize),
    TooMany,
    /// One of the boxes holds an input without slack.
    False,
}

/// Whether the case is a box with few free inputs, of a network that is small enough to try cuts on.
pub(crate) fn can_forecast(grid: &GridNetwork, case: &Case, strategy: Strategy) -> bool {
    matches!(case.extent, Extent::Box(_))
        && (1..=MOST_FREE_INPUTS).contains(&free_inputs(&ends_of(case)).len())
        && most_cuts(grid, case, strategy) > 0
}

fn most_cuts(grid: &GridNetwork, case: &Case, strategy: Strategy) -> usize {
    MOST_CUTS.min((WORK / estimate_work(grid.architecture(), case, strategy.depth)) as usize)
}

/// Roughly how many boxes would certify a case, within a fixed amount of work.
///
/// This is Knuth's estimate of a tree's size, on several branches at once: at each depth only a few open boxes are
/// cut, and they stand for the others. If the work runs out first, the pace of those cuts gives the rest.
pub(crate) fn forecast(grid: &GridNetwork, case: &Case, strategy: Strategy) -> Outlook {
    let problem = Problem::new(grid.network(), case);
    let bounder = Bounder::new(grid, case, &problem, strategy, STEPS);
    let pace = Pace::new(free_inputs(&ends_of(case)).len());
    sample(&bounder, pace, most_cuts(grid, case, strategy)).unwrap_or(Outlook::False)
}

fn sample(bounder: &Bounder, mut pace: Pace, mut cuts_left: usize) -> Result<Outlook, Breach> {
    let mut level = vec![Sample { bounded: bounder.bound_root()?, weight: 1.0 }];
    let (mut closed, mut random) = (0.0, ChaCha8Rng::seed_from_u64(0));
    loop {
        let is_open = |sample: &Sample| sample.bounded.margin <= 0.0;
        closed += level.iter().filter(|sample| !is_open(sample)).map(|sample| sample.weight).sum::<f64>();
        level.retain(is_open);
        let ahead: f64 = level.iter().map(|sample| sample.weight * pace.boxes_for(&sample.bounded)).sum();
        let boxes = (closed + ahead).round() as usize;
        level = thinned(level, &mut random);
        if level.is_empty() || level.len() > cuts_left || closed + ahead > HOPELESS_BOXES {
            return Ok(if boxes <= MAX_BOXES { Outlook::Boxes(boxes) } else { Outlook::TooMany });
        }
        cuts_left -= level.len();
        let Some(next) = next_level(bounder, &level, &mut pace)? else { return Ok(Outlook::TooMany) };
        level = next;
    }
}

/// `None` if a box is too small to cut.
fn next_level(bounder: &Bounder, level: &[Sample], pace: &mut Pace) -> Result<Option<Vec<Sample>>, Breach> {
    let outer: Vec<&BoundedBox> = level.iter().map(|sample| &sample.bounded).collect();
    let Some(divisions) = divide_all(bounder, &outer)? else { return Ok(None) };
    pace.record(outer.into_iter().zip(&divisions));
    let mut next = Vec::new();
    for (sample, division) in level.iter().zip(divisions) {
        next.extend(division.sides.map(|bounded| Sample { bounded, weight: sample.weight }));
    }
    Ok(Some(next))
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
