//! Attacks that look for an input without slack, before any cut and after the last.

use panda_verifier::statement::Case;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::boxes::{BoundedBox, Bounder, Breach};
use super::tree::{Ends, ends_of, free_inputs, sides};
use crate::engine::GridNetwork;
use crate::search::descent::descend;
use crate::search::problem::Problem;
use crate::search::work::pixel_work;

/// So many of the boxes that stay open are attacked.
const TIGHTEST: usize = 32;
const MOST_PIECES: usize = 256;
/// Each piece counts as the multiply-adds for one input, and all together as no more than this.
const WORK: usize = 1 << 22;

/// The first of some numbered cases in which an attack meets an input without slack, and that input. A claim with
/// one false case needs no tree for its others.
pub(crate) fn first_breach(grid: &GridNetwork, cases: &[(usize, &Case)]) -> Option<(usize, Vec<f64>)> {
    cases.par_iter().find_map_first(|&(number, case)| {
        let probe = descend(&Problem::new(grid.network(), case), 0.0);
        (probe.slack <= 0.0).then_some((number, probe.input))
    })
}

/// For a tree that cannot be finished: attacks its tightest open boxes, and then at most `most_pieces` random pieces
/// of the whole case.
pub(super) fn last_breach(
    bounder: &Bounder,
    mut open: Vec<&BoundedBox>,
    most_pieces: usize,
) -> Option<Breach> {
    open.sort_by(|a, b| a.slack.total_cmp(&b.slack));
    let tightest =
        open.par_iter().take(TIGHTEST).find_map_first(|bounded| bounder.attack(&bounded.ends).err());
    tightest.or_else(|| {
        let (architecture, whole) = (bounder.grid.architecture(), ends_of(bounder.case));
        let layers = architecture.layers.iter();
        let work: usize = layers.map(|layer| layer.neurons.pixels() * pixel_work(architecture, layer)).sum();
        let seeds = 0..most_pieces.min(MOST_PIECES).min(WORK / work);
        seeds.into_par_iter().find_map_first(|seed| bounder.attack(&random_piece(&whole, seed as u64)).err())
    })
}

/// Networks tend to go wrong at the ends of their inputs' ranges, so many pieces lie on a face of the box.
fn random_piece(whole: &Ends, seed: u64) -> Ends {
    let (mut random, mut piece) = (ChaCha8Rng::seed_from_u64(seed), whole.clone());
    for input in free_inputs(whole) {
        let end = random.random_range(0..2);
        piece[input] = match random.random_range(0..3) {
            0 => [whole[input][end]; 2],
            1 => sides(whole, input, random.random())[end][input],
            _ => whole[input],
        };
    }
    piece
}
