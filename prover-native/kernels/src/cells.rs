//! Linear maps of runs of cells. Small cells are multiplied as integers and reduced late.

use panda_verifier::algebra::Scalar;

use super::Row;
use super::lanes::{LANES, Lanes, SMALL_SUM_TERMS};

/// A run of a row's cells, without the zeros past the row's end.
#[derive(Clone, Copy)]
pub(super) enum Cells<'a> {
    Small(&'a [i32]),
    Wide(&'a [Scalar]),
}

impl<'a> Cells<'a> {
    #[inline(always)]
    pub(super) fn of(row: &'a Row, start: usize, length: usize) -> Self {
        #[inline(always)]
        fn run<T>(cells: &[T], start: usize, length: usize) -> &[T] {
            let rest = &cells[start.min(cells.len())..];
            &rest[..length.min(rest.len())]
        }
        match row {
            Row::Small(cells) => Self::Small(run(cells, start, length)),
            Row::Wide(cells) => Self::Wide(run(cells, start, length)),
        }
    }
}

/// Adds the products of `weights` with the first of `cells`, of which there may be too few.
#[inline(always)]
fn add_multiple<L: Lanes>(sum: &mut L::SmallSum, weights: &L, cells: &[i32]) {
    let padded: [i32; LANES];
    let integers = match cells.first_chunk() {
        Some(full) => full,
        None => {
            padded = std::array::from_fn(|lane| cells.get(lane).copied().unwrap_or(0));
            &padded
        }
    };
    L::add_multiple(sum, weights, integers);
}

/// A weighted sum of runs, cell by cell.
#[derive(Default)]
pub(super) struct Combination<'a, L> {
    small: Vec<(&'a L, &'a [i32])>,
    wide: Vec<(&'a L, &'a [Scalar])>,
    length: usize,
}

impl<'a, L: Lanes> Combination<'a, L> {
    pub(super) fn clear(&mut self) {
        self.small.clear();
        self.wide.clear();
        self.length = 0;
    }

    /// `weight` is the same in all lanes.
    #[inline(always)]
    pub(super) fn push(&mut self, weight: &'a L, cells: Cells<'a>) {
        match cells {
            Cells::Small([]) | Cells::Wide([]) => {}
            Cells::Small(cells) => {
                self.small.push((weight, cells));
                self.length = self.length.max(cells.len());
            }
            Cells::Wide(cells) => {
                self.wide.push((weight, cells));
                self.length = self.length.max(cells.len());
            }
        }
    }

    /// All vectors after so many are zero.
    pub(super) fn vectors(&self) -> usize {
        self.length.div_ceil(LANES)
    }

    /// `total` plus the `index`th vector of the sum.
    #[inline(always)]
    pub(super) fn add_to(&self, mut total: L, index: usize) -> L {
        for terms in self.small.chunks(SMALL_SUM_TERMS) {
            let mut sum = L::SmallSum::default();
            for (weight, cells) in terms {
                if let Some(cells @ [_, ..]) = cells.get(index * LANES..) {
                    add_multiple(&mut sum, *weight, cells);
                }
            }
            total = total.add_small_sum(&sum);
        }
        for (weight, cells) in &self.wide {
            if let Some(cells @ [_, ..]) = cells.get(index * LANES..) {
                total = total + **weight * L::load(cells);
            }
        }
        total
    }
}

/// The sum of the dot products of runs with their weights, still spread over the lanes.
#[inline(always)]
pub(super) fn dot<'a, L: Lanes>(runs: impl Iterator<Item = (&'a [L], Cells<'a>)>) -> L {
    let (mut total, mut sum, mut terms) = (L::default(), L::SmallSum::default(), 0);
    for (weights, cells) in runs {
        match cells {
            Cells::Small(cells) => {
                let parts = weights.chunks(SMALL_SUM_TERMS).zip(cells.chunks(SMALL_SUM_TERMS * LANES));
                for (weights, cells) in parts {
                    if terms + weights.len() > SMALL_SUM_TERMS {
                        (total, terms) = (total.add_small_sum(&std::mem::take(&mut sum)), 0);
                    }
                    terms += weights.len();
                    let (full, rest) = cells.as_chunks();
                    for (weights, cells) in weights.iter().zip(full) {
                        L::add_multiple(&mut sum, weights, cells);
                    }
                    if let (Some(weights), [_, ..]) = (weights.get(full.len()), rest) {
                        add_multiple(&mut sum, weights, rest);
                    }
                }
            }
            Cells::Wide(cells) => {
                for (weights, cells) in weights.iter().zip(cells.chunks(LANES)) {
                    total = total + *weights * L::load(cells);
                }
            }
        }
    }
    if terms == 0 { total } else { total.add_small_sum(&sum) }
}
