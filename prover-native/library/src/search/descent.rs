//! Projected gradient descent towards a case's unsafe regions, from many starts at once.

use panda_base::interrupt::checkpoint;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::patch::Patch;
use super::problem::{Condition, Problem};
use super::region::Region;
use super::rows::Rows;
use super::work::pixel_work;

const THOROUGH: Effort = Effort { most_starts: 32, steps: 30, shrink: 0.87 };
/// Small networks get more than 10 starts, up to this many multiply-adds for one run of them all.
const SMALL_WORK: usize = 1 << 22;
/// Large networks get fewer, to stay within this many.
const MOST_WORK: usize = 1 << 30;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub(super) most_starts: usize,
    pub(super) steps: u32,
    /// Each step is this much shorter than the one before. The first reaches the region's edge from its centre.
    pub(super) shrink: f64,
}

/// An input of the region, and how far its outputs are from the nearest unsafe region.
pub(super) struct Probe {
    /// In the order of a claim.
    pub(super) input: Vec<f64>,
    /// Negative inside an unsafe region. No margin exceeds it.
    pub(super) slack: f64,
}

/// The network at some points.
pub(super) struct Evaluation {
    /// The inputs of each layer's neurons.
    neurons: Vec<Rows>,
    /// Those that layers read, from the input up.
    pub(super) levels: Vec<Option<Rows>>,
    pub(super) outputs: Rows,
}

/// The input with the least slack that the search meets. It stops once the slack is below `enough`.
pub(super) fn descend(problem: &Problem, enough: f64) -> Probe {
    descend_with(problem, enough, THOROUGH)
}

pub(super) fn descend_with(problem: &Problem, enough: f64, effort: Effort) -> Probe {
    let region = &problem.inputs;
    let (mut best_point, mut least_slack) = (region.centre.clone(), f64::INFINITY);
    let targets = nearest_regions(problem);
    let mut points = starts(problem, targets.len(), effort.most_starts);
    let mut stride = 1.0;
    for _ in 0..effort.steps {
        checkpoint();
        let evaluation = evaluate(problem, &points);
        let mut downhill = Rows::zeros(points.height(), problem.output_patch());
        let runs = points.iter().zip(evaluation.outputs.iter()).zip(targets.iter().cycle());
        for (((point, outputs), target), downhill) in runs.zip(downhill.iter_mut()) {
            let Some((condition, slack)) = furthest_condition(target, outputs) else { continue };
            condition.add_to(downhill, -1.0);
            if slack < least_slack {
                best_point.copy_from_slice(point);
                least_slack = slack;
            }
        }
        if least_slack < enough {
            break;
        }
        step(region, &mut points, &input_gradient(problem, &evaluation, downhill), stride);
        stride *= effort.shrink;
    }
    let mut input = vec![0.0; best_point.len()];
    problem.architecture.input_order().zip(best_point).for_each(|(index, x)| input[index] = x);
    Probe { input, slack: least_slack }
}

/// Moves each point along its direction, by a share of the way from the region's centre to its edge.
fn step(region: &Region, points: &mut Rows, directions: &Rows, stride: f64) {
    let mut extremes = directions.clone();
    region.move_to_extremes(&mut extremes);
    for ((point, direction), extreme) in points.iter_mut().zip(directions.iter()).zip(extremes.iter()) {
        // An input that only loses in a pool has no direction. Moving it would undo the steps that made it lose.
        for index in (0..point.len()).filter(|&index| direction[index] != 0.0) {
            point[index] += stride * (extreme[index] - region.centre[index]);
        }
        region.move_inside(point);
    }
}

/// The unsafe regions, nearest to the centre's outputs first.
fn nearest_regions<'a>(problem: &'a Problem) -> Vec<&'a [Condition]> {
    let outputs = evaluate_centre(problem).outputs;
    let slack = |region| Some(furthest_condition(region, &outputs.entries)?.1);
    let mut regions: Vec<_> =
        problem.unsafe_regions.iter().filter_map(|all| Some((slack(all)?, &all[..]))).collect();
    regions.sort_by(|a, b| a.0.total_cmp(&b.0));
    regions.into_iter().map(|(_, region)| region).collect()
}

/// The centre once for each region, then random inputs.
pub(super) fn starts(problem: &Problem, regions: usize, most: usize) -> Rows {
    let architecture = problem.architecture;
    let work: usize = architecture
        .layers
        .iter()
        .map(|layer| layer.neurons.pixels() * pixel_work(architecture, layer))
        .sum();
    let count = (SMALL_WORK / work).max(10).min(most).min(MOST_WORK / work).max(1);
    let (mut random, input) = (ChaCha8Rng::seed_from_u64(0), Patch::whole(architecture.input));
    let (mut points, mut corner) = (Rows::zeros(count, input), Rows::zeros(1, input));
    for (index, point) in points.iter_mut().enumerate() {
        corner.entries.fill_with(|| random.random_range(-1.0..1.0));
        problem.inputs.move_to_extremes(&mut corner);
        for ((x, corner), centre) in point.iter_mut().zip(corner.entries.iter()).zip(&problem.inputs.centre) {
            *x = if index < regions { *centre } else { centre + (corner - centre) * random.random::<f64>() };
        }
    }
    points
}

fn furthest_condition<'a>(region: &'a [Condition], outputs: &[f64]) -> Option<(&'a Condition, f64)> {
    region.iter().map(|condition| (condition, condition.slack(outputs))).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// How far the centre's outputs are from the nearest unsafe region.
pub(super) fn centre_slack(problem: &Problem) -> f64 {
    let outputs = evaluate_centre(problem).outputs;
    let furthest = problem.unsafe_regions.iter().filter_map(|all| furthest_condition(all, &outputs.entries));
    furthest.map(|(_, slack)| slack).fold(f64::INFINITY, f64::min)
}

pub(super) fn evaluate_centre(problem: &Problem) -> Evaluation {
    let mut centre = Rows::zeros(1, Patch::whole(problem.architecture.input));
    centre.entries.copy_from_slice(&problem.inputs.centre);
    evaluate(problem, &centre)
}

pub(super) fn evaluate(problem: &Problem, points: &Rows) -> Evaluation {
    let (mut levels, mut all_neurons, mut outputs) = (Vec::new(), Vec::new(), points.clone());
    for layer in &problem.layers {
        levels.push(Some(outputs));
        let neurons = layer.forward(&levels, points.height(), Patch::whole(layer.structure.neurons));
        outputs = Rows::zeros(points.height(), Patch::whole(layer.structure.output()));
        for (outputs, z) in outputs.iter_mut().zip(neurons.iter()) {
            for (cell, output) in outputs.iter_mut().enumerate() {
                *output = layer.activate(z[layer.winner(cell, |neuron| z[neuron])]);
            }
        }
        all_neurons.push(neurons);
    }
    Evaluation { neurons: all_neurons, levels, outputs }
}

/// The gradient of each row's combination of the outputs, by the inputs of its point.
pub(super) fn input_gradient(problem: &Problem, evaluation: &Evaluation, combinations: Rows) -> Rows {
    let (mut by_levels, height) = (problem.empty_levels(), combinations.height());
    // A link may leave the edge of its source unread.
    let whole = |level: usize, rows: Option<Rows>| {
        let patch = Patch::whole(problem.architecture.level(level));
        rows.map_or_else(|| Rows::zeros(height, patch), |rows| rows.widened(patch))
    };
    by_levels[problem.layers.len()] = Some(combinations);
    for (index, (layer, neurons)) in problem.layers.iter().zip(&evaluation.neurons).enumerate().rev() {
        let by_outputs = whole(index + 1, by_levels[index + 1].take());
        let mut by_neurons = Rows::zeros(height, neurons.patch);
        for ((by_neurons, by_outputs), z) in by_neurons.iter_mut().zip(by_outputs.iter()).zip(neurons.iter())
        {
            for (cell, by_output) in by_outputs.iter().enumerate() {
                let neuron = layer.winner(cell, |neuron| z[neuron]);
                by_neurons[neuron] += by_output * layer.slope(z[neuron]);
            }
        }
        layer.backward(&by_neurons, &mut by_levels);
    }
    whole(0, by_levels[0].take())
}
