//! Lanes for any processor: eight elements in arkworks' form.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use ark_ff::{BigInt, BigInteger, Field, MontConfig};

use super::{Element, LANES, Lanes};

#[derive(Clone, Copy, Default)]
pub(crate) struct Portable<F>([F; LANES]);

impl<F> Portable<F> {
    /// Kept as one loop, out of line: unrolled copies of field arithmetic are slow to compile.
    #[inline(never)]
    fn update(&mut self, other: &Self, operation: impl Fn(&F, &F) -> F) {
        for lane in 0..std::hint::black_box(LANES) {
            self.0[lane] = operation(&self.0[lane], &other.0[lane]);
        }
    }
}

macro_rules! lane_by_lane {
    ($operator:ident, $method:ident, $operation:expr) => {
        impl<C: MontConfig<4>> $operator for Portable<Element<C>> {
            type Output = Self;

            #[inline]
            fn $method(mut self, other: Self) -> Self {
                self.update(&other, $operation);
                self
            }
        }
    };
}
lane_by_lane!(Add, add, |left, right| difference(add_words(left.0, right.0), C::MODULUS));
lane_by_lane!(Sub, sub, |left, right| difference(left.0, right.0));
lane_by_lane!(Mul, mul, |left, right| *left * right);

/// Modulo `2^256`.
#[inline(always)]
fn add_words(mut left: BigInt<4>, right: BigInt<4>) -> BigInt<4> {
    left.add_with_carry(&right);
    left
}

/// Reduces a difference in `[-p, p)`. Arkworks does so with a branch that is mispredicted half the time.
#[inline(always)]
fn difference<C: MontConfig<4>>(mut left: BigInt<4>, right: BigInt<4>) -> Element<C> {
    // Hidden from the compiler, which would turn the mask back into a branch.
    let mask = std::hint::black_box(u64::from(left.sub_with_borrow(&right)).wrapping_neg());
    Element::new_unchecked(add_words(left, BigInt(C::MODULUS.0.map(|word| word & mask))))
}

impl<C: MontConfig<4>> Lanes<Element<C>> for Portable<Element<C>> {
    type Factor = Self;
    type Sum = Self;
    /// For each lane, the sum of the products with each 64-bit word of the weights.
    type SmallSum = [[i128; 4]; LANES];

    fn enter<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    fn gather(elements: [&Element<C>; LANES]) -> Self {
        Self(elements.map(|element| *element))
    }

    fn store(self) -> [Element<C>; LANES] {
        self.0
    }

    fn unzip(self, next: Self) -> [Self; 2] {
        let both = [&self.0, &next.0];
        from_fn(|side| Self(from_fn(|lane| both[2 * lane / LANES][2 * lane % LANES + side])))
    }

    fn dot([a, b]: [&Self; 2], [c, d]: [&Self; 2]) -> Self {
        Self(from_fn(|lane| Field::sum_of_products(&[a.0[lane], b.0[lane]], &[c.0[lane], d.0[lane]])))
    }

    fn factor(element: Element<C>) -> Self {
        Self::splat(element)
    }

    fn mul_add(self, factor: &Self, addend: Self) -> Self {
        self * *factor + addend
    }

    fn add_product(sum: &mut Self, left: Self, right: Self) {
        *sum = left.mul_add(&right, *sum);
    }

    fn reduce(sum: Self) -> Self {
        sum
    }

    #[inline]
    fn add_multiple(sum: &mut Self::SmallSum, weights: &Self, integers: &[i32; LANES]) {
        for lane in 0..LANES {
            for (sum, word) in sum[lane].iter_mut().zip(weights.0[lane].0.0) {
                *sum += i128::from(word) * i128::from(integers[lane]);
            }
        }
    }

    fn add_small_sum(self, sum: &Self::SmallSum) -> Self {
        self + Self(sum.map(reduce_words))
    }
}

/// Barrett's reduction of `sum words[i] 2^(64 i)`, which lies within `2^41 p` of zero.
fn reduce_words<C: MontConfig<4>>(words: [i128; 4]) -> Element<C> {
    let modulus = C::MODULUS.0;
    // `top` is the sum over 2^234 and `reciprocal` is 2^315 / p, each to within two units. With one
    // quarter taken off for those errors, the quotient is the true one or one less.
    let top = (words[3] + (words[2] >> 64)) >> 42;
    let reciprocal = const { (1 << 123) / C::MODULUS.0[3] as i128 };
    let quotient = (top * reciprocal - (1 << 79)) >> 81;
    let mut carry = 0;
    let rest = BigInt(from_fn(|index| {
        let word = carry + words[index] - quotient * i128::from(modulus[index]);
        carry = word >> 64;
        word as u64
    }));
    difference(rest, C::MODULUS)
}
