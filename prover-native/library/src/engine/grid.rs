//! The owner's network on the public grid.

use std::sync::OnceLock;

use panda_base::error::{Error, Result};
use panda_base::network::{Network, Parameters};
use panda_kernels::{Row, Values, Wiped};
use panda_verifier::circuit::Layout;
use panda_verifier::protocol::model_layout;
use panda_verifier::relations::checks::WEIGHT_FRACTION;
use panda_verifier::statement::{Architecture, Layer};
use sha2::{Digest, Sha256};

use super::rows::signed_rows;

/// The largest weight or bias, in magnitude.
pub(crate) const MAX_WEIGHT: f64 = 1024.0;

/// The network rounded to the public grid.
pub struct GridNetwork {
    network: Network,
    /// For each link of each layer.
    pub(super) weights: Vec<WeightMatrix>,
    pub(super) layout: Layout,
    rows: OnceLock<Vec<Row>>,
}

/// A line for each channel: its kernel and then, in a layer's first matrix, its biases.
pub(super) struct WeightMatrix {
    channels: usize,
    kernel: Values,
    biases: Values,
}

impl GridNetwork {
    /// Refuses weights beyond the limit.
    pub fn new(network: Network) -> Result<Self> {
        let layout = model_layout(&network.architecture)
            .map_err(|cause| Error::new(format!("no commitment can hold this model: {cause}")))?;
        let mut weights = Vec::new();
        for (number, (layer, parameters)) in
            network.architecture.layers.iter().zip(&network.parameters).enumerate()
        {
            weights.extend(matrices(layer, parameters, network.architecture.bias_unit(number)).map_err(|(channel, what)| {
                let unit = if layer.neurons.pixels() == 1 { "output" } else { "channel" };
                // The message gives the place of the weight, and not its value.
                Error::new(format!(
                    "affine layer {}, {unit} {channel}: {what} is beyond the limit of {MAX_WEIGHT} in magnitude, \
                     after adjacent affine operations were folded",
                    number + 1
                ))
            })?);
        }
        Ok(Self { network, weights, layout, rows: OnceLock::new() })
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn architecture(&self) -> &Architecture {
        &self.network.architecture
    }

    /// A hash of the rounded weights, which tells whether a model and a secret belong together.
    pub fn digest(&self, salt: &[u8; 32]) -> [u8; 32] {
        let mut hasher = Sha256::new_with_prefix(b"PANDA 1 weights").chain_update(salt);
        for matrix in &self.weights {
            let width = matrix.width();
            hasher.update(
                [width, width * matrix.channels].map(|size| (size as u64).to_le_bytes()).as_flattened(),
            );
            let (mut cells, mut bytes) = (Wiped::new(width), Wiped::new(width));
            for channel in 0..matrix.channels {
                matrix.load(channel, &mut cells);
                bytes.iter_mut().zip(cells.iter()).for_each(|(word, cell)| *word = cell.to_le_bytes());
                hasher.update(bytes.as_flattened());
            }
        }
        hasher.finalize().into()
    }

    pub(super) fn lay_out(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for (matrix, (_, sheet)) in self.weights.iter().zip(&self.layout.sheets) {
            rows.extend(signed_rows(sheet, self.layout.limb_bits, |channel, cells| {
                matrix.load(channel, cells)
            }));
        }
        rows
    }

    /// The rows of the commitment, kept for every batch.
    pub(super) fn rows(&self) -> &[Row] {
        // Not `get_or_init`: laying out runs on rayon, whose threads must not block on each other.
        if self.rows.get().is_none() {
            let _ = self.rows.set(self.lay_out());
        }
        self.rows.get().map_or(&[], Vec::as_slice)
    }
}

impl WeightMatrix {
    /// The kernel starts at column 0, and the biases after it.
    pub fn part_at(&self, first_column: usize) -> Values {
        if first_column == 0 { self.kernel.clone() } else { self.biases.clone() }
    }

    fn width(&self) -> usize {
        (self.kernel.count() + self.biases.count()) / self.channels
    }

    fn load(&self, channel: usize, cells: &mut [i64]) {
        let (kernel, biases) = cells.split_at_mut(self.kernel.count() / self.channels);
        self.kernel.load(channel * kernel.len(), kernel);
        self.biases.load(channel * biases.len(), biases);
    }
}

/// An error gives the channel of a number that is too large, and what that number is.
fn matrices(
    layer: &Layer,
    parameters: &Parameters,
    bias_unit: u32,
) -> Result<Vec<WeightMatrix>, (usize, &'static str)> {
    let channels = layer.neurons.channels;
    let by_channel = (0..channels).flat_map(|channel| parameters.bias.iter().skip(channel).step_by(channels));
    let mut biases = Wiped::new(parameters.bias.len());
    biases.iter_mut().zip(by_channel).for_each(|(slot, bias)| *slot = *bias / f64::from(1 << bias_unit));

    let mut matrices = Vec::new();
    for kernel in &parameters.kernels {
        let kernel = round(kernel, channels).map_err(|channel| (channel, "a weight"))?;
        let biases = if matrices.is_empty() { &biases[..] } else { &[] };
        let biases = round(biases, channels).map_err(|channel| (channel, "its bias"))?;
        matrices.push(WeightMatrix { channels, kernel, biases });
    }
    Ok(matrices)
}

fn round(values: &[f64], channels: usize) -> Result<Values, usize> {
    if let Some(place) = values.iter().position(|value| value.is_nan() || value.abs() > MAX_WEIGHT) {
        return Err(place / (values.len() / channels));
    }
    // Adding and taking away 1.5 * 2^52 rounds to the nearest integer, ties to even.
    let (unit, magic) = (f64::from(1 << WEIGHT_FRACTION), 6_755_399_441_055_744.0);
    Ok(Values::new(values.iter().map(|value| (value * unit + magic - magic) as i64).collect::<Vec<_>>()))
}
