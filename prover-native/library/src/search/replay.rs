//! Runs an input as a float32 runtime would, to see whether it surely breaks a claim.

use panda_base::network::{Network, Parameters, activate, window_pixels};
use panda_verifier::statement::{Activation, Architecture, Layer, Number, Tail};
use zeroize::Zeroizing;

use super::problem::Condition;

type Level = Zeroizing<Vec<f32>>;

/// The input's scores, if they lie so deep in an unsafe region that a float32 runtime agrees.
pub(super) fn replay(network: &Network, input: &[Number], regions: &[Vec<Condition>]) -> Option<Vec<f64>> {
    let point: Vec<f64> = input.iter().map(|value| value.to_f64()).collect();
    let scores = network.scores(&point);
    let output_range = |(score, (single, size)): (&f64, (f32, f64))| {
        // Another runtime adds in another order, so its error is only like this one's.
        let error = 8.0 * (score - f64::from(single)).abs() + 1e-6 * size;
        [-1.0, 1.0].map(|side| match network.architecture.tail {
            Tail::Sigmoid => activate(Activation::Sigmoid, score + side * error) + side * 1e-6,
            _ => score + side * error,
        })
    };
    let ranges: Vec<[f64; 2]> =
        scores.iter().zip(float32_scores(network, &point)).map(output_range).collect();
    let surely_met = |condition: &Condition| {
        let highest = |&(index, factor): &(usize, f64)| factor * ranges[index][usize::from(factor > 0.0)];
        condition.terms.iter().map(highest).sum::<f64>() < condition.at_most
    };
    regions.iter().any(|region| region.iter().all(surely_met)).then_some(scores)
}

/// Each score in float32 arithmetic, with the summed size of its terms.
pub(super) fn float32_scores(network: &Network, point: &[f64]) -> Vec<(f32, f64)> {
    let architecture = &network.architecture;
    let mut levels =
        vec![Level::new(network.input_level(point).into_iter().map(|value| value as f32).collect())];
    let mut sums = Zeroizing::new(Vec::new());
    for (layer, parameters) in architecture.layers.iter().zip(&network.parameters) {
        let sum = |neuron| neuron_sum(architecture, layer, parameters, &levels, neuron);
        sums = Zeroizing::new((0..layer.neurons.cells()).map(sum).collect());
        let output = layer.output();
        let value = |cell: usize| {
            let (pixel, channel) = (cell / output.channels, cell % output.channels);
            let pixels =
                window_pixels(layer.pool_windows(), output.grid, pixel, layer.neurons.grid).flatten();
            let largest = pixels.map(|pixel| sums[pixel * output.channels + channel].0).reduce(f32::max);
            activate(layer.activation, largest.unwrap_or(f32::NAN).into()) as f32
        };
        levels.push(Level::new((0..output.cells()).map(value).collect()));
    }
    sums.iter()
        .map(|(sum, size)| (sum * network.output_unit() as f32, size * network.output_unit()))
        .collect()
}

fn neuron_sum(
    architecture: &Architecture,
    layer: &Layer,
    parameters: &Parameters,
    levels: &[Level],
    neuron: usize,
) -> (f32, f64) {
    let (pixel, channel) = (neuron / layer.neurons.channels, neuron % layer.neurons.channels);
    let bias = parameters.bias[neuron % parameters.bias.len()];
    let (mut sum, mut size) = (bias as f32, bias.abs());
    for (link, kernel) in layer.links.iter().zip(&parameters.kernels) {
        let (source, fan_in) = (architecture.level(link.source), architecture.fan_in(link));
        let read = source.channels / link.groups;
        let first_channel = channel / (layer.neurons.channels / link.groups) * read;
        let pixels = window_pixels(link.windows, layer.neurons.grid, pixel, source.grid);
        for (weights, pixel) in kernel[channel * fan_in..].chunks(read).zip(pixels) {
            let Some(pixel) = pixel else { continue };
            let values = &levels[link.source][pixel * source.channels + first_channel..];
            for (&weight, value) in weights.iter().zip(values) {
                let term = weight as f32 * value;
                (sum, size) = (sum + term, size + f64::from(term.abs()));
            }
        }
    }
    (sum, size)
}
