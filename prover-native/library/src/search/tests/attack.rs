use num_rational::BigRational;
use num_traits::Signed;
use panda_verifier::statement::{Claim, ClaimBody, Exclusion, Inequality, Interval, Sensitive};

use super::*;
use crate::search::descent::{evaluate, input_gradient};
use crate::search::patch::Patch;
use crate::search::replay::float32_scores;
use crate::search::rows::{Rows, dot};
use crate::search::snap::exact;
use crate::search::{Evidence, attack};

fn evidence(network: &Network, body: ClaimBody) -> Option<Evidence> {
    let claim = Claim { name: "claim".into(), body };
    claim.cases(&network.architecture).unwrap();
    attack(network, &claim)
}

fn counterexample(network: &Network, body: ClaimBody) -> Option<Vec<Number>> {
    match evidence(network, body)? {
        Evidence::Breach(found) => Some(found.input),
        Evidence::Edge(_) | Evidence::Spread(_) => None,
    }
}

fn as_float32(value: Number) -> f32 {
    value.to_string().parse().unwrap()
}

fn interval(low: i32, high: i32) -> Interval {
    Interval { low: thousandths(low), high: thousandths(high) }
}

#[test]
fn counterexamples_lie_in_the_region_as_decimals_and_as_float32_and_change_the_class() {
    let mut found = [0; 2];
    for seed in 0..60 {
        let (mut random, in_ball) = (seeded(seed), seed % 2 == 1);
        let network = random_network(&mut random, &[4, 8, 3], &[ACTIVATIONS[seed as usize % 5]]);
        let class = |input: Vec<f64>| {
            let scores = network.scores(&input);
            (0..3).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap()
        };
        let centre: Vec<i32> = (0..4).map(|_| random.random_range(-700..=700)).collect();
        let label = class(centre.iter().map(|&x| f64::from(x) / 1000.0).collect());
        let (radius, clip) = (thousandths(300), (!in_ball).then(|| interval(-700, 700)));
        let kind = if in_ball { Radius::Euclidean(radius) } else { Radius::Uniform(radius) };
        let claim = Decision { clip, ..decision(&centre, kind, label) };
        let Some(input) = counterexample(&network, ClaimBody::from(claim.clone())) else { continue };
        let readings: [fn(Number) -> BigRational; 2] =
            [exact, |x| BigRational::from_float(as_float32(x)).unwrap()];
        for read in readings {
            let squares =
                input.iter().zip(&claim.centre).map(|(&x, &centre)| (read(x) - exact(centre)).pow(2));
            let square = if in_ball { squares.sum() } else { squares.max().unwrap() };
            assert!(square <= exact(radius).pow(2), "seed {seed}");
            assert!(
                in_ball || input.iter().all(|&x| read(x).abs() <= exact(thousandths(700))),
                "seed {seed}"
            );
        }
        assert_ne!(class(input.iter().map(|&x| as_float32(x).into()).collect()), label, "seed {seed}");
        found[usize::from(in_ball)] += 1;
    }
    assert!(found.iter().all(|&count| count >= 8), "{found:?}");
}

#[test]
fn sensitive_features_take_only_their_stated_values() {
    // The logit passes 0 only with every feature at its highest; the fixed 0.1 is no float32.
    let network = network_of(&[&[&[1.0, 1.0, 0.0, 1.0, 1.0, 1.0, -6.5]]], Relu, Tail::Sigmoid);
    let sensitive = vec![
        Sensitive::Values { feature: 0, values: [0, 3000, 1000].map(thousandths).into() },
        Sensitive::Range { feature: 1, range: interval(0, 2000) },
        Sensitive::OneHot { features: vec![2, 3] },
    ];
    let claim = |threshold| {
        let plain = decision(&[0, 0, 1000, 0, 0, 100], Radius::PerFeature(vec![(4, thousandths(500))]), 0);
        ClaimBody::from(Decision {
            sensitive: sensitive.clone(),
            threshold: Some(thousandths(threshold)),
            ..plain
        })
    };
    assert_eq!(
        counterexample(&network, claim(500)),
        Some([3000, 2000, 0, 1000, 500, 100].map(thousandths).into())
    );
    assert_eq!(counterexample(&network, claim(530)), None);
}

#[test]
fn a_target_leaves_the_other_classes_alone() {
    let network = network_of(&[&[&[0.0, 0.5], &[1.0, 0.0], &[0.0, 0.0]]], Relu, Tail::Softmax);
    let against =
        |target| ClaimBody::from(Decision { target, ..decision(&[0], Radius::Uniform(Number::ONE), 0) });
    assert_eq!(counterexample(&network, against(Some(1))), Some(vec![Number::ONE]));
    assert_eq!(counterexample(&network, against(Some(2))), None);
}

#[test]
fn a_property_is_broken_in_one_box_by_all_inequalities_of_a_region_with_room_to_spare() {
    let network = network_of(&[&[&[1.0, 0.0]]], Relu, Tail::None);
    let between = |inputs, low: Number, high| {
        let side = |factor: i32, at_most| Inequality { terms: vec![(0, factor.into())], at_most };
        Exclusion { inputs: vec![inputs], unsafe_regions: vec![vec![side(-1, -low), side(1, high)]] }
    };
    let (low, high) = (thousandths(2400), thousandths(2500));
    let boxes = vec![between(interval(0, 1000), low, high), between(interval(2000, 3000), low, high)];
    let input = counterexample(&network, ClaimBody::Property(boxes)).unwrap();
    assert!(low < input[0] && input[0] < high);

    let barely = between(interval(0, 1000), Number::new(99_999_999, -8, 1).unwrap(), high);
    assert_eq!(counterexample(&network, ClaimBody::Property(vec![barely])), None);
}

#[test]
fn an_output_that_only_reaches_the_edge_is_told_from_a_breach_and_from_a_miss() {
    // The output is -relu(x), so it is at most 0.
    let network = network_of(&[&[&[1.0, 0.0]], &[&[-1.0, 0.0]]], Relu, Tail::None);
    let at_least = |inputs, bound| Exclusion {
        inputs: vec![inputs],
        unsafe_regions: vec![vec![Inequality {
            terms: vec![(0, -Number::ONE)],
            at_most: -thousandths(bound),
        }]],
    };
    let found = |boxes: &[Exclusion]| evidence(&network, ClaimBody::Property(boxes.to_vec()));
    let touching = at_least(interval(-1000, 1000), 0);
    assert_eq!(found(&[at_least(interval(-1000, 1000), 1)]), None);
    assert_eq!(found(std::slice::from_ref(&touching)), Some(Evidence::Edge(vec![Number::ZERO])));
    assert!(matches!(found(&[at_least(interval(300, 700), -300)]), Some(Evidence::Edge(_))));
    assert!(matches!(found(&[touching, at_least(interval(0, 1000), -500)]), Some(Evidence::Breach(_))));
}

#[test]
fn the_descent_and_the_replay_run_a_graph_as_the_plain_network_does() {
    for seed in (0..80).filter(|seed| seed % 5 != 0) {
        let ((network, case), mut random) = (random_graph_case(seed), seeded(seed));
        let (problem, architecture) = (Problem::new(&network, &case), &network.architecture);
        let mut points = Rows::zeros(5, Patch::whole(architecture.input));
        points.entries.fill_with(|| random.random_range(-1.0..1.0));
        let mut combinations = Rows::zeros(5, problem.output_patch());
        combinations.entries.fill_with(|| random.random_range(-1.0..1.0));
        let evaluation = evaluate(&problem, &points);
        let gradients = input_gradient(&problem, &evaluation, combinations.clone());
        let results = evaluation.outputs.iter().zip(gradients.iter());
        for ((point, combination), (outputs, gradient)) in points.iter().zip(combinations.iter()).zip(results)
        {
            let mut input = vec![0.0; point.len()];
            architecture.input_order().zip(point).for_each(|(index, &x)| input[index] = x);
            let scores = network.scores(&input);
            for ((score, output), (single, _)) in
                scores.iter().zip(outputs).zip(float32_scores(&network, &input))
            {
                assert!(
                    (score - output).abs() < 1e-12 && (score - f64::from(single)).abs() < 1e-5,
                    "seed {seed}"
                );
            }
            let cell = random.random_range(0..point.len());
            input[architecture.input_order().nth(cell).unwrap()] += 1e-7;
            let difference = (dot(&network.scores(&input), combination) - dot(&scores, combination)) / 1e-7;
            assert!((difference - gradient[cell]).abs() < 1e-5, "seed {seed}");
        }
    }
}

#[test]
fn a_counterexample_to_a_graph_lists_its_inputs_as_the_claim_does() {
    let mut found = 0;
    for seed in 0..40 {
        let (network, mut random) = (random_graph(seed), seeded(seed));
        let class = |input: Vec<f64>| {
            let scores = network.scores(&input);
            (0..3).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap()
        };
        let centre: Vec<i32> =
            (0..network.architecture.inputs()).map(|_| random.random_range(-2000..2000)).collect();
        let label = class(centre.iter().map(|&x| f64::from(x) / 1000.0).collect());
        let claim = decision(&centre, Radius::Uniform(thousandths(500)), label);
        let Some(input) = counterexample(&network, ClaimBody::from(claim)) else { continue };
        assert_ne!(class(input.iter().map(|x| x.to_f64()).collect()), label, "seed {seed}");
        found += usize::from(network.architecture.channels_first);
    }
    assert!(found >= 5, "{found}");
}
