//! Sums of field elements times machine integers, reduced once.

use std::arch::x86_64::{
    _mm256_add_epi64 as plus, _mm256_and_si256 as and, _mm256_mul_epi32 as signed_times,
    _mm256_or_si256 as or, _mm256_slli_epi64 as left, _mm256_srli_epi64 as right, _mm256_sub_epi64 as minus,
    _mm256_testz_si256 as share_no_bit,
};

use super::half::{Half, all, even, join, odd, shrink};
use super::limbs::{self, BITS, Limbs, MASK, Modulus, Vector, ZERO};
use crate::lanes::LANES;
use crate::lanes::unroll::unroll;

/// Four numbers with signed limbs of 64 bits.
type Signed = [Vector; 10];

/// A term moves a limb by less than `2^60`, so seven leave `2^60` for the carries.
const TERMS_PER_CARRY: usize = 7;

#[derive(Clone, Copy)]
pub(super) struct SignedSum {
    halves: [Signed; 2],
    terms: usize,
    /// Every bit that is set in any integer so far.
    bits: Vector,
}

impl SignedSum {
    pub(super) const NONE: Self = Self { halves: [[ZERO; 10]; 2], terms: 0, bits: ZERO };
}

#[inline]
#[target_feature(enable = "avx2")]
fn carry(x: &mut Signed) {
    unroll!(i in 0 1 2 3 4 5 6 7 8 => {
        // AVX2 shifts 64 bits only without their sign, so the limb is made positive first.
        let carried = minus(right::<BITS>(plus(x[i], all(1 << 63))), all(1 << (63 - BITS)));
        x[i + 1] = plus(x[i + 1], carried);
        x[i] = and(x[i], all(MASK.into()));
    });
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn add_multiple(sum: &mut SignedSum, weights: &Limbs, integers: &[i32; LANES]) {
    // SAFETY: both types are 32 bytes, and any bits are a valid vector.
    let integers: Vector = unsafe { std::mem::transmute(*integers) };
    let [even, odd] = &mut sum.halves;
    if sum.terms > 0 && sum.terms.is_multiple_of(TERMS_PER_CARRY) {
        carry(even);
        carry(odd);
    }
    unroll!(i in 0 1 2 3 4 5 6 7 8 => {
        even[i] = plus(even[i], signed_times(weights[i], integers));
        odd[i] = plus(odd[i], signed_times(right::<32>(weights[i]), right::<32>(integers)));
    });
    sum.terms += 1;
    sum.bits = or(sum.bits, integers);
}

/// 1,024 terms are within `2^42 p` of zero, so adding that much leaves a number in `[0, 2^297)`.
/// Its upper nine limbs shrink to below `1.35 p`, which leaves the whole number below `0.7 * 2^284`.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn narrow<C: Modulus>(sum: &Signed) -> Half {
    let mut x = *sum;
    unroll!(i in 0 1 2 3 4 5 6 7 8 => x[i + 1] = plus(x[i + 1], all(u64::from(C::P[i]) << (42 - BITS))));
    carry(&mut x);
    let [lowest, upper @ ..] = x;
    let [a, b, c, d, e, f, g, h, top] = shrink::<C>(upper);
    [lowest, a, b, c, d, e, f, g, plus(h, left::<BITS>(top))]
}

#[inline]
#[target_feature(enable = "avx2")]
fn reduce_half<C: Modulus>(sum: &Signed, is_narrow: bool, addend: Half) -> Half {
    let [mut x @ .., _] = *sum;
    if !is_narrow {
        x = narrow::<C>(sum);
    }
    unroll!(i in 0 1 2 3 4 5 6 7 8 => x[i] = plus(x[i], addend[i]));
    shrink::<C>(x)
}

#[target_feature(enable = "avx2")]
pub(super) fn reduce<C: Modulus>(sum: &SignedSum, addend: &Limbs) -> Limbs {
    // True of every leaf of a lookup of limbs. No limb is negative then, none has carried into the tenth, and
    // the sum is below `7 * 2^27 p`, or `0.9 * 2^284`.
    let is_narrow = sum.terms <= TERMS_PER_CARRY && share_no_bit(sum.bits, limbs::all(u32::MAX << 26)) == 1;
    let even = reduce_half::<C>(&sum.halves[0], is_narrow, even(addend));
    join(&even, &reduce_half::<C>(&sum.halves[1], is_narrow, odd(addend)))
}
