//! A map's weighted sums on lanes, for tensors whose cells fit 32 bits.

use panda_verifier::algebra::Scalar;
use zeroize::Zeroizing;

use super::table::{RUN, Terms};
use crate::cells::{Cells, dot};
use crate::lanes::{LANES, Lanes, SMALL_SUM_TERMS};
use crate::wipe::wipe;
use crate::{Integer, Values, Wiped};

/// Shorter runs do not pay for moving weights and sums between scalars and lanes.
const LEAST_RUN: usize = 2 * LANES;
/// A weight in every lane takes about 300 bytes.
const MOST_TERMS: usize = 1 << 14;

/// What the lanes hold.
#[derive(Clone, Copy)]
pub(super) enum Spread {
    /// Neighbouring terms of one sum.
    Terms,
    /// Neighbouring sums, whose terms lie `after` cells apart.
    Sums { after: usize },
}

impl Spread {
    /// `None` if lanes do not suit these sums. `after` is the size of the tensor's later axes.
    pub fn of(values: &Values, images: &[Terms], after: usize) -> Option<Self> {
        let are_neighbours = |terms: &Terms| terms.windows(2).all(|pair| pair[0].0 + 1 == pair[1].0);
        let term_count: usize = images.iter().map(Vec::len).sum();
        if !i32::holds(values.largest()) {
            None
        } else if after == 1 {
            let are_long = term_count >= 2 * LEAST_RUN * images.len();
            (are_long && images.iter().all(are_neighbours)).then_some(Self::Terms)
        } else {
            (after >= LEAST_RUN && term_count <= MOST_TERMS).then_some(Self::Sums { after })
        }
    }
}

pub(super) struct NarrowSums<'a, L> {
    values: &'a Values,
    images: &'a [Terms],
    spread: Spread,
    /// For each image.
    weights: Vec<Vec<L>>,
}

impl<'a, L: Lanes> NarrowSums<'a, L> {
    pub fn new(values: &'a Values, images: &'a [Terms], spread: Spread) -> Self {
        let on_lanes = |terms: &Terms| {
            let weights: Vec<Scalar> = terms.iter().map(|&(_, weight)| weight).collect();
            match spread {
                Spread::Terms => weights.chunks(LANES).map(L::load).collect(),
                Spread::Sums { .. } => weights.into_iter().map(L::splat).collect(),
            }
        };
        Self { values, images, spread, weights: images.iter().map(on_lanes).collect() }
    }

    /// Fills a run of at most [`RUN`] sums. The first one's term at place 0 would read the cell `first`.
    pub fn fill(&self, image: usize, first: usize, sums: &mut [Scalar]) {
        let (terms, weights) = (&self.images[image], &self.weights[image]);
        L::enter(
            #[inline(always)]
            || match self.spread {
                Spread::Terms => sums[0] = self.one_sum(terms, weights, first),
                Spread::Sums { after } => self.side_by_side(terms, weights, [first, after], sums),
            },
        );
    }

    #[inline(always)]
    fn one_sum(&self, terms: &Terms, weights: &[L], first: usize) -> Scalar {
        let mut cells = Wiped::<i32>::new(terms.len());
        let Some((start, _)) = terms.first() else { return Scalar::default() };
        self.values.load(first + start, &mut cells);
        dot(std::iter::once((weights, Cells::Small(&cells)))).total()
    }

    #[inline(always)]
    fn side_by_side(&self, terms: &Terms, weights: &[L], [first, after]: [usize; 2], sums: &mut [Scalar]) {
        let vectors = sums.len().div_ceil(LANES);
        let (mut cells, mut totals) =
            (Zeroizing::new([[0; LANES]; RUN / LANES]), [L::default(); RUN / LANES]);
        for (terms, weights) in terms.chunks(SMALL_SUM_TERMS).zip(weights.chunks(SMALL_SUM_TERMS)) {
            let mut parts = [L::SmallSum::default(); RUN / LANES];
            for ((place, _), weight) in terms.iter().zip(weights) {
                self.values.load(first + place * after, &mut cells.as_flattened_mut()[..sums.len()]);
                for (part, cells) in parts[..vectors].iter_mut().zip(&*cells) {
                    L::add_multiple(part, weight, cells);
                }
            }
            for (total, part) in totals[..vectors].iter_mut().zip(&parts) {
                *total = total.add_small_sum(part);
            }
            wipe(&mut parts[..vectors]);
        }
        for (sums, total) in sums.chunks_mut(LANES).zip(&totals) {
            sums.copy_from_slice(&total.store()[..sums.len()]);
        }
        wipe(&mut totals[..vectors]);
    }
}
