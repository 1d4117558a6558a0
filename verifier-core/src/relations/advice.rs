//! The prover's free choices. Any choice is sound; good ones give a positive margin.

use crate::circuit::Tensor;
use crate::statement::Activation;

#[derive(Clone)]
pub struct Advice {
    /// Whose cases the tensor's first axis counts.
    pub group: usize,
    pub choice: Choice,
}

/// A layer's neurons, once they are bounded.
#[derive(Clone)]
pub struct Neurons {
    pub layer: usize,
    pub activation: Activation,
    /// By side, an upper bound on `side z`.
    pub ends: [Tensor; 2],
}

#[derive(Clone)]
pub enum Choice {
    /// The positive or the negative part of the middle of each output's interval.
    Mid { neurons: Neurons, positive: bool },
    /// For each tap, the slope of a pass's line, less the least allowed.
    /// Pass `p` bounds layer `p + 1`, or else the unsafe regions.
    Slopes { neurons: Neurons, pass: usize, upper: bool },
    /// The lower slopes that give the highest constant below each output.
    BottomSlopes { neurons: Neurons },
    /// The piece of a curve's table that holds each of these values.
    Piece { holding: Tensor },
    /// For each slope, which is 0 if there are none, a waiver for the range `[-behind, ahead]` or else a corner.
    Tangent { slopes: Option<Tensor>, ahead: Tensor, behind: Tensor },
    /// For each row, a scale with which its entries fit one limb.
    Scale { exact: Tensor },
    /// Each entry in multiples of its row's scale.
    Rounded { exact: Tensor, scale: Tensor },
    /// For each half-space, up to `2^bits`.
    Multipliers { bits: u32 },
    /// 1 where the tensor is negative, and 0 elsewhere.
    IsNegative { of: Tensor },
    /// The positive or the negative part of the middle between two ends, each rounded outward after a shift.
    Middle { ends: [Tensor; 2], shift: u32, positive: bool },
    /// For each sealed row, 1 at the item of each menu that its cells spell.
    Items { cells: Tensor },
    /// For each label, 1 at its class.
    Class { labels: Tensor, classes: usize },
    /// Of the trees that split the group's cases.
    Tree(TreePart),
}

/// The tensors of [`cover`](super::cover).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TreePart {
    ParentLow,
    ParentHigh,
    Axis,
    Place,
    Pairing,
}
