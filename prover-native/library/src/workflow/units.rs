//! Chooses the powers of two that fit a network to the grid. The network's function stays exactly as it is.
//!
//! The units of the inputs, the first biases and the outputs become public. A hidden layer whose activation commutes
//! with scaling is scaled too, and the layers that read it make up for that, so nothing shows. A secret with units
//! depends on these choices staying as they are.

use std::ops::RangeInclusive;

use panda_base::network::Network;
use panda_verifier::statement::{
    Activation, Architecture, Claim, Extent, Link, MAX_BIAS_UNIT, MAX_UNIT, Tail, Units, VALUE_FRACTION,
};

use super::Assessor;
use crate::{
    engine::{GridNetwork, MAX_WEIGHT},
    plan::{Method, Strategy},
};

// All of these are exponents of two.
/// The greatest weight of each input, and the greatest first bias. The larger they are, the less the grid costs.
const FIRST_WEIGHTS: i32 = 8;
/// A layer is scaled only so far that its greatest number is in this range.
const LAYERS: RangeInclusive<i32> = -4..=6;
/// The first layer's weights say little of its values, since they depend on the inputs' magnitudes.
const FIRST_LAYER: RangeInclusive<i32> = -4..=14;
/// Of the weights on a link, where the layer that reads it cannot be scaled.
const LINKS: RangeInclusive<i32> = -8..=8;
/// On the plain grid, weights below this keep fewer than four digits.
const SMALL_WEIGHTS: i32 = -11;

/// Only a table's inputs have magnitudes of their own.
const MOST_TABLE_INPUTS: usize = 256;
/// With more inputs, tiny weights are more likely those of a pixel that is always blank.
const FEW_INPUTS: usize = 48;
/// Inputs up to this cost a neuron no more than a few millionths each.
const MODEST_INPUT: i64 = 64 << VALUE_FRACTION;
/// Units are tried on this many claims, and matter if they add this share to the margins.
const SAMPLED_CLAIMS: usize = 8;
const TOLERATED_LOSS: f64 = 0.005;

/// The same function, in units. The network must have none yet.
///
/// `flags` are inputs that are 0 or 1. They share the unit of the first biases, since units of their own would tell
/// of an imputed value, a dropped category or the weight of a sensitive one.
pub fn with_units(mut network: Network, flags: &[usize]) -> Network {
    let levels = level_units(&network);
    let architecture = &network.architecture;
    for (number, (layer, parameters)) in architecture.layers.iter().zip(&mut network.parameters).enumerate() {
        for (link, kernel) in layer.links.iter().zip(&mut parameters.kernels) {
            kernel
                .iter_mut()
                .for_each(|weight| *weight *= 2f64.powi(levels[link.source] - levels[number + 1]));
        }
        parameters.bias.iter_mut().for_each(|bias| *bias *= 2f64.powi(-levels[number + 1]));
    }
    let sizes = input_weights(&network);
    let biases =
        flags.iter().map(|&flag| sizes[flag]).chain([size(&network.parameters[0].bias)]).flatten().max();
    let biases = biases.map_or(0, |size| (size - FIRST_WEIGHTS).clamp(0, MAX_BIAS_UNIT as i32));
    // An input that the network ignores must cost nothing, however large it is.
    let unit =
        |size: Option<i32>| size.map_or(MAX_UNIT, |size| (FIRST_WEIGHTS - size).clamp(-MAX_UNIT, MAX_UNIT));
    let mut inputs: Vec<i32> = sizes.into_iter().map(unit).collect();
    flags.iter().for_each(|&flag| inputs[flag] = -biases);
    for (layer, parameters) in network.architecture.layers.iter().zip(&mut network.parameters) {
        if let Some(link) = layer.links.first().filter(|link| link.source == 0) {
            let channels = source_channels(&network.architecture, link, layer.neurons.channels);
            parameters.kernels[0]
                .iter_mut()
                .zip(channels)
                .for_each(|(weight, channel)| *weight *= 2f64.powi(inputs[channel]));
        }
    }
    network.architecture.units =
        Some(Units { inputs, biases: biases as u32, outputs: levels[levels.len() - 1] });
    network
}

/// For each level. That of the input is 0 here.
fn level_units(network: &Network) -> Vec<i32> {
    let (layers, tail) = (&network.architecture.layers, network.architecture.tail);
    let can_scale = |level: usize| match level.checked_sub(1).map(|layer| layers[layer].activation) {
        Some(Activation::Identity) if level == layers.len() => tail != Tail::Sigmoid,
        Some(activation) => {
            matches!(activation, Activation::Identity | Activation::Relu | Activation::LeakyRelu(_))
        }
        None => false,
    };
    let mut units = vec![0; layers.len() + 1];
    for (number, (layer, parameters)) in layers.iter().zip(&network.parameters).enumerate() {
        let weights = layer
            .links
            .iter()
            .zip(&parameters.kernels)
            .map(|(link, kernel)| Some(size(kernel)? + units[link.source]));
        let greatest =
            weights.chain([size(&parameters.bias)]).flatten().max().filter(|_| can_scale(number + 1));
        let range = if number == 0 { FIRST_LAYER } else { LAYERS };
        units[number + 1] = greatest.map_or(0, |size| excess(size, range).clamp(-MAX_UNIT, MAX_UNIT));
    }
    for (number, (layer, parameters)) in layers.iter().zip(&network.parameters).enumerate().rev() {
        for (link, kernel) in
            layer.links.iter().zip(&parameters.kernels).filter(|(link, _)| can_scale(link.source))
        {
            // A link that is dwarfed by its layer's bias loses nothing that counts.
            let is_dwarfed =
                can_scale(number + 1) && size(&parameters.bias) >= Some(units[number + 1] + LAYERS.start());
            let change =
                size(kernel).map_or(0, |size| excess(size + units[link.source] - units[number + 1], LINKS));
            units[link.source] -= if is_dwarfed { change.max(0) } else { change };
        }
    }
    units
}

fn excess(size: i32, range: RangeInclusive<i32>) -> i32 {
    size - size.clamp(*range.start(), *range.end())
}

/// The least exponent of two that is above all magnitudes, unless they are all zero.
fn size(numbers: &[f64]) -> Option<i32> {
    exponent(numbers.iter().fold(0.0, |greatest, number| number.abs().max(greatest)))
}

fn exponent(magnitude: f64) -> Option<i32> {
    (magnitude > 0.0).then(|| libm::frexp(magnitude).1)
}

/// The size of each input channel's weights.
fn input_weights(network: &Network) -> Vec<Option<i32>> {
    let mut greatest = zeroize::Zeroizing::new(vec![0f64; network.architecture.input.channels]);
    for (layer, parameters) in network.architecture.layers.iter().zip(&network.parameters) {
        if let Some(link) = layer.links.first().filter(|link| link.source == 0) {
            let channels = source_channels(&network.architecture, link, layer.neurons.channels);
            for (weight, channel) in parameters.kernels[0].iter().zip(channels) {
                greatest[channel] = greatest[channel].max(weight.abs());
            }
        }
    }
    greatest.iter().map(|&magnitude| exponent(magnitude)).collect()
}

/// For each weight of a link in turn, the channel that it reads.
fn source_channels(
    architecture: &Architecture,
    link: &Link,
    channels: usize,
) -> impl Iterator<Item = usize> + use<> {
    let (fan_in, read) = (architecture.fan_in(link), architecture.level(link.source).channels / link.groups);
    let written = channels / link.groups;
    (0..channels * fan_in).map(move |weight| weight / fan_in / written * read + weight % read)
}

/// Whether the plain grid cannot hold the network at all.
pub(super) fn has_large_weights(network: &Network) -> bool {
    let mut numbers =
        network.parameters.iter().flat_map(|layer| layer.kernels.iter().flatten().chain(&layer.bias));
    numbers.any(|number| number.abs() > MAX_WEIGHT)
}

/// Whether a whole layer, or a column of a table, has weights that the plain grid holds poorly.
pub fn has_small_weights(network: &Network) -> bool {
    let layers =
        network.parameters.iter().map(|layer| layer.kernels.iter().filter_map(|kernel| size(kernel)).max());
    let inputs = (network.architecture.inputs() <= FEW_INPUTS).then(|| input_weights(network));
    layers.chain(inputs.into_iter().flatten()).flatten().any(|size| size <= SMALL_WEIGHTS)
}

/// The network in units, if the first claims lose a notable share of their margins without them.
pub fn rounding_matters(
    plain: &GridNetwork,
    flags: &[usize],
    claims: &[Claim],
    strategy: Strategy,
) -> Option<GridNetwork> {
    let sample = &claims[..claims.len().min(SAMPLED_CLAIMS)];
    let cases = sample.iter().filter_map(|claim| claim.cases(plain.architecture()).ok()).flatten();
    let is_large = |extent: &Extent, centre: &[i64]| match extent {
        Extent::Box(halves) => {
            centre.iter().zip(halves).any(|(centre, half)| centre.abs() + half > MODEST_INPUT)
        }
        Extent::Ball(_) => false,
    };
    let is_table = plain.architecture().inputs() <= MOST_TABLE_INPUTS;
    if !(is_table && cases.into_iter().any(|case| is_large(&case.extent, &case.centre))
        || has_small_weights(plain.network()))
    {
        return None;
    }
    let scaled = GridNetwork::new(with_units(plain.network().clone(), flags)).ok()?;
    let (mut loss, mut total) = (0.0, 0.0);
    for claim in sample {
        let margin = |grid| {
            let assessor = Assessor::new(grid, Strategy { method: Method::Crown, ..strategy });
            assessor.assess(claim).ok()?.outcome.margin()
        };
        let Some(better) = margin(&scaled) else { continue };
        loss += better - margin(plain).unwrap_or(f64::NEG_INFINITY);
        total += better.abs();
    }
    (loss > TOLERATED_LOSS * total).then_some(scaled)
}
