//! Tests of statements, and the examples that the tests of files share.

mod architecture;
mod columns;
mod compare;
#[path = "../../../../tests/support/decision.rs"]
mod decision;
mod expansion;
mod graphs;
mod input_names;
mod labels;
mod number;
mod refusals;
pub(crate) mod seals;
mod summary;
mod units;
mod words;

use alloc::{string::String, vec, vec::Vec};

use num_bigint::BigInt;
use num_rational::BigRational;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

pub(crate) use self::decision::Decision;
pub(crate) use self::graphs::*;
use super::*;

/// Reads `-1.5`, `2e-3` or `2/255`.
pub(crate) fn number(text: &str) -> Number {
    let (top, divisor) = text.split_once('/').unwrap_or((text, "1"));
    let (mantissa, exponent) = top.split_once('e').unwrap_or((top, "0"));
    let places = mantissa.split_once('.').map_or(0, |(_, places)| places.len() as i32);
    let digits = mantissa.replace('.', "").parse().unwrap();
    Number::new(digits, exponent.parse::<i32>().unwrap() - places, divisor.parse().unwrap()).unwrap()
}

pub(crate) fn numbers(text: &str) -> Vec<Number> {
    text.split(' ').map(number).collect()
}

pub(crate) fn interval(low: &str, high: &str) -> Interval {
    Interval { low: number(low), high: number(high) }
}

pub(crate) fn names(text: &str) -> Option<Vec<String>> {
    Some(text.split(',').map(String::from).collect())
}

pub(crate) fn model(inputs: usize, outputs: usize, tail: Tail) -> Model {
    unnamed(chain(&[inputs, 20, 20, outputs], tail))
}

pub(crate) fn unnamed(architecture: Architecture) -> Model {
    Model {
        input_shape: vec![architecture.inputs()],
        architecture,
        features: None,
        classes: None,
        columns: Vec::new(),
    }
}

/// Class 1 within 0.01 of the centre.
pub(crate) fn robust(centre: Vec<Number>) -> Decision {
    let radius = Radius::Uniform(number("0.01"));
    Decision { centre, radius, clip: None, sensitive: vec![], label: 1, target: None, threshold: None }
}

pub(crate) fn census() -> Model {
    Model { features: names("age,hours,sex,race_a,race_b,race_c"), ..model(6, 1, Tail::Sigmoid) }
}

/// `census`, with text for sex, and for a race that may be a fourth one with no input.
pub(crate) fn coded_census() -> Model {
    let column = |name: &str, categories, coding| CodedColumn {
        name: name.into(),
        categories: names(categories).unwrap(),
        coding,
    };
    let columns = vec![
        column("sex", "Female,Male", Coding::Ordinal { input: 2 }),
        column("race", "A,B,C,", Coding::OneHot { inputs: vec![Some(3), Some(4), Some(5), None] }),
    ];
    Model { columns, ..census() }
}

/// Sealed rows for `coded_census`, with no labels and nothing public.
pub(crate) fn census_table(rows: usize) -> SealedTable {
    let Model { features, columns, .. } = coded_census();
    let (public_inputs, annotations) = Default::default();
    SealedTable {
        rows,
        inputs: 6,
        features,
        columns,
        classes: None,
        hides_labels: false,
        public_inputs,
        annotations,
    }
}

/// A claim about `census`.
pub(crate) fn fair() -> Decision {
    Decision {
        radius: Radius::PerFeature(vec![(0, number("1")), (1, number("2"))]),
        sensitive: vec![
            Sensitive::Values { feature: 2, values: numbers("0 1") },
            Sensitive::OneHot { features: vec![3, 4, 5] },
        ],
        label: 0,
        threshold: Some(number("0.5")),
        ..robust(numbers("25 40 1 0 1 0"))
    }
}

/// A coefficient for each output, of which the zeros are left out.
pub(crate) fn row(coefficients: &str, at_most: &str) -> Inequality {
    let terms = numbers(coefficients).into_iter().enumerate().filter(|&(_, value)| value != Number::ZERO);
    Inequality { terms: terms.collect(), at_most: number(at_most) }
}

/// A box of two inputs.
pub(crate) fn exclusion(unsafe_regions: Vec<Vec<Inequality>>) -> Exclusion {
    Exclusion { inputs: vec![interval("-0.1", "0.3"), interval("1", "1")], unsafe_regions }
}

impl From<Decision> for Claim {
    fn from(decision: Decision) -> Self {
        Self { name: "row 1".into(), body: decision.into() }
    }
}

impl From<Exclusion> for Claim {
    fn from(exclusion: Exclusion) -> Self {
        Self { name: "p.vnnlib".into(), body: ClaimBody::Property(vec![exclusion]) }
    }
}

pub(crate) fn set(claims: impl IntoIterator<Item = impl Into<Claim>>) -> ClaimSet {
    ClaimSet { claims: claims.into_iter().map(Into::into).collect(), ..ClaimSet::default() }
}

fn integer(value: impl Into<BigInt>) -> BigRational {
    BigRational::from_integer(value.into())
}

fn exact(number: Number) -> BigRational {
    let (digits, exponent, divisor) = number.parts();
    integer(digits) * integer(10).pow(exponent.into()) / integer(divisor)
}

fn in_units(number: Number) -> BigRational {
    exact(number) * integer(1u64 << VALUE_FRACTION)
}

/// Up to `length` digits, below `10^magnitude` for a magnitude drawn from the range.
fn random_number(rng: &mut ChaCha8Rng, length: u32, magnitudes: core::ops::Range<i32>) -> Number {
    let length = rng.random_range(1..=length);
    let digits = rng.random_range(1 - 10i128.pow(length)..10i128.pow(length));
    let divisor = [1, 1, 1, 3, 7, 51, 4_294_967_291][rng.random_range(0..7)];
    Number::new(digits, rng.random_range(magnitudes) - length as i32, divisor).unwrap()
}
