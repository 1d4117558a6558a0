//! The one equation that a circuit comes down to, as the proof works it off:
//!
//! ```text
//! sum of the terms + sum of the blocks = value
//! ```
//!
//! A term is linear in committed cells, and waits for the opening. A block is a sum of products, and waits for
//! a sumcheck. Whatever is added to the left side ends as one or the other, or moves to the right if it is public.

use alloc::{collections::BTreeMap, vec, vec::Vec};

use ark_ff::{AdditiveGroup, Field};

use super::allowance::Allowance;
use super::placement::even_split;
use super::{Block, CellWeights, Circuit, Expression, Factor, Placement, Sign, Signs, Source, Tensor};
use crate::algebra::Scalar;
use crate::proof::lookup::COLUMNS;
use crate::proof::vector::dot;
use crate::proof::{Blend, Hidden, Rejection, Result, Term, ensure, part, part_mut};

pub(super) struct Pending<'a, A> {
    circuit: &'a Circuit<A>,
    placement: &'a Placement,
    allowance: Allowance,
    pub terms: Vec<Term>,
    /// For each tensor, the weights and the number of its latest term.
    latest: BTreeMap<usize, (Vec<CellWeights>, usize)>,
    /// Blocks of two factors, and of three.
    pub pairs: Vec<Block<'a>>,
    pub triples: Vec<Block<'a>>,
    pub value: Hidden,
}

impl<'a, A> Pending<'a, A> {
    pub fn new(circuit: &'a Circuit<A>, placement: &'a Placement) -> Self {
        let (terms, latest, pairs, triples, value) = Default::default();
        Self {
            circuit,
            placement,
            allowance: Allowance::new(placement),
            terms,
            latest,
            pairs,
            triples,
            value,
        }
    }

    pub fn add_to_value(&mut self, value: Hidden) {
        self.value = core::mem::take(&mut self.value) + value;
    }

    /// Adds `scale` times the sum of the expression's cells, weighted by a vector for each axis.
    pub fn add_expression(
        &mut self,
        expression: &'a Expression,
        weights: &[CellWeights],
        scale: Scalar,
    ) -> Result<()> {
        for monomial in &expression.0 {
            let (own, repeated) =
                weights.split_at_checked(monomial.shape.len()).ok_or(Rejection::OutOfRange)?;
            let block = Block::new(monomial, own, scale * total(repeated))?;
            match block.factors.as_slice() {
                [factor] => self.add_factor(&block, factor, &[], block.scale)?,
                [_, _] => self.pairs.push(block),
                [_, _, _] => self.triples.push(block),
                _ => return Err(Rejection::OutOfRange),
            }
        }
        Ok(())
    }

    /// Adds `scale` times the sum of a factor's table, weighted by a vector for each shared axis.
    pub fn add_factor(
        &mut self,
        block: &Block<'_>,
        factor: &Factor<'_>,
        weights: &[CellWeights],
        scale: Scalar,
    ) -> Result<()> {
        for strand in &factor.strands {
            self.allowance.run(strand.steps(&block.monomial.axes))?;
        }
        let (scalar, weights) = block.weigh(factor, weights)?;
        match factor.tensor {
            Some(tensor) => self.add_tensor(tensor, &weights, scale * scalar)?,
            None => self.add_public(scale * scalar),
        }
        Ok(())
    }

    /// Adds `scale` times the sum of the tensor's cells, weighted by a vector for each axis.
    pub fn add_tensor(&mut self, tensor: &Tensor, weights: &[CellWeights], scale: Scalar) -> Result<()> {
        ensure(weights.iter().map(|weights| weights.len()).eq(tensor.shape.iter().copied()))?;
        let own = &self.placement.own;
        match part(&self.circuit.definitions, tensor.number)?.source {
            Source::Known(ref cells) => {
                self.allowance.run(cells.len() as u64)?;
                self.add_public(scale * weigh_known(cells, &tensor.shape, weights)?);
                Ok(())
            }
            Source::Ones => {
                self.add_public(scale * total(weights));
                Ok(())
            }
            Source::Derived(ref expression) => {
                self.allowance.keep(tensor.shape.iter().sum())?;
                self.add_expression(expression, weights, scale)
            }
            Source::Given { .. } | Source::Signed(_) => {
                self.add_blend(tensor.number, Signs::VALUE, weights, scale)
            }
            Source::Blend { of, signs } => self.add_blend(of, signs, weights, scale),
            Source::Limbs { limbs, sign, .. } => {
                if sign == Sign::Any {
                    let half = Scalar::from(2u8).pow([u64::from(limbs * own.limb_bits - 1)]);
                    self.add_public(-scale * half * total(weights));
                }
                let place_values = own.place_values().take(limbs as usize).collect();
                self.add_own(tensor.number, vec![scale], place_values, weights)
            }
            Source::Column { column, .. } => {
                let mut planes = vec![Scalar::ZERO; COLUMNS];
                *part_mut(&mut planes, column)? = scale;
                self.add_own(tensor.number, planes, vec![Scalar::ONE], weights)
            }
        }
    }

    fn add_public(&mut self, value: Scalar) {
        self.add_to_value((-value).into());
    }

    fn add_blend(
        &mut self,
        tensor: usize,
        signs: Signs,
        weights: &[CellWeights],
        scale: Scalar,
    ) -> Result<()> {
        match part(&self.circuit.definitions, tensor)?.source {
            Source::Given { matrix, first_column, ref lines } => {
                let mut matrix = self.placement.given.blend(matrix, signs)?;
                matrix.planes.iter_mut().for_each(|plane| *plane *= scale);
                if self.add_to_like_term(tensor, weights, &matrix.planes)? {
                    return Ok(());
                }
                let mut columns = vec![Scalar::ZERO; first_column];
                columns.extend(outer(vec![Scalar::ONE], part(weights, 1..)?));
                let (first_line, lines) = match lines {
                    Some(lines) => scatter(part(weights, 0)?, lines)?,
                    None => (0, part(weights, 0)?.to_vec()),
                };
                self.add_term(tensor, weights, Term { matrix, first_line, lines, columns })
            }
            Source::Signed(_) => {
                let planes = [signs.0, signs.1].map(|sign| scale * Scalar::from(sign));
                self.add_own(tensor, planes.into(), vec![Scalar::ONE], weights)
            }
            _ => Err(Rejection::OutOfRange),
        }
    }

    /// A term on a tensor that this proof commits to, with a weight for each plane and each limb.
    fn add_own(
        &mut self,
        tensor: usize,
        planes: Vec<Scalar>,
        limbs: Vec<Scalar>,
        weights: &[CellWeights],
    ) -> Result<()> {
        if self.add_to_like_term(tensor, weights, &planes)? {
            return Ok(());
        }
        let place = self.placement.of(tensor)?;
        let &(_, sheet) = part(&self.placement.own.sheets, place.sheet)?;
        let lines = outer(limbs, part(weights, ..place.line_axes)?);
        let columns = outer(vec![Scalar::ONE], part(weights, place.line_axes..)?);
        self.add_term(
            tensor,
            weights,
            Term { matrix: Blend { sheet, planes }, first_line: place.first_line, lines, columns },
        )
    }

    /// If the tensor's latest term has the same weights, adds to its planes and returns true. The two parts of a
    /// signed tensor come like that, and each term costs the prover a walk over the tensor.
    fn add_to_like_term(
        &mut self,
        tensor: usize,
        weights: &[CellWeights],
        planes: &[Scalar],
    ) -> Result<bool> {
        let Some((_, term)) = self.latest.get(&tensor).filter(|(latest, _)| latest == weights) else {
            return Ok(false);
        };
        let own = &mut part_mut(&mut self.terms, *term)?.matrix.planes;
        ensure(own.len() == planes.len())?;
        own.iter_mut().zip(planes).for_each(|(own, more)| *own += more);
        Ok(true)
    }

    fn add_term(&mut self, tensor: usize, weights: &[CellWeights], term: Term) -> Result<()> {
        self.allowance.keep(term.lines.len() + term.columns.len())?;
        self.latest.insert(tensor, (weights.to_vec(), self.terms.len()));
        self.terms.push(term);
        Ok(())
    }
}

/// The sum of the weights of all cells.
fn total(weights: &[CellWeights]) -> Scalar {
    weights.iter().map(|weights| weights.iter().sum::<Scalar>()).product()
}

/// The weight of each cell in row-major order, with `first` as one more axis in front.
fn outer(first: Vec<Scalar>, weights: &[CellWeights]) -> Vec<Scalar> {
    let mut cells = first;
    for weights in weights {
        if cells == [Scalar::ONE] {
            cells = weights.to_vec();
        } else if **weights != [Scalar::ONE] {
            cells = cells.iter().flat_map(|cell| weights.iter().map(move |weight| *cell * weight)).collect();
        }
    }
    cells
}

/// The lowest of the lines, and the weight of each line from there on. A line may be listed more than once.
fn scatter(weights: &[Scalar], lines: &[usize]) -> Result<(usize, Vec<Scalar>)> {
    let (first, last) = lines.iter().min().zip(lines.iter().max()).ok_or(Rejection::OutOfRange)?;
    let mut by_line = vec![Scalar::ZERO; last - first + 1];
    for (line, weight) in lines.iter().zip(weights) {
        *part_mut(&mut by_line, line - first)? += weight;
    }
    Ok((*first, by_line))
}

fn weigh_known(cells: &[(usize, i128)], shape: &[usize], weights: &[CellWeights]) -> Result<Scalar> {
    let (line_axes, width) = even_split(shape, 1);
    let lines = outer(vec![Scalar::ONE], part(weights, ..line_axes)?);
    let columns = outer(vec![Scalar::ONE], part(weights, line_axes..)?);
    let mut by_line = vec![Scalar::ZERO; lines.len()];
    // Neighbours, such as the radii of a box, are often equal. Their weights are added first.
    for run in cells.chunk_by(|first, second| first.1 == second.1 && first.0 / width == second.0 / width) {
        let &(place, value) = part(run, 0)?;
        let weight: Result<Scalar> =
            run.iter().map(|(place, _)| part(&columns, place % width).copied()).sum();
        *part_mut(&mut by_line, place / width)? += weight? * Scalar::from(value);
    }
    Ok(dot(&by_line, &lines))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Builder, Check, Layout};

    #[test]
    fn equal_public_cells_keep_their_own_weights_wherever_they_lie() {
        let weights: [CellWeights; 2] =
            [[2, 3, 5, 7, 11].map(Scalar::from).into(), [13, 17].map(Scalar::from).into()];
        let weight = |place: usize| weights[0][place / 2] * weights[1][place % 2];
        for second in 0..10 {
            for first in 0..second {
                let sum = weigh_known(&[(first, -1), (second, -1)], &[5, 2], &weights);
                assert_eq!(sum, Ok(-weight(first) - weight(second)), "{first}, {second}");
            }
        }
    }

    #[test]
    fn each_use_of_a_tensor_takes_memory_for_its_sides_and_not_for_its_cells() {
        let mut builder = Builder::new(8);
        let tensor = builder.chosen(Check { name: "any", bits: 8 }, &[256, 256], ());
        let circuit = builder.finish().unwrap();
        let placement = Placement::new(&Layout::default(), &circuit).unwrap();
        let mut pending = Pending::new(&circuit, &placement);
        for weight in 0..200 {
            let weights: CellWeights = vec![Scalar::from(weight); 256].into();
            assert_eq!(pending.add_tensor(&tensor, &[weights.clone(), weights], Scalar::ONE), Ok(()));
        }
    }
}
