//! Margins and proofs.

use panda_base::error::{Error, Result};
use panda_base::timing::phase;
use panda_kernels::{Row, Values};
use panda_verifier::circuit::{Circuit, Layout, Placement};
use panda_verifier::proof::{Channel, Rejection, Secrets, Transcript};
use panda_verifier::protocol::{batch, batch_transcript, commit, commitment_transcript};
use panda_verifier::relations::{Advice, Depth, Split, Subject, circuit, cover, groups, split_groups};
use panda_verifier::statement::Case;
use zeroize::Zeroizing;

use super::advice::Advisor;
use super::committed::Committed;
use super::counts::with_counts;
use super::randomness::Stream;
use super::rows::own_rows;
use super::solver::{Purpose, solve};
use super::stores::prove_rows;
use super::witness::Witness;
use super::{GridNetwork, Opened};
use crate::plan::{Cover, Plan};

/// The witness of a batch that holds just this public case.
pub(crate) struct Solved {
    case: Case,
    cells: Vec<Option<Values>>,
}

impl GridNetwork {
    /// The least slack over the unsafe regions of a public case. It is positive exactly if the case can be proved
    /// with this plan. `None` means that the bounds grow beyond what a proof can hold.
    pub fn margin(&self, case: &Case, plan: &Plan) -> Option<f64> {
        self.margins(case, plan).map(least)
    }

    /// The slack of each unsafe region.
    pub(crate) fn margins(&self, case: &Case, plan: &Plan) -> Option<Vec<f64>> {
        self.solve_alone(case, plan, Purpose::Margin).map(|(_, margins)| margins)
    }

    /// Like [`Self::margin`], and keeps the witness if the margin is positive.
    pub(crate) fn margin_and_witness(&self, case: &Case, plan: &Plan) -> Option<(f64, Option<Solved>)> {
        let (cells, margins) = self.solve_alone(case, plan, Purpose::Proof)?;
        let margin = least(margins);
        Some((margin, (margin > 0.0).then(|| Solved { case: case.clone(), cells })))
    }

    /// The cells that the purpose keeps, and the slack of each unsafe region.
    fn solve_alone(
        &self,
        case: &Case,
        plan: &Plan,
        purpose: Purpose,
    ) -> Option<(Vec<Option<Values>>, Vec<f64>)> {
        let groups = groups([case]);
        let circuit = circuit(self.architecture(), plan.depth, &groups).ok()?;
        solve(&circuit, &Advisor::new(self, &groups, vec![plan]), purpose)
            .map(|(witness, margins)| (witness.kept, margins))
    }

    /// The hiding commitment to the weights, with its own proof. `seed` gives the blinders.
    pub fn prove_commitment(&self, seed: &[u8; 32], context: &[u8]) -> Result<Vec<u8>> {
        let (rows, mut transcript) =
            (phase("lay out", || self.lay_out()), commitment_transcript(context, &[]));
        prove_rows(&mut transcript, seed, rows, &self.layout, |channel| commit(channel, &self.layout))?;
        Ok(transcript.into_proof())
    }

    /// One proof for cases with a positive margin, whose plans all have one depth.
    pub(crate) fn prove_batch(
        &self,
        opened: &Opened,
        context: &[u8],
        cases: &[(&Case, &Plan)],
    ) -> Result<Vec<u8>> {
        let depth = cases.first().map_or(Depth::FULL, |(_, plan)| plan.depth);
        let groups = groups(cases.iter().map(|&(case, _)| case));
        let circuit = circuit(self.subject(opened), depth, &groups).map_err(cannot_prove)?;
        let plans = cases.iter().map(|&(_, plan)| plan).collect();
        self.prove_circuit(
            &circuit,
            &Advisor { opened: Some(opened), ..Advisor::new(self, &groups, plans) },
            context,
        )
    }

    /// The same proof, without finding the witness again. `None` if the batch is another.
    pub(crate) fn prove_solved(
        &self,
        opened: &Opened,
        context: &[u8],
        cases: &[(&Case, &Plan)],
        solved: &Solved,
    ) -> Option<Result<Vec<u8>>> {
        let &[(case, plan)] = cases else { return None };
        let circuit = circuit(self.architecture(), plan.depth, &groups([case]))
            .ok()
            .filter(|_| *case == solved.case)?;
        Some(self.prove_witness(opened, &Witness { circuit: &circuit, kept: solved.cells.clone() }, context))
    }

    /// One proof that the leaves of each split cover it. `covers` has one for each split.
    pub(crate) fn prove_cover(
        &self,
        opened: &Opened,
        context: &[u8],
        splits: &[Split],
        covers: &[Cover],
    ) -> Result<Vec<u8>> {
        let circuit = cover(self.subject(opened), splits).map_err(cannot_prove)?;
        let of_group = |places: Vec<usize>| places.into_iter().map(|place| &covers[place]).collect();
        let covers = split_groups(splits).into_iter().map(of_group).collect();
        self.prove_circuit(
            &circuit,
            &Advisor { opened: Some(opened), covers, ..Advisor::new(self, &[], Vec::new()) },
            context,
        )
    }

    pub(super) fn subject<'a>(&'a self, opened: &Opened<'a>) -> Subject<'a> {
        Subject { architecture: self.architecture(), rules: opened.rules }
    }

    fn prove_circuit(&self, circuit: &Circuit<Advice>, advisor: &Advisor, context: &[u8]) -> Result<Vec<u8>> {
        let solved = phase("witness", || solve(circuit, advisor, Purpose::Proof));
        let Some((witness, _)) = solved.filter(|(_, margins)| margins.iter().all(|&margin| margin > 0.0))
        else {
            return Err(Error::new("a case that is not certified cannot be proved"));
        };
        self.prove_witness(advisor.opened(), &witness, context)
    }

    fn prove_witness(&self, opened: &Opened, witness: &Witness, context: &[u8]) -> Result<Vec<u8>> {
        let placement = Placement::new(&opened.givens.layout, witness.circuit).map_err(cannot_prove)?;
        let own = phase("lay out", || {
            with_counts(own_rows(witness, &placement), placement.given.value_rows, &placement.own)
        });
        let mut transcript = batch_transcript(context, &[]);
        self.run_after(&mut transcript, opened, own, &placement.own, |channel| {
            batch(channel, witness.circuit, &placement, Some(witness))
        })?;
        Ok(transcript.into_proof())
    }

    /// Runs a proof about the model's rows, the opened ones, and these of its own.
    pub(super) fn run_after(
        &self,
        transcript: &mut dyn Transcript,
        opened: &Opened,
        own: Vec<Row>,
        layout: &Layout,
        argument: impl FnOnce(&mut Channel<'_>) -> Result<(), Rejection>,
    ) -> Result<()> {
        let (given, own) =
            (phase("lay out", || self.rows()), opened.rows.iter().cloned().chain(own).collect());
        let rows = Committed { given, own, blinders: opened.blinders.clone() };
        run(transcript, rows, opened.givens.layout.value_rows, layout, argument)
    }
}

/// Runs a proof. Earlier ones committed the first `given_rows`. Rows that have no blinder yet get fresh ones.
pub(super) fn run(
    transcript: &mut dyn Transcript,
    mut rows: Committed<'_>,
    given_rows: usize,
    layout: &Layout,
    argument: impl FnOnce(&mut Channel<'_>) -> Result<(), Rejection>,
) -> Result<()> {
    let (mut fresh, mut blinders) = (Stream::fresh()?, Zeroizing::new(Vec::with_capacity(layout.rows)));
    blinders.extend(rows.blinders.iter().copied().chain(fresh.scalars(layout.rows - rows.blinders.len())));
    rows.blinders = blinders;
    let secrets = Secrets { prover: &rows, random: &mut || fresh.scalar() };
    let mut channel = Channel::new(transcript, Some(secrets), layout.row_length, given_rows);
    argument(&mut channel).and_then(|()| channel.finish()).map(drop).map_err(cannot_prove)
}

fn least(margins: Vec<f64>) -> f64 {
    margins.into_iter().fold(f64::INFINITY, f64::min)
}

pub(super) fn cannot_prove(rejection: Rejection) -> Error {
    Error::new(format!("no proof can be made: {rejection}"))
}
