//! Claims and relaxations for the tests of the search.

mod attack;
mod bounds;
mod corpus;
mod exact;
mod lines;
mod radius;
mod reference;
mod split;
mod split_corpus;

use panda_base::network::Network;
use panda_verifier::relations::Depth;
use panda_verifier::statement::Activation::{Relu, Sigmoid, Tanh};
use panda_verifier::statement::{
    Case, Claim, ClaimBody, Extent, Halfspace, Number, Prediction, Radius, Tail,
};
use rand::Rng;

use super::problem::Problem;
use super::relaxation::Relaxation;
use super::{assess, max_radius};
use crate::engine::GridNetwork;
use crate::plan::{Method, Strategy};
use crate::testing::*;

fn thousandths(count: i32) -> Number {
    Number::new(count.into(), -3, 1).unwrap()
}

fn decision(centre: &[i32], radius: Radius, label: usize) -> Decision {
    let centre = centre.iter().copied().map(thousandths).collect();
    Decision { centre, radius, clip: None, sensitive: Vec::new(), label, target: None, threshold: None }
}

fn full(method: Method) -> Strategy {
    Strategy { method, depth: Depth::FULL }
}

/// The largest radius at which the claim is certified.
fn widest(grid: &GridNetwork, prediction: &Prediction, method: Method) -> Option<Number> {
    max_radius(prediction, method, |prediction, method| {
        let claim = Claim { name: String::new(), body: ClaimBody::Prediction(prediction) };
        let is_certified =
            |case: &Case| assess(grid, case, full(method)).margin.is_some_and(|margin| margin > 0.0);
        claim.cases(grid.architecture()).is_ok_and(|cases| cases.iter().all(is_certified))
    })
}

fn depths() -> [Depth; 4] {
    [Depth::new(0), Depth::new(1), Depth::new(2), Depth::FULL]
}

/// Every depth meets every number of layers.
fn depth_of(seed: u64) -> Depth {
    depths()[seed as usize / 4 % 4]
}

fn randomly_tilted<'a>(problem: &'a Problem, seed: u64) -> Relaxation<'a> {
    let (mut random, mut relaxation) = (seeded(seed), Relaxation::crown(problem, depth_of(seed)));
    relaxation.restart(0);
    relaxation.choices.values_mut().for_each(|value| *value = random.random_range(0.1..0.9));
    relaxation.refresh(0);
    relaxation
}
