//! What the proof tools ask of a prover: its committed rows, and heavy arithmetic on them.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use super::{Blend, Term, lookup::FractionRow, sumcheck::Rounds};
use crate::algebra::{Point, Scalar};

pub trait Prover {
    /// The hiding commitments to these rows.
    fn commit(&self, rows: Range<usize>) -> Vec<Point>;
    /// A combination of all rows, and the same combination of their blinders.
    fn combine(&self, weights: &[Scalar], row_length: usize) -> (Vec<Scalar>, Scalar);
    fn msm(&self, points: &[Point], scalars: &[Scalar]) -> Point;
    /// `weights` times the matrix's rows from `first` on.
    fn weigh_rows(&self, matrix: &Blend, first: usize, weights: &[Scalar]) -> Vec<Scalar>;
    /// The sumcheck, over the cells of a row, of the terms plus the entrywise product of `others`, which
    /// hold whole rows.
    fn merge<'a>(
        &'a self,
        terms: &'a [Term],
        others: [Vec<Scalar>; 2],
        row_length: usize,
    ) -> Box<dyn Rounds + 'a>;
    /// Lends `run` the tree over these leaves.
    fn fractions(&self, leaves: &[FractionRow], row_length: usize, run: &mut dyn FnMut(&mut dyn Fractions));
}

/// The binary tree that sums the leaves of a lookup, padded with `0/1`.
pub trait Fractions {
    /// The numerator and the denominator of the whole sum.
    fn root(&self) -> [Scalar; 2];
    /// The sumcheck of `eq(point, i) (p0 q1 + p1 q0 + mix q0 q1)(i)`, whose values are `p0, p1, q0, q1`.
    /// It is asked for each tier in turn, from the root down.
    fn tier(&mut self, point: &[Scalar], mix: Scalar) -> Box<dyn Rounds + '_>;
}
