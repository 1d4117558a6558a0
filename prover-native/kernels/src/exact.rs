//! Exact products of integer matrices, at the speed of floating point.
//!
//! Both operands are cut into signed digits so small that every partial sum of a product of two digit
//! matrices is an integer of at most `2^53`. Doubles then add them without rounding, in any order.

use std::ops::{Add, Shr};

use super::floats::float_product;
use super::wipe::{Wiped, wipe};

/// How many entries of a product of digits become integers at a time.
const RUN: usize = 256;
/// A left operand with fewer columns is not searched for columns of zeros.
const LEAST_SEARCHED: usize = 64;

/// An operand's entry.
pub(crate) trait Entry:
    Copy + Default + Into<i128> + From<bool> + Add<Output = Self> + Shr<u32, Output = Self>
{
}
impl Entry for i64 {}
impl Entry for i128 {}

/// The right operand of many products, cut into digits.
pub(crate) struct RightMatrix {
    digits: Wiped<f64>,
    inner: usize,
    columns: usize,
    left_cut: Cut,
    right_cut: Cut,
}

impl RightMatrix {
    /// `right` is row-major and not empty. `left_largest` bounds the magnitude of the left operands' entries.
    /// `None` if an entry of a product might reach `2^126` in magnitude.
    pub(crate) fn new(right: &[i64], columns: usize, left_largest: u128) -> Option<Self> {
        let (inner, norm) = (right.len() / columns, largest_column_norm(right, columns));
        if left_largest.checked_mul(norm)? >= 1 << 126 {
            return None;
        }
        let (left_cut, right_cut) = choose_cuts(left_largest, right, norm, inner);
        Some(Self { digits: right_cut.apply(right).into(), inner, columns, left_cut, right_cut })
    }

    /// The row-major product of `left` and this matrix, on one thread.
    pub(crate) fn multiply<T: Entry>(&self, left: &[T]) -> Wiped<i128> {
        let Some(used) = used_columns(left, self.inner) else { return self.multiply_all(left) };
        let (inner, digits) = (used.len(), keep_runs(&self.digits, self.inner, &used, self.columns));
        Self { digits, inner, ..*self }.multiply_all(&keep_runs(left, self.inner, &used, 1))
    }

    fn multiply_all<T: Entry>(&self, left: &[T]) -> Wiped<i128> {
        let Self { inner, columns, left_cut, right_cut, .. } = *self;
        let mut product = Wiped::<i128>::new(left.len() / inner * columns);
        let (left_digits, size) = (Wiped::from(left_cut.apply(left)), product.len());
        let mut parts = Wiped::new(left_cut.digits * size);
        for (j, right) in self.digits.chunks(inner * columns).enumerate() {
            float_product(&mut parts, &left_digits, inner, right, [columns, 1]);
            for (i, part) in parts.chunks(size).enumerate() {
                add_shifted(&mut product, part, i as u32 * left_cut.bits + j as u32 * right_cut.bits);
            }
        }
        product
    }
}

/// The first column and all others that are not zero, if leaving out the rest pays for the copies.
/// A neuron that is never active leaves a column of zeros.
fn used_columns<T: Entry>(matrix: &[T], columns: usize) -> Option<Wiped<usize>> {
    if columns < LEAST_SEARCHED {
        return None;
    }
    let mut is_used = Wiped::<bool>::new(columns);
    for row in matrix.chunks(columns) {
        is_used.iter_mut().zip(row).for_each(|(is_used, &entry)| *is_used |= entry.into() != 0);
    }
    let mut used = Vec::with_capacity(columns);
    used.extend((0..columns).filter(|&column| column == 0 || is_used[column]));
    Some(Wiped::from(used)).filter(|used| 4 * used.len() <= 3 * columns)
}

/// Of every `count` runs of `length` entries, those with these numbers.
fn keep_runs<T: Copy + Default>(entries: &[T], count: usize, kept: &[usize], length: usize) -> Wiped<T> {
    let mut rest = Vec::with_capacity(entries.len() / count * kept.len());
    for runs in entries.chunks(count * length) {
        match length {
            1 => rest.extend(kept.iter().map(|&run| runs[run])),
            _ => kept.iter().for_each(|run| rest.extend(&runs[run * length..][..length])),
        }
    }
    rest.into()
}

/// Parts may overflow where their sum does not, so they are added modulo `2^128`.
fn add_shifted(product: &mut [i128], part: &[f64], shift: u32) {
    let mut integers = [0; RUN];
    for (product, part) in product.chunks_mut(RUN).zip(part.chunks(RUN)) {
        integers.iter_mut().zip(part).for_each(|(integer, &float)| *integer = to_integer(float));
        let entries = product.iter_mut().zip(integers.iter().map(|&integer| i128::from(integer)));
        // One multiplication of machine words is far cheaper than a shift of 128 bits.
        match i64::try_from(1u128.unbounded_shl(shift)) {
            Ok(scale) => {
                entries.for_each(|(entry, part)| *entry = entry.wrapping_add(part * i128::from(scale)))
            }
            Err(_) => entries.for_each(|(entry, part)| *entry = entry.wrapping_add(part << shift)),
        }
    }
    wipe(&mut integers);
}

/// For an integer of at most `2^53` in magnitude. Unlike a cast, this runs on vectors.
///
/// Doubles near `1.5 * 2^(52 + k)` are `2^k` apart, so a sum with that rounds to a multiple of `2^k`, and its
/// bits count the multiples. What the first sum rounds away is at most `2^31`, and exact.
#[inline(always)]
fn to_integer(float: f64) -> i64 {
    const ONES: f64 = (3u128 << 51) as f64;
    const HALF_WORDS: f64 = (3u128 << 83) as f64;
    let high = float + HALF_WORDS;
    let low = float - (high - HALF_WORDS) + ONES;
    (high.to_bits() << 32).wrapping_add(low.to_bits()).wrapping_sub(ONES.to_bits()) as i64
}

/// The largest sum of magnitudes in one column.
fn largest_column_norm(matrix: &[i64], columns: usize) -> u128 {
    let mut norms = vec![0u128; columns];
    for row in matrix.chunks(columns) {
        norms.iter_mut().zip(row).for_each(|(norm, entry)| *norm += u128::from(entry.unsigned_abs()));
    }
    norms.into_iter().max().unwrap_or(0)
}

/// Integers written as `sum digit[i] 2^(bits i)`, with no digit above `2^(bits - 1)` in magnitude.
#[derive(Clone, Copy)]
struct Cut {
    digits: usize,
    bits: u32,
}

impl Cut {
    /// For integers of at most this magnitude.
    fn new(largest: u128, bits: u32) -> Self {
        Self { digits: (ceil_log2(largest) + 1).div_ceil(bits) as usize, bits }
    }

    /// The matrices of digits, one after another from the lowest.
    fn apply<T: Entry>(self, matrix: &[T]) -> Vec<f64> {
        if self.digits == 1 {
            return matrix.iter().map(|entry| (*entry).into() as i64 as f64).collect();
        }
        let mut digits = vec![0.0; self.digits * matrix.len()];
        let (lower, top) = digits.split_at_mut((self.digits - 1) * matrix.len());
        for (index, (entry, top)) in matrix.iter().zip(top).enumerate() {
            let mut rest = *entry;
            for place in 0..self.digits - 1 {
                let digit = (rest.into() as i64) << (64 - self.bits) >> (64 - self.bits);
                lower[place * matrix.len() + index] = digit as f64;
                rest = (rest >> self.bits) + T::from(digit < 0);
            }
            *top = rest.into() as i64 as f64;
        }
        digits
    }
}

fn ceil_log2(value: u128) -> u32 {
    u128::BITS - value.saturating_sub(1).leading_zeros()
}

/// The cuts of the left and the right operand that need the fewest products of digit matrices.
fn choose_cuts(left_largest: u128, right: &[i64], norm: u128, inner: usize) -> (Cut, Cut) {
    // A left digit of `2^(bits - 1)` times the norm of a column of right digits is at most `2^53`.
    let left_cut = |norm_bits: u32| (norm_bits <= 52).then(|| Cut::new(left_largest, 54 - norm_bits));
    let whole = left_cut(ceil_log2(norm)).map(|left| (left, Cut { digits: 1, bits: 0 }));
    if let Some(cuts) = whole.filter(|(left, _)| left.digits <= 2) {
        return cuts;
    }
    let right_largest = right.iter().map(|entry| entry.unsigned_abs()).max().unwrap_or(0);
    let cut = (2..=52).filter_map(|bits| {
        Some((left_cut(bits - 1 + ceil_log2(inner as u128))?, Cut::new(right_largest.into(), bits)))
    });
    let fewest = whole.into_iter().chain(cut).min_by_key(|(left, right)| left.digits * right.digits);
    fewest.expect("no matrix in memory has 2^51 rows")
}
