//! Rounds input regions outward, to value units. A `unit` is the exponent of an input's own unit.

use alloc::vec::Vec;

use crate::statement::error::{Result, refusal, require};
use crate::statement::{Extent, INPUT_LIMIT, INPUT_MAGNITUDE, Interval, Number, VALUE_FRACTION};

/// Of the offsets from a sealed cell.
const OFFSET_LIMIT: i128 = 1 << 62;
/// Stands for any larger number. Scaling overflows only beyond `2^95`, and no region within the limits depends
/// on the difference: such a number is a clip that does not bind, or a radius that a clip cuts.
const FAR: i128 = 1 << 94;

pub(super) fn floor(value: Number, unit: i32) -> i128 {
    let overflow = || if value < Number::ZERO { -FAR } else { FAR };
    let fraction = VALUE_FRACTION.saturating_add_signed(-unit);
    value.floor_scaled(fraction).unwrap_or_else(overflow).clamp(-FAR, FAR)
}

pub(super) fn ceil(value: Number, unit: i32) -> i128 {
    -floor(-value, unit)
}

/// The ends of one input's range.
#[derive(Clone, Copy)]
pub(super) struct Span {
    low: i128,
    high: i128,
}

impl Span {
    /// From a sealed cell to the number that was rounded down to it.
    pub(super) const STEP: Self = Self { low: 0, high: 1 };

    pub(super) fn around(Interval { low, high }: Interval, unit: i32) -> Self {
        Self { low: floor(low, unit), high: ceil(high, unit) }
    }

    pub(super) fn at(value: Number, unit: i32) -> Self {
        Self::around(Interval { low: value, high: value }, unit)
    }

    pub(super) fn ends(self) -> [i128; 2] {
        [self.low, self.high]
    }

    pub(super) fn widen(self, radius: i128) -> Self {
        Self { low: self.low - radius, high: self.high + radius }
    }

    pub(super) fn clip(self, range: Self) -> Self {
        Self { low: self.low.max(range.low), high: self.high.min(range.high) }
    }

    pub(super) fn check(self, input: usize) -> Result<()> {
        if self.low.abs().max(self.high.abs()) <= i128::from(INPUT_LIMIT) {
            return Ok(());
        }
        let limit = 1u64 << INPUT_MAGNITUDE;
        Err(refusal!("input {input} reaches beyond {limit}, the limit of an input's magnitude")
            .about_size_of(input))
    }

    pub(super) fn check_offset(self, input: usize) -> Result<()> {
        let is_near = self.low.abs().max(self.high.abs()) <= OFFSET_LIMIT;
        require!(is_near, "the radius or the values of input {input} are too large");
        Ok(())
    }

    /// The middle rounds down, so the upper end is the farther one.
    fn middle_and_half_width(self) -> (i64, i64) {
        let middle = (self.low + self.high) >> 1;
        (middle as i64, (self.high - middle) as i64)
    }
}

/// The centre and half-widths of a box that holds the spans.
pub(super) fn enclose_box(spans: impl Iterator<Item = Span>) -> Result<(Vec<i64>, Extent)> {
    let sides =
        spans.enumerate().map(|(input, span)| span.check(input).map(|()| span.middle_and_half_width()));
    let (centre, half_widths) = sides.collect::<Result<_>>()?;
    Ok((centre, Extent::Box(half_widths)))
}

/// The same for offsets from sealed cells.
pub(super) fn enclose_offsets(spans: Vec<Span>) -> Result<(Vec<i64>, Extent)> {
    spans.iter().enumerate().try_for_each(|(input, span)| span.check_offset(input))?;
    let (centre, half_widths) = spans.into_iter().map(Span::middle_and_half_width).unzip();
    Ok((centre, Extent::Box(half_widths)))
}

/// The centre and radius of a ball that holds the given one. Where units differ, the finest one counts.
pub(super) fn enclose_ball(
    exact_centre: &[Number],
    radius: Number,
    units: &[i32],
) -> Result<(Vec<i64>, Extent)> {
    let spans: Vec<Span> =
        exact_centre.iter().zip(units).map(|(&value, &unit)| Span::at(value, unit)).collect();
    // Each rounded coordinate moves by less than a unit, so the centre by less than the root of their number.
    let moved = spans.iter().filter(|span| span.low != span.high).count();
    let radius = ceil(radius, finest(units)) + root_above(moved);
    spans.iter().enumerate().try_for_each(|(input, span)| span.widen(radius).check(input))?;
    Ok((spans.iter().map(|span| span.low as i64).collect(), Extent::Ball(radius as i64)))
}

/// How far the centre of a ball may lie from a sealed row, in each coordinate.
pub fn sealed_ball_offset(units: &[i32]) -> i128 {
    1 << (-finest(units)).max(0)
}

pub(super) fn sealed_ball_radius(radius: Number, units: &[i32]) -> Result<i64> {
    let radius = ceil(radius, finest(units)) + sealed_ball_offset(units) * root_above(units.len());
    require!(radius <= i128::from(INPUT_LIMIT), "its radius is beyond the limit of an input's magnitude");
    Ok(radius as i64)
}

fn finest(units: &[i32]) -> i32 {
    units.iter().copied().min().unwrap_or(0)
}

fn root_above(count: usize) -> i128 {
    count.checked_sub(1).map_or(0, |below| below.isqrt() as i128 + 1)
}
