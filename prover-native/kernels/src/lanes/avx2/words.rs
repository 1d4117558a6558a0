//! Between limbs and four words of 64 bits, which is how a single number lies in memory.

use std::arch::x86_64::{
    _mm256_and_si256 as and, _mm256_blendv_epi8 as blend, _mm256_mullo_epi32 as times, _mm256_or_si256 as or,
    _mm256_permute2x128_si256 as pick_halves, _mm256_sllv_epi32 as left, _mm256_srai_epi32 as signed_right,
    _mm256_srlv_epi32 as right, _mm256_sub_epi32 as minus, _mm256_unpackhi_epi32, _mm256_unpackhi_epi64,
    _mm256_unpacklo_epi32, _mm256_unpacklo_epi64,
};
use std::mem::transmute;

use super::half::{self, Half, add_row, even, join, odd, shrink};
use super::limbs::{Limbs, MASK, Modulus, Vector, ZERO, all, carry};
use crate::lanes::LANES;
use crate::lanes::unroll::unroll;

/// Arkworks has `R = 2^256`. A shift by so many bits changes that to ours.
pub(super) const SHIFT: u32 = 5;

/// Of eight by eight words of 32 bits.
#[inline]
#[target_feature(enable = "avx2")]
fn transpose(rows: [Vector; 8]) -> [Vector; 8] {
    let (mut twos, mut fours, mut columns) = ([ZERO; 8], [ZERO; 8], [ZERO; 8]);
    unroll!(i in 0 2 4 6 => {
        twos[i] = _mm256_unpacklo_epi32(rows[i], rows[i + 1]);
        twos[i + 1] = _mm256_unpackhi_epi32(rows[i], rows[i + 1]);
    });
    unroll!(i in 0 1 4 5 => {
        fours[i + i % 2] = _mm256_unpacklo_epi64(twos[i], twos[i + 2]);
        fours[i + i % 2 + 1] = _mm256_unpackhi_epi64(twos[i], twos[i + 2]);
    });
    unroll!(i in 0 1 2 3 => {
        columns[i] = pick_halves::<0x20>(fours[i], fours[i + 4]);
        columns[i + 4] = pick_halves::<0x31>(fours[i], fours[i + 4]);
    });
    columns
}

/// The limbs of the numbers times `2^shift`. Word `i` of 32 bits starts at bit `shift + 3 i` of limb `i`, and
/// ends in the next limb.
#[inline]
#[target_feature(enable = "avx2")]
fn cut(numbers: [&[u64; 4]; LANES], shift: u32) -> Limbs {
    let mut rows = [ZERO; 8];
    // SAFETY: both types are 32 bytes, and any bits are a valid vector.
    unroll!(i in 0 1 2 3 4 5 6 7 => rows[i] = unsafe { transmute::<[u64; 4], Vector>(*numbers[i]) });
    let (words, mut x) = (transpose(rows), [ZERO; 9]);
    unroll!(i in 0 1 2 3 4 5 6 7 => {
        let start = shift + 3 * i as u32;
        x[i] = and(or(x[i], left(words[i], all(start))), all(MASK));
        x[i + 1] = right(words[i], all(29 - start));
    });
    x
}

/// Undoes [`cut`].
#[inline]
#[target_feature(enable = "avx2")]
fn glue(x: &Limbs, shift: u32) -> [[u64; 4]; LANES] {
    let mut words = [ZERO; 8];
    unroll!(i in 0 1 2 3 4 5 6 7 => {
        let start = shift + 3 * i as u32;
        words[i] = or(right(x[i], all(start)), left(x[i + 1], all(29 - start)));
    });
    // SAFETY: both types are 256 bytes, and any bits are valid in either.
    unsafe { transmute(transpose(words)) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn unpack(numbers: [&[u64; 4]; LANES]) -> Limbs {
    cut(numbers, 0)
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn pack(x: &Limbs) -> [[u64; 4]; LANES] {
    glue(x, 0)
}

/// From arkworks' form. The shift leaves less than `32 p` to shrink.
#[target_feature(enable = "avx2")]
pub(super) fn from_words<C: Modulus>(numbers: [&[u64; 4]; LANES]) -> Limbs {
    let x = cut(numbers, SHIFT);
    join(&shrink::<C>(even(&x)), &shrink::<C>(odd(&x)))
}

/// Adds less than `32 p` to make a multiple of 32.
#[inline]
#[target_feature(enable = "avx2")]
fn clear_five_bits<C: Modulus>(x: Half) -> Half {
    let multiple = and(times(x[0], all(C::INV as u32)), all(31));
    half::carry(add_row(x, multiple, C::P_LIMBS))
}

/// To arkworks' form, fully reduced.
#[target_feature(enable = "avx2")]
pub(super) fn to_words<C: Modulus>(x: &Limbs) -> [[u64; 4]; LANES] {
    let mut below_p = [ZERO; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => below_p[i] = minus(x[i], C::P_LIMBS[i]));
    below_p = carry(below_p);
    let negative = signed_right::<31>(below_p[8]);
    unroll!(i in 0 1 2 3 4 5 6 7 8 => below_p[i] = blend(below_p[i], x[i], negative));

    // At most `31 p` more, so still below `p` after the shift.
    glue(&join(&clear_five_bits::<C>(even(&below_p)), &clear_five_bits::<C>(odd(&below_p))), SHIFT)
}
