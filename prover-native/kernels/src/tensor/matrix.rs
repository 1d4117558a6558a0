//! Monomials that are matrix products, such as convolutions.
//!
//! One factor is the right matrix. The axes that it has to itself count columns, those that it shares are summed,
//! and the rest count rows. The other factors are multiplied into a few rows of the left matrix at a time, and the
//! product's cells are then added wherever the output's indices put them.

use std::ops::Range;

use panda_verifier::circuit::{Index, Monomial, View};

use super::evaluate::Term;
use super::nest::{Access, Ranges, Target, add_product, pieces, size};
use super::{Integer, TASK_WORK, Values};
use crate::Wiped;
use crate::exact::RightMatrix;

/// Enough rows to pay for packing the right matrix again.
const ROWS_AT_ONCE: usize = 128;
/// Below these, plain loops are as fast.
const LEAST_ROWS: usize = 6;
const LEAST_SIDE: usize = 4;
const LEAST_PRODUCTS: usize = 1 << 11;

/// The parts that a monomial's axes play.
#[derive(PartialEq)]
pub(super) struct Roles {
    right: usize,
    rows: Vec<usize>,
    inner: Vec<usize>,
    pub columns: Vec<usize>,
}

impl Roles {
    /// `None` if the term is no matrix product, or too small or too wide to gain.
    pub fn of(term: &Term) -> Option<Self> {
        let Monomial { axes, factors, output, .. } = &term.monomial;
        if factors.len() < 2 || !i128::holds(term.unscaled_bound() * 2f64.powi(8)) {
            return None;
        }
        let ranges = whole(axes);
        let fitting = |right: usize| {
            let in_right = |axis: &usize| uses(&factors[right].indices, *axis);
            let in_others = |axis: &usize| {
                factors.iter().enumerate().any(|(other, view)| other != right && uses(&view.indices, *axis))
            };
            let (own, rows): (Vec<usize>, Vec<usize>) = (0..axes.len()).partition(in_right);
            let (inner, columns): (Vec<usize>, Vec<usize>) = own.into_iter().partition(in_others);
            let [height, depth, width] = [&rows, &inner, &columns].map(|axes| size(&ranges, axes));
            let fits = !inner.iter().any(|&axis| uses(output, axis))
                && depth * width <= factors[right].tensor.cells()
                && i64::holds(term.values[right].largest());
            let gains = height >= LEAST_ROWS
                && depth.min(width) >= LEAST_SIDE
                && height * depth * width >= LEAST_PRODUCTS;
            (fits && gains).then_some(Self { right, rows, inner, columns })
        };
        (0..factors.len()).rev().find_map(fitting)
    }

    /// Whether two terms differ only in their left matrix and their sign, so that one product serves both.
    pub fn joins(&self, first: &Monomial, second: &Monomial) -> bool {
        first.axes == second.axes
            && first.output == second.output
            && first.factors.get(self.right) == second.factors.get(self.right)
            && first.coefficient.abs() == second.coefficient.abs()
    }
}

/// Terms that share a right matrix.
pub(super) struct MatrixProduct<'a> {
    pub terms: Vec<&'a Term>,
    pub roles: Roles,
    right: RightMatrix,
    /// At least the magnitude of every entry of the left matrix.
    left_largest: f64,
}

impl<'a> MatrixProduct<'a> {
    /// `None` if an entry might not fit 128 bits.
    pub fn new(terms: Vec<&'a Term>, roles: Roles) -> Option<Self> {
        let (first, axes) = (terms[0], [&roles.inner[..], &roles.columns].concat());
        let mut ranges = whole(&first.monomial.axes);
        roles.rows.iter().for_each(|&axis| ranges[axis] = 0..1);
        let mut right = Wiped::new(size(&ranges, &axes));
        let Dense { shape, indices } = &Dense::new(&ranges, &axes);
        let target = Target { access: Access { shape, indices }, first: 0, cells: &mut right };
        add_product(&ranges, 1i64, &first.factors()[roles.right..=roles.right], target);

        let left_largest = |term: &&Term| -> f64 {
            let others = term.values.iter().enumerate().filter(|(number, _)| *number != roles.right);
            others.map(|(_, values)| values.largest()).product()
        };
        let largest = terms.iter().map(left_largest).sum::<f64>() * (1.0 + 1e-9);
        let right = RightMatrix::new(&right, size(&ranges, &roles.columns), largest as u128)?;
        Some(Self { terms, roles, right, left_largest: largest })
    }

    /// In products of a plain loop, but so that a task has enough rows.
    pub fn work(&self) -> usize {
        let ranges = whole(&self.terms[0].monomial.axes);
        let sides = size(&ranges, &self.roles.inner) + size(&ranges, &self.roles.columns);
        size(&ranges, &self.roles.rows) * (4 * sides).min(TASK_WORK / ROWS_AT_ONCE)
    }

    /// The ranges must be whole along the axes of the right matrix.
    pub fn add_to<T: Integer>(&self, ranges: Ranges, target: Target<'_, T>) {
        let Roles { rows, inner, columns, .. } = &self.roles;
        let most_rows = (TASK_WORK / 4 / size(&ranges, columns)).max(ROWS_AT_ONCE);
        for mut ranges in pieces(ranges, rows, most_rows) {
            let product = Values::unmeasured(if i64::holds(self.left_largest) {
                self.right.multiply(&self.left::<i64>(&ranges))
            } else {
                self.right.multiply(&self.left::<i128>(&ranges))
            });
            let Dense { shape, indices } = &Dense::new(&ranges, &[&rows[..], columns].concat());
            inner.iter().for_each(|&axis| ranges[axis] = 0..1);
            let coefficient = T::cast(self.terms[0].monomial.coefficient.abs());
            let part = Target { access: target.access, first: target.first, cells: &mut *target.cells };
            add_product(&ranges, coefficient, &[(&product, Access { shape, indices })], part);
        }
    }

    fn left<T: Integer>(&self, ranges: &[Range<usize>]) -> Wiped<T> {
        let (axes, mut ranges) = ([&self.roles.rows[..], &self.roles.inner].concat(), ranges.to_vec());
        self.roles.columns.iter().for_each(|&axis| ranges[axis] = 0..1);
        let mut left = Wiped::new(size(&ranges, &axes));
        let Dense { shape, indices } = &Dense::new(&ranges, &axes);
        for term in &self.terms {
            let mut factors = term.factors();
            factors.remove(self.roles.right);
            let target = Target { access: Access { shape, indices }, first: 0, cells: &mut left };
            add_product(&ranges, T::cast(term.monomial.coefficient.signum()), &factors, target);
        }
        left
    }
}

/// A tensor with one cell for each coordinate of some axes.
struct Dense {
    shape: Vec<usize>,
    indices: Vec<Index>,
}

impl Dense {
    fn new(ranges: &[Range<usize>], axes: &[usize]) -> Self {
        let index = |&axis: &usize| Index { offset: -(ranges[axis].start as i64), strides: vec![(axis, 1)] };
        Self {
            shape: axes.iter().map(|&axis| ranges[axis].len()).collect(),
            indices: axes.iter().map(index).collect(),
        }
    }
}

pub(super) fn whole(lengths: &[usize]) -> Ranges {
    lengths.iter().map(|&length| 0..length).collect()
}

pub(super) fn access(view: &View) -> Access<'_> {
    Access { shape: &view.tensor.shape, indices: &view.indices }
}

fn uses(indices: &[Index], axis: usize) -> bool {
    indices.iter().flat_map(Index::axes).any(|own| own == axis)
}
