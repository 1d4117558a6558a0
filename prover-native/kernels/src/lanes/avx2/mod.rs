//! Lanes on AVX2: the safe face of this folder's arithmetic.
//!
//! Each way to make an [`Avx2`], a [`Sum`] or a [`SmallSum`] out of nothing checks for the instructions, so
//! holding one proves that they exist.
//!
//! The larger operations stay out of line. That costs no time, and keeps the kernels small.

mod half;
mod limbs;
mod multiples;
mod products;
#[cfg(test)]
mod tests;
mod words;

use std::marker::PhantomData;
use std::ops::{Add, Mul, Sub};

use ark_ff::{BigInt, MontConfig, PrimeField};

use self::limbs::{Limbs, ZERO};
use super::{Element, LANES, Lanes, Packed, prefetch};

#[inline(always)]
pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
}

#[derive(Clone, Copy)]
pub(crate) struct Avx2<F>(Limbs, PhantomData<F>);

#[derive(Clone, Copy)]
pub(crate) struct Sum(products::Products);

#[derive(Clone, Copy)]
pub(crate) struct SmallSum(multiples::SignedSum);

macro_rules! zero {
    ($type:ty $(where $generic:ident)? = $zero:expr) => {
        impl$(<$generic>)? Default for $type {
            #[inline(always)]
            fn default() -> Self {
                assert!(is_available());
                $zero
            }
        }
    };
}
zero!(Avx2<F> where F = Self([ZERO; 9], PhantomData));
zero!(Sum = Self(products::Products::NONE));
zero!(SmallSum = Self(multiples::SignedSum::NONE));

macro_rules! operator {
    ($operator:ident, $module:ident::$method:ident) => {
        impl<C: MontConfig<4>> $operator for Avx2<Element<C>> {
            type Output = Self;

            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: `self` proves that the processor has AVX2.
                Self(unsafe { $module::$method::<C>(&self.0, &other.0) }, PhantomData)
            }
        }
    };
}
operator!(Add, limbs::add);
operator!(Sub, limbs::sub);
operator!(Mul, products::mul);

#[target_feature(enable = "avx2")]
fn enter<T>(work: impl FnOnce() -> T) -> T {
    work()
}

impl<C: MontConfig<4>> Lanes<Element<C>> for Avx2<Element<C>> {
    type Factor = products::Factor;
    type Sum = Sum;
    type SmallSum = SmallSum;

    #[inline(always)]
    fn enter<T>(work: impl FnOnce() -> T) -> T {
        assert!(is_available());
        // SAFETY: just checked.
        unsafe { enter(work) }
    }

    #[inline(never)]
    fn gather(elements: [&Element<C>; LANES]) -> Self {
        assert!(is_available());
        // SAFETY: just checked.
        Self(unsafe { words::from_words::<C>(elements.map(|element| &element.0.0)) }, PhantomData)
    }

    #[inline(never)]
    fn store(self) -> [Element<C>; LANES] {
        // SAFETY: `self` proves that the processor has AVX2.
        unsafe { words::to_words::<C>(&self.0) }.map(|words| Element::new_unchecked(BigInt(words)))
    }

    #[inline(always)]
    fn unzip(self, next: Self) -> [Self; 2] {
        // SAFETY: `self` proves that the processor has AVX2.
        let [even, odd] = unsafe { limbs::unzip(&self.0, &next.0) };
        [Self(even, PhantomData), Self(odd, PhantomData)]
    }

    #[inline(never)]
    fn dot([a, b]: [&Self; 2], [c, d]: [&Self; 2]) -> Self {
        // SAFETY: the operands prove that the processor has AVX2.
        Self(unsafe { products::dot::<C>([&a.0, &b.0], [&c.0, &d.0]) }, PhantomData)
    }

    fn factor(mut element: Element<C>) -> Self::Factor {
        let radix = const { Element::<C>::new(BigInt([1 << limbs::BITS, 0, 0, 0])) };
        std::array::from_fn(|_| {
            element *= radix;
            limbs::spread(limbs::split(element.into_bigint().0))
        })
    }

    #[inline(never)]
    fn mul_add(self, factor: &Self::Factor, addend: Self) -> Self {
        // SAFETY: `self` proves that the processor has AVX2.
        Self(unsafe { products::mul_add::<C>(&self.0, factor, &addend.0) }, PhantomData)
    }

    #[inline(never)]
    fn add_product(sum: &mut Sum, left: Self, right: Self) {
        // SAFETY: `sum` proves that the processor has AVX2.
        unsafe { products::add_product(&mut sum.0, &left.0, &right.0) }
    }

    #[inline(never)]
    fn reduce(sum: Sum) -> Self {
        // SAFETY: `sum` proves that the processor has AVX2.
        Self(unsafe { products::reduce::<C>(&sum.0) }, PhantomData)
    }

    #[inline(always)]
    fn add_multiple(sum: &mut SmallSum, weights: &Self, integers: &[i32; LANES]) {
        // SAFETY: `sum` proves that the processor has AVX2.
        unsafe { multiples::add_multiple(&mut sum.0, &weights.0, integers) }
    }

    #[inline(never)]
    fn add_small_sum(self, sum: &SmallSum) -> Self {
        // SAFETY: `sum` proves that the processor has AVX2.
        Self(unsafe { multiples::reduce::<C>(&sum.0, &self.0) }, PhantomData)
    }

    /// The words are those of a number below `2p`, with this path's `R`.
    #[inline(always)]
    fn pack(self) -> [Packed<Element<C>>; LANES] {
        // SAFETY: `self` proves that the processor has AVX2.
        unsafe { words::pack(&self.0) }.map(|words| Packed(Element::new_unchecked(BigInt(words))))
    }

    #[inline(always)]
    fn unpack(packed: [&Packed<Element<C>>; LANES]) -> Self {
        assert!(is_available());
        // SAFETY: just checked.
        Self(unsafe { words::unpack(packed.map(|Packed(element)| &element.0.0)) }, PhantomData)
    }

    fn pack_one(element: Element<C>) -> Packed<Element<C>> {
        Packed(element * const { Element::<C>::new(BigInt([1 << words::SHIFT, 0, 0, 0])) })
    }

    fn unpack_one(packed: &Packed<Element<C>>) -> Element<C> {
        Self::unpack([packed; LANES]).store()[0]
    }

    #[inline(always)]
    fn prefetch(vector: *const Self) {
        for line in 0..size_of::<Self>().div_ceil(64) {
            prefetch(vector.cast::<[u8; 64]>().wrapping_add(line));
        }
    }
}
