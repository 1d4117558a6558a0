//! Finds a plan for a case, with no more work than it needs.

use panda_base::network::Network;
use panda_verifier::relations::Depth;
use panda_verifier::statement::Case;

use super::descent::descend;
use super::drift::add_drift;
use super::optimise::{affordable_steps, optimise};
use super::problem::Problem;
use super::relaxation::Relaxation;
use crate::engine::{GridNetwork, Solved};
use crate::plan::{Method, Plan, Strategy};

/// Optimisation stops at this share of the least slack that an attack finds. Rounding seldom costs as much.
const COMFORT: f64 = 0.02;

/// Gives a plan's margin in the certificate's own arithmetic.
type Measure<'a> = &'a mut dyn FnMut(&Plan) -> Option<f64>;

/// The best plan that was found for a case.
#[derive(Clone, PartialEq)]
pub(crate) struct Assessment {
    /// The plan's margin in the certificate's own arithmetic. `None` if the bounds outgrow what a proof can hold.
    pub(crate) margin: Option<f64>,
    pub(crate) plan: Plan,
}

impl Assessment {
    /// Whether the plan proves the case.
    pub(crate) fn certified(&self) -> bool {
        self.margin.is_some_and(|margin| margin > 0.0)
    }
}

/// Tries plain CROWN and, if the method allows it, optimised lines. The margin is never below plain CROWN's.
pub(crate) fn assess(grid: &GridNetwork, case: &Case, strategy: Strategy) -> Assessment {
    search(grid, case, strategy, &mut |plan| grid.margin(case, plan))
}

/// The same, with the witness if the case is certified. The search ends at the first plan that certifies it.
pub(crate) fn assess_and_solve(
    grid: &GridNetwork,
    case: &Case,
    strategy: Strategy,
) -> (Assessment, Option<Solved>) {
    let mut solved = None;
    let assessment = search(grid, case, strategy, &mut |plan| {
        let margin;
        (margin, solved) = grid.margin_and_witness(case, plan)?;
        Some(margin)
    });
    (assessment, solved)
}

fn search(
    grid: &GridNetwork,
    case: &Case,
    Strategy { method, depth }: Strategy,
    measure: Measure,
) -> Assessment {
    let problem = Problem::new(grid.network(), case);
    // Otherwise plain CROWN has nothing to choose, and the engine finds its lines by itself.
    let has_choices = depth != Depth::FULL || case.unsafe_regions.iter().any(|region| region.len() != 1);
    let plain = has_choices.then(|| Relaxation::plain(&problem, depth));
    let plan = plain.as_ref().map(Relaxation::plan).unwrap_or_else(|| Plan {
        depth,
        slopes: vec![None; problem.layers_with_lines()],
        multipliers: vec![vec![1.0]; case.unsafe_regions.len()],
    });
    let best = Assessment { margin: measure(&plan), plan };
    if best.certified() || method == Method::Crown {
        return best;
    }
    let slack = descend(&problem, 0.0).slack;
    if slack <= 0.0 {
        return best;
    }
    improve(measure, best, plain.unwrap_or_else(|| Relaxation::plain(&problem, depth)), slack)
}

/// Plain CROWN's margin in floating point, with the weights' grid paid for but no other rounding. It takes one
/// pass for each layer at this depth, however long that is, and little memory.
pub(crate) fn estimate(network: &Network, case: &Case, depth: Depth) -> f64 {
    let mut problem = Problem::new(network, case);
    add_drift(&mut problem);
    Relaxation::plain(&problem, depth).margin()
}

/// Optimises in stages of rising cost, until one gives a plan that certifies the case.
fn improve(measure: Measure, mut best: Assessment, mut relaxation: Relaxation, slack: f64) -> Assessment {
    let last = relaxation.last_target();
    // The first layer's pass meets no lines, and at depth 0 only the last pass does.
    let hidden_passes_count =
        last > 1 && relaxation.depth.levels() > 0 && affordable_steps(&relaxation, 1) > 0;
    let lowest = if hidden_passes_count { 1 } else { last };
    // Steps on the last pass alone are cheap, since they leave the neurons' bounds as they are.
    let last_alone = hidden_passes_count.then_some((last, COMFORT * slack));
    for (first, goal) in last_alone.into_iter().chain([(lowest, COMFORT * slack), (lowest, slack)]) {
        let margin;
        (relaxation, margin) = optimise(&relaxation, first, goal);
        if margin > 0.0 || first == lowest {
            let plan = relaxation.plan();
            let exact = if plan == best.plan { best.margin } else { measure(&plan) };
            if exact > best.margin {
                best = Assessment { margin: exact, plan };
            }
        }
        // The highest goal is only for a case that met the lower one and was then lost to rounding.
        if best.certified() || (first == lowest && margin < goal) {
            break;
        }
    }
    best
}
