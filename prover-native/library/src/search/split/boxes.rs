//! Attacks and bounds one box of a case.

use panda_verifier::statement::Case;
use zeroize::Zeroizing;

use super::ascent::{Ascent, Watched};
use super::tree::{Ends, case_within, ends_of, wipe_box};
use crate::engine::GridNetwork;
use crate::plan::{Method, Plan, Strategy};
use crate::search::descent::{Effort, Probe, centre_slack, descend, descend_with};
use crate::search::optimise::normalise;
use crate::search::problem::Problem;
use crate::search::relaxation::Relaxation;

/// A small box needs less of an attack than a whole case.
const BRIEF_ATTACK: Effort = Effort { most_starts: 6, steps: 6, shrink: 0.6 };
/// Optimisation stops at this share of a box's slack. Rounding seldom costs as much.
const COMFORT: f64 = 0.02;
/// Where rounding did cost the whole margin, the next goal is this multiple of that cost.
const ROUNDING_RESERVE: f64 = 1.5;
/// A box with an excess below this is certified with ease, and tightening it further gains nothing.
pub(super) const LEAST_EXCESS: f64 = 0.05;

/// An input whose slack is not positive.
pub(super) struct Breach(pub(super) Vec<f64>);

pub(super) struct BoundedBox {
    pub(super) ends: Zeroizing<Ends>,
    /// The least that an attack met. It is positive.
    pub(super) slack: f64,
    /// At the centre, and no less than `slack`.
    pub(super) centre_slack: f64,
    /// In floating point.
    pub(super) margin: f64,
    /// A byte for each choice, which is enough to start from.
    choices: Zeroizing<Vec<u8>>,
    /// Only if the margin is positive.
    pub(super) plan: Option<Plan>,
}

impl BoundedBox {
    /// What the bounds lose, as a multiple of what they may lose. It is below 1 if the margin is positive.
    pub(super) fn excess(&self) -> f64 {
        self.excess_at(self.margin)
    }

    /// The same if the box had another margin.
    pub(super) fn excess_at(&self, margin: f64) -> f64 {
        (1.0 - margin / self.slack).max(LEAST_EXCESS)
    }
}

/// What all boxes of a case share.
pub(super) struct Bounder<'a> {
    pub(super) grid: &'a GridNetwork,
    pub(super) case: &'a Case,
    /// The state from which the case's own box starts.
    start: Relaxation<'a>,
    /// `None` keeps CROWN's lines.
    ascent: Option<Ascent>,
}

impl<'a> Bounder<'a> {
    /// `whole` is the case's own problem. A climb takes at most `most_steps`.
    pub(super) fn new(
        grid: &'a GridNetwork,
        case: &'a Case,
        whole: &'a Problem<'a>,
        strategy: Strategy,
        most_steps: usize,
    ) -> Self {
        let mut start = Relaxation::plain(whole, strategy.depth);
        let ascent = Ascent::new(&start, most_steps).filter(|_| strategy.method == Method::Alpha);
        if let Some(ascent) = ascent {
            start.restart(ascent.first);
        }
        Self { grid, case, start, ascent }
    }

    pub(super) fn problem(&self, ends: &Ends) -> Problem<'a> {
        self.with_case(ends, |case| Problem::new(self.grid.network(), case))
    }

    pub(super) fn bound_root(&self) -> Result<BoundedBox, Breach> {
        let ends = ends_of(self.case);
        let slack = self.attack(&ends)?;
        Ok(self.settle(ends, self.start.clone(), slack, COMFORT * slack))
    }

    /// Bounds a box that lies inside the one of `outer`.
    pub(super) fn bound(&self, ends: Zeroizing<Ends>, outer: &Relaxation) -> Result<BoundedBox, Breach> {
        let problem = self.problem(&ends);
        let slack = positive_slack(descend_with(&problem, 0.0, BRIEF_ATTACK))?;
        let relaxation = match self.ascent {
            Some(_) => narrowed(outer, &problem),
            None => Relaxation::plain(&problem, outer.depth),
        };
        Ok(self.settle(ends, relaxation, slack, COMFORT * slack))
    }

    /// Attacks a box as thoroughly as a whole case.
    pub(super) fn attack(&self, ends: &Ends) -> Result<f64, Breach> {
        positive_slack(descend(&self.problem(ends), 0.0))
    }

    /// A quick guess at the margin of a box inside the one of `outer`, under the same lines.
    pub(super) fn glance(&self, ends: &Ends, outer: &Relaxation) -> f64 {
        let problem = self.problem(ends);
        let mut relaxation = narrowed(outer, &problem);
        if self.ascent.is_none() {
            relaxation.choose_single_conditions();
        }
        relaxation.margin()
    }

    /// The state in which a box was left. `problem` is that box's own.
    pub(super) fn resume<'p>(&self, bounded: &BoundedBox, problem: &'p Problem<'p>) -> Relaxation<'p> {
        if self.ascent.is_none() {
            return Relaxation::plain(problem, self.start.depth);
        }
        let mut relaxation = self.start.moved_to(problem);
        for (value, &byte) in relaxation.choices.values_mut().zip(bounded.choices.iter()) {
            *value = f64::from(byte) / 255.0;
        }
        relaxation.choices.multipliers.iter_mut().for_each(|multipliers| normalise(multipliers));
        relaxation.refresh(0);
        relaxation
    }

    /// The box's margin in the certificate's own arithmetic, if that is positive. Otherwise the box is left open.
    pub(super) fn certify(&self, bounded: &mut BoundedBox) -> Option<f64> {
        let mut exact = self.exact_margin(bounded)?;
        if exact <= 0.0 && self.ascent.is_some() {
            let (problem, goal) = (self.problem(&bounded.ends), ROUNDING_RESERVE * (bounded.margin - exact));
            *bounded = self.settle(bounded.ends.clone(), self.resume(bounded, &problem), bounded.slack, goal);
            exact = self.exact_margin(bounded)?;
        }
        if exact > 0.0 {
            return Some(exact);
        }
        (bounded.margin, bounded.plan) = (exact, None);
        None
    }

    /// `None` if the box has no plan. Bounds that outgrow a proof count as missing by the box's slack.
    fn exact_margin(&self, bounded: &BoundedBox) -> Option<f64> {
        let plan = bounded.plan.as_ref()?;
        Some(self.with_case(&bounded.ends, |case| self.grid.margin(case, plan)).unwrap_or(-bounded.slack))
    }

    fn settle(&self, ends: Zeroizing<Ends>, mut relaxation: Relaxation, slack: f64, goal: f64) -> BoundedBox {
        let margin = match self.ascent {
            Some(ascent) => ascent.optimise(&mut relaxation, goal),
            None => relaxation.margin(),
        };
        let plan = (margin > 0.0).then(|| relaxation.plan());
        let mut choices = Zeroizing::new(Vec::with_capacity(relaxation.choices.values_mut().count()));
        choices.extend(relaxation.choices.values_mut().map(|value| (*value * 255.0).round() as u8));
        let centre_slack = centre_slack(relaxation.problem).max(slack);
        BoundedBox { ends, slack, centre_slack, margin, choices, plan }
    }

    fn with_case<T>(&self, ends: &Ends, read: impl FnOnce(&Case) -> T) -> T {
        let mut case = case_within(self.case, ends);
        let result = read(&case);
        wipe_box(&mut case);
        result
    }
}

/// The choices of `outer` on a box inside its own, where neurons that kept their sign still do.
fn narrowed<'p>(outer: &Relaxation, problem: &'p Problem<'p>) -> Relaxation<'p> {
    let mut relaxation = outer.moved_to(problem);
    Watched::of(outer).refresh(&mut relaxation, 0);
    relaxation
}

fn positive_slack(probe: Probe) -> Result<f64, Breach> {
    if probe.slack > 0.0 { Ok(probe.slack) } else { Err(Breach(probe.input)) }
}
