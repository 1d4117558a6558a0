//! Montgomery arithmetic on eight numbers at once, in five limbs of 52 bits, with `R = 2^260`.
//!
//! Between operations every limb is below `2^52` and every number is below `2p`, where
//! `2^253 < p < 2^254`. Within one, limbs are signed and carries wait until the end.

use std::arch::x86_64::{
    __m512i, _mm256_loadu_si256, _mm512_add_epi64 as plus, _mm512_and_si512 as and, _mm512_castsi256_si512,
    _mm512_cmpgt_epi64_mask as greater, _mm512_cvtepi32_epi64, _mm512_inserti64x4,
    _mm512_madd52hi_epu64 as add_high, _mm512_madd52lo_epu64 as add_low, _mm512_mask_blend_epi64 as blend,
    _mm512_mask_sub_epi64 as minus_where, _mm512_max_epi64 as max, _mm512_or_si512 as or,
    _mm512_permutex2var_epi64 as pick, _mm512_set1_epi64, _mm512_setr_epi64 as places,
    _mm512_slli_epi64 as left, _mm512_srai_epi64 as signed_right, _mm512_srli_epi64 as right,
    _mm512_sub_epi64 as minus,
};

use ark_ff::MontConfig;

use crate::lanes::LANES;
use crate::lanes::unroll::unroll;

pub(super) type Vector = __m512i;
pub(super) type Limbs = [Vector; 5];
/// A product before reduction.
pub(super) type Double = [Vector; 10];

// SAFETY: any bits are a valid vector.
pub(super) const ZERO: Vector = unsafe { std::mem::transmute([0u64; LANES]) };
const MASK: u64 = (1 << 52) - 1;

pub(super) const fn split([a, b, c, d]: [u64; 4]) -> [u64; 5] {
    [a & MASK, (a >> 52 | b << 12) & MASK, (b >> 40 | c << 24) & MASK, (c >> 28 | d << 36) & MASK, d >> 16]
}

pub(super) trait Modulus: MontConfig<4> {
    const P: [u64; 5] = {
        assert!(Self::MODULUS.0[3] >> 61 == 1, "the bounds hold for a modulus of 254 bits");
        split(Self::MODULUS.0)
    };
    /// `2^260 - p`.
    const MINUS_P: [u64; 5] = {
        let [a, b, c, d, e] = Self::P;
        [MASK - a + 1, MASK - b, MASK - c, MASK - d, MASK - e]
    };
    /// `2^305 / p`, rounded down.
    const RECIPROCAL: u64 = ((1 << 113) / (Self::MODULUS.0[3] as u128 + 1)) as u64;
}

impl<C: MontConfig<4>> Modulus for C {}

#[inline]
#[target_feature(enable = "avx512ifma")]
fn all(word: u64) -> Vector {
    _mm512_set1_epi64(word as i64)
}

#[inline]
#[target_feature(enable = "avx512ifma")]
fn carry(mut x: Limbs) -> Limbs {
    unroll!(i in 0 1 2 3 => {
        x[i + 1] = plus(x[i + 1], signed_right::<52>(x[i]));
        x[i] = and(x[i], all(MASK));
    });
    x
}

/// From below `4p` to below `2p`. The top limb decides, with a margin for the carries it still lacks.
#[inline]
#[target_feature(enable = "avx512ifma")]
fn settle<C: Modulus>(mut x: Limbs) -> Limbs {
    for multiple in [2, 1] {
        let above = greater(x[4], all(multiple * C::P[4] + 8));
        unroll!(i in 0 1 2 3 4 => x[i] = minus_where(x[i], above, x[i], all(multiple * C::P[i])));
    }
    carry(x)
}

/// Barrett's reduction of `x + top 2^260`, which is in `[0, 2^298)`, to below `1.03 p`.
#[inline]
#[target_feature(enable = "avx512ifma")]
fn shrink<C: Modulus>(mut x: Limbs, top: Vector) -> Limbs {
    // At most the number over 2^246, whatever the lower limbs would borrow.
    let leading = max(minus(plus(left::<14>(top), signed_right::<38>(x[4])), all(1)), ZERO);
    let quotient = right::<7>(add_high(ZERO, leading, all(C::RECIPROCAL)));
    unroll!(i in 0 1 2 3 4 => x[i] = add_low(x[i], quotient, all(C::MINUS_P[i])));
    unroll!(i in 0 1 2 3 => x[i + 1] = add_high(x[i + 1], quotient, all(C::MINUS_P[i])));
    x = carry(x);
    x[4] = and(x[4], all(MASK));
    x
}

/// Adds `x * y` to the six limbs of `$sum` from `$at` on.
macro_rules! add_row {
    ($sum:ident[$at:expr] += $x:ident * |$j:ident| $y:expr) => {
        unroll!($j in 0 1 2 3 4 => {
            $sum[$at + $j] = add_low($sum[$at + $j], $x, $y);
            $sum[$at + $j + 1] = add_high($sum[$at + $j + 1], $x, $y);
        })
    };
}

/// Adds the multiple of `p` that makes limb `$at` a multiple of `2^52`, and carries that limb away.
macro_rules! clear_limb {
    ($sum:ident[$at:expr]) => {{
        let multiple = add_low(ZERO, $sum[$at], all(C::INV));
        add_row!($sum[$at] += multiple * |j| all(C::P[j]));
        $sum[$at + 1] = plus($sum[$at + 1], right::<52>($sum[$at]));
    }};
}

/// Each call adds less than `2^56` to a limb, so 128 of them fit.
#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn add_product(mut sum: Double, x: Limbs, y: Limbs) -> Double {
    unroll!(i in 0 1 2 3 4 => {
        let limb = x[i];
        add_row!(sum[i] += limb * |j| y[j]);
    });
    sum
}

/// Divides by `R`. A sum of `n` products comes out below `(1 + n / 16) p`, with its carries still due.
#[inline]
#[target_feature(enable = "avx512ifma")]
fn montgomery<C: Modulus>(mut sum: Double) -> Limbs {
    unroll!(i in 0 1 2 3 4 => clear_limb!(sum[i]));
    [sum[5], sum[6], sum[7], sum[8], sum[9]]
}

#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn reduce<C: Modulus>(sum: Double) -> Limbs {
    shrink::<C>(montgomery::<C>(sum), ZERO)
}

#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn add<C: Modulus>(mut x: Limbs, y: Limbs) -> Limbs {
    unroll!(i in 0 1 2 3 4 => x[i] = plus(x[i], y[i]));
    settle::<C>(x)
}

#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn sub<C: Modulus>(mut x: Limbs, y: Limbs) -> Limbs {
    unroll!(i in 0 1 2 3 4 => x[i] = minus(plus(x[i], all(2 * C::P[i])), y[i]));
    settle::<C>(x)
}

#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn mul<C: Modulus>(x: Limbs, y: Limbs) -> Limbs {
    carry(montgomery::<C>(add_product([ZERO; 10], x, y)))
}

#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn dot<C: Modulus>([a, b]: [Limbs; 2], [c, d]: [Limbs; 2]) -> Limbs {
    carry(montgomery::<C>(add_product(add_product([ZERO; 10], a, c), b, d)))
}

/// `x r + addend`, given `factor[i] = r 2^(52 (i + 1)) mod p`. That leaves one limb to clear, not five.
#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn mul_add<C: Modulus>(x: Limbs, factor: &[[u64; 5]; 5], addend: Limbs) -> Limbs {
    let mut sum = [ZERO, addend[0], addend[1], addend[2], addend[3], addend[4]];
    unroll!(i in 0 1 2 3 4 => {
        let limb = x[i];
        add_row!(sum[0] += limb * |j| all(factor[i][j]));
    });
    clear_limb!(sum[0]);
    shrink::<C>([sum[1], sum[2], sum[3], sum[4], sum[5]], ZERO)
}

/// `sum` holds the low halves of the limbs' products, then the high halves.
#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn add_multiple(sum: &mut Double, weights: &Limbs, integers: &[i32; LANES]) {
    // SAFETY: the array has 32 bytes.
    let integers = _mm512_cvtepi32_epi64(unsafe { _mm256_loadu_si256(integers.as_ptr().cast()) });
    // The multiplier reads a negative integer as 2^52 more than it is.
    let negative = greater(ZERO, integers);
    unroll!(i in 0 1 2 3 4 => {
        sum[i] = add_low(sum[i], weights[i], integers);
        let high = add_high(sum[i + 5], weights[i], integers);
        sum[i + 5] = minus_where(high, negative, high, weights[i]);
    });
}

/// 1,024 terms are within `2^42 p` of zero, so `2^43 p` makes their sum positive.
#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn reduce_small<C: Modulus>(sum: Double) -> Limbs {
    let mut x = [sum[0], sum[1], sum[2], sum[3], sum[4], ZERO];
    unroll!(i in 0 1 2 3 4 => {
        x[i] = plus(x[i], all(C::P[i] << 43 & MASK));
        x[i + 1] = plus(x[i + 1], plus(sum[i + 5], all(C::P[i] >> 9)));
    });
    shrink::<C>([x[0], x[1], x[2], x[3], x[4]], x[5])
}

#[inline]
#[target_feature(enable = "avx512ifma")]
fn unzip_words(a: Vector, b: Vector) -> [Vector; 2] {
    [pick(a, places(0, 2, 4, 6, 8, 10, 12, 14), b), pick(a, places(1, 3, 5, 7, 9, 11, 13, 15), b)]
}

#[inline]
#[target_feature(enable = "avx512ifma")]
fn zip_words(a: Vector, b: Vector) -> [Vector; 2] {
    [pick(a, places(0, 8, 1, 9, 2, 10, 3, 11), b), pick(a, places(4, 12, 5, 13, 6, 14, 7, 15), b)]
}

#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn unzip(mut x: Limbs, mut y: Limbs) -> [Limbs; 2] {
    unroll!(i in 0 1 2 3 4 => [x[i], y[i]] = unzip_words(x[i], y[i]));
    [x, y]
}

/// From arkworks' form, which has 64-bit words and `R = 2^256`: a shift by four bits changes `R`.
#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn from_words<C: Modulus>(numbers: [&[u64; 4]; LANES]) -> Limbs {
    let mut pairs = [ZERO; 4];
    unroll!(i in 0 1 2 3 => {
        let (first, second) = (numbers[2 * i].as_ptr().cast(), numbers[2 * i + 1].as_ptr().cast());
        // SAFETY: each array has 32 bytes.
        let (first, second) = unsafe { (_mm256_loadu_si256(first), _mm256_loadu_si256(second)) };
        pairs[i] = _mm512_inserti64x4::<1>(_mm512_castsi256_si512(first), second);
    });
    let (front, back) = (unzip_words(pairs[0], pairs[1]), unzip_words(pairs[2], pairs[3]));
    let ([a, c], [b, d]) = (unzip_words(front[0], back[0]), unzip_words(front[1], back[1]));
    let mut x = [
        left::<4>(a),
        or(right::<48>(a), left::<16>(b)),
        or(right::<36>(b), left::<28>(c)),
        or(right::<24>(c), left::<40>(d)),
        right::<12>(d),
    ];
    unroll!(i in 0 1 2 3 => x[i] = and(x[i], all(MASK)));
    shrink::<C>(x, ZERO)
}

/// Back to arkworks' form, fully reduced.
#[inline]
#[target_feature(enable = "avx512ifma")]
pub(super) fn to_words<C: Modulus>(x: Limbs) -> [[u64; 4]; LANES] {
    // A multiple of 16 below 17p, and the same less 16p.
    let multiple = and(add_low(ZERO, x[0], all(C::INV)), all(15));
    let mut sum = [x[0], x[1], x[2], x[3], x[4], ZERO];
    add_row!(sum[0] += multiple * |j| all(C::P[j]));
    let mut x = carry([sum[0], sum[1], sum[2], sum[3], sum[4]]);
    let mut less = x;
    unroll!(i in 0 1 2 3 4 => less[i] = minus(x[i], all(16 * C::P[i])));
    less = carry(less);
    let negative = greater(ZERO, less[4]);
    unroll!(i in 0 1 2 3 4 => x[i] = blend(negative, less[i], x[i]));

    let even = zip_words(or(right::<4>(x[0]), left::<48>(x[1])), or(right::<28>(x[2]), left::<24>(x[3])));
    let odd = zip_words(or(right::<16>(x[1]), left::<36>(x[2])), or(right::<40>(x[3]), left::<12>(x[4])));
    // SAFETY: both types are 32 words, and any bits are valid in either.
    unsafe { std::mem::transmute([zip_words(even[0], odd[0]), zip_words(even[1], odd[1])]) }
}
