//! Exact numbers as people write them: `0.01`, `1e-3`, `2/255`.

use alloc::string::ToString;
use core::{cmp::Ordering, fmt};

/// Largest decimal exponent, a little beyond the range of `f64`.
pub const MAX_EXPONENT: i32 = 400;

/// `digits * 10^exponent / divisor`, in lowest terms, so that equal numbers have equal parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Number {
    digits: i64,
    exponent: i16,
    divisor: u32,
}

pub(super) fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Number {
    pub const ZERO: Self = Self { digits: 0, exponent: 0, divisor: 1 };
    pub const ONE: Self = Self { digits: 1, exponent: 0, divisor: 1 };
    pub(super) const HALF: Self = Self { digits: 5, exponent: -1, divisor: 1 };

    /// `digits * 10^exponent / divisor`, if it can be held exactly. Any 18 digits can.
    pub fn new(digits: i128, exponent: i32, divisor: u64) -> Option<Self> {
        if divisor == 0 {
            return None;
        }
        if digits == 0 {
            return Some(Self::ZERO);
        }
        let common = gcd(digits.unsigned_abs(), divisor.into()) as u64;
        let (mut digits, mut divisor) = (digits / i128::from(common), divisor / common);
        let mut exponent = i64::from(exponent);
        for (factor, cofactor) in [(10, 1), (2, 5), (5, 2)] {
            while divisor % factor == 0 {
                (digits, divisor, exponent) = (digits.checked_mul(cofactor)?, divisor / factor, exponent - 1);
            }
        }
        while digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        let digits = i64::try_from(digits).ok().filter(|&digits| digits != i64::MIN)?;
        let exponent = i16::try_from(exponent).ok().filter(|&e| i32::from(e).abs() <= MAX_EXPONENT)?;
        Some(Self { digits, exponent, divisor: u32::try_from(divisor).ok()? })
    }

    /// The digits, the decimal exponent and the divisor.
    pub fn parts(self) -> (i64, i16, u32) {
        (self.digits, self.exponent, self.divisor)
    }

    /// The largest integer at or below `self * 2^fraction`, if it fits; `fraction` is at most 64.
    pub fn floor_scaled(self, fraction: u32) -> Option<i128> {
        let scaled = i128::from(self.digits).checked_mul(1i128.checked_shl(fraction)?)?;
        let power = 10i128.checked_pow(self.exponent.unsigned_abs().into());
        let shifted = match (self.exponent >= 0, power) {
            (true, _) => scaled.checked_mul(power?)?,
            (false, Some(power)) => scaled.div_euclid(power),
            (false, None) => -i128::from(scaled < 0),
        };
        Some(shifted.div_euclid(self.divisor.into()))
    }

    /// The smallest integer at or above `self * 2^fraction`, if it fits.
    pub fn ceil_scaled(self, fraction: u32) -> Option<i128> {
        (-self).floor_scaled(fraction)?.checked_neg()
    }

    /// The number as a class or a code, if it is whole and not negative.
    pub fn as_index(self) -> Option<usize> {
        let whole = self.floor_scaled(0).filter(|&floor| Some(floor) == self.ceil_scaled(0))?;
        u32::try_from(whole).ok().map(|index| index as usize)
    }

    /// A nearby float, for display and for heuristics.
    pub fn to_f64(self) -> f64 {
        let power = libm::pow(10.0, self.exponent.unsigned_abs().into());
        let digits = self.digits as f64;
        (if self.exponent < 0 { digits / power } else { digits * power }) / f64::from(self.divisor)
    }
}

impl From<i32> for Number {
    fn from(value: i32) -> Self {
        Self::new(value.into(), 0, 1).unwrap_or(Self::ZERO)
    }
}

impl core::ops::Neg for Number {
    type Output = Self;

    fn neg(self) -> Self {
        Self { digits: -self.digits, ..self }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        // Only the side with the larger exponent is scaled, so at most one side saturates.
        let side = |a: &Self, b: &Self| {
            let shift = u32::try_from(a.exponent - b.exponent).unwrap_or(0);
            (i128::from(a.digits) * i128::from(b.divisor)).saturating_mul(10i128.saturating_pow(shift))
        };
        side(self, other).cmp(&side(other, self))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.digits < 0 { "-" } else { "" };
        let digits = self.digits.unsigned_abs().to_string();
        let places = usize::from(self.exponent.unsigned_abs());
        if self.divisor > 1 && self.exponent < 0 && places <= 9 {
            let (top, bottom) =
                (self.digits.unsigned_abs().into(), u128::from(self.divisor) * 10u128.pow(places as u32));
            let common = gcd(top, bottom);
            return write!(f, "{sign}{}/{}", top / common, bottom / common);
        }
        match (self.exponent, digits.split_at_checked(digits.len().saturating_sub(places))) {
            (0..=9, _) => write!(f, "{sign}{digits}{:0<places$}", "")?,
            (-24..0, Some((whole, rest))) => write!(f, "{sign}{whole:0>1}.{rest:0>places$}")?,
            _ => write!(f, "{sign}{digits}e{}", self.exponent)?,
        }
        if self.divisor > 1 { write!(f, "/{}", self.divisor) } else { Ok(()) }
    }
}
