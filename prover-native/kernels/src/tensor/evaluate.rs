//! The exact value of a sum of monomials.

use std::ops::Range;

use ethnum::I256;
use panda_base::interrupt::checkpoint;
use panda_verifier::circuit::{Index, Monomial, Tensor};
use rayon::prelude::*;

use super::matrix::{MatrixProduct, Roles, access, whole};
use super::nest::{Access, Ranges, Target, add_product, pieces, size};
use super::{Integer, TASK_WORK, Values};
use crate::Wiped;

/// Gives the cells of any tensor that is needed.
pub type Read<'a> = &'a (dyn Fn(&Tensor) -> Values + Sync);

/// A monomial of the result's whole shape, with the cells of its factors.
pub(super) struct Term {
    pub monomial: Monomial,
    pub values: Vec<Values>,
}

impl Term {
    fn new(monomial: &Monomial, shape: &[usize], read: Read<'_>) -> Self {
        let mut monomial = monomial.clone();
        for &length in &shape[monomial.shape.len()..] {
            monomial.output.push(Index { offset: 0, strides: vec![(monomial.axes.len(), 1)] });
            monomial.axes.push(length);
            monomial.shape.push(length);
        }
        let values = monomial.factors.iter().map(|view| read(&view.tensor)).collect();
        Self { monomial, values }
    }

    pub fn factors(&self) -> Vec<(&Values, Access<'_>)> {
        self.values.iter().zip(self.monomial.factors.iter().map(access)).collect()
    }

    /// At least the magnitude of the term, and of each partial product, without the coefficient.
    pub fn unscaled_bound(&self) -> f64 {
        let largest = self.values.iter().map(|values| values.largest().max(1.0));
        self.monomial.terms_per_cell() * largest.product::<f64>()
    }

    /// The monomial's axis that is just this axis of the result.
    fn own_axis(&self, of_result: usize) -> Option<usize> {
        match &self.monomial.output[of_result] {
            Index { offset: 0, strides } => match strides[..] {
                [(axis, 1)] if self.monomial.axes[axis] == self.monomial.shape[of_result] => Some(axis),
                _ => None,
            },
            _ => None,
        }
    }

    /// The coordinates that add to a piece of the result.
    fn ranges(&self, piece: &[Range<usize>]) -> Ranges {
        let mut ranges = whole(&self.monomial.axes);
        for (of_result, range) in piece.iter().enumerate() {
            if let Some(axis) = self.own_axis(of_result) {
                ranges[axis] = range.clone();
            }
        }
        ranges
    }
}

enum Step<'a> {
    Loops(&'a Term),
    Matrices(MatrixProduct<'a>),
}

impl Step<'_> {
    fn term(&self) -> &Term {
        match self {
            Self::Loops(term) => term,
            Self::Matrices(product) => product.terms[0],
        }
    }

    fn work(&self) -> usize {
        match self {
            Self::Loops(term) => term.monomial.axes.iter().product(),
            Self::Matrices(product) => product.work(),
        }
    }

    /// Whether tasks can take different parts of this axis of the result.
    fn splits_along(&self, of_result: usize) -> bool {
        let term = self.term();
        let Some(axis) = term.own_axis(of_result) else { return term.monomial.shape[of_result] == 1 };
        let is_column = matches!(self, Self::Matrices(product) if product.roles.columns.contains(&axis));
        !is_column && (0..of_result).all(|earlier| term.own_axis(earlier) != Some(axis))
    }

    fn add_to<T: Integer>(&self, piece: &[Range<usize>], first: usize, cells: &mut [T]) {
        let term = self.term();
        let (ranges, coefficient) = (term.ranges(piece), T::cast(term.monomial.coefficient));
        let access = Access { shape: &term.monomial.shape, indices: &term.monomial.output };
        match self {
            Self::Matrices(product) => product.add_to(ranges, Target { access, first, cells }),
            // Often only the coefficient makes a term wide.
            Self::Loops(_) if T::BITS > i128::BITS && i128::holds(term.unscaled_bound()) => {
                let mut sums = Wiped::new(cells.len());
                add_product(&ranges, 1i128, &term.factors(), Target { access, first, cells: &mut sums });
                for (cell, &sum) in cells.iter_mut().zip(sums.iter()) {
                    *cell = cell.plus(T::cast(sum).times(coefficient));
                }
            }
            Self::Loops(_) => {
                add_product(&ranges, coefficient, &term.factors(), Target { access, first, cells })
            }
        }
    }
}

/// The sum of the monomials, each repeated to this shape. Its cells must fit 255 bits.
pub fn evaluate(monomials: &[Monomial], shape: &[usize], read: Read<'_>) -> Values {
    let terms: Vec<Term> = monomials.iter().map(|monomial| Term::new(monomial, shape, read)).collect();
    let bound = |term: &Term| term.monomial.coefficient.unsigned_abs() as f64 * term.unscaled_bound();
    match terms.iter().map(bound).sum() {
        bound if i64::holds(bound) => Values::new(sum::<i64>(&steps(&terms), shape)),
        bound if i128::holds(bound) => Values::new(sum::<i128>(&steps(&terms), shape)),
        _ => Values::new(sum::<I256>(&steps(&terms), shape)),
    }
}

fn steps(terms: &[Term]) -> Vec<Step<'_>> {
    let (mut steps, mut products) = (Vec::new(), Vec::<(Vec<&Term>, Roles)>::new());
    for term in terms {
        let Some(roles) = Roles::of(term) else {
            steps.push(Step::Loops(term));
            continue;
        };
        let alike = |(terms, theirs): &&mut (Vec<&Term>, Roles)| {
            *theirs == roles && roles.joins(&terms[0].monomial, &term.monomial)
        };
        match products.iter_mut().find(alike) {
            Some((terms, _)) => terms.push(term),
            None => products.push((vec![term], roles)),
        }
    }
    for (terms, roles) in products {
        match MatrixProduct::new(terms.clone(), roles) {
            Some(product) => steps.push(Step::Matrices(product)),
            None => steps.extend(terms.into_iter().map(Step::Loops)),
        }
    }
    steps
}

/// Each task takes a run of the result's cells, by cutting its first axes.
fn sum<T: Integer>(steps: &[Step<'_>], shape: &[usize]) -> Wiped<T> {
    let splits = |axis: &usize| steps.iter().all(|step| step.splits_along(*axis));
    let axes: Vec<usize> = (0..shape.len()).take_while(splits).collect();
    let (ranges, trailing) = (whole(&shape[..axes.len()]), shape[axes.len()..].iter().product::<usize>());
    let task_count = steps.iter().map(Step::work).sum::<usize>().div_ceil(TASK_WORK).max(1);
    let most = size(&ranges, &axes).div_ceil(task_count);

    let mut result = Wiped::new(shape.iter().product());
    let (mut tasks, mut first, mut rest) = (Vec::new(), 0, &mut result[..]);
    for piece in pieces(ranges, &axes, most) {
        let length = size(&piece, &axes) * trailing;
        let cells;
        (cells, rest) = rest.split_at_mut(length);
        tasks.push((piece, first, cells));
        first += length;
    }
    tasks.into_par_iter().for_each(|(piece, first, cells)| {
        checkpoint();
        steps.iter().for_each(|step| step.add_to(&piece, first, cells));
    });
    result
}

/// The sum of the squares of each of so many rows.
pub fn row_squares(values: &Values, rows: usize) -> Values {
    fn sums<T: Integer>(values: &Values, rows: usize) -> Values {
        let width = values.count() / rows;
        let sums = (0..rows).into_par_iter().with_min_len(TASK_WORK.div_ceil(width)).map_init(
            || Wiped::<T>::new(width),
            |cells, row| {
                values.load(row * width, cells);
                cells.iter().fold(T::default(), |sum, &cell| sum.plus(cell.times(cell)))
            },
        );
        Values::new(sums.collect::<Vec<T>>())
    }
    let bound = values.largest().powi(2) * (values.count() / rows) as f64;
    if i128::holds(bound) { sums::<i128>(values, rows) } else { sums::<I256>(values, rows) }
}
