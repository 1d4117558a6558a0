//! Eight numbers in nine limbs of 29 bits, in Montgomery's form with `R = 2^261`.
//!
//! A vector holds one limb of each number. Between operations every limb is below `2^29` and every number is
//! below `2p`, where `0.75 < p / 2^254 < 1`. Sums work on all eight numbers at once, and products on a `Half`.

use std::arch::x86_64::{
    __m256i, _mm256_add_epi32 as plus, _mm256_and_si256 as and, _mm256_castps_si256 as as_integers,
    _mm256_castsi256_ps as as_floats, _mm256_cmpgt_epi32 as greater, _mm256_mullo_epi32 as times,
    _mm256_permute4x64_epi64 as permute, _mm256_shuffle_ps as shuffle, _mm256_srai_epi32 as signed_right,
    _mm256_sub_epi32 as minus,
};

use ark_ff::MontConfig;

use crate::lanes::LANES;
use crate::lanes::unroll::unroll;

pub(super) type Vector = __m256i;
pub(super) type Limbs = [Vector; 9];

pub(super) const BITS: i32 = 29;
pub(super) const MASK: u32 = (1 << BITS) - 1;
pub(super) const ZERO: Vector = all(0);

pub(super) const fn all(word: u32) -> Vector {
    // SAFETY: both types are 32 bytes, and any bits are a valid vector.
    unsafe { std::mem::transmute([word; LANES]) }
}

pub(super) const fn split(words: [u64; 4]) -> [u32; 9] {
    let mut limbs = [0; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => {
        let (word, bit) = (i * BITS as usize / 64, i * BITS as usize % 64);
        let next = if word < 3 { words[word + 1] } else { 0 };
        limbs[i] = (((next as u128) << 64 | words[word] as u128) >> bit) as u32 & MASK;
    });
    limbs
}

/// One number in every lane.
pub(super) const fn spread(number: [u32; 9]) -> Limbs {
    let mut limbs = [ZERO; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => limbs[i] = all(number[i]));
    limbs
}

pub(super) trait Modulus: MontConfig<4> {
    const P: [u32; 9] = {
        assert!(Self::MODULUS.0[3] >> 60 == 3, "the bounds hold for 0.75 * 2^254 < p < 2^254");
        split(Self::MODULUS.0)
    };
    const P_LIMBS: &Limbs = &spread(Self::P);
    /// `2^261 - p`.
    const MINUS_P_LIMBS: &Limbs = &{
        let mut complement = Self::P;
        unroll!(i in 0 1 2 3 4 5 6 7 8 => complement[i] ^= MASK);
        // The modulus is odd, so this carries nothing.
        complement[0] += 1;
        spread(complement)
    };
    /// `2^285 / p`, rounded down. It is below `2^32`.
    const RECIPROCAL: u32 = ((1 << 93) / (Self::MODULUS.0[3] as u128 + 1)) as u32;
}

impl<C: MontConfig<4>> Modulus for C {}

/// For signed limbs. The top one keeps the number's sign.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn carry(mut x: Limbs) -> Limbs {
    unroll!(i in 0 1 2 3 4 5 6 7 => {
        x[i + 1] = plus(x[i + 1], signed_right::<BITS>(x[i]));
        x[i] = and(x[i], all(MASK));
    });
    x
}

/// Brings `x + bias p`, which is in `[0, 4p)`, below `2p`: one `p` goes above `1.5p`, and another above `2.5p`.
/// Both marks leave half of `p` to spare, so the top limb decides before it has its carries.
///
/// A sum's limbs stay within `2^30` of zero. A difference's, with a bias of 2, stay within `3 * 2^29`.
#[inline]
#[target_feature(enable = "avx2")]
fn settle<C: Modulus>(mut x: Limbs, bias: i32) -> Limbs {
    let mut multiple = all(bias as u32);
    for halves in [3, 5] {
        let mark = (halves - 2 * bias) * C::P[8] as i32 / 2;
        // A comparison that holds gives -1.
        multiple = plus(multiple, greater(x[8], all(mark as u32)));
    }
    unroll!(i in 0 1 2 3 4 5 6 7 8 => x[i] = plus(x[i], times(multiple, C::P_LIMBS[i])));
    carry(x)
}

#[target_feature(enable = "avx2")]
pub(super) fn add<C: Modulus>(x: &Limbs, y: &Limbs) -> Limbs {
    let mut sum = [ZERO; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => sum[i] = plus(x[i], y[i]));
    settle::<C>(sum, 0)
}

#[target_feature(enable = "avx2")]
pub(super) fn sub<C: Modulus>(x: &Limbs, y: &Limbs) -> Limbs {
    let mut difference = [ZERO; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => difference[i] = minus(x[i], y[i]));
    settle::<C>(difference, 2)
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn unzip(x: &Limbs, y: &Limbs) -> [Limbs; 2] {
    // A shuffle stays within 128 bits, so it leaves the two middle quarters swapped.
    const IN_ORDER: i32 = 0b11_01_10_00;
    let (mut even, mut odd) = ([ZERO; 9], [ZERO; 9]);
    unroll!(i in 0 1 2 3 4 5 6 7 8 => {
        let (x, y) = (as_floats(x[i]), as_floats(y[i]));
        even[i] = permute::<IN_ORDER>(as_integers(shuffle::<0b10_00_10_00>(x, y)));
        odd[i] = permute::<IN_ORDER>(as_integers(shuffle::<0b11_01_11_01>(x, y)));
    });
    [even, odd]
}
