//! Operands at the very bounds of the limbs. No element that arkworks hands over takes these forms.

use std::marker::PhantomData;

use ark_bn254::{FqConfig, FrConfig};
use ark_ff::{BigInt, BigInteger, Field, MontConfig};

use super::limbs::{self, BITS, MASK, Modulus};
use super::{Avx2, is_available};
use crate::lanes::{Element, LANES, Lanes, SMALL_SUM_TERMS, SUM_TERMS};

/// The numbers around each mark at which a sum is reduced, and those whose lower limbs are full or empty.
fn extremes<C: MontConfig<4>>() -> Vec<[u32; 9]> {
    let mut numbers = Vec::new();
    for top in [0, 1, 2, 3, 4].map(|halves| halves * C::P[8] / 2) {
        for top in [top.saturating_sub(1), top].map(|top| top.min(2 * C::P[8] - 1)) {
            numbers.extend([0, MASK].map(|low| [low, low, low, low, low, low, low, low, top]));
        }
    }
    let mut largest = C::MODULUS << 1;
    largest.sub_with_borrow(&BigInt::one());
    numbers.extend([C::P, limbs::split(largest.0)]);
    numbers
}

fn value<C: MontConfig<4>>(limbs: [u32; 9]) -> Element<C> {
    let radix = Element::<C>::from(1u32 << BITS);
    let number = limbs.iter().rev().fold(Element::from(0), |sum, &limb| sum * radix + Element::from(limb));
    number / radix.pow([9])
}

fn assert_holds<C: MontConfig<4>>(lanes: Avx2<Element<C>>, expected: Element<C>) {
    assert_eq!(lanes.store(), [expected; LANES]);
    assert!(lanes.pack().iter().all(|packed| packed.0.0 < C::MODULUS << 1), "a number reaches 2p");
}

fn check_extremes<C: MontConfig<4>>() {
    let operand = |number| (Avx2(limbs::spread(number), PhantomData), value::<C>(number));
    let operands: Vec<_> = extremes::<C>().into_iter().map(operand).collect();
    for &(a, x) in &operands {
        for &(b, y) in &operands {
            assert_holds(a + b, x + y);
            assert_holds(a - b, x - y);
            assert_holds(a * b, x * y);
            assert_holds(Avx2::dot([&a, &b], [&a, &b]), x * x + y * y);
            assert_holds(a.mul_add(&Avx2::factor(y), b), x * y + y);
        }
        let mut products = Default::default();
        (0..SUM_TERMS).for_each(|_| Avx2::add_product(&mut products, a, a));
        assert_holds(Avx2::reduce(products), x * x * Element::from(SUM_TERMS as u64));
        for integer in [i32::MIN, i32::MAX, (1 << 26) - 1, (1 << 27) - 1] {
            for terms in [7, SMALL_SUM_TERMS] {
                let mut multiples = Default::default();
                (0..terms).for_each(|_| Avx2::add_multiple(&mut multiples, &a, &[integer; LANES]));
                let count = Element::from(i64::from(integer) * terms as i64 + 1);
                assert_holds(a.add_small_sum(&multiples), x * count);
            }
        }
    }
}

#[test]
fn extreme_operands_give_right_results_below_twice_the_modulus() {
    if is_available() {
        check_extremes::<FrConfig>();
        check_extremes::<FqConfig>();
    }
}
