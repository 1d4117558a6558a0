//! Each curve's tables, made when a circuit first needs them.

use alloc::{boxed::Box, sync::Arc, vec::Vec};

use once_cell::race::OnceBox;

use super::Curve;
use crate::proof::lookup::Entry;
use crate::statement::Activation::{self, Arctan, Clip, Elu, Gelu, GeluTanh, Sigmoid, Silu, Softplus, Tanh};

const CURVED: [Activation; 9] = [Sigmoid, Tanh, Arctan, Clip, Elu, Softplus, Gelu, GeluTanh, Silu];

/// In the order of `CURVED`.
static KEPT: [OnceBox<Facts>; CURVED.len()] = [const { OnceBox::new() }; CURVED.len()];

/// All tables of one curve.
#[derive(Clone)]
pub struct Facts {
    pub pieces: Arc<[Entry]>,
    /// For the upper and the lower side, one for each concave stretch.
    pub tangents: [Vec<Arc<[Entry]>>; 2],
}

impl Facts {
    /// `curve` is the activation's.
    pub fn of(activation: Activation, curve: Curve) -> Self {
        let kept = CURVED.iter().zip(&KEPT).find(|&(&own, _)| own == activation);
        kept.map_or_else(
            || Self::new(curve),
            |(_, kept)| kept.get_or_init(|| Box::new(Self::new(curve))).clone(),
        )
    }

    fn new(curve: Curve) -> Self {
        let tangents = [curve.side(true), curve.side(false)]
            .map(|side| side.concave_stretches().map(|stretch| side.tangents(stretch)).collect());
        Self { pieces: curve.pieces(), tangents }
    }
}
