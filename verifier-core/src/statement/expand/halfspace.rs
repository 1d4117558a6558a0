//! Scales an inequality to integers. The coefficients are exact and the bound rounds up.

use alloc::vec::Vec;

use ethnum::I256;

use crate::statement::error::{Result, refusal, require};
use crate::statement::number::gcd;
use crate::statement::{
    COEFFICIENT_BITS, HALFSPACE_BOUND_BITS, Halfspace, Inequality, Number, VALUE_FRACTION,
};

type Terms = Vec<(usize, i64)>;

/// The positive factor `multiple * 10^-exponent / common`.
struct Factor {
    multiple: u64,
    exponent: i32,
    common: u128,
}

impl Inequality {
    /// `unit` is the exponent of the outputs' unit.
    pub(super) fn halfspace(&self, unit: i32) -> Result<Halfspace> {
        let (terms, factor, scale) = self.integer_terms().ok_or_else(|| {
            refusal!(
                "the coefficients of {self} do not scale to integers within 2^{COEFFICIENT_BITS}; round them"
            )
        })?;
        let bound = factor.bound(self.at_most, VALUE_FRACTION.saturating_add_signed(-unit));
        let bound =
            bound.ok_or_else(|| refusal!("the constant in {self} is too large for its coefficients"))?;
        Ok(Halfspace { terms, bound, scale: libm::scalbn(scale, -unit) })
    }

    /// The smallest integer multiple of the terms, and the factor that gives it, exactly and as a float.
    fn integer_terms(&self) -> Option<(Terms, Factor, f64)> {
        let parts = || self.terms.iter().map(|(_, coefficient)| coefficient.parts());
        let exponent = i32::from(parts().map(|(_, exponent, _)| exponent).min()?);
        let multiple = parts().try_fold(1u64, |multiple, (_, _, divisor)| {
            (multiple / gcd(multiple.into(), divisor.into()) as u64).checked_mul(divisor.into())
        })?;
        let whole = parts().map(|(digits, own_exponent, divisor)| {
            let power = 10i128.checked_pow((i32::from(own_exponent) - exponent).unsigned_abs())?;
            power.checked_mul(digits.into())?.checked_mul((multiple / u64::from(divisor)).into())
        });
        let whole: Vec<i128> = whole.collect::<Option<_>>()?;
        let common = whole.iter().fold(0, |common, value| gcd(common, value.unsigned_abs()));
        let terms = self.terms.iter().zip(whole).map(|(&(output, _), value)| {
            let reduced = value.checked_div(i128::try_from(common).ok()?)?;
            (reduced.unsigned_abs() <= 1 << COEFFICIENT_BITS).then_some((output, reduced as i64))
        });
        let terms: Terms = terms.collect::<Option<_>>()?;
        let scale = terms.first()?.1 as f64 / self.terms.first()?.1.to_f64();
        scale.is_normal().then_some((terms, Factor { multiple, exponent, common }, scale))
    }
}

impl Factor {
    /// `value` times the factor in units of `2^-fraction`, rounded up, if that is within the limit.
    fn bound(&self, value: Number, fraction: u32) -> Option<i128> {
        if value == Number::ZERO {
            return Some(0);
        }
        let (digits, exponent, divisor) = value.parts();
        let shift = i32::from(exponent) - self.exponent;
        // At most 63 + 64 + 64 bits, so a power of ten that overflows leaves a quotient within (-1, 1).
        let top = (I256::from(digits) * I256::from(self.multiple)) << fraction;
        let shifted = match (shift >= 0, I256::new(10).checked_pow(shift.unsigned_abs())) {
            (true, power) => top.checked_mul(power?)?,
            (false, Some(power)) => divide_up(top, power),
            (false, None) => I256::from(digits > 0),
        };
        let bound = divide_up(shifted, I256::from(divisor) * I256::from(self.common));
        i128::try_from(bound).ok().filter(|bound| bound.unsigned_abs() <= 1 << HALFSPACE_BOUND_BITS)
    }
}

fn divide_up(top: I256, bottom: I256) -> I256 {
    top.div_euclid(bottom) + I256::from(top.rem_euclid(bottom) != 0)
}

/// One unsafe region.
pub(super) fn intersect(inequalities: &[Inequality], unit: i32) -> Result<Vec<Halfspace>> {
    let region: Vec<Halfspace> = inequalities.iter().map(|one| one.halfspace(unit)).collect::<Result<_>>()?;
    let terms = region.iter().flat_map(|halfspace| &halfspace.terms);
    let total = terms.fold(0u64, |total, (_, coefficient)| total.saturating_add(coefficient.unsigned_abs()));
    require!(
        total <= 1 << COEFFICIENT_BITS,
        "the coefficients of an unsafe region, as integers, sum to more than 2^{COEFFICIENT_BITS}; round them"
    );
    Ok(region)
}
