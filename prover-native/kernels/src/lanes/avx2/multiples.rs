//! Sums of field elements times machine integers, reduced once.

use std::arch::x86_64::{
    _mm256_add_epi64 as plus, _mm256_and_si256 as and, _mm256_mul_epi32 as signed_times,
    _mm256_slli_epi64 as left, _mm256_srli_epi64 as right, _mm256_sub_epi64 as minus,
};

use super::half::{Half, all, join, shrink};
use super::limbs::{BITS, Limbs, MASK, Modulus, Vector, ZERO};
use crate::lanes::LANES;
use crate::lanes::unroll::unroll;

/// Four numbers with signed limbs of 64 bits.
type Signed = [Vector; 10];

/// A term moves a limb by less than `2^60`, so seven leave `2^60` for the carries.
const TERMS_PER_CARRY: usize = 7;

#[derive(Clone, Copy)]
pub(super) struct Multiples {
    halves: [Signed; 2],
    /// Since the last carry.
    terms: usize,
}

impl Multiples {
    pub(super) const NONE: Self = Self { halves: [[ZERO; 10]; 2], terms: 0 };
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

#[inline(never)]
#[target_feature(enable = "avx2")]
pub(super) fn add_multiple(sum: &mut Multiples, weights: &Limbs, integers: &[i32; LANES]) {
    // SAFETY: both types are 32 bytes, and any bits are a valid vector.
    let integers: Vector = unsafe { std::mem::transmute(*integers) };
    let [even, odd] = &mut sum.halves;
    if sum.terms == TERMS_PER_CARRY {
        carry(even);
        carry(odd);
        sum.terms = 0;
    }
    unroll!(i in 0 1 2 3 4 5 6 7 8 => {
        even[i] = plus(even[i], signed_times(weights[i], integers));
        odd[i] = plus(odd[i], signed_times(right::<32>(weights[i]), right::<32>(integers)));
    });
    sum.terms += 1;
}

/// 1,024 terms are within `2^42 p` of zero, so adding that much leaves a number in `[0, 2^297)`.
/// Its upper nine limbs shrink to below `1.35 p`, and the whole number with them to below `2^284`.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn reduce_half<C: Modulus>(sum: &Signed) -> Half {
    let mut x = *sum;
    unroll!(i in 0 1 2 3 4 5 6 7 8 => x[i + 1] = plus(x[i + 1], all(u64::from(C::P[i]) << (42 - BITS))));
    carry(&mut x);
    let [lowest, upper @ ..] = x;
    let [a, b, c, d, e, f, g, h, top] = shrink::<C>(upper);
    shrink::<C>([lowest, a, b, c, d, e, f, g, plus(h, left::<BITS>(top))])
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn reduce<C: Modulus>(sum: &Multiples) -> Limbs {
    join(&reduce_half::<C>(&sum.halves[0]), &reduce_half::<C>(&sum.halves[1]))
}
