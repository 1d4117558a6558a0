//! Public powers of two, which fit a network in dollars or in millions to the grid of the proof.

use alloc::vec::Vec;

use super::error::{Result, require};
use super::{Architecture, Tail};

/// No unit's exponent is beyond this in magnitude.
pub const MAX_UNIT: i32 = 32;
/// The greatest exponent of the biases' unit.
pub const MAX_BIAS_UNIT: u32 = 16;

/// A number that the committed network holds as 1 stands for two to the power that is given here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Units {
    /// For each channel of the input, and so for each input of a table.
    pub inputs: Vec<i32>,
    /// Of the first layer's biases, which cancel what a column such as a year adds.
    pub biases: u32,
    pub outputs: i32,
}

impl Architecture {
    /// The exponent of each input's unit, in the order of a claim.
    pub fn input_units(&self) -> Vec<i32> {
        let Some(units) = &self.units else { return alloc::vec![0; self.inputs()] };
        let (pixels, channels) = (self.input.pixels(), self.input.channels);
        let channel = |input: usize| if self.channels_first { input / pixels } else { input % channels };
        (0..self.inputs()).filter_map(|input| units.inputs.get(channel(input)).copied()).collect()
    }

    pub fn bias_unit(&self, layer: usize) -> u32 {
        self.units.as_ref().filter(|_| layer == 0).map_or(0, |units| units.biases)
    }

    pub fn output_unit(&self) -> i32 {
        self.units.as_ref().map_or(0, |units| units.outputs)
    }

    pub(super) fn validate_units(&self) -> Result<()> {
        let Some(Units { inputs, biases, outputs }) = &self.units else { return Ok(()) };
        require!(inputs.len() == self.input.channels, "each channel of the input needs one unit");
        let in_range = inputs.iter().chain([outputs]).all(|unit| (-MAX_UNIT..=MAX_UNIT).contains(unit));
        require!(in_range && *biases <= MAX_BIAS_UNIT, "a unit is out of range");
        require!(*outputs == 0 || self.tail != Tail::Sigmoid, "the input of a final sigmoid has no unit");
        Ok(())
    }
}
