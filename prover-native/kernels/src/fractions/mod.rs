//! The prover of LogUp-GKR: a binary tree that adds up fractions, and a sumcheck for each of its layers.
//!
//! The parent of `p0 / q0` and `p1 / q1` is `(p0 q1 + p1 q0) / (q0 q1)`.

mod block;
mod layer;
mod leaves;

use ark_ff::{AdditiveGroup, Field};
use panda_base::interrupt::checkpoint;
use panda_verifier::algebra::Scalar;
use panda_verifier::proof::sumcheck::Rounds;
use rayon::prelude::*;

use super::lanes::{Lanes, with_lanes};
use super::strip::STRIPS_PER_TASK;
use block::{Block, Spares};
use layer::{Layer, Trail};
pub use leaves::LeafRow;
use leaves::Leaves;

/// The levels below this one, counted from the leaves, are cheap to compute and hold most of the nodes.
/// They are computed again when their turn comes, so the tree takes about 40 bytes for each leaf.
const LOWEST_STORED: usize = 2;

/// A tree over the leaves of some rows, in order, padded with `0 / 1` to the next power of two.
pub struct FractionTree<'a> {
    leaves: Leaves<'a>,
    levels: Box<dyn AnyLevels>,
}

impl<'a> FractionTree<'a> {
    /// Each row has `row_length` leaves: a power of two, at least 16.
    pub fn new(rows: Vec<LeafRow<'a>>, row_length: usize) -> Self {
        let leaves = Leaves::new(rows, row_length);
        let levels = with_lanes!(L => Box::new(Levels::<L>::new(&leaves)) as Box<dyn AnyLevels>);
        Self { leaves, levels }
    }

    /// The numerator and the denominator of the whole sum.
    pub fn root(&self) -> [Scalar; 2] {
        self.levels.root()
    }

    /// The sumcheck of `sum_i eq(point, i) (p0 q1 + p1 q0 + mix q0 q1)(i)` over the `2^point.len()` nodes
    /// at that depth, in quadratic rounds with every variable weighted. `values` gives `[p0, p1, q0, q1]`.
    ///
    /// Each layer is freed once it is proved. A layer is fastest if `point[1..]` holds the challenges
    /// of the one before, as it does in the protocol.
    pub fn layer(&mut self, point: &[Scalar], mix: Scalar) -> Box<dyn Rounds + '_> {
        assert!(point.len() < self.leaves.depth(), "leaves have no children");
        self.levels.layer(&self.leaves, point, mix)
    }
}

/// `Levels` on whichever lanes were chosen.
trait AnyLevels: Send + Sync {
    fn root(&self) -> [Scalar; 2];
    fn layer(&mut self, leaves: &Leaves, point: &[Scalar], mix: Scalar) -> Box<dyn Rounds + '_>;
}

struct Levels<L: Lanes> {
    /// From the leaves up to the root's children. A level that is not stored is empty.
    stored: Vec<Vec<Block<L>>>,
    root: [Scalar; 2],
    spares: Spares<L>,
    trail: Trail,
}

impl<L: Lanes> Levels<L> {
    fn new(leaves: &Leaves) -> Self {
        let mut stored: Vec<Vec<Block<L>>> = Vec::new();
        let spares = Spares::default();
        for level in 0..leaves.depth() {
            let blocks = match stored.last() {
                Some(below) if level > LOWEST_STORED => {
                    let pairs = below.par_chunks(2).with_min_len(STRIPS_PER_TASK);
                    pairs.map(|pair| Block::parents(&pair[0], pair.get(1), &spares)).collect()
                }
                _ if level == LOWEST_STORED => {
                    let indices = (0..leaves.blocks(level)).into_par_iter();
                    indices.map(|index| build(leaves, level, index, &spares)).collect()
                }
                _ => Vec::new(),
            };
            stored.push(blocks);
        }
        let root = stored.last().map_or([Scalar::ZERO, Scalar::ONE], |top| top[0].first_sum());
        Self { stored, root, spares, trail: Trail::default() }
    }
}

impl<L: Lanes> AnyLevels for Levels<L> {
    fn root(&self) -> [Scalar; 2] {
        self.root
    }

    fn layer(&mut self, leaves: &Leaves, point: &[Scalar], mix: Scalar) -> Box<dyn Rounds + '_> {
        let level = leaves.depth() - 1 - point.len();
        let mut blocks = std::mem::take(&mut self.stored[level]);
        let missing = blocks.is_empty();
        blocks.resize_with(leaves.blocks(level), Block::default);
        let fill = |index, block: &mut Block<L>| {
            if missing {
                *block = build(leaves, level, index, &self.spares);
            }
        };
        Box::new(Layer::new(blocks, fill, point, mix, &self.spares, &mut self.trail))
    }
}

/// Computes one block of a level from the leaves under it.
fn build<L: Lanes>(leaves: &Leaves, level: usize, index: usize, spares: &Spares<L>) -> Block<L> {
    let Some(below) = level.checked_sub(1) else { return leaves.block(index, spares) };
    checkpoint();
    let first = build(leaves, below, 2 * index, spares);
    let second = (2 * index + 1 < leaves.blocks(below)).then(|| build(leaves, below, 2 * index + 1, spares));
    let parents = Block::parents(&first, second.as_ref(), spares);
    second.into_iter().chain([first]).for_each(|block| spares.keep(block));
    parents
}
