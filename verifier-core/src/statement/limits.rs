//! Which architectures are valid. The limits keep every size within 32 bits.

use super::error::{Result, require};
use super::{Activation, Architecture, Layer, Link, Volume, Window};

pub const MAX_INPUTS: usize = 1 << 20;
pub const MAX_OUTPUTS: usize = 1 << 15;
pub const MAX_LAYERS: usize = 128;
/// Most neurons in one layer, and most taps in all the windows of one pool.
pub const MAX_NEURONS: usize = 1 << 22;
/// Most weights in a network, with every link counted as if it had one group.
pub const MAX_WEIGHTS: usize = 1 << 27;
/// Most links in a network. A link with several channels in each group counts once for each group.
pub const MAX_LINKS: usize = 512;
/// Most rows or columns of an image, and the most that any figure of a window can be.
pub const MAX_SIDE: usize = 1 << 14;

impl Architecture {
    /// Refuses a network that is beyond the limits, or whose layers do not fit together.
    pub fn validate(&self) -> Result<()> {
        let layers = self.layers.len();
        require!(layers <= MAX_LAYERS, "the network has {layers} layers; the limit is {MAX_LAYERS}");
        check_volume(self.input, MAX_INPUTS)?;
        let has_two_orders = self.input.pixels() > 1 && self.input.channels > 1;
        require!(has_two_orders || !self.channels_first, "an input with one pixel or channel has one order");
        let (mut weights, mut links) = (0u64, 0u64);
        for (index, layer) in self.layers.iter().enumerate() {
            check_layer(layer)?;
            let rising = layer.links.is_sorted_by(|first, second| first.source < second.source);
            let below = layer.links.last().is_some_and(|link| link.source <= index);
            require!(rising && below, "layer {} must read lower levels, each once and in order", index + 1);
            for link in &layer.links {
                let source = self.level(link.source);
                check_link(link, source, layer.neurons)?;
                let fan_in = link.taps() as u64 * source.channels as u64;
                weights = weights.saturating_add(fan_in.saturating_mul(layer.neurons.channels as u64));
                links += if link.groups == source.channels { 1 } else { link.groups as u64 };
            }
        }
        require!(
            weights <= MAX_WEIGHTS as u64,
            "the network has {weights} weights; the limit is {MAX_WEIGHTS}"
        );
        require!(
            links <= MAX_LINKS as u64,
            "the network has {links} links and groups; the limit is {MAX_LINKS}"
        );
        for level in 0..layers {
            let is_read = self.layers.iter().flat_map(|layer| &layer.links).any(|link| link.source == level);
            require!(is_read, "nothing reads level {level} of the network");
        }
        let gives_scores = |layer: &Layer| {
            layer.neurons.pixels() == 1 && layer.activation == Activation::Identity && layer.pool.is_none()
        };
        require!(self.layers.last().is_some_and(gives_scores), "the last layer must give a plain vector");
        check_volume(Volume::vector(self.outputs()), MAX_OUTPUTS)?;
        self.validate_units()
    }
}

fn check_volume(volume: Volume, limit: usize) -> Result<()> {
    let cells = volume.cells();
    require!(cells > 0, "the network has a layer with no neurons, or no inputs");
    require!(cells <= limit, "the network is {cells} wide; the limit is {limit}");
    let [height, width] = volume.grid;
    require!(height.max(width) <= MAX_SIDE, "an image is {height}x{width}; the limit is {MAX_SIDE} a side");
    Ok(())
}

fn check_layer(layer: &Layer) -> Result<()> {
    check_volume(layer.neurons, MAX_NEURONS)?;
    require!(layer.neurons.pixels() > 1 || !layer.bias_per_neuron, "a vector has a bias for each channel");
    if let Activation::LeakyRelu(leak) = layer.activation {
        let valid = leak.is_sign_positive() && leak <= 1.0;
        require!(valid, "a LeakyReLU's slope is {leak}; it must lie between 0 and 1");
    }
    let Some(pool) = layer.pool else { return Ok(()) };
    let fuses = matches!(layer.activation, Activation::Relu | Activation::Identity);
    require!(fuses, "a pool follows {}, but can only follow a ReLU or nothing", layer.activation.name());
    check_volume(layer.output(), MAX_NEURONS)?;
    let taps = layer.output().cells().saturating_mul(layer.pool_taps());
    require!(taps <= MAX_NEURONS, "a pool's windows have {taps} taps; the limit is {MAX_NEURONS}");
    for ((window, positions), length) in pool.windows.into_iter().zip(pool.grid).zip(layer.neurons.grid) {
        check_window(window)?;
        // Only the first tap past the leading padding needs a look.
        let reads_something = |position: usize| {
            let tap = window.padding.saturating_sub(position * window.stride).div_ceil(window.dilation);
            tap < window.taps && window.place(position, tap, length).is_some()
        };
        require!((0..positions).all(reads_something), "a pool has a window that holds only padding");
    }
    Ok(())
}

fn check_link(link: &Link, source: Volume, neurons: Volume) -> Result<()> {
    let groups = link.groups;
    let divides = source.channels.is_multiple_of(groups) && neurons.channels.is_multiple_of(groups);
    require!(divides, "{groups} groups do not divide a convolution's channels");
    link.windows.into_iter().try_for_each(check_window)
}

fn check_window(Window { taps, stride, dilation, padding }: Window) -> Result<()> {
    let in_range = [taps, stride, dilation].iter().all(|figure| (1..=MAX_SIDE).contains(figure));
    require!(
        in_range && padding <= MAX_SIDE,
        "a window's size, stride or dilation is 0, or beyond {MAX_SIDE}"
    );
    Ok(())
}
