//! Which inputs are worth trying a cut on.

use super::tree::{Ends, free_inputs};
use crate::search::descent::{evaluate, input_gradient, starts};
use crate::search::problem::Problem;
use crate::search::rows::{Buffer, Rows, zeros};

const MOST_CANDIDATES: usize = 8;
/// Inputs are ranked by the gradients at so many points.
const POINTS: usize = 8;

/// The free inputs of a problem's box or, if they are many, those whose ranges move the conditions most.
pub(super) fn candidates(problem: &Problem, ends: &Ends) -> Vec<usize> {
    let mut inputs = free_inputs(ends);
    if inputs.len() > MOST_CANDIDATES {
        let slopes = steepness(problem);
        let effect = |input: usize| slopes[input] * (ends[input][1] - ends[input][0]) as f64;
        inputs.sort_by(|&a, &b| effect(b).total_cmp(&effect(a)));
        inputs.truncate(MOST_CANDIDATES);
    }
    inputs
}

/// For each input, in a claim's order, the sum of the conditions' absolute slopes at some random points.
fn steepness(problem: &Problem) -> Buffer {
    let points = starts(problem, 0, POINTS);
    let mut combinations = Rows::zeros(points.height(), problem.output_patch());
    for (row, condition) in combinations.iter_mut().zip(problem.unsafe_regions.iter().flatten().cycle()) {
        condition.add_to(row, 1.0);
    }
    let mut sums = zeros(problem.architecture.inputs());
    for gradient in input_gradient(problem, &evaluate(problem, &points), combinations).iter() {
        for (input, slope) in problem.architecture.input_order().zip(gradient) {
            sums[input] += slope.abs();
        }
    }
    sums
}
