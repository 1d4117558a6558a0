//! A run of nodes on one level of the tree.

use std::sync::Mutex;

use ark_ff::Field;
use panda_verifier::algebra::Scalar;

use crate::lanes::{LANES, Lanes};
use crate::strip::{STRIP, Strip};

/// The nodes in every block of a level but the last.
pub(super) const BLOCK_NODES: usize = 2 * STRIP * LANES;

/// Left children are in the first strip of each pair and right children in the second, so an entry's
/// index is that of its parent. Nodes past the end are `0 / 1`.
#[derive(Default)]
pub(super) struct Block<L: Lanes> {
    /// `None` if all are 1. The strips' length is then even, so that no pair of vectors holds padding.
    pub(super) numerators: Option<[Strip<L>; 2]>,
    pub(super) denominators: [Strip<L>; 2],
}

/// Wiped strips, kept for the next blocks. The allocator would hand their memory back to the system
/// after each layer, and mapping it again costs more than the arithmetic on it.
#[derive(Default)]
pub(super) struct Spares<L: Lanes>(Mutex<Vec<[Strip<L>; 2]>>);

impl<L: Lanes> Spares<L> {
    pub(super) fn take(&self) -> [Strip<L>; 2] {
        let spare = self.0.lock().ok().and_then(|mut spares| spares.pop());
        spare.unwrap_or_else(|| [Strip::with_capacity(STRIP), Strip::with_capacity(STRIP)])
    }

    pub(super) fn keep(&self, block: Block<L>) {
        for mut strips in block.numerators.into_iter().chain([block.denominators]) {
            strips.iter_mut().for_each(|strip| strip.truncate(0));
            if let Ok(mut spares) = self.0.lock() {
                spares.push(strips);
            }
        }
    }
}

impl<L: Lanes> Block<L> {
    /// The block above two neighbours.
    pub(super) fn parents(first: &Self, second: Option<&Self>, spares: &Spares<L>) -> Self {
        let (mut numerators, mut denominators) = (spares.take(), spares.take());
        L::enter(
            #[inline(always)]
            || {
                let padding = [L::default(), L::splat(Scalar::ONE)];
                for block in std::iter::once(first).chain(second) {
                    let length = block.denominators[0].len();
                    for index in (0..length).step_by(2) {
                        let [p, q] = block.add_siblings(index);
                        let [next_p, next_q] =
                            if index + 1 < length { block.add_siblings(index + 1) } else { padding };
                        let ([p0, p1], [q0, q1]) = (p.unzip(next_p), q.unzip(next_q));
                        numerators[0].push(p0);
                        numerators[1].push(p1);
                        denominators[0].push(q0);
                        denominators[1].push(q1);
                    }
                }
            },
        );
        Self { numerators: Some(numerators), denominators }
    }

    /// The parent of the first two nodes.
    pub(super) fn first_sum(&self) -> [Scalar; 2] {
        self.add_siblings(0).map(|lanes| lanes.store()[0])
    }

    #[inline(always)]
    fn add_siblings(&self, index: usize) -> [L; 2] {
        for strip in self.numerators.iter().flatten().chain(&self.denominators) {
            strip.prefetch(index);
        }
        let (q0, q1) = (&self.denominators[0][index], &self.denominators[1][index]);
        let numerator = match &self.numerators {
            Some([p0, p1]) => L::dot([&p0[index], &p1[index]], [q1, q0]),
            None => *q0 + *q1,
        };
        [numerator, *q0 * *q1]
    }
}
