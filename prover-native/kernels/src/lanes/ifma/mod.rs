//! Lanes on AVX-512 IFMA: the safe face of `limbs`.
//!
//! Each way to make an [`Ifma`] or a [`Sum`] out of nothing checks for those instructions, so holding one
//! proves that they exist.

mod limbs;

use std::marker::PhantomData;
use std::ops::{Add, Mul, Sub};

use ark_ff::{BigInt, MontConfig, PrimeField};

use self::limbs::{Double, Limbs, Vector, ZERO};
use super::{Element, LANES, Lanes, prefetch};

#[inline(always)]
pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512ifma")
}

#[derive(Clone, Copy)]
pub(crate) struct Ifma<F>(Limbs, PhantomData<F>);

#[derive(Clone, Copy)]
pub(crate) struct Sum(Double);

impl<F> Ifma<F> {
    #[inline(always)]
    fn new(limbs: Limbs) -> Self {
        Self(limbs, PhantomData)
    }
}

impl<F> Default for Ifma<F> {
    #[inline(always)]
    fn default() -> Self {
        assert!(is_available());
        Self::new([ZERO; 5])
    }
}

impl Default for Sum {
    #[inline(always)]
    fn default() -> Self {
        assert!(is_available());
        Self([ZERO; 10])
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl<C: MontConfig<4>> $operator for Ifma<Element<C>> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: the operands prove that the processor has IFMA.
                Self::new(unsafe { limbs::$method::<C>(self.0, other.0) })
            }
        }
    };
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

#[target_feature(enable = "avx512ifma")]
fn enter<T>(work: impl FnOnce() -> T) -> T {
    work()
}

impl<C: MontConfig<4>> Lanes<Element<C>> for Ifma<Element<C>> {
    type Factor = [[u64; 5]; 5];
    type Sum = Sum;
    type SmallSum = Sum;

    #[inline(always)]
    fn enter<T>(work: impl FnOnce() -> T) -> T {
        assert!(is_available());
        // SAFETY: just checked.
        unsafe { enter(work) }
    }

    #[inline(always)]
    fn prefetch(vector: *const Self) {
        for limb in 0..5 {
            prefetch(vector.cast::<Vector>().wrapping_add(limb));
        }
    }

    #[inline(always)]
    fn gather([a, b, c, d, e, f, g, h]: [&Element<C>; LANES]) -> Self {
        assert!(is_available());
        let words = [&a.0.0, &b.0.0, &c.0.0, &d.0.0, &e.0.0, &f.0.0, &g.0.0, &h.0.0];
        // SAFETY: just checked.
        Self::new(unsafe { limbs::from_words::<C>(words) })
    }

    #[inline(always)]
    fn store(self) -> [Element<C>; LANES] {
        // SAFETY: the operands prove that the processor has IFMA.
        unsafe { limbs::to_words::<C>(self.0) }.map(|words| Element::new_unchecked(BigInt(words)))
    }

    #[inline(always)]
    fn unzip(self, next: Self) -> [Self; 2] {
        // SAFETY: the operands prove that the processor has IFMA.
        let [even, odd] = unsafe { limbs::unzip(self.0, next.0) };
        [Self::new(even), Self::new(odd)]
    }

    #[inline(always)]
    fn dot([a, b]: [&Self; 2], [c, d]: [&Self; 2]) -> Self {
        // SAFETY: the operands prove that the processor has IFMA.
        Self::new(unsafe { limbs::dot::<C>([a.0, b.0], [c.0, d.0]) })
    }

    fn factor(mut element: Element<C>) -> Self::Factor {
        let radix = const { Element::<C>::new(BigInt([1 << 52, 0, 0, 0])) };
        std::array::from_fn(|_| {
            element *= radix;
            limbs::split(element.into_bigint().0)
        })
    }

    #[inline(always)]
    fn mul_add(self, factor: &Self::Factor, addend: Self) -> Self {
        // SAFETY: the operands prove that the processor has IFMA.
        Self::new(unsafe { limbs::mul_add::<C>(self.0, factor, addend.0) })
    }

    #[inline(always)]
    fn add_product(sum: &mut Sum, left: Self, right: Self) {
        // SAFETY: the operands prove that the processor has IFMA.
        sum.0 = unsafe { limbs::add_product(sum.0, left.0, right.0) };
    }

    #[inline(always)]
    fn reduce(sum: Sum) -> Self {
        // SAFETY: the operands prove that the processor has IFMA.
        Self::new(unsafe { limbs::reduce::<C>(sum.0) })
    }

    #[inline(always)]
    fn add_multiple(sum: &mut Sum, weights: &Self, integers: &[i32; LANES]) {
        // SAFETY: the operands prove that the processor has IFMA.
        unsafe { limbs::add_multiple(&mut sum.0, &weights.0, integers) }
    }

    #[inline(always)]
    fn add_small_sum(self, sum: &Sum) -> Self {
        // SAFETY: the operands prove that the processor has IFMA.
        self + Self::new(unsafe { limbs::reduce_small::<C>(sum.0) })
    }
}
