//! Finds a circuit's tensors one after another, as their hints say. This is CROWN in exact integers.

use std::collections::BTreeMap;
use std::ops::Range;

use ethnum::{AsU256, I256, U256};
use panda_base::interrupt::checkpoint;
use panda_kernels::{Values, Wiped, evaluate, row_squares};
use panda_verifier::circuit::{Circuit, Definition, Hint, Monomial, Relation, Sign, Source, Tensor};
use panda_verifier::relations::Advice;
use panda_verifier::relations::checks::REFUTED;

use super::advice::Advisor;
use super::witness::Witness;

/// What the cells are for, and so which of them are kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Margin,
    Proof,
}

pub(super) struct Solver<'a> {
    advisor: &'a Advisor<'a>,
    pub witness: Witness<'a>,
    /// For each relation whose variable is found and whose slack is not: all of it but that variable's monomial.
    rests: BTreeMap<usize, Values>,
    /// For each definition, the tensors that nothing reads after it.
    spent: Vec<Vec<usize>>,
}

/// The witness, and the margin of each unsafe region. `None` if a value outgrows its limbs.
pub(super) fn solve<'a>(
    circuit: &'a Circuit<Advice>,
    advisor: &'a Advisor<'a>,
    purpose: Purpose,
) -> Option<(Witness<'a>, Vec<f64>)> {
    let (mut solver, mut margins, mut group) = (Solver::new(circuit, advisor, purpose), Vec::new(), 0);
    for definition in &circuit.definitions {
        checkpoint();
        let values = solver.find(definition);
        let [least, most] = values.range();
        // A negative slack of the last relation is a margin that falls short.
        let range = if definition.check == REFUTED { [I256::ZERO, most] } else { [least, most] };
        if !fits_limbs(definition, range, circuit.limb_bits) {
            return None;
        }
        if definition.check == REFUTED {
            margins.extend(advisor.margins(group, &values));
            group += 1;
        }
        solver.keep(definition, values);
    }
    Some((solver.witness, margins))
}

pub(super) fn fits_limbs(definition: &Definition<Advice>, [least, most]: [I256; 2], limb_bits: u32) -> bool {
    let Source::Limbs { limbs, sign, .. } = definition.source else { return true };
    let bias = limb_bias(sign, limbs * limb_bits);
    least + bias >= 0 && (most + bias) >> (limbs * limb_bits) == 0
}

/// What is added to a variable of so many bits before it is cut into limbs.
pub(super) fn limb_bias(sign: Sign, bits: u32) -> I256 {
    if sign == Sign::Any { I256::ONE << (bits - 1) } else { I256::ZERO }
}

impl<'a> Solver<'a> {
    pub fn new(circuit: &'a Circuit<Advice>, advisor: &'a Advisor<'a>, purpose: Purpose) -> Self {
        let witness = Witness { circuit, kept: vec![None; circuit.definitions.len()] };
        Self { advisor, witness, rests: BTreeMap::new(), spent: spent(circuit, purpose) }
    }

    /// All earlier definitions must have been kept.
    pub fn find(&mut self, Definition { tensor, source, .. }: &Definition<Advice>) -> Values {
        let (advisor, witness) = (self.advisor, &self.witness);
        match source {
            Source::Known(cells) => {
                let mut all = vec![0; tensor.cells()];
                cells.iter().for_each(|&(place, value)| all[place] = value);
                Values::new(all)
            }
            Source::Ones => Values::new(vec![1; tensor.cells()]),
            Source::Given { matrix, first_column, lines: None } => {
                advisor.grid.weights[*matrix].part_at(*first_column)
            }
            Source::Given { matrix, first_column, lines: Some(lines) } => {
                let store = &advisor.opened().stores[matrix - advisor.grid.weights.len()];
                store.pick(lines, *first_column..first_column + tensor.shape[1])
            }
            Source::Blend { of, signs } => witness.read_number(*of).blend(*signs),
            Source::Derived(_) => witness.read(tensor),
            Source::Signed(advice) | Source::Limbs { hint: Hint::Advice(advice), .. } => {
                advisor.choose(advice, witness)
            }
            Source::Column { table, column, advice } => {
                advisor.column(advice, &witness.circuit.tables[*table], *column, witness)
            }
            Source::Limbs { hint: Hint::Least { shift, relations }, sign, .. } => {
                self.least(tensor, *sign, *shift, relations.clone())
            }
            Source::Limbs { hint: Hint::Root { relation }, .. } => {
                let mut cells = self.rest(*relation).all::<I256>();
                cells.iter_mut().for_each(|cell| *cell = root_above(-*cell));
                Values::new(cells)
            }
            Source::Limbs { hint: Hint::Slack { relation }, .. } => self.slack(*relation),
        }
    }

    pub fn keep(&mut self, Definition { tensor, .. }: &Definition<Advice>, values: Values) {
        self.witness.kept[tensor.number] = Some(values);
        self.spent[tensor.number].iter().for_each(|&spent| self.witness.kept[spent] = None);
    }

    /// A relation may have more axes than its variable, and then gives several floors for each cell.
    fn least(&mut self, variable: &Tensor, sign: Sign, shift: u32, relations: Range<usize>) -> Values {
        let lowest = if sign == Sign::Any { I256::MIN } else { I256::ZERO };
        let mut cells = Wiped::from(vec![lowest; variable.cells()]);
        for relation in relations {
            let rests = self.rest(relation).all::<I256>();
            for (cell, rests) in cells.iter_mut().zip(rests.chunks(rests.len() / variable.cells())) {
                *cell = rests.iter().fold(*cell, |cell, rest| cell.max(-(*rest >> shift)));
            }
        }
        Values::new(cells)
    }

    fn rest(&mut self, number: usize) -> Values {
        let Relation { sum, squares, slack } = &self.witness.circuit.relations[number];
        let mut rest = self.evaluate(&sum.0[1..], slack);
        if let Some(squares) = squares {
            let squares = row_squares(&self.witness.read(&squares.factors[0].tensor), slack.cells());
            rest = combine(&rest, &squares, I256::wrapping_sub);
        }
        self.rests.insert(number, rest.clone());
        rest
    }

    fn slack(&mut self, number: usize) -> Values {
        let Relation { sum, slack, .. } = &self.witness.circuit.relations[number];
        match self.rests.remove(&number) {
            Some(rest) => combine(&self.evaluate(&sum.0[..1], slack), &rest, I256::wrapping_add),
            None => self.evaluate(&sum.0, slack),
        }
    }

    fn evaluate(&self, monomials: &[Monomial], like: &Tensor) -> Values {
        evaluate(monomials, &like.shape, &|tensor| self.witness.read(tensor))
    }
}

fn combine(left: &Values, right: &Values, operation: impl Fn(I256, I256) -> I256) -> Values {
    let mut cells = left.all::<I256>();
    cells
        .iter_mut()
        .zip(right.all::<I256>().iter())
        .for_each(|(cell, &other)| *cell = operation(*cell, other));
    Values::new(cells)
}

/// The least root whose square is at least this.
fn root_above(square: I256) -> I256 {
    let square = square.max(I256::ZERO).as_u256();
    // Newton's method, from just above the root.
    let mut root = (square.as_f64().sqrt() * (1.0 + 1e-12)).as_u256() + U256::ONE;
    while root * root > square {
        root = (root + square / root) / 2;
    }
    (root + U256::from(root * root < square)).as_i256()
}

/// A proof keeps what it commits to, what those derive from, and what it squares. The other derived tensors are
/// large, and quick to compute again.
fn spent(circuit: &Circuit<Advice>, purpose: Purpose) -> Vec<Vec<usize>> {
    let mut last_use: Vec<Option<usize>> = (0..circuit.definitions.len()).map(Some).collect();
    for (number, Definition { source, .. }) in circuit.definitions.iter().enumerate() {
        reads(circuit, source).into_iter().for_each(|read| last_use[read] = Some(number));
    }
    if purpose == Purpose::Proof {
        let sources = circuit.definitions.iter().filter(|each| !matches!(each.source, Source::Derived(_)));
        let squared =
            circuit.relations.iter().flat_map(|each| &each.squares).map(|each| &each.factors[0].tensor);
        sources.map(|each| &each.tensor).chain(squared).for_each(|tensor| last_use[tensor.number] = None);
    }
    let mut spent = vec![Vec::new(); last_use.len()];
    for (tensor, last) in last_use.into_iter().enumerate() {
        last.into_iter().for_each(|last| spent[last].push(tensor));
    }
    spent
}

/// The tensors that finding one reads. A relation's slack comes last, so it stands for the relation's variable too.
fn reads(circuit: &Circuit<Advice>, source: &Source<Advice>) -> Vec<usize> {
    let factors =
        |monomial: &Monomial| Vec::from_iter(monomial.factors.iter().map(|view| view.tensor.number));
    match source {
        Source::Derived(expression) => expression.0.iter().flat_map(factors).collect(),
        Source::Blend { of, .. } => vec![*of],
        Source::Limbs { hint: Hint::Slack { relation }, .. } => {
            let Relation { sum, squares, .. } = &circuit.relations[*relation];
            sum.0.iter().chain(squares).flat_map(factors).collect()
        }
        Source::Signed(advice)
        | Source::Column { advice, .. }
        | Source::Limbs { hint: Hint::Advice(advice), .. } => {
            super::advice::reads(&advice.choice).iter().map(|tensor| tensor.number).collect()
        }
        _ => Vec::new(),
    }
}
