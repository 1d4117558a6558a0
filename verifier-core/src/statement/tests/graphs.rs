//! Example architectures, and random ones with every kind of layer.

use super::*;

/// Dense layers of ReLUs. The first width is the input's.
pub(crate) fn chain(widths: &[usize], tail: Tail) -> Architecture {
    let &[inputs, ref hidden @ .., outputs] = widths else { panic!("a chain needs two widths") };
    let hidden = hidden.iter().map(|&width| HiddenLayer { width, activation: Activation::Relu }).collect();
    Chain { inputs, hidden, outputs, tail }.into()
}

pub(crate) fn image(side: usize, channels: usize) -> Volume {
    Volume { grid: [side; 2], channels }
}

/// A square window, padded so that a stride of 1 keeps the image's size.
pub(crate) fn conv(source: usize, taps: usize, stride: usize) -> Link {
    Link { source, windows: [Window { taps, stride, dilation: 1, padding: taps / 2 }; 2], groups: 1 }
}

pub(crate) fn relu(links: Vec<Link>, neurons: Volume) -> Layer {
    Layer { links, neurons, bias_per_neuron: false, activation: Activation::Relu, pool: None }
}

/// Ends these layers with a dense one.
pub(crate) fn graph(input: Volume, mut layers: Vec<Layer>, outputs: usize) -> Architecture {
    let top = layers.last().map_or(input, Layer::output);
    layers.push(Layer::dense(layers.len(), top, outputs, Activation::Identity));
    Architecture { input, channels_first: false, layers, tail: Tail::None, units: None }
}

/// A convolution, then a block of two more with a skip and a pool.
pub(crate) fn residual() -> Architecture {
    let (volume, skip) = (image(8, 4), Link { groups: 4, ..conv(1, 1, 1) });
    let pool = Some(Pool { windows: [Window { stride: 2, ..Window::of(2) }; 2], grid: [4, 4] });
    let layers = vec![
        relu(vec![conv(0, 3, 1)], volume),
        relu(vec![conv(1, 3, 1)], volume),
        Layer { pool, ..relu(vec![skip, conv(2, 3, 1)], volume) },
    ];
    graph(image(8, 3), layers, 10)
}

/// Valid and small, with windows that hang over either border or fall short of it.
pub(crate) fn random_graph(rng: &mut ChaCha8Rng) -> Architecture {
    loop {
        let input = random_volume(rng);
        let mut architecture =
            Architecture { input, channels_first: false, layers: vec![], tail: Tail::Sigmoid, units: None };
        for _ in 0..rng.random_range(0..5) {
            let (neurons, activation) = (random_volume(rng), random_activation(rng));
            let pool =
                (matches!(activation, Activation::Relu | Activation::Identity) && rng.random()).then(|| {
                    let windows = [random_window(rng), random_window(rng)];
                    Pool {
                        windows,
                        grid: [0, 1].map(|axis| neurons.grid[axis].div_ceil(windows[axis].stride)),
                    }
                });
            let links = random_links(rng, &architecture, neurons);
            let bias_per_neuron = neurons.pixels() > 1 && rng.random();
            architecture.layers.push(Layer { links, neurons, bias_per_neuron, activation, pool });
        }
        let outputs = Volume::vector(rng.random_range(1..4));
        let links = random_links(rng, &architecture, outputs);
        architecture.layers.push(Layer { activation: Activation::Identity, ..relu(links, outputs) });
        architecture.channels_first = input.pixels() > 1 && input.channels > 1 && rng.random();
        if architecture.validate().is_ok() {
            return architecture;
        }
    }
}

fn random_volume(rng: &mut ChaCha8Rng) -> Volume {
    let grid = [rng.random_range(1..13), rng.random_range(1..5)];
    Volume { grid, channels: [1, 2, 3, 4, 4][rng.random_range(0..5)] }
}

fn random_activation(rng: &mut ChaCha8Rng) -> Activation {
    use Activation::*;
    [Identity, Identity, Relu, Relu, Relu, LeakyRelu(0.1), Tanh][rng.random_range(0..7)]
}

fn random_window(rng: &mut ChaCha8Rng) -> Window {
    let [stride, dilation] = [(); 2].map(|()| if rng.random_bool(0.25) { 2 } else { 1 });
    let taps = rng.random_range(1..4);
    Window { taps, stride, dilation, padding: rng.random_range(0..=taps) }
}

/// For a next layer. One reads the highest level.
fn random_links(rng: &mut ChaCha8Rng, below: &Architecture, neurons: Volume) -> Vec<Link> {
    let mut links = Vec::new();
    for source in 0..=below.layers.len() {
        if source == below.layers.len() || rng.random_bool(0.3) {
            let groups = [1, 2, 4][rng.random_range(0..3)];
            let divides = [below.level(source), neurons].iter().all(|side| side.channels % groups == 0);
            let windows = [random_window(rng), random_window(rng)];
            links.push(Link { source, windows, groups: if divides { groups } else { 1 } });
        }
    }
    links
}

/// About the origin. Each region has this many half-spaces, of one term.
pub(crate) fn plain_case(
    architecture: &Architecture,
    is_ball: bool,
    [regions, halfspaces]: [usize; 2],
) -> Case {
    let inputs = architecture.inputs();
    let halfspace = Halfspace { terms: vec![(0, 1)], bound: 0, scale: 1.0 };
    Case {
        centre: vec![0; inputs],
        extent: if is_ball { Extent::Ball(1) } else { Extent::Box(vec![1; inputs]) },
        unsafe_regions: vec![vec![halfspace; halfspaces]; regions],
        through_sigmoid: false,
        private: Default::default(),
    }
}
