//! Private intervals in the network's units, around ranges in the seal's.

use alloc::vec;

use super::stored::for_each_case;
use super::{Advice, Choice, Relations, checks::*};
use crate::circuit::{Expression, Sign, Tensor};

/// `|value - middle| <= half_width`, by case and place.
pub(super) struct Enclosure {
    pub middle: Tensor,
    /// At least `|middle|`.
    pub size: Expression,
    pub half_width: Tensor,
}

/// What the statement tells of an honest prover's intervals. It only saves limbs.
#[derive(Clone, Copy)]
pub(super) struct Widths {
    pub middle: u32,
    pub half_width: u32,
    pub can_be_negative: bool,
}

impl Widths {
    pub const ANY: Self = Self { middle: VALUE, half_width: VALUE, can_be_negative: true };
}

/// With `unit` for the exponent of each place's unit:
///
/// ```text
/// (middle - half_width) 2^unit <= low        high <= (middle + half_width) 2^unit
/// ```
pub(super) fn enclose(
    builder: &mut Relations,
    group: usize,
    [low, high]: [Expression; 2],
    units: &[i32],
    widths: Widths,
) -> Enclosure {
    // Both sides are multiplied by `2^(shift - unit)`, so that no factor is a fraction.
    let (shape, shift) = (low.shape().to_vec(), units.iter().copied().fold(0, i32::max));
    let factors = units.iter().map(|unit| 1 << (shift - unit));
    let factors = for_each_case(builder, shape.first().copied().unwrap_or(0), factors);
    let (ends, shift) = ([low, high].map(|end| builder.derive(ALIAS, end * &factors)), shift as u32);

    let mut part = |positive| {
        let choice = Choice::Middle { ends: ends.clone(), shift, positive };
        Expression::from(&builder.chosen(MIDDLE.with_bits(widths.middle), &shape, Advice { group, choice }))
    };
    let plus = part(true);
    let minus = if widths.can_be_negative { part(false) } else { Expression::default() };
    let middle = builder.derive(ALIAS, plus.clone() - minus.clone());
    let floors = vec![
        (HOLDS_LOW_END.with_bits(shift + 2), (&middle << shift) - &ends[0]),
        (HOLDS_HIGH_END.with_bits(shift + 2), &ends[1] - (&middle << shift)),
    ];
    let check = HALF_WIDTH.with_bits(widths.half_width);
    let half_width = builder.above((check, Sign::NonNegative), &shape, shift, floors);
    Enclosure { middle, size: plus + minus, half_width }
}
