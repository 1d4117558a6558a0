//! The public shape of a committed network.

use alloc::{string::String, vec::Vec};

use super::{CodedColumn, Layer, Link, Number, Units, Volume};

/// What the model's file applies after the last affine layer. No tail changes the class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    None,
    Sigmoid,
    /// Softmax or LogSoftmax: only the order of the outputs is kept.
    Softmax,
    /// The file gives the class alone, so nothing can be claimed of its scores.
    ArgMax,
}

impl Tail {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Sigmoid => "sigmoid",
            Self::Softmax => "softmax",
            Self::ArgMax => "argmax",
        }
    }

    /// The threshold of a model with one output, unless a claim states another.
    pub fn default_threshold(self) -> Number {
        if self == Self::Sigmoid { Number::HALF } else { Number::ZERO }
    }
}

/// A graph of layers. Level 0 is the input, and level `j + 1` is the output of layer `j`.
#[derive(Clone, Debug, PartialEq)]
pub struct Architecture {
    pub input: Volume,
    /// Whether claims list the inputs by channel, `y` and `x`, and not in the volume's own order.
    pub channels_first: bool,
    /// Each reads only lower levels. The last gives the outputs: a vector, with no activation.
    pub layers: Vec<Layer>,
    pub tail: Tail,
    /// Without them, the committed network takes and gives the very numbers that claims state.
    pub units: Option<Units>,
}

impl Architecture {
    pub fn inputs(&self) -> usize {
        self.input.cells()
    }

    pub fn outputs(&self) -> usize {
        self.layers.last().map_or(0, |layer| layer.neurons.cells())
    }

    /// The number of classes. One output decides between two.
    pub fn classes(&self) -> usize {
        self.outputs().max(2)
    }

    /// All layers but the last.
    pub fn hidden(&self) -> &[Layer] {
        self.layers.split_last().map_or(&[], |(_, hidden)| hidden)
    }

    /// A level that does not exist has no cells, and validation refuses a link to it.
    pub fn level(&self, level: usize) -> Volume {
        match level.checked_sub(1) {
            None => self.input,
            Some(layer) => self.layers.get(layer).map_or(Volume::vector(0), Layer::output),
        }
    }

    /// The weights of one neuron on this link.
    pub fn fan_in(&self, link: &Link) -> usize {
        link.fan_in(self.level(link.source))
    }

    /// The number of committed weights and biases.
    pub fn stored_parameters(&self) -> u64 {
        let of_layer = |layer: &Layer| {
            let weights: u64 = layer.links.iter().map(|link| self.fan_in(link) as u64).sum();
            layer.neurons.channels as u64 * (weights + layer.biases_per_channel() as u64)
        };
        self.layers.iter().map(of_layer).sum()
    }

    /// The number of weights and biases, were every link a dense matrix.
    pub fn dense_parameters(&self) -> u64 {
        let of_layer = |layer: &Layer| {
            let sources: u64 = layer.links.iter().map(|link| self.level(link.source).cells() as u64).sum();
            layer.neurons.cells() as u64 * (sources + 1)
        };
        self.layers.iter().map(of_layer).sum()
    }

    /// For each cell of level 0 in turn, the number that claims give that input.
    pub fn input_order(&self) -> impl Iterator<Item = usize> + use<> {
        let (pixels, channels, first) = (self.input.pixels(), self.input.channels, self.channels_first);
        (0..self.inputs())
            .map(move |cell| if first { cell % channels * pixels + cell / channels } else { cell })
    }
}

/// All that a commitment says in the open. The fingerprint covers it.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub architecture: Architecture,
    /// The input tensor without its batch axis, in row-major order; the product is the number of inputs.
    pub input_shape: Vec<usize>,
    pub features: Option<Vec<String>>,
    pub classes: Option<Vec<String>>,
    /// The columns that are not one plain input each. They need `features`.
    pub columns: Vec<CodedColumn>,
}
