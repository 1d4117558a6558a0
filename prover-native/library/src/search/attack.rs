//! Looks for an input that breaks a claim, and replays it against the claim as it is written.

use panda_base::network::Network;
use panda_verifier::statement::{
    Case, Claim, ClaimBody, Exclusion, Goal, Inequality, Label, Number, Prediction,
};

use super::descent::descend;
use super::problem::{Condition, Problem};
use super::replay::replay;
use super::snap::{snap_into_box, snap_into_neighbourhood};
use super::value::extremes;

/// An input that a claim covers, for which the model does what the claim rules out.
#[derive(Clone, Debug, PartialEq)]
pub struct Counterexample {
    /// Each value stays in the claim's range when read as float32, wherever that range holds a float32 at all.
    pub input: Vec<Number>,
    /// The last affine layer's outputs, before the tail.
    pub scores: Vec<f64>,
}

/// What an attack can show of a claim.
#[derive(Clone, Debug, PartialEq)]
pub enum Evidence {
    Breach(Counterexample),
    /// Two inputs, the lower first, at which an output differs so much that no value is near both.
    Spread([Counterexample; 2]),
    /// An input whose outputs meet an unsafe region's edge, to within rounding. The edge itself is unsafe, so
    /// better bounds would not help.
    Edge(Vec<Number>),
}

/// A slack below this is a few dozen of a proof's units, which its own rounding takes away.
const TOUCHING: f64 = 1e-8;

/// A quick, seeded gradient attack. Finding nothing proves nothing, and an invalid claim gives nothing.
pub(crate) fn attack(network: &Network, claim: &Claim) -> Option<Evidence> {
    let cases = claim.cases(&network.architecture).ok()?;
    if let Some(prediction @ Prediction { label: Label::Hidden, .. }) = claim.body.prediction() {
        return spread(network, prediction, &cases);
    }
    let mut edge = None;
    for (index, case) in cases.iter().enumerate() {
        let probe = descend(&Problem::new(network, case), f64::NEG_INFINITY);
        if probe.slack <= TOUCHING * network.output_unit() {
            match attack_at(network, claim, index, &probe.input) {
                breach @ Some(Evidence::Breach(_)) => return breach,
                other => edge = edge.or(other),
            }
        }
    }
    edge
}

/// What a point in the network's units shows, at which one of the claim's cases has no slack.
pub(crate) fn attack_at(network: &Network, claim: &Claim, case: usize, point: &[f64]) -> Option<Evidence> {
    let point = in_claims_units(network, point);
    let (input, regions) = match &claim.body {
        ClaimBody::Property(exclusions) => {
            (snap_into_box(&point, &exclusions[case].inputs), excluded(&exclusions[case]))
        }
        ClaimBody::Prediction(prediction) => (
            snap_into_neighbourhood(&point, prediction)?,
            misses(prediction, network.architecture.outputs())?,
        ),
    };
    Some(match replay(network, &input, &regions) {
        Some(scores) => Evidence::Breach(Counterexample { input, scores }),
        None => Evidence::Edge(input),
    })
}

fn in_claims_units(network: &Network, point: &[f64]) -> Vec<f64> {
    point
        .iter()
        .zip(network.architecture.input_units())
        .map(|(value, unit)| value * 2f64.powi(unit))
        .collect()
}

/// No hidden value can serve if the middle of an output's extremes is too far from both.
fn spread(network: &Network, prediction: &Prediction, cases: &[Case]) -> Option<Evidence> {
    let distance = prediction.goal.distance()?.to_f64();
    extremes(network, cases).into_iter().find_map(|(output, [lowest, highest])| {
        let middle = lowest.0.midpoint(highest.0);
        let beyond = |point: &[f64], sign| {
            let input = snap_into_neighbourhood(&in_claims_units(network, point), prediction)?;
            let scores = replay(network, &input, &[beyond(output, sign, middle, distance)])?;
            Some(Counterexample { input, scores })
        };
        Some(Evidence::Spread([beyond(&lowest.1, 1.0)?, beyond(&highest.1, -1.0)?]))
    })
}

/// `sign (output - value) <= -distance`.
fn beyond(output: usize, sign: f64, value: f64, distance: f64) -> Vec<Condition> {
    vec![Condition { terms: vec![(output, sign)], at_most: sign * value - distance }]
}

fn excluded(exclusion: &Exclusion) -> Vec<Vec<Condition>> {
    let condition = |inequality: &Inequality| Condition {
        terms: inequality.terms.iter().map(|&(index, factor)| (index, factor.to_f64())).collect(),
        at_most: inequality.at_most.to_f64(),
    };
    exclusion.unsafe_regions.iter().map(|region| region.iter().map(condition).collect()).collect()
}

/// The outputs that miss the goal. A hidden label has none.
fn misses(&Prediction { goal, label, .. }: &Prediction, outputs: usize) -> Option<Vec<Vec<Condition>>> {
    Some(match goal {
        Goal::Within(distance) => {
            let value = label.value()?.to_f64();
            [1.0, -1.0].map(|sign| beyond(0, sign, value, distance.to_f64())).into()
        }
        Goal::Class { threshold: Some(threshold), .. } => {
            let sign = if label.class()? == 1 { 1.0 } else { -1.0 };
            vec![beyond(outputs - 1, sign, threshold.to_f64(), 0.0)]
        }
        Goal::Class { target, threshold: None } => {
            let label = label.class()?;
            (0..outputs)
                .filter(|&rival| rival != label && target.is_none_or(|target| target == rival))
                .map(|rival| vec![Condition { terms: vec![(label, 1.0), (rival, -1.0)], at_most: 0.0 }])
                .collect()
        }
    })
}
