//! A chain of dense layers, which is all that format version 1 can describe.

use alloc::vec::Vec;

use super::{Activation, Architecture, Layer, Tail, Volume};

/// Most inputs, and most neurons in a layer, of a chain.
pub const MAX_CHAIN_WIDTH: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HiddenLayer {
    pub width: usize,
    pub activation: Activation,
}

/// Dense layers with an activation between each two.
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    pub inputs: usize,
    pub hidden: Vec<HiddenLayer>,
    pub outputs: usize,
    pub tail: Tail,
}

impl Chain {
    /// The inputs, each hidden layer, then the outputs.
    pub fn widths(&self) -> Vec<usize> {
        let hidden = self.hidden.iter().map(|layer| layer.width);
        [self.inputs].into_iter().chain(hidden).chain([self.outputs]).collect()
    }
}

impl From<Chain> for Architecture {
    fn from(Chain { inputs, hidden, outputs, tail }: Chain) -> Self {
        let last = HiddenLayer { width: outputs, activation: Activation::Identity };
        let (mut layers, mut below) = (Vec::new(), inputs);
        for (source, HiddenLayer { width, activation }) in hidden.into_iter().chain([last]).enumerate() {
            layers.push(Layer::dense(source, Volume::vector(below), width, activation));
            below = width;
        }
        Self { input: Volume::vector(inputs), channels_first: false, layers, tail, units: None }
    }
}

impl Architecture {
    /// The same network as a chain, if version 1 can describe it.
    pub fn as_chain(&self) -> Option<Chain> {
        let as_dense =
            |layer: &Layer| HiddenLayer { width: layer.neurons.cells(), activation: layer.activation };
        let hidden: Vec<HiddenLayer> = self.hidden().iter().map(as_dense).collect();
        let chain = Chain { inputs: self.inputs(), hidden, outputs: self.outputs(), tail: self.tail };
        let fits = chain.widths().into_iter().all(|width| width <= MAX_CHAIN_WIDTH)
            && chain.hidden.iter().all(|layer| is_in_version_1(layer.activation));
        (fits && Self::from(chain.clone()) == *self).then_some(chain)
    }
}

fn is_in_version_1(activation: Activation) -> bool {
    use Activation::{Arctan, LeakyRelu, Relu, Sigmoid, Tanh};
    matches!(activation, Relu | LeakyRelu(_) | Sigmoid | Tanh | Arctan)
}
