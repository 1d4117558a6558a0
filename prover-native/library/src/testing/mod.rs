//! Seeded networks and cases for tests, and the corpus.

#[path = "../../../../tests/support/corpus.rs"]
mod corpus;
#[path = "../../../../tests/support/decision.rs"]
mod decision;
mod graphs;

use panda_base::network::{Network, Parameters};
use panda_verifier::statement::Activation::{
    self, Arctan, Clip, Elu, Gelu, GeluTanh, LeakyRelu, Relu, Sigmoid, Silu, Softplus, Tanh,
};
use panda_verifier::statement::{Case, Extent, Halfspace, Tail, VALUE_FRACTION};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use self::corpus::corpus;
pub use self::decision::Decision;
pub use self::graphs::random_graph;

pub const ACTIVATIONS: [Activation; 5] = [Relu, LeakyRelu(0.1), Sigmoid, Tanh, Arctan];

/// Those that format version 1 lacks.
pub const LATER_CURVES: [Activation; 6] = [Clip, Elu, Softplus, Gelu, GeluTanh, Silu];

/// Puts one of those in the place of each hidden activation that has no pool.
pub fn with_later_curves((mut network, case): (Network, Case), seed: u64) -> (Network, Case) {
    let (mut random, hidden) = (seeded(seed), network.architecture.hidden().len());
    for layer in network.architecture.layers[..hidden].iter_mut().filter(|layer| layer.pool.is_none()) {
        layer.activation = LATER_CURVES[random.random_range(0..LATER_CURVES.len())];
    }
    (network, case)
}

pub fn seeded(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn units(value: f64) -> i64 {
    (value * (1u64 << VALUE_FRACTION) as f64) as i64
}

/// One affine layer for each list of rows. A row ends with its bias.
pub fn network_of(layers: &[&[&[f64]]], activation: Activation, tail: Tail) -> Network {
    let layer = |rows: &&[&[f64]]| Parameters {
        kernels: vec![rows.iter().flat_map(|row| &row[..row.len() - 1]).copied().collect()],
        bias: rows.iter().map(|row| row[row.len() - 1]).collect(),
    };
    let (inputs, activations) = (layers[0][0].len() - 1, vec![activation; layers.len() - 1]);
    Network::chain(vec![inputs], layers.iter().map(layer).collect(), &activations, tail)
}

pub fn random_network(random: &mut ChaCha8Rng, widths: &[usize], activations: &[Activation]) -> Network {
    let mut layer = |pair: &[usize]| Parameters {
        kernels: vec![random_values(random, pair[0] * pair[1], 3.0 / (pair[0] as f64).sqrt())],
        bias: random_values(random, pair[1], 0.5),
    };
    Network::chain(vec![widths[0]], widths.windows(2).map(&mut layer).collect(), activations, Tail::None)
}

fn random_values(random: &mut ChaCha8Rng, count: usize, largest: f64) -> Vec<f64> {
    (0..count).map(|_| random.random_range(-largest..largest)).collect()
}

/// From 0 to 3 hidden layers of mixed activations, a box or a ball, and unsafe regions of one to three half-spaces.
pub fn random_case(seed: u64) -> (Network, Case) {
    let mut random = seeded(seed);
    let depth = (seed % 4) as usize;
    let activations: Vec<_> = (0..depth).map(|_| ACTIVATIONS[random.random_range(0..5)]).collect();
    let widths: Vec<_> = [3].into_iter().chain(vec![6; depth]).chain([3]).collect();
    let network = random_network(&mut random, &widths, &activations);
    let radius = random.random_range(0.05..1.0);
    with_random_case(network, radius, seed, random)
}

/// The graph of this seed, and a case like those of [`random_case`].
pub fn random_graph_case(seed: u64) -> (Network, Case) {
    let mut random = seeded(!seed);
    let radius = random.random_range(0.02..0.4);
    with_random_case(random_graph(seed), radius, seed, random)
}

/// The network has three outputs.
fn with_random_case(mut network: Network, radius: f64, seed: u64, mut random: ChaCha8Rng) -> (Network, Case) {
    let (inputs, through_sigmoid) = (network.architecture.inputs(), seed.is_multiple_of(5));
    network.architecture.tail = if through_sigmoid { Tail::Sigmoid } else { Tail::None };
    let centre = (0..inputs).map(|_| units(random.random_range(-1.0..1.0))).collect();
    let extent = match seed % 3 {
        0 => Extent::Ball(units(radius)),
        _ => Extent::Box((0..inputs).map(|_| units(radius * random.random::<f64>())).collect()),
    };
    let mut halfspace = |_| Halfspace {
        terms: (0..3).map(|index| (index, [-7, -2, 3, 5][random.random_range(0..4)])).collect(),
        bound: units(random.random_range(-10.0..0.0)).into(),
        scale: [1.0, 10.0][random.random_range(0..2)],
    };
    let unsafe_regions =
        (0..2).map(|region| (0..=(seed + region) % 7 % 3).map(&mut halfspace).collect()).collect();
    (network, Case { centre, extent, unsafe_regions, through_sigmoid, private: Default::default() })
}
