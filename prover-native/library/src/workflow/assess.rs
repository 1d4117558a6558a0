//! Whether claims can be certified, and the plans that prove them.

use std::borrow::Cow;

use panda_base::error::{Error, Result};
use panda_verifier::{
    protocol::{BATCH_COST, MAX_COST, Prices, cover_cost},
    relations::MAX_BOXES,
    statement::{Architecture, Case, Claim, Extent, Label, MAX_CASES, Private, VALUE_FRACTION, quote},
};
use rayon::prelude::*;
use zeroize::Zeroizing;

use super::{Boxes, Outcome, Progress, Revealed};
use crate::{
    engine::{GridNetwork, Solved},
    plan::{Method, Plan, Strategy},
    search::{self, Leaf, Splitting, Tree},
};

/// Dearer cases use every core by themselves, and several at once would only take more memory.
const SMALL_COST: u64 = BATCH_COST / 8;

/// A claim's outcome, and how it was reached.
pub(super) struct Assessed {
    pub outcome: Outcome,
    /// The cells of a hidden label.
    pub label: Zeroizing<Vec<i64>>,
    /// Each case as a public one, and its boxes. If the claim is not certified, each is one box with its best plan.
    pub cases: Vec<(Case, Tree)>,
    /// A case, and a point at which splitting found it to have no slack.
    pub suspect: Option<(usize, Vec<f64>)>,
    /// Only from [`Assessor::assess_to_prove`].
    pub solved: Option<Solved>,
}

impl From<Outcome> for Assessed {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, label: Zeroizing::default(), cases: Vec::new(), suspect: None, solved: None }
    }
}

/// Why a case got no tree.
enum Unsplit {
    /// The case's number, and a point at which it has no slack.
    Breach(usize, Vec<f64>),
    /// The best bound that the boxes reached.
    Open { margin: f64 },
}

pub(super) fn cases_of(claim: &Claim, architecture: &Architecture) -> Result<Vec<Case>> {
    claim.cases(architecture).map_err(|cause| Error::new(cause.to_string()))
}

/// A network, and how to look for plans about it.
#[derive(Clone)]
pub struct Assessor<'a> {
    pub(super) grid: &'a GridNetwork,
    pub(super) strategy: Strategy,
    pub(super) boxes: Boxes,
    /// If present, the claims are its own.
    pub(super) revealed: Option<&'a Revealed<'a>>,
    prices: Prices,
}

impl<'a> Assessor<'a> {
    pub fn new(grid: &'a GridNetwork, strategy: Strategy) -> Self {
        let prices = Prices::new(grid.architecture(), strategy.depth);
        Self { grid, strategy, boxes: Boxes::ONE, revealed: None, prices }
    }

    pub fn with(self, boxes: Boxes, revealed: Option<&'a Revealed<'a>>) -> Self {
        Self { boxes, revealed, ..self }
    }

    pub(super) fn assess(&self, claim: &Claim) -> Result<Assessed> {
        let (cases, prediction) = (self.cases(claim)?, claim.body.prediction());
        let most_boxes = self.most_boxes(claim, &cases)?;
        if self.revealed.is_some() && prediction.is_some_and(|prediction| !prediction.covers_its_centre()) {
            return Ok(Outcome::LeftOut.into());
        }
        Ok(match prediction.map(|prediction| prediction.label) {
            Some(Label::Hidden) => self.assess_values(&cases, most_boxes),
            Some(Label::Class(class)) => {
                let label = Zeroizing::new(vec![(class as i64) << VALUE_FRACTION]);
                Assessed { label, ..self.assess_cases(cases, most_boxes) }
            }
            _ => self.assess_cases(cases, most_boxes),
        })
    }

    /// For a claim that is proved next, and alone. If it is one public case, its witness is found only once.
    pub(super) fn assess_to_prove(&self, claim: &Claim) -> Result<Assessed> {
        let is_public = |[case]: &[Case; 1]| self.revealed.is_none() && case.private == Private::default();
        let only = <[Case; 1]>::try_from(self.cases(claim)?).ok().filter(is_public);
        let Some([case]) = only.filter(|_| self.boxes == Boxes::ONE) else { return self.assess(claim) };
        let (whole, solved) = search::assess_and_solve(self.grid, &case, self.strategy);
        Ok(Assessed { solved, ..self.conclude(vec![case], vec![whole], 1) })
    }

    /// The middle of plain bounds is best for those. Tighter ones close in on the outputs' true range.
    fn assess_values(&self, cases: &[Case], most_boxes: usize) -> Assessed {
        let with_values = |values: &[i64], most_boxes| {
            let anchored = cases.iter().map(|case| search::anchored(case, values, 0)).collect();
            Assessed { label: values.to_vec().into(), ..self.assess_cases(anchored, most_boxes) }
        };
        let network = self.grid.network();
        let mut values = Zeroizing::new(search::bounded_values(network, cases, self.strategy.depth));
        let first = with_values(&values, 1);
        if first.outcome.certified() || self.strategy.method == Method::Crown && most_boxes == 1 {
            return first;
        }
        search::attacked_values(network, cases, &mut values);
        let second = with_values(&values, most_boxes);
        if second.outcome.margin() > first.outcome.margin() { second } else { first }
    }

    fn assess_cases(&self, cases: Vec<Case>, most_boxes: usize) -> Assessed {
        let whole =
            map(&cases, self.are_small(&cases), |case| search::assess(self.grid, case, self.strategy));
        self.conclude(cases, whole, most_boxes)
    }

    /// `whole` has each case's assessment as one box.
    fn conclude(&self, cases: Vec<Case>, whole: Vec<search::Assessment>, most_boxes: usize) -> Assessed {
        if most_boxes == 1 && whole.iter().any(|case| case.margin.is_none()) {
            return Outcome::BoundsTooLarge.into();
        }
        let as_tree = |(case, whole): (Case, search::Assessment)| {
            let margin = whole.margin.unwrap_or(f64::NEG_INFINITY);
            let leaf = Leaf { node: 0, case: case.clone(), margin, plan: Some(whole.plan) };
            (case, Tree { cuts: Vec::new(), leaves: vec![leaf] })
        };
        let mut cases: Vec<(Case, Tree)> = cases.into_iter().zip(whole).map(as_tree).collect();
        let (suspect, reached) = match (most_boxes > 1).then(|| self.split_cases(&mut cases, most_boxes)) {
            Some(Err(Unsplit::Breach(case, point))) => (Some((case, point)), None),
            Some(Err(Unsplit::Open { margin })) => (None, Some(margin)),
            _ => (None, None),
        };
        let leaves = cases.iter().flat_map(|(_, tree)| &tree.leaves);
        let margin = reached.unwrap_or_else(|| leaves.map(|leaf| leaf.margin).fold(f64::INFINITY, f64::min));
        let needed = cases.iter().map(|(_, tree)| tree.leaves.len()).max().unwrap_or(1);
        let outcome = match self.boxes {
            _ if margin == f64::NEG_INFINITY => Outcome::BoundsTooLarge,
            _ if margin <= 0.0 => Outcome::Short { margin },
            Boxes::Exactly(boxes) => Outcome::Certified { margin, boxes },
            Boxes::Auto => Outcome::Certified { margin, boxes: needed.next_power_of_two() },
        };
        Assessed { outcome, label: Zeroizing::default(), cases, suspect, solved: None }
    }

    /// Gives a tree to each case that one box does not certify, and stops at the first that gets none.
    fn split_cases(&self, cases: &mut [(Case, Tree)], most_boxes: usize) -> Result<(), Unsplit> {
        let is_open = |tree: &Tree| tree.leaves[0].margin <= 0.0;
        let open = cases.iter().enumerate().filter(|(_, (_, tree))| is_open(tree));
        let open = Vec::from_iter(open.map(|(index, (case, _))| (index, case)));
        if let Some((index, point)) = search::first_breach(self.grid, &open) {
            return Err(Unsplit::Breach(index, point));
        }
        for (index, (case, tree)) in cases.iter_mut().enumerate().filter(|(_, (_, tree))| is_open(tree)) {
            *tree = match search::split(self.grid, case, self.strategy, most_boxes) {
                Splitting::Certified(split) => split,
                Splitting::Breach(point) => return Err(Unsplit::Breach(index, point)),
                Splitting::Open { margin, .. } => {
                    return Err(Unsplit::Open { margin: margin.max(tree.leaves[0].margin).min(0.0) });
                }
            };
        }
        Ok(())
    }

    /// A tree keeps only some of its plans. The others are found again.
    pub(super) fn plan<'l>(&self, leaf: &'l Leaf) -> Cow<'l, Plan> {
        let again = || Cow::Owned(search::assess(self.grid, &leaf.case, self.strategy).plan);
        leaf.plan.as_ref().map_or_else(again, Cow::Borrowed)
    }

    /// Refuses a number of boxes that no certificate can hold.
    fn most_boxes(&self, claim: &Claim, cases: &[Case]) -> Result<usize> {
        let refuse = |cause: &str| {
            Err(Error::new(format!("--split {}: claim {} {cause}", self.boxes, quote(&claim.name))))
        };
        let fits = |boxes: usize| {
            cases.len() * boxes <= MAX_CASES
                && cover_cost(self.grid.architecture(), boxes).total() <= MAX_COST / 8
        };
        let most = || (0..=MAX_BOXES.ilog2()).map(|bits| 1 << bits).rfind(|&boxes| fits(boxes)).unwrap_or(1);
        match self.boxes {
            Boxes::Exactly(1) => Ok(1),
            _ if cases.iter().any(|case| matches!(case.extent, Extent::Ball(_))) => {
                refuse("is about a Euclidean ball, and only a box can be split")
            }
            Boxes::Exactly(boxes) if fits(boxes) => Ok(boxes),
            Boxes::Exactly(_) => {
                refuse(&format!("has too many cases or inputs for that; {} boxes fit", most()))
            }
            Boxes::Auto => Ok(most()),
        }
    }

    /// Does `work` for each claim, several at once where they are small. Results keep the claims' order.
    pub(super) fn for_claims<T: Send>(
        &self,
        claims: &[Claim],
        progress: &dyn Progress,
        work: impl Fn(&Claim) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let sample = claims.first().map(|claim| self.cases(claim)).transpose()?;
        let small = self.are_small(&sample.unwrap_or_default());
        map(claims, small, |claim| work(claim).inspect(|_| progress.advance(1))).into_iter().collect()
    }

    /// They are public, but for a hidden value.
    pub(super) fn cases(&self, claim: &Claim) -> Result<Vec<Case>> {
        match self.revealed.zip(claim.body.prediction()) {
            Some((revealed, prediction)) => revealed.cases(&claim.name, prediction, self.grid.architecture()),
            None => cases_of(claim, self.grid.architecture()),
        }
    }

    fn are_small(&self, cases: &[Case]) -> bool {
        cases.iter().all(|case| self.prices.of(case).total() <= SMALL_COST)
    }
}

fn map<I: Sync, T: Send>(items: &[I], parallel: bool, work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    if parallel && items.len() > 1 {
        // One failing claim can take as long as a hundred others, so each is a task of its own.
        items.par_iter().with_max_len(1).map(&work).collect()
    } else {
        items.iter().map(work).collect()
    }
}
