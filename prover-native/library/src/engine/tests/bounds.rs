//! The certified bounds against the network itself, on sampled inputs.

use panda_base::network::activate;
use panda_verifier::relations::checks::{MID, OFFSET, REACH, SHIFT, SLOPE};
use panda_verifier::relations::slope_range;
use panda_verifier::statement::Activation::{self, Arctan};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::testing::{LATER_CURVES, network_of, random_case, random_graph_case, with_later_curves};

const UNIT: f64 = (1u64 << 32) as f64;

/// Half of the samples are corners of a box, or lie on a ball's surface.
fn sample(random: &mut ChaCha8Rng, case: &Case) -> Vec<f64> {
    let extreme = random.random_bool(0.5);
    let direction: Vec<f64> = case.centre.iter().map(|_| random.random_range(-1.0..1.0)).collect();
    let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt().max(if extreme { 0.0 } else { 1.0 });
    let step = |index: usize| match &case.extent {
        Extent::Box(radii) => {
            radii[index] as f64 * if extreme { direction[index].signum() } else { direction[index] }
        }
        Extent::Ball(radius) => *radius as f64 * direction[index] / length,
    };
    case.centre.iter().enumerate().map(|(index, &centre)| (centre as f64 + step(index)) / UNIT).collect()
}

/// The least, over the regions, of how far the plan's sum of half-spaces is violated.
fn slack(network: &Network, case: &Case, plan: &Plan, input: &[f64]) -> f64 {
    let mut outputs = network.scores(input);
    if case.through_sigmoid {
        outputs.iter_mut().for_each(|output| *output = activate(Sigmoid, *output));
    }
    let violation = |halfspace: &Halfspace| {
        let sum: f64 = halfspace.terms.iter().map(|&(index, factor)| factor as f64 * outputs[index]).sum();
        (sum - halfspace.bound as f64 / UNIT) / halfspace.scale
    };
    let regions = case.unsafe_regions.iter().zip(&plan.multipliers);
    let sums = regions
        .map(|(region, weights)| region.iter().zip(weights).map(|(h, weight)| violation(h) * weight).sum());
    sums.fold(f64::INFINITY, f64::min)
}

fn numbers(layer: &mut Parameters) -> impl Iterator<Item = &mut f64> {
    layer.kernels.iter_mut().flatten().chain(&mut layer.bias)
}

#[test]
fn no_sampled_input_passes_a_certified_bound() {
    let mut bounded = 0;
    for seed in 0..900 {
        let (mut network, mut case) = match seed {
            0..300 => random_case(seed),
            300..500 => with_later_curves(random_case(seed), seed),
            _ => random_graph_case(seed),
        };
        let random = &mut seeded(seed);
        for layer in &mut network.parameters {
            let scale = [1e-8, 1e-4, 1.0, 1.0, 1.0, 30.0, 1e3][random.random_range(0..7)];
            numbers(layer).for_each(|w| *w = (*w * scale).clamp(-1024.0, 1024.0));
        }
        let shrink = [0, 1, 1 << 10, 1 << 20, 1 << 30][random.random_range(0..5)];
        match &mut case.extent {
            Extent::Ball(radius) => *radius = radius.checked_div(shrink).unwrap_or(0),
            Extent::Box(radii) => {
                radii.iter_mut().for_each(|radius| *radius = radius.checked_div(shrink).unwrap_or(0))
            }
        }
        case.unsafe_regions.iter_mut().flatten().for_each(|halfspace| halfspace.scale = 1.0);
        let mut plan = plain_plan(&case);
        plan.depth = depth_of(seed);
        if random.random() {
            // Any slopes at all must be sound.
            let mut slopes = |layer: &Layer| {
                let (taps, cells) = (layer.pool_taps(), layer.output().cells());
                (0..cells * taps)
                    .map(|_| [1.0, taps as f64].map(|share| random.random_range(-0.3..1.3) / share))
                    .collect()
            };
            let layers = &network.architecture.layers;
            plan.slopes = layers.iter().map(|_| Some(layers.iter().map(&mut slopes).collect())).collect();
        }
        let grid = GridNetwork::new(network.clone()).unwrap();
        let Some(margin) = grid.margin(&case, &plan) else { continue };
        bounded += 1;
        for round in 0..if seed < 500 { 200 } else { 40 } {
            // The claim covers every network within one grid step of the committed one.
            let mut nearby = network.clone();
            for weight in nearby.parameters.iter_mut().flat_map(numbers) {
                let step = if random.random() { 1.0 } else { -1.0 };
                *weight = ((*weight * 2f64.powi(24)).round_ties_even() + step) / 2f64.powi(24);
            }
            let slack =
                slack(if round % 2 == 0 { &network } else { &nearby }, &case, &plan, &sample(random, &case));
            assert!(margin <= slack + 1e-12 * slack.abs().max(100.0), "seed {seed}: {margin} > {slack}");
        }
    }
    assert!(bounded > 800, "only {bounded} cases stayed in range");
}

fn one_neuron(activation: Activation, weights: [f64; 2], centre: f64, radius: f64) -> (GridNetwork, Case) {
    let layers: [&[&[f64]]; 2] = [&[&[weights[0], 0.0]], &[&[weights[1], 0.0]]];
    let network = network_of(&layers, activation, Tail::None);
    let unsafe_regions = vec![vec![Halfspace { terms: vec![(0, 1)], bound: 0, scale: 1.0 }]];
    let (centre, extent) = (vec![units(centre)], Extent::Box(vec![units(radius)]));
    (
        GridNetwork::new(network).unwrap(),
        Case { centre, extent, unsafe_regions, through_sigmoid: false, private: Default::default() },
    )
}

/// The lowest line that the relations allow never crosses the curve, and is close to the lowest there is.
#[test]
fn lines_of_any_slope_hug_their_curve() {
    let centres = [0.0, 1e-7, -0.003, 0.7, -2.5, 12.0, -40.0, 5e5];
    let radii = [0.0, 1e-8, 1e-3, 0.3, 3.0, 50.0, 4e5];
    let random = &mut seeded(4);
    for activation in [Sigmoid, Tanh, Arctan, Relu, LeakyRelu(0.01)].into_iter().chain(LATER_CURVES) {
        for (centre, radius, round) in
            centres.iter().flat_map(|&c| radii.iter().flat_map(move |&r| (0..3).map(move |i| (c, r, i))))
        {
            let (grid, case) = one_neuron(activation, [1.0, 1.0], centre, radius);
            let mut plan = plain_plan(&case);
            plan.slopes = vec![
                (round > 0)
                    .then(|| vec![vec![[0, 1].map(|_| random.random_range(-0.5..1.1f64).powi(round))]]),
            ];
            let circuit = circuit_of(&grid, &case, &plan);
            let honest = solve_with(&grid, (&case, &plan), &circuit, &[]);
            let nth = |check, n| {
                named(&circuit, check).get(n).map_or(I256::ZERO, |&tensor| cell(&honest[tensor], 0))
            };
            let (mid, reach) = ((nth(MID, 0) - nth(MID, 1)).as_f64() / UNIT, nth(REACH, 0).as_f64() / UNIT);
            // An interval's slopes may come before those of the lines.
            let lines = named(&circuit, SLOPE).len() - 2;
            for (index, side) in [(0, 1.0), (1, -1.0)] {
                let shift = nth(SHIFT, index).as_f64() / UNIT;
                let (slope, offset) = (
                    (nth(SLOPE, index + lines) + i128::from(slope_range(activation)[0])).as_f64()
                        / 2f64.powi(20),
                    nth(OFFSET, index).as_f64() / UNIT,
                );
                let spread = (0..=4000).map(|step| reach * (f64::from(step) / 2000.0 - 1.0));
                let near_bend =
                    (-4000..4000).map(|step| (f64::from(step) / 400.0 - shift).clamp(-reach, reach));
                let gaps = spread.chain(near_bend).map(|w| {
                    slope * w + offset + side * mid - side * activate(activation, side * (w + shift))
                });
                let (gap, place) = (gaps.fold(f64::INFINITY, f64::min), (activation, centre, radius, slope));
                assert!(gap >= -1e-15 * (centre.abs() + radius + 1.0), "{place:?} crosses by {gap}");
                assert!(
                    round > 0 || centre.abs() + radius > 30.0 || gap < 2e-5,
                    "{place:?} is loose by {gap}"
                );
            }
        }
    }
}

#[test]
fn bounds_work_up_to_their_limit_and_are_refused_far_beyond_it() {
    for (centre, radius) in [(1024.0, 0.0), (0.0, 1024.0), (0.0, 1e6), (1e6, 0.0)] {
        let first = if centre + radius > 1024.0 { 1.0 } else { 1024.0 };
        let (grid, case) = one_neuron(Relu, [first, 1.0], centre, radius);
        assert!(grid.margin(&case, &plain_plan(&case)).is_some());
    }
    let (grid, case) = one_neuron(Relu, [1024.0, 1024.0], 1e6, 1e6);
    assert_eq!(grid.margin(&case, &plain_plan(&case)), None);
}

#[test]
fn a_weight_beyond_the_limit_is_refused_by_place_and_not_by_value() {
    for weight in [1024.25, -7777.0, f64::NAN, f64::INFINITY] {
        let network = network_of(&[&[&[1.0, 0.0], &[weight, 0.0]]], Relu, Tail::None);
        let message = GridNetwork::new(network).err().unwrap().to_string();
        assert!(
            message.starts_with("affine layer 1, output 1: a weight is beyond the limit of 1024 in"),
            "{message}"
        );
    }
}
