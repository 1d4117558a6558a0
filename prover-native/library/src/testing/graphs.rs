//! Small seeded graphs, which between them have every kind of layer.

use panda_base::network::{Network, Parameters};
use panda_verifier::statement::Activation::{Identity, Relu};
use panda_verifier::statement::{Architecture, Layer, Link, Pool, Tail, Volume, Window};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{ACTIVATIONS, random_values, seeded};

/// From 1 to 4 hidden layers, and three outputs.
pub fn random_graph(seed: u64) -> Network {
    let random = &mut seeded(seed);
    let grid = [pick(random, &[1, 3, 4, 5, 7]), pick(random, &[4, 5, 7, 8, 9])];
    let input = Volume { grid, channels: pick(random, &[1, 2, 2, 4]) };
    let channels_first = input.channels > 1 && random.random();
    let mut architecture =
        Architecture { input, channels_first, layers: Vec::new(), tail: Tail::None, units: None };
    for _ in 0..=seed % 4 {
        architecture.layers.push(hidden_layer(random, &architecture));
    }
    architecture.layers.push(output_layer(random, &architecture));
    architecture.validate().unwrap();
    let ([height, width], channels) = (grid, input.channels);
    let input_shape =
        if channels_first { vec![channels, height, width] } else { vec![height, width, channels] };
    let parameters =
        architecture.layers.iter().map(|layer| parameters(random, &architecture, layer)).collect();
    Network { input_shape, architecture, parameters }
}

fn pick<T: Copy>(random: &mut ChaCha8Rng, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}

fn hidden_layer(random: &mut ChaCha8Rng, below: &Architecture) -> Layer {
    // A layer that does not read the top level starts a parallel branch.
    let top = below.layers.len();
    let source = if random.random_bool(0.75) { top } else { random.random_range(0..=top) };
    let (volume, channels) = (below.level(source), pick(random, &[1, 2, 2, 3, 4]));
    let mut layer = Layer::dense(source, volume, channels, pick(random, &ACTIVATIONS));
    if random.random_bool(0.9) {
        let axes = volume.grid.map(|length| sliding_window(random, length));
        let groups = groups(random, volume.channels, channels);
        layer.links = vec![Link { source, windows: axes.map(|axis| axis.0), groups }];
        layer.neurons.grid = axes.map(|axis| axis.1);
    }
    for other in (0..=top).filter(|&other| other != source) {
        if random.random_bool(if is_read(below, other) { 0.25 } else { 0.5 }) {
            layer.links.push(joining_link(random, other, below.level(other), layer.neurons));
        }
    }
    layer.links.sort_by_key(|link| link.source);
    layer.bias_per_neuron = layer.neurons.pixels() > 1 && random.random_bool(0.2);
    if random.random_bool(0.3) {
        let axes = layer.neurons.grid.map(|length| pool_window(random, length));
        layer.pool = Some(Pool { windows: axes.map(|axis| axis.0), grid: axes.map(|axis| axis.1) });
        layer.activation = pick(random, &[Relu, Identity]);
    } else if random.random_bool(0.4) {
        layer.activation = pick(random, &[Relu, Relu, Identity]);
    }
    layer
}

fn output_layer(random: &mut ChaCha8Rng, below: &Architecture) -> Layer {
    let top = below.layers.len();
    let sources = (0..=top).filter(|&level| !is_read(below, level) || random.random_bool(0.15));
    let links = sources.map(|source| Link::dense(source, below.level(source))).collect();
    Layer { links, ..Layer::dense(top, below.level(top), 3, Identity) }
}

fn is_read(architecture: &Architecture, level: usize) -> bool {
    architecture.layers.iter().flat_map(|layer| &layer.links).any(|link| link.source == level)
}

/// A window on an axis of this length, and the number of its positions.
fn sliding_window(random: &mut ChaCha8Rng, length: usize) -> (Window, usize) {
    if length == 1 && random.random_bool(0.8) {
        return (Window::POINT, 1);
    }
    let (taps, dilation): (usize, usize) = (pick(random, &[1, 2, 2, 3, 3]), pick(random, &[1, 1, 1, 2]));
    let (stride, span) = (pick(random, &[1, 1, 1, 1, 2, 2, 3]), (taps - 1) * dilation + 1);
    let [padding, after] = [(); 2].map(|()| random.random_range(0..=span.div_ceil(2)));
    let positions = (padding + length + after).saturating_sub(span) / stride + 1;
    (Window { taps, stride, dilation, padding }, positions)
}

/// No position of a pool may hold only padding.
fn pool_window(random: &mut ChaCha8Rng, length: usize) -> (Window, usize) {
    loop {
        let (window, positions) = sliding_window(random, length);
        let reads_something =
            |position| (0..window.taps).any(|tap| window.place(position, tap, length).is_some());
        if (0..positions).all(reads_something) {
            return (window, positions);
        }
    }
}

fn groups(random: &mut ChaCha8Rng, read: usize, written: usize) -> usize {
    let divides = |&groups: &usize| read.is_multiple_of(groups) && written.is_multiple_of(groups);
    pick(random, &(1..=read).filter(divides).collect::<Vec<_>>())
}

/// A skip connection or a convolution, whose stride about matches the two sizes.
fn joining_link(random: &mut ChaCha8Rng, source: usize, volume: Volume, neurons: Volume) -> Link {
    let is_skip = volume.channels == neurons.channels && random.random();
    let windows = [0, 1].map(|axis| {
        let window = if is_skip { Window::POINT } else { sliding_window(random, volume.grid[axis]).0 };
        Window { stride: (volume.grid[axis] / neurons.grid[axis]).max(1), ..window }
    });
    let groups = if is_skip { volume.channels } else { groups(random, volume.channels, neurons.channels) };
    Link { source, windows, groups }
}

fn parameters(random: &mut ChaCha8Rng, architecture: &Architecture, layer: &Layer) -> Parameters {
    let channels = layer.neurons.channels;
    let fan_in: usize = layer.links.iter().map(|link| architecture.fan_in(link)).sum();
    let kernel = |link| match architecture.fan_in(link) {
        // Each channel of a skip connection passes as it is.
        1 if layer.links.len() > 1 => vec![1.0; channels],
        weights => random_values(random, channels * weights, 2.0 / (fan_in as f64).sqrt()),
    };
    let kernels = layer.links.iter().map(kernel).collect();
    Parameters { kernels, bias: random_values(random, channels * layer.biases_per_channel(), 0.5) }
}

#[test]
fn forty_graphs_have_every_kind_of_layer() {
    let graphs: Vec<Architecture> = (0..40).map(|seed| random_graph(seed).architecture).collect();
    let layers = || graphs.iter().flat_map(Architecture::hidden);
    let links = || layers().flat_map(|layer| &layer.links);
    assert!(graphs.iter().any(|graph| graph.channels_first));
    assert!(graphs.iter().any(|graph| graph.input.grid[0] == 1));
    assert!(graphs.iter().any(|graph| graph.layers.last().unwrap().links.len() > 1));
    assert!(layers().any(|layer| layer.bias_per_neuron));
    assert!(layers().any(|layer| layer.links.len() > 1 && layer.links[0].source == 0));
    assert!(layers().any(|layer| {
        layer.links.iter().any(|link| link.windows[1].stride != layer.links[0].windows[1].stride)
    }));
    assert!(links().any(|link| link.windows.iter().any(|window| window.taps > 1 && window.dilation > 1)));
    for groups in [1, 2, 4] {
        assert!(links().any(|link| link.groups == groups), "{groups} groups");
    }
    for activation in ACTIVATIONS.into_iter().chain([Identity]) {
        assert!(
            layers().any(|layer| layer.pool.is_none() && layer.activation == activation),
            "{activation:?}"
        );
    }
    for activation in [Relu, Identity] {
        let mut windows =
            layers().filter(|layer| layer.activation == activation).flat_map(Layer::pool_windows);
        assert!(windows.any(|window| window.padding > 0 && window.taps > window.stride), "{activation:?}");
    }
}
