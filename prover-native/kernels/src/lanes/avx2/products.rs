//! Products of field elements, and sums of them that are reduced once.

use std::arch::x86_64::_mm256_add_epi64 as plus;

use super::half::{Half, add_row, add_row_to, carry, divide, even, join, odd, shrink};
use super::limbs::{Limbs, Modulus, Vector, ZERO};
use crate::lanes::unroll::unroll;

/// Entry `i` is the factor times `2^(29 (i + 1))`, modulo `p` and not in Montgomery's form.
pub(super) type Factor = [Limbs; 9];

/// A product before reduction.
type Double = [Vector; 18];

/// A product adds less than `9 * 2^58` to a limb, so seven leave `2^58` for the carries.
const PRODUCTS_PER_CARRY: usize = 7;

#[derive(Clone, Copy)]
pub(super) struct Products {
    halves: [Double; 2],
    count: usize,
}

impl Products {
    pub(super) const NONE: Self = Self { halves: [[ZERO; 18]; 2], count: 0 };
}

/// The sum of one or two products, over `R`. Limbs stay below `27 * 2^58`.
/// As `R > 128 p`, the result is below `(1 + 8 / 128) p`.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn dot_half<C: Modulus, const N: usize>(left: [&Limbs; N], right: [&Limbs; N]) -> Half {
    const { assert!(N <= 2) };
    let mut sum = [ZERO; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => {
        // No limb holds anything at first, and each division empties the top one.
        sum = match i {
            0 => add_row_to::<0>(sum, left[0][i], right[0]),
            _ => add_row_to::<8>(sum, left[0][i], right[0]),
        };
        for term in 1..N {
            sum = add_row(sum, left[term][i], right[term]);
        }
        sum = divide::<C>(sum);
    });
    carry(sum)
}

#[target_feature(enable = "avx2")]
pub(super) fn mul<C: Modulus>(x: &Limbs, y: &Limbs) -> Limbs {
    let (odd_x, odd_y) = (odd(x), odd(y));
    join(&dot_half::<C, 1>([x], [y]), &dot_half::<C, 1>([&odd_x], [&odd_y]))
}

#[target_feature(enable = "avx2")]
pub(super) fn dot<C: Modulus>([a, b]: [&Limbs; 2], [c, d]: [&Limbs; 2]) -> Limbs {
    let (odd_left, odd_right) = ([&odd(a), &odd(b)], [&odd(c), &odd(d)]);
    join(&dot_half::<C, 2>([a, b], [c, d]), &dot_half::<C, 2>(odd_left, odd_right))
}

/// The rows add up to less than `9 * 2^29 p`, so one step of the reduction leaves less than `10 p`.
/// Limbs stay below `11 * 2^58`.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn mul_add_half<C: Modulus>(x: &Limbs, factor: &Factor, addend: &Limbs) -> Half {
    let mut sum = add_row_to::<0>([ZERO; 9], x[0], &factor[0]);
    unroll!(i in 1 2 3 4 5 6 7 8 => sum = add_row(sum, x[i], &factor[i]));
    sum = divide::<C>(sum);
    let addend = even(addend);
    unroll!(i in 0 1 2 3 4 5 6 7 8 => sum[i] = plus(sum[i], addend[i]));
    shrink::<C>(sum)
}

/// `x * factor + addend`, with two rows of reduction where a product has nine.
#[target_feature(enable = "avx2")]
pub(super) fn mul_add<C: Modulus>(x: &Limbs, factor: &Factor, addend: &Limbs) -> Limbs {
    let (odd_x, odd_addend) = (odd(x), odd(addend));
    join(&mul_add_half::<C>(x, factor, addend), &mul_add_half::<C>(&odd_x, factor, &odd_addend))
}

#[inline(never)]
#[target_feature(enable = "avx2")]
fn add_product_half(sum: &mut Double, x: &Limbs, y: &Limbs) {
    // The nine limbs that a row adds to.
    let mut window = [ZERO; 9];
    unroll!(i in 0 1 2 3 4 5 6 7 8 => window[i] = sum[i]);
    unroll!(i in 0 1 2 3 4 5 6 7 8 => {
        let [finished, a, b, c, d, e, f, g, h] = add_row(window, x[i], y);
        sum[i] = finished;
        window = [a, b, c, d, e, f, g, h, sum[i + 9]];
    });
    unroll!(i in 0 1 2 3 4 5 6 7 => sum[i + 9] = window[i]);
}

#[target_feature(enable = "avx2")]
pub(super) fn add_product(sum: &mut Products, x: &Limbs, y: &Limbs) {
    let (odd_x, odd_y) = (odd(x), odd(y));
    add_product_half(&mut sum.halves[0], x, y);
    add_product_half(&mut sum.halves[1], &odd_x, &odd_y);
    sum.count += 1;
    if sum.count.is_multiple_of(PRODUCTS_PER_CARRY) {
        for half in &mut sum.halves {
            *half = carry(*half);
        }
    }
}

/// As `R > 128 p`, a sum of 128 products over `R` is below `5 p`.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn reduce_half<C: Modulus>(sum: &Double) -> Half {
    let (sum, mut rest) = (carry(*sum), [ZERO; 9]);
    rest.copy_from_slice(&sum[..9]);
    for _ in 0..9 {
        rest = divide::<C>(rest);
    }
    unroll!(i in 0 1 2 3 4 5 6 7 8 => rest[i] = plus(rest[i], sum[i + 9]));
    shrink::<C>(rest)
}

#[target_feature(enable = "avx2")]
pub(super) fn reduce<C: Modulus>(sum: &Products) -> Limbs {
    join(&reduce_half::<C>(&sum.halves[0]), &reduce_half::<C>(&sum.halves[1]))
}
