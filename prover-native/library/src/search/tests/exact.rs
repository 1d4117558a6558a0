//! The search together with the engine.

use super::*;
use crate::engine::GridNetwork;
use crate::search::descent::descend;
use crate::search::problem::Problem;
use crate::search::{assess, estimate};

/// Checks the exact margins of a case that plain CROWN just misses, and says whether optimising certifies it.
fn is_rescued(seed: u64, (network, mut case): (Network, Case), depth: Depth) -> bool {
    let float_margin = estimate(&network, &case, depth);
    // Rounding costs a small share of what the relaxation does.
    let tolerance =
        0.01 * (1.0 + descend(&Problem::new(&network, &case), f64::NEG_INFINITY).slack - float_margin);
    for halfspace in case.unsafe_regions.iter_mut().flatten() {
        halfspace.bound += i128::from(units((float_margin + 0.02) * halfspace.scale));
    }
    let grid = GridNetwork::new(network).unwrap();
    let assessed = |method| assess(&grid, &case, Strategy { method, depth });
    let [crown, alpha] = [Method::Crown, Method::Alpha].map(assessed);
    assert!(
        (crown.margin.unwrap() + 0.02).abs() < tolerance,
        "seed {seed}, depth {depth}: {:?}",
        crown.margin
    );
    assert!(alpha.margin >= crown.margin, "seed {seed}");
    assert_eq!(alpha.margin, grid.margin(&case, &alpha.plan));
    assert!(alpha == assessed(Method::Alpha), "seed {seed}");
    alpha.certified()
}

#[test]
fn the_exact_margin_of_a_chain_follows_the_floats_and_optimising_never_lowers_it() {
    let rescued = (0..120).filter(|&seed| is_rescued(seed, random_case(seed), Depth::FULL)).count();
    assert!(rescued > 50, "{rescued}");
}

#[test]
fn the_exact_margin_of_a_graph_follows_the_floats_and_optimising_never_lowers_it() {
    let rescued = (0..60).filter(|&seed| is_rescued(seed, random_graph_case(seed), depth_of(seed))).count();
    assert!(rescued > 10, "{rescued}");
}

#[test]
fn the_exact_margin_of_every_curve_follows_the_floats_and_optimising_never_lowers_it() {
    let curved = |seed| with_later_curves(random_case(seed), seed);
    let rescued = (0..60).filter(|&seed| is_rescued(seed, curved(seed), depth_of(seed))).count();
    assert!(rescued > 10, "{rescued}");
}

#[test]
fn the_engine_takes_any_tilted_lines_and_planes_at_their_float_margin() {
    for seed in 0..60 {
        let (network, case) = random_graph_case(seed);
        let problem = Problem::new(&network, &case);
        let mut relaxation = randomly_tilted(&problem, seed);
        for multipliers in relaxation.choices.multipliers.iter_mut() {
            let count = multipliers.len() as f64;
            multipliers.fill(1.0 / count);
        }
        let float = relaxation.margin();
        let exact = GridNetwork::new(network.clone()).unwrap().margin(&case, &relaxation.plan()).unwrap();
        let tolerance = 0.005 * (1.0 + descend(&problem, f64::NEG_INFINITY).slack - float);
        assert!((exact - float).abs() < tolerance, "seed {seed}: {exact} against {float}");
    }
}

#[test]
fn an_estimate_pays_for_the_grid_of_the_weights() {
    // The output is 1000 at every input, but a drift in the first layer counts a million times.
    let layers: [&[&[f64]]; 3] = [&[&[1.0, 0.0], &[1.0, 0.0]], &[&[1000.0, -1000.0, 1.0]], &[&[1000.0, 0.0]]];
    let network = network_of(&layers, Relu, Tail::None);
    let unsafe_regions =
        vec![vec![Halfspace { terms: vec![(0, 1)], bound: units(999.9).into(), scale: 1.0 }]];
    let case = Case {
        centre: vec![units(1.0)],
        extent: Extent::Box(vec![0]),
        unsafe_regions,
        through_sigmoid: false,
        private: Default::default(),
    };
    let float = estimate(&network, &case, Depth::FULL);
    let exact = assess(&GridNetwork::new(network).unwrap(), &case, full(Method::Crown)).margin.unwrap();
    assert!(float < -0.1 && (exact - float).abs() < 0.01, "{exact} against {float}");
}

#[test]
fn multipliers_refute_a_region_that_no_single_half_space_does() {
    // y = (x, -x) for |x| <= 1 meets y0 <= -0.2 and 3 y1 <= -0.6, but never both.
    let grid = GridNetwork::new(network_of(&[&[&[1.0, 0.0], &[-1.0, 0.0]]], Relu, Tail::None)).unwrap();
    let below = |index, factor| Halfspace {
        terms: vec![(index, factor)],
        bound: (factor * units(-0.2)).into(),
        scale: 1.0,
    };
    let unsafe_regions = vec![vec![below(0, 1), below(1, 3)]];
    let case = Case {
        centre: vec![0],
        extent: Extent::Box(vec![units(1.0)]),
        unsafe_regions,
        through_sigmoid: false,
        private: Default::default(),
    };
    let crown = assess(&grid, &case, full(Method::Crown));
    assert_eq!((crown.certified(), &crown.plan.multipliers[0][..]), (false, &[1.0, 0.0][..]));
    assert!(assess(&grid, &case, full(Method::Alpha)).certified());
}
