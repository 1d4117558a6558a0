//! The steps of a product. The multiplier reads the even lanes of two vectors and gives four words of 64 bits,
//! so a product is done twice: once as the limbs are, and once with the odd lanes moved down.

use std::arch::asm;
use std::arch::x86_64::{
    _mm256_add_epi64 as plus, _mm256_and_si256 as and, _mm256_mul_epu32 as times, _mm256_or_si256 as or,
    _mm256_slli_epi64 as left, _mm256_srli_epi64 as right,
};

use super::limbs::{BITS, Limbs, MASK, Modulus, Vector, ZERO};
use crate::lanes::unroll::unroll;

/// Four numbers, whose limbs have 64 bits and may still owe their carries.
pub(super) type Half = [Vector; 9];

pub(super) const fn all(word: u64) -> Vector {
    // SAFETY: both types are 32 bytes, and any bits are a valid vector.
    unsafe { std::mem::transmute([word; 4]) }
}

const LOW_BITS: Vector = all(MASK as u64);

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn even(x: &Limbs) -> Half {
    let mut half = [ZERO; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => half[i] = and(x[i], LOW_BITS));
    half
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn odd(x: &Limbs) -> Half {
    let mut half = [ZERO; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => half[i] = right::<32>(x[i]));
    half
}

/// Both halves must have had their carries.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn join(even: &Half, odd: &Half) -> Limbs {
    let mut x = [ZERO; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => x[i] = or(even[i], left::<32>(odd[i])));
    x
}

/// `sum + x * row`, in the even lanes of `x` and `row`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn add_row(sum: Half, x: Vector, row: &Limbs) -> Half {
    add_row_to::<9>(sum, x, row)
}

/// The same if only the first `USED` limbs of the sum hold anything.
///
/// This is assembly to fix the order. The compiler would do all multiplications first and spill them, which
/// takes twice as long.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn add_row_to<const USED: usize>(mut sum: Half, x: Vector, row: &Limbs) -> Half {
    macro_rules! with_limb {
        ($limb:literal: $($line:literal),*; $($outputs:tt)*) => {
            // SAFETY: AVX2 is enabled. This reads one of the row's nine vectors, and writes only its outputs.
            unsafe {
                asm!(
                    "vpmuludq {product}, {x}, ymmword ptr [{row} + {offset}]",
                    $($line,)*
                    $($outputs)*,
                    x = in(ymm_reg) x,
                    row = in(reg) row,
                    offset = const $limb * size_of::<Vector>(),
                    options(readonly, nostack, preserves_flags),
                )
            }
        };
    }
    macro_rules! for_limbs {
        ($($limb:literal)*) => {$(
            if $limb < USED {
                with_limb!($limb: "vpaddq {sum}, {sum}, {product}";
                    sum = inout(ymm_reg) sum[$limb], product = out(ymm_reg) _);
            } else {
                with_limb!($limb: ; product = lateout(ymm_reg) sum[$limb]);
            }
        )*};
    }
    for_limbs!(0 1 2 3 4 5 6 7 8);
    sum
}

/// One step of Montgomery's reduction: adds less than `2^29 p`, and divides by `2^29` exactly.
/// Each limb gains less than `2^58`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn divide<C: Modulus>(sum: Half) -> Half {
    let multiple = and(times(sum[0], all(C::INV)), LOW_BITS);
    let [cleared, a, b, c, d, e, f, g, h] = add_row(sum, multiple, C::P_LIMBS);
    [plus(a, right::<BITS>(cleared)), b, c, d, e, f, g, h, ZERO]
}

/// Leaves 29 bits in every limb but the top one. A carry is below `2^35`, and each limb must have room for it.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn carry<const N: usize>(mut x: [Vector; N]) -> [Vector; N] {
    for i in 1..N {
        x[i] = plus(x[i], right::<BITS>(x[i - 1]));
        x[i - 1] = and(x[i - 1], LOW_BITS);
    }
    x
}

/// Barrett's reduction of a number below `2^284`, with limbs below `2^63`. The result has had its carries.
///
/// The quotient is never too large. Rounding `leading` costs it less than 0.34, rounding the reciprocal less
/// than `x / 2^285`, and rounding the product less than 1. So the result is below `(1.34 + x / 2^285) p`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn shrink<C: Modulus>(x: Half) -> Half {
    // The number over 2^252. It fits the multiplier's 32 bits, and so does the quotient.
    let leading = right::<20>(plus(x[8], right::<BITS>(x[7])));
    let quotient = right::<33>(times(leading, all(C::RECIPROCAL.into())));
    let mut rest = carry(add_row(x, quotient, C::MINUS_P_LIMBS));
    // That added the quotient times 2^261 as well.
    rest[8] = and(rest[8], LOW_BITS);
    rest
}
