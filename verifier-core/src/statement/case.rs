//! The integer form of a claim, which is what the proof is about.

use alloc::vec::Vec;

/// Inputs, outputs and neuron values are integers in units of `2^-VALUE_FRACTION`.
pub const VALUE_FRACTION: u32 = 32;
/// A region's centre and half-widths are at most `2^INPUT_MAGNITUDE`, as real numbers.
pub const INPUT_MAGNITUDE: u32 = 21;
/// That limit on the grid.
pub(crate) const INPUT_LIMIT: i64 = 1 << (INPUT_MAGNITUDE + VALUE_FRACTION);
/// The absolute coefficients of all half-spaces of one unsafe region sum to at most `2^COEFFICIENT_BITS`.
pub const COEFFICIENT_BITS: u32 = 36;
/// A half-space's `bound` is at most `2^HALFSPACE_BOUND_BITS` in magnitude.
pub const HALFSPACE_BOUND_BITS: u32 = 100;
/// Most half-spaces in one unsafe region, and most unsafe regions in one case.
pub const MAX_HALFSPACES: usize = 1 << 15;

/// No input in the region gives an output in any of the unsafe regions.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub centre: Vec<i64>,
    pub extent: Extent,
    /// Each region is the intersection of its half-spaces.
    pub unsafe_regions: Vec<Vec<Halfspace>>,
    /// Whether the outputs are taken after a final sigmoid, and not from the last affine layer.
    pub through_sigmoid: bool,
    pub private: Private,
}

/// What a case leaves to committed numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Private {
    /// With a line of the seal, a box is that of the offsets from the row's cells, in their unit, and a ball has
    /// only its radius. With a line of leaves, the line is the whole region.
    pub inputs: Option<MatrixLine>,
    pub label: Option<(LabelRole, MatrixLine)>,
}

/// A line of a matrix that an earlier proof committed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MatrixLine {
    pub store: Store,
    pub number: usize,
}

/// The committed matrices beside the weights, in the order in which they follow those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Store {
    /// For each sealed row, its cells and then its label.
    Seal,
    /// For each claim, the class that the owner chose, or a value for each output.
    Labels,
    /// For each box of a split case, its middle and then its half-widths.
    Leaves,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LabelRole {
    /// The case lists the unsafe regions of class 0, and those of the label take their place.
    Class,
    /// The half-spaces are about the outputs less the label.
    Value,
}

/// How far an input may lie from the centre.
#[derive(Clone, Debug, PartialEq)]
pub enum Extent {
    /// A half-width per input.
    Box(Vec<i64>),
    /// A Euclidean radius.
    Ball(i64),
}

/// `sum(coefficient * output[index]) <= bound`, with outputs and `bound` in value units.
#[derive(Clone, Debug, PartialEq)]
pub struct Halfspace {
    pub terms: Vec<(usize, i64)>,
    pub bound: i128,
    /// The coefficients over those that the claim states. It scales reported margins and nothing else.
    pub scale: f64,
}
