use alloc::{vec, vec::Vec};

use super::*;
use crate::statement::*;
use crate::v1::circuit::product;

fn chain(inputs: usize, hidden: &[(usize, Activation)]) -> Chain {
    let hidden = hidden.iter().map(|&(width, activation)| HiddenLayer { width, activation }).collect();
    Chain { inputs, hidden, outputs: 2, tail: Tail::Sigmoid }
}

/// Everything is as large as a case may have it.
fn largest_case(inputs: usize, through_sigmoid: bool) -> Case {
    let limit = 1 << (VALUE_FRACTION + INPUT_MAGNITUDE);
    let halfspace = |terms| Halfspace { terms, bound: 1 << HALFSPACE_BOUND_BITS, scale: 1.0 };
    let mut region = vec![halfspace(Vec::new()); MAX_HALFSPACES - 1];
    region.push(halfspace(vec![(0, 1 << COEFFICIENT_BITS)]));
    let extent = if through_sigmoid { Extent::Ball(limit) } else { Extent::Box(vec![limit; inputs]) };
    Case {
        centre: vec![-limit; inputs],
        extent,
        unsafe_regions: vec![region],
        through_sigmoid,
        private: Default::default(),
    }
}

#[test]
fn no_relation_can_wrap_around_at_the_limits() {
    use Activation::{LeakyRelu, Tanh};
    let shapes: [(usize, &[_]); 3] = [
        (MAX_CHAIN_WIDTH, &[(MAX_CHAIN_WIDTH, LeakyRelu(0.5)), (2, Tanh)]),
        (MAX_CHAIN_WIDTH, &[]),
        (100, &[(100, Tanh), (50, LeakyRelu(1.0)), (20, Tanh)]),
    ];
    for (inputs, hidden) in shapes {
        let cases = [false, true].map(|through_sigmoid| largest_case(inputs, through_sigmoid));
        assert!(circuit(&chain(inputs, hidden), &cases).is_ok());
    }
}

#[test]
fn a_relation_that_could_wrap_around_is_refused() {
    for (bits, safe) in [(112, true), (113, false)] {
        let mut builder = Builder::new(16, Vec::new());
        let variable = builder.chosen(bits);
        builder.non_negative(checks::REFUTED, product(variable, variable));
        assert_eq!(builder.finish().is_ok(), safe);
    }
}

#[test]
fn a_case_beyond_the_limits_is_refused() {
    let changes: [fn(&mut Case); 9] = [
        |case| case.centre[1] -= 1,
        |case| case.centre.push(0),
        |case| case.extent = Extent::Ball(-1),
        |case| case.extent = Extent::Ball(i64::MAX),
        |case| case.extent = Extent::Box(vec![1]),
        |case| case.unsafe_regions[0][0].bound += 1,
        |case| case.unsafe_regions[0][0].terms.push((1, -1)),
        |case| case.unsafe_regions[0][MAX_HALFSPACES - 1].terms[0].0 = 2,
        |case| case.unsafe_regions[0].push(Halfspace { terms: Vec::new(), bound: 0, scale: 1.0 }),
    ];
    for change in changes {
        let mut case = largest_case(2, false);
        change(&mut case);
        assert_eq!(circuit(&chain(2, &[]), &[case]).err(), Some(Rejection::OutOfRange));
    }
}

/// Stored certificates depend on it.
#[test]
fn limbs_widen_at_a_fixed_size() {
    assert_eq!([32_765, 32_766].map(|inputs| limb_bits(&chain(inputs, &[]))), [13, 16]);
}
