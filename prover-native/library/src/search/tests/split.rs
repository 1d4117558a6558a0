//! Splitting on small random networks.

use super::*;
use crate::engine::GridNetwork;
use crate::search::descent::{centre_slack, descend};
use crate::search::split::grow;
use crate::search::{Outlook, Splitting, Tree, assess, can_forecast, first_breach, forecast, split};

type Ends = Vec<[i64; 2]>;

fn ends_of(case: &Case) -> Ends {
    let Extent::Box(halves) = &case.extent else { panic!("only boxes are split") };
    case.centre.iter().zip(halves).map(|(centre, half)| [centre - half, centre + half]).collect()
}

/// Replays the cuts, and checks that each node that is left has one leaf, which holds it and is certified.
pub(super) fn assert_proves(tree: &Tree, grid: &GridNetwork, case: &Case, strategy: Strategy) {
    let mut nodes = vec![Some(ends_of(case))];
    for cut in &tree.cuts {
        let mut below = nodes[cut.node].take().expect("a node is cut once");
        let (mut above, [low, high]) = (below.clone(), below[cut.input]);
        assert!(low < cut.at && cut.at < high);
        (below[cut.input][1], above[cut.input][0]) = (cut.at, cut.at);
        nodes.extend([Some(below), Some(above)]);
    }
    for leaf in &tree.leaves {
        assert_eq!(nodes[leaf.node].take(), Some(ends_of(&leaf.case)));
        assert_eq!(leaf.case.unsafe_regions, case.unsafe_regions);
        let plan = leaf.plan.clone().unwrap_or_else(|| assess(grid, &leaf.case, strategy).plan);
        assert_eq!(grid.margin(&leaf.case, &plan), Some(leaf.margin));
        assert!(leaf.margin > 0.0);
    }
    assert!(nodes.iter().all(Option::is_none));
}

/// Moves the unsafe regions until the least slack that an attack finds is `slack`.
fn with_slack((network, mut case): (Network, Case), slack: f64) -> (GridNetwork, Case) {
    let found = descend(&Problem::new(&network, &case), f64::NEG_INFINITY).slack;
    for halfspace in case.unsafe_regions.iter_mut().flatten() {
        halfspace.bound += i128::from(units((found - slack) * halfspace.scale));
    }
    (GridNetwork::new(network).unwrap(), case)
}

/// The first output stays positive on a wide box.
fn positive_output(inputs: usize) -> Case {
    let (centre, extent) = (vec![1; inputs], Extent::Box(vec![units(1.0) + 1; inputs]));
    let unsafe_regions = vec![vec![Halfspace { terms: vec![(0, 1)], bound: 0, scale: 1.0 }]];
    Case { centre, extent, unsafe_regions, ..random_case(1).1 }
}

fn wide_case(seed: u64, inputs: usize, slack: f64) -> (GridNetwork, Case) {
    let network = random_network(&mut seeded(seed), &[inputs, 12, 12, 12, 3], &[Relu; 3]);
    with_slack((network, positive_output(inputs)), slack)
}

fn tree_of(splitting: Splitting) -> Tree {
    let Splitting::Certified(tree) = splitting else { panic!("the case is not certified") };
    tree
}

fn slack_at(grid: &GridNetwork, case: &Case, input: &[f64]) -> f64 {
    let point = Case { centre: input.iter().copied().map(units).collect(), ..case.clone() };
    assert!(point.centre.iter().zip(ends_of(case)).all(|(x, [low, high])| (low..=high).contains(x)));
    centre_slack(&Problem::new(grid.network(), &point))
}

/// Checks whatever splitting finds, and says whether it is a tree with cuts.
fn is_rescued((network, case): (Network, Case), strategy: Strategy) -> bool {
    if matches!(case.extent, Extent::Ball(_)) {
        return false;
    }
    let (grid, case) = with_slack((network, case), 0.02);
    match split(&grid, &case, strategy, 16) {
        Splitting::Certified(tree) => {
            assert_proves(&tree, &grid, &case, strategy);
            return !tree.cuts.is_empty();
        }
        Splitting::Breach(input) => assert!(slack_at(&grid, &case, &input) < 1e-6),
        Splitting::Open { margin, closed } => assert!(margin <= 0.0 && (0.0..1.0).contains(&closed)),
    }
    false
}

#[test]
fn certified_leaves_cover_the_box_for_every_method_activation_and_depth() {
    for method in [Method::Crown, Method::Alpha] {
        let strategy = |seed| Strategy { method, depth: depth_of(seed) };
        let chains = (0..48).filter(|&seed| is_rescued(random_case(seed), strategy(seed))).count();
        let curved = |seed| with_later_curves(random_case(seed), seed);
        let curves = (0..24).filter(|&seed| is_rescued(curved(seed), strategy(seed))).count();
        let graphs = (0..16).filter(|&seed| is_rescued(random_graph_case(seed), strategy(seed))).count();
        assert!(chains > 3 && curves > 1 && graphs > 0, "{method:?}: {chains}, {curves}, {graphs}");
    }
}

#[test]
fn a_case_that_needs_no_cut_is_its_own_leaf() {
    let (grid, case) = wide_case(0, 3, 1000.0);
    let tree = tree_of(split(&grid, &case, full(Method::Alpha), 1));
    assert!(tree.cuts.is_empty());
    assert_proves(&tree, &grid, &case, full(Method::Alpha));
    assert_eq!(forecast(&grid, &case, full(Method::Alpha)), Outlook::Boxes(1));
}

#[test]
fn optimised_lines_need_fewer_boxes_and_crown_uses_none() {
    let (grid, case) = wide_case(0, 3, 0.05);
    let [crown, alpha] =
        [Method::Crown, Method::Alpha].map(|method| tree_of(split(&grid, &case, full(method), 1024)));
    assert!(alpha.leaves.len() < crown.leaves.len());
    let mut plans = crown.leaves.iter().flat_map(|leaf| &leaf.plan);
    assert!(plans.all(|plan| plan.slopes.iter().all(Option::is_none)));
}

#[test]
fn the_tree_is_the_same_for_any_number_of_threads() {
    let (grid, case) = wide_case(1, 3, 0.05);
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| tree_of(split(&grid, &case, full(Method::Alpha), 1024)))
    });
    assert!(one.leaves.len() > 4 && one == five);
}

#[test]
fn a_tree_is_found_under_exactly_the_limits_that_it_fits() {
    let (grid, case) = wide_case(2, 3, 0.05);
    let within = |most_boxes| split(&grid, &case, full(Method::Alpha), most_boxes);
    let tree = tree_of(within(1024));
    assert!(tree_of(within(tree.leaves.len())) == tree);
    let Splitting::Open { margin, closed } = within(tree.leaves.len() - 1) else { panic!("the limit holds") };
    assert!(margin < 0.0 && closed > 0.0 && closed < 1.0, "{margin}, {closed}");
}

#[test]
fn without_room_for_plans_leaves_keep_only_those_that_cannot_be_found_again() {
    let ((grid, case), strategy) = (wide_case(2, 3, 0.05), full(Method::Alpha));
    let tree = tree_of(grow(&grid, &case, strategy, 1024, 0));
    assert_proves(&tree, &grid, &case, strategy);
    assert!(tree.leaves.iter().any(|leaf| leaf.plan.is_none()));
    for leaf in &tree.leaves {
        assert_eq!(leaf.plan.is_none(), assess(&grid, &leaf.case, strategy).certified());
    }
}

/// The output is `1 - 2 relu(1 - 1000 |x - 0.3|)`: flat, but for a dip that no gradient leads to.
#[test]
fn a_breach_that_the_whole_box_hides_is_found_in_a_smaller_one() {
    let layers: [&[&[f64]]; 3] =
        [&[&[10.0, -3.0], &[-10.0, 3.0]], &[&[-100.0, -100.0, 1.0]], &[&[-2.0, 1.0]]];
    let grid = GridNetwork::new(network_of(&layers, Relu, Tail::None)).unwrap();
    let case = positive_output(1);
    assert!(descend(&Problem::new(grid.network(), &case), 0.0).slack > 0.0);
    for method in [Method::Crown, Method::Alpha] {
        let Splitting::Breach(input) = split(&grid, &case, full(method), 64) else { panic!("it is false") };
        assert!(slack_at(&grid, &case, &input) <= 0.0);
        assert_eq!(forecast(&grid, &case, full(method)), Outlook::False);
    }
}

#[test]
fn a_false_case_is_found_among_true_ones_without_a_cut() {
    let ((grid, holds), (_, fails)) = (wide_case(0, 3, 0.05), wide_case(0, 3, -0.05));
    assert!(first_breach(&grid, &[(0, &holds)]).is_none());
    let (number, input) = first_breach(&grid, &[(0, &holds), (3, &fails), (4, &fails)]).unwrap();
    assert!(number == 3 && slack_at(&grid, &fails, &input) <= 0.0);
}

#[test]
fn among_many_free_inputs_the_wide_ones_are_cut() {
    let (grid, case) = wide_case(3, 20, 0.0);
    let halves = (0..20).map(|input| units(if input % 9 == 8 { 2.0 } else { 0.001 })).collect();
    let (grid, case) =
        with_slack((grid.network().clone(), Case { extent: Extent::Box(halves), ..case }), 0.1);
    let tree = tree_of(split(&grid, &case, full(Method::Alpha), 1024));
    assert!(!tree.cuts.is_empty() && tree.cuts.iter().all(|cut| cut.input % 9 == 8));
}

#[test]
fn a_hopeless_case_is_given_up_before_its_limit() {
    let (grid, case) = wide_case(4, 60, 1.0);
    let [early, late] = [64, 1024].map(|most_boxes| split(&grid, &case, full(Method::Alpha), most_boxes));
    assert!(matches!(early, Splitting::Open { .. }) && early == late);
    assert_eq!(forecast(&grid, &case, full(Method::Alpha)), Outlook::TooMany);
    assert!(!can_forecast(&grid, &case, full(Method::Alpha)));
}

#[test]
fn a_point_that_rounding_loses_stays_open() {
    let (grid, case) = wide_case(0, 3, 0.0);
    let (grid, case) =
        with_slack((grid.network().clone(), Case { extent: Extent::Box(vec![0; 3]), ..case }), 1e-8);
    assert!(matches!(split(&grid, &case, full(Method::Alpha), 8), Splitting::Open { closed: 0.0, .. }));
}

#[test]
fn the_forecast_is_near_the_count() {
    for seed in 0..6 {
        let (grid, case) = wide_case(seed, 3, 0.1);
        let boxes = tree_of(split(&grid, &case, full(Method::Alpha), 1024)).leaves.len();
        let Outlook::Boxes(guess) = forecast(&grid, &case, full(Method::Alpha)) else {
            panic!("seed {seed}")
        };
        assert!(guess <= 3 * boxes && boxes <= 3 * guess, "seed {seed}: {guess} for {boxes}");
    }
}
