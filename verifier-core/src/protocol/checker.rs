//! The verifier's side of all proofs.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use ark_ff::AdditiveGroup;

use super::{
    Cost, Givens, MAX_COST, Prices, Shared, batch, batch_transcript, commit, commit_seal, commit_shared,
    commitment_transcript, cover_cost, least_bytes, model_layout, seal_layout, seal_transcript,
    shared_transcript,
};
use crate::algebra::{Point, Scalar};
use crate::circuit::{Circuit, Layout, Placement};
use crate::proof::{Channel, Equation, FiatShamir, Rejection, Result, ensure, part, part_mut};
use crate::relations::{Advice, Depth, Split, Subject, circuit, cover, groups};
use crate::statement::{Architecture, Case, Seal, SealedRules};

/// Bounds the memory that unsettled proofs hold.
const MOST_PENDING_POINTS: usize = 1 << 15;

/// Checks a commitment's own proof, then any number of proofs about it.
#[derive(Clone)]
pub struct Checker {
    architecture: Architecture,
    model: Layout,
    /// The model's rows, and then the seal's.
    lasting_rows: Vec<Point>,
    seal: Option<(Layout, SealedRules)>,
    /// What the next proofs open, and the shared rows among that.
    givens: Givens,
    shared_rows: Vec<Point>,
    pending: Equation,
}

impl Checker {
    /// `architecture` must be valid, and `context` is all that the commitment says in the open.
    pub fn new(architecture: &Architecture, context: &[u8], proof: &[u8]) -> Result<Self> {
        let model = model_layout(architecture)?;
        let transcript = commitment_transcript(context, proof);
        let mut pending = read(transcript, model.row_length, 0, |channel| commit(channel, &model))?;
        let rows = pending.take_given(model.value_rows)?;
        Ok(Self { pending, ..Self::of_rows(architecture.clone(), model, rows)? })
    }

    fn of_rows(architecture: Architecture, model: Layout, lasting_rows: Vec<Point>) -> Result<Self> {
        let (givens, shared_rows, pending) =
            (Givens::new(&model, None, None)?, Vec::new(), Equation::default());
        Ok(Self { architecture, model, lasting_rows, seal: None, givens, shared_rows, pending })
    }

    /// Checks a seal's own proof, whose `context` is all that it says in the open. Later cases can be about its
    /// rows, under these rules.
    pub fn add_seal(&mut self, context: &[u8], seal: &Seal, rules: SealedRules) -> Result<()> {
        ensure(self.seal.is_none())?;
        let (layout, transcript) = (seal_layout(&seal.table)?, seal_transcript(context, &seal.proof));
        let mut equation =
            read(transcript, layout.row_length, 0, |channel| commit_seal(channel, &layout, &seal.table))?;
        self.lasting_rows.extend(equation.take_given(layout.value_rows)?);
        equation.given.splice(..0, vec![Scalar::ZERO; self.model.value_rows]);
        self.seal = Some((layout, rules));
        self.add_equation(equation)
    }

    /// The next proofs open these lines of the seal, and nothing that is shared.
    pub fn open_lines(&mut self, seal_lines: Range<usize>) -> Result<()> {
        self.shared_rows.clear();
        self.give(seal_lines, None)
    }

    /// The next proofs open these lines of the seal, and the matrices that this proof commits to. Their contexts
    /// must determine this proof.
    pub fn add_shared(
        &mut self,
        context: &[u8],
        seal_lines: Range<usize>,
        shared: Shared,
        proof: &[u8],
    ) -> Result<()> {
        let (layout, transcript) = (shared.layout(&self.architecture)?, shared_transcript(context, proof));
        let equation = read(transcript, layout.row_length, 0, |channel| commit_shared(channel, &layout))?;
        self.shared_rows = part(&equation.points, ..layout.value_rows)?.to_vec();
        self.give(seal_lines, Some(&layout))?;
        self.add_equation(equation)
    }

    fn give(&mut self, seal_lines: Range<usize>, shared: Option<&Layout>) -> Result<()> {
        self.givens =
            Givens::new(&self.model, self.seal.as_ref().map(|(layout, _)| (layout, seal_lines)), shared)?;
        Ok(())
    }

    /// `context` must determine the commitment, the seal, the depth and the cases.
    pub fn add_batch(&mut self, context: &[u8], depth: Depth, cases: &[Case], proof: &[u8]) -> Result<()> {
        let prices = Prices::new(&self.architecture, depth);
        admit(cases.iter().map(|case| prices.of(case)), proof)?;
        self.add_circuit(context, circuit(self.subject(), depth, &groups(cases))?, proof)
    }

    /// Checks that each case's leaves cover it. `context` is as for a batch.
    pub fn add_cover(&mut self, context: &[u8], splits: &[Split], proof: &[u8]) -> Result<()> {
        admit(splits.iter().map(|split| cover_cost(&self.architecture, split.boxes)), proof)?;
        self.add_circuit(context, cover(self.subject(), splits)?, proof)
    }

    fn subject(&self) -> Subject<'_> {
        Subject { architecture: &self.architecture, rules: self.seal.as_ref().map(|(_, rules)| rules) }
    }

    fn add_circuit(&mut self, context: &[u8], circuit: Circuit<Advice>, proof: &[u8]) -> Result<()> {
        let placement = Placement::new(&self.givens.layout, &circuit)?;
        let (row_length, given_rows) = (placement.own.row_length, placement.given.value_rows);
        // The closure owns the circuit, so that it is gone before the opening takes its memory.
        let argument = move |channel: &mut Channel<'_>| batch(channel, &circuit, &placement, None);
        let mut equation = read(batch_transcript(context, proof), row_length, given_rows, argument)?;

        let beside_model = equation.given.split_off(self.model.value_rows);
        let (of_seal, of_shared) =
            beside_model.split_at_checked(self.givens.seal_rows.len()).ok_or(Rejection::OutOfRange)?;
        equation.given.resize(self.lasting_rows.len(), Scalar::ZERO);
        for (row, weight) in self.givens.seal_rows.iter().zip(of_seal) {
            *part_mut(&mut equation.given, self.model.value_rows + row)? = *weight;
        }
        ensure(of_shared.len() == self.shared_rows.len())?;
        equation.points.extend(&self.shared_rows);
        equation.weights.extend(of_shared);
        self.add_equation(equation)
    }

    pub(crate) fn architecture(&self) -> &Architecture {
        &self.architecture
    }

    /// The rows of the commitment.
    pub(crate) fn model(&self) -> &Layout {
        &self.model
    }

    /// Adds what is left of a proof about those rows.
    pub(crate) fn add_equation(&mut self, equation: Equation) -> Result<()> {
        self.pending.absorb(equation);
        if self.pending.points.len() > MOST_PENDING_POINTS { self.settle() } else { Ok(()) }
    }

    /// Checks the group equation of everything added so far. Until then, nothing is accepted.
    pub fn settle(&mut self) -> Result<()> {
        self.pending.check(&self.lasting_rows)?;
        self.pending = Equation::default();
        Ok(())
    }

    /// Settles, and keeps nothing but the commitment, for another certificate.
    pub fn finish(mut self) -> Result<Self> {
        self.settle()?;
        self.lasting_rows.truncate(self.model.value_rows);
        Self::of_rows(self.architecture, self.model, self.lasting_rows)
    }
}

/// Reads a whole proof.
fn read(
    mut transcript: FiatShamir<'_>,
    row_length: usize,
    given_rows: usize,
    argument: impl FnOnce(&mut Channel<'_>) -> Result<()>,
) -> Result<Equation> {
    let mut channel = Channel::new(&mut transcript, None, row_length, given_rows);
    argument(&mut channel)?;
    let equation = channel.finish()?;
    transcript.expect_end().map(|()| equation)
}

/// A short proof of a huge statement is refused before the circuit takes any memory.
fn admit(costs: impl Iterator<Item = Cost>, proof: &[u8]) -> Result<()> {
    let mut cells = 0;
    for cost in costs {
        ensure(cost.total() <= MAX_COST)?;
        cells += cost.cells();
    }
    if (proof.len() as u64) < least_bytes(cells) { Err(Rejection::TooShort) } else { Ok(()) }
}

#[cfg(test)]
mod tests;
