//! Builds a circuit.
//!
//! Relations are checked modulo a prime but are meant over the integers. The builder carries the largest
//! value that even a cheating prover can give each tensor, and refuses a relation that could wrap around.

use alloc::{sync::Arc, vec::Vec};
use core::ops::Range;

use super::{Circuit, Definition, Expression, Hint, Monomial, Relation, Signs, Source, Tensor, View};
use crate::proof::lookup::{COLUMNS, Entry};
use crate::proof::{Result, ensure};

/// The prime is above `2^253`. The gap covers rounding in the bounds, which are floats.
const SAFE_BITS: u32 = 252;
/// Places and lengths then fit every target's integers.
const MAX_CELLS: f64 = i32::MAX as f64;

/// The name of a tensor or of a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Check {
    pub name: &'static str,
    /// The bits that an honest variable, or an inequality's slack, may need. Other tensors have none.
    pub bits: u32,
}

impl Check {
    /// For a tensor whose width follows from the statement.
    pub fn with_bits(self, bits: u32) -> Self {
        Self { bits, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    NonNegative,
    Any,
}

pub struct Builder<A> {
    circuit: Circuit<A>,
    /// For each tensor, at least the magnitude of its cells.
    bounds: Vec<f64>,
    /// Whether all shapes so far fit together, and no relation can wrap around.
    valid: bool,
}

impl<A: Clone> Builder<A> {
    pub fn new(limb_bits: u32) -> Self {
        let (definitions, relations, tables) = Default::default();
        Self {
            circuit: Circuit { limb_bits, definitions, relations, tables },
            bounds: Vec::new(),
            valid: true,
        }
    }

    pub fn finish(self) -> Result<Circuit<A>> {
        ensure(self.valid).map(|()| self.circuit)
    }

    pub fn limb_bits(&self) -> u32 {
        self.circuit.limb_bits
    }

    /// A public tensor, from its cells' rising places and their values.
    pub fn known(
        &mut self,
        check: Check,
        shape: &[usize],
        cells: impl Iterator<Item = (usize, i128)>,
    ) -> Tensor {
        let cells: Vec<(usize, i128)> = cells.filter(|&(_, value)| value != 0).collect();
        let largest = cells.iter().map(|(_, value)| value.unsigned_abs()).max().unwrap_or(0);
        self.define(check, shape, Source::Known(cells), largest as f64)
    }

    pub fn ones(&mut self, check: Check, shape: &[usize]) -> Tensor {
        self.define(check, shape, Source::Ones, 1.0)
    }

    /// Columns of an earlier proof's matrix, whose `P` and `N` that proof showed to have `check.bits`.
    pub fn given(&mut self, check: Check, shape: &[usize], matrix: usize, first_column: usize) -> Tensor {
        self.define(check, shape, Source::Given { matrix, first_column, lines: None }, power(check.bits))
    }

    /// Like [`Self::given`], for some columns of the listed lines.
    pub fn given_lines(
        &mut self,
        check: Check,
        matrix: usize,
        lines: &[usize],
        columns: Range<usize>,
    ) -> Tensor {
        let source = Source::Given { matrix, first_column: columns.start, lines: Some(lines.into()) };
        self.define(check, &[lines.len(), columns.len()], source, power(check.bits))
    }

    /// A tensor of one limb and a sign that the prover chooses.
    pub fn signed(&mut self, check: Check, shape: &[usize], advice: A) -> Tensor {
        self.define(check, shape, Source::Signed(advice), power(self.limb_bits()))
    }

    /// In each limb only one of `P` and `N` is not zero, so no blend is larger than either can be.
    pub fn blend(&mut self, check: Check, of: &Tensor, signs: Signs) -> Tensor {
        self.define(check, &of.shape, Source::Blend { of: of.number, signs }, self.tensor_bound(of))
    }

    pub fn derive(&mut self, check: Check, expression: Expression) -> Tensor {
        let shape = expression.shape().to_vec();
        let bound = self.bound(&expression, &shape);
        self.define(check, &shape, Source::Derived(expression), bound)
    }

    /// A non-negative variable that the prover chooses.
    pub fn chosen(&mut self, check: Check, shape: &[usize], advice: A) -> Tensor {
        self.variable(check, shape, Sign::NonNegative, Hint::Advice(advice))
    }

    /// Like [`Self::chosen`], of either sign.
    pub fn chosen_signed(&mut self, check: Check, shape: &[usize], advice: A) -> Tensor {
        self.variable(check, shape, Sign::Any, Hint::Advice(advice))
    }

    /// Returns the table's number.
    pub fn table(&mut self, entries: Arc<[Entry]>) -> usize {
        self.circuit.tables.push(entries);
        self.circuit.tables.len() - 1
    }

    /// In each cell, some entry of a table.
    pub fn look_up(&mut self, check: Check, shape: &[usize], table: usize, advice: A) -> [Tensor; COLUMNS] {
        core::array::from_fn(|column| {
            let source = Source::Column { table, column, advice: advice.clone() };
            self.define(check, shape, source, power(i64::BITS - 1))
        })
    }

    /// Requires `expression >= 0`, and returns the slack.
    pub fn non_negative(&mut self, check: Check, expression: Expression) -> Tensor {
        self.relate(check, expression, None)
    }

    /// Requires `expression = 0`.
    pub fn zero(&mut self, check: Check, expression: Expression) {
        let slack = self.known(check, expression.shape(), core::iter::empty());
        self.add_relation(Relation { sum: expression, squares: None, slack });
    }

    /// Unlike [`Self::non_negative`], this also narrows the variable's bound.
    pub fn at_most(&mut self, check: Check, variable: &Tensor, limit: i128) {
        self.non_negative(check, Expression::from(limit) - variable);
        if let Some(bound) = self.bounds.get_mut(variable.number) {
            *bound = bound.min(limit as f64);
        }
    }

    /// A variable `x` with `x 2^shift >= floor` for each floor.
    pub fn above(
        &mut self,
        (check, sign): (Check, Sign),
        shape: &[usize],
        shift: u32,
        floors: Vec<(Check, Expression)>,
    ) -> Tensor {
        let first = self.circuit.relations.len();
        let hint = Hint::Least { shift, relations: first..first + floors.len() };
        let variable = self.variable(check, shape, sign, hint);
        for (relation, floor) in floors {
            self.non_negative(relation, (&variable << shift) - floor);
        }
        variable
    }

    /// A non-negative `x` with `x^2 >= square`.
    pub fn root(&mut self, check: Check, relation: Check, square: Expression) -> Tensor {
        let root = self.next_root(check, square.shape());
        self.relate(relation, &root * &root - square, None);
        root
    }

    /// At least the Euclidean length of each row of a tensor whose first axes have this shape.
    pub fn norm(&mut self, check: Check, relation: Check, shape: &[usize], rows: &Tensor) -> Tensor {
        let norm = self.next_root(check, shape);
        self.relate(relation, &norm * &norm, Expression::from(rows).summed(shape.len()).0.pop());
        norm
    }

    fn next_root(&mut self, check: Check, shape: &[usize]) -> Tensor {
        self.variable(check, shape, Sign::NonNegative, Hint::Root { relation: self.circuit.relations.len() })
    }

    fn relate(&mut self, check: Check, sum: Expression, squares: Option<Monomial>) -> Tensor {
        let hint = Hint::Slack { relation: self.circuit.relations.len() };
        let slack = self.variable(check, sum.shape(), Sign::NonNegative, hint);
        self.add_relation(Relation { sum, squares, slack: slack.clone() });
        slack
    }

    fn add_relation(&mut self, relation: Relation) {
        let Relation { sum, squares, slack } = &relation;
        let mut largest = self.bound(sum, &slack.shape) + self.tensor_bound(slack);
        if let Some(squares) = squares {
            self.valid &= *squares.shape == *slack.shape;
            let cell = self.product_bound(&squares.factors);
            largest += squares.terms_per_cell() * cell * cell;
        }
        // Written so that a NaN also refuses.
        self.valid &= largest < power(SAFE_BITS);
        self.circuit.relations.push(relation);
    }

    fn variable(&mut self, check: Check, shape: &[usize], sign: Sign, hint: Hint<A>) -> Tensor {
        let limbs = check.bits.div_ceil(self.limb_bits());
        self.define(check, shape, Source::Limbs { limbs, sign, hint }, power(limbs * self.limb_bits()))
    }

    fn define(&mut self, check: Check, shape: &[usize], source: Source<A>, bound: f64) -> Tensor {
        self.valid &= (1.0..=MAX_CELLS).contains(&shape.iter().map(|&length| length as f64).product::<f64>());
        let tensor = Tensor { number: self.bounds.len(), shape: shape.into() };
        self.bounds.push(bound);
        self.circuit.definitions.push(Definition { tensor: tensor.clone(), check, source });
        tensor
    }

    /// At least the magnitude of the expression's cells. It also checks that all parts have this shape.
    fn bound(&mut self, expression: &Expression, shape: &[usize]) -> f64 {
        let mut bound = 0.0;
        for monomial in &expression.0 {
            let has_indices = |view: &View| view.indices.len() == view.tensor.shape.len();
            self.valid &= shape.starts_with(&monomial.shape)
                && monomial.output.len() == monomial.shape.len()
                && monomial.factors.iter().all(has_indices);
            let each = monomial.coefficient.unsigned_abs() as f64 * self.product_bound(&monomial.factors);
            bound += monomial.terms_per_cell() * each;
        }
        bound
    }

    fn product_bound(&self, factors: &[View]) -> f64 {
        factors.iter().map(|view| self.tensor_bound(&view.tensor)).product()
    }

    fn tensor_bound(&self, tensor: &Tensor) -> f64 {
        self.bounds.get(tensor.number).copied().unwrap_or(f64::INFINITY)
    }
}

fn power(bits: u32) -> f64 {
    libm::scalbn(1.0, bits as i32)
}

#[cfg(test)]
mod tests;
