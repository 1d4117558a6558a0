use ark_ff::{AdditiveGroup, Field};
use panda_verifier::algebra::Scalar;
use panda_verifier::proof::sumcheck::Rounds;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{plain, row, scalar, scalars, seeded_on_every_path};
use crate::{FractionTree, LeafRow, Row, product_rounds};

pub fn variables(length: usize) -> usize {
    length.next_power_of_two().ilog2() as usize
}

pub fn assert_same_rounds(fast: &mut dyn Rounds, plain: &mut dyn Rounds, challenges: &[Scalar]) {
    for (round, challenge) in challenges.iter().enumerate() {
        assert_eq!(fast.round(), plain.round(), "round {round} of {}", challenges.len());
        fast.bind(*challenge);
        plain.bind(*challenge);
    }
    assert_eq!(fast.values(), plain.values());
}

#[test]
fn products_match_at_any_length_and_past_their_last_variable() {
    seeded_on_every_path(|rng| {
        for length in [0, 1, 2, 7, 8, 9, 17, 511, 512, 513, 1030, 2600, 9000] {
            for count in [2, 3] {
                let factors: Vec<_> = (0..count).map(|_| scalars(rng, length)).collect();
                let (mut fast, mut plain) = (product_rounds(factors.clone()), plain::Products::new(factors));
                assert_same_rounds(fast.as_mut(), &mut plain, &[]);
                assert_same_rounds(fast.as_mut(), &mut plain, &scalars(rng, variables(length) + 2));
            }
        }
    });
}

/// `chained` says whether each layer's point continues the challenges of the one before.
fn assert_same_tree(rng: &mut ChaCha8Rng, rows: Vec<LeafRow>, row_length: usize, chained: bool) {
    let (depth, plain) = (variables(rows.len() * row_length), plain::FractionTree::new(&rows, row_length));
    let mut fast = FractionTree::new(rows, row_length);
    let mut point = Vec::new();
    for layer in 0..depth {
        let (mix, challenges) = (scalar(rng), scalars(rng, layer));
        assert_same_rounds(&mut *fast.layer(&point, mix), &mut plain.layer(&point, mix), &challenges);
        point = if chained { [vec![scalar(rng)], challenges].concat() } else { scalars(rng, layer + 1) };
    }
    assert_eq!(fast.root(), plain.root());
}

#[test]
fn fraction_trees_match_wherever_the_counted_rows_and_the_padding_fall() {
    seeded_on_every_path(|rng| {
        let shapes: [(usize, usize, &[usize]); 12] = [
            (0, 256, &[]),
            (1, 16, &[]),
            (67, 16, &[]),
            (1, 256, &[0]),
            (2, 256, &[]),
            (3, 256, &[]),
            (5, 256, &[4]),
            (13, 256, &[1]),
            (21, 256, &[]),
            (11, 1024, &[2, 7]),
            (3, 2048, &[0, 1, 2]),
            (3, 8192, &[1]),
        ];
        for (count, row_length, counted) in shapes {
            let pool: Vec<_> = (0..8).map(|_| row(rng, row_length)).collect();
            for chained in [true, false] {
                let pick = |rng: &mut ChaCha8Rng| &pool[rng.random_range(0..pool.len())];
                let rows = (0..count).map(|index| LeafRow {
                    counts: counted.contains(&index).then(|| pick(rng)),
                    constant: scalar(rng),
                    columns: (0..rng.random_range(0..4)).map(|_| (scalar(rng), pick(rng))).collect(),
                });
                let rows = rows.collect();
                assert_same_tree(rng, rows, row_length, chained);
            }
        }
    });
}

#[test]
fn a_fraction_tree_takes_a_zero_denominator_and_any_number_of_columns() {
    seeded_on_every_path(|rng| {
        let (ramp, lowest) = (Row::Small((0..16).collect()), Row::Small(vec![i32::MIN; 16]));
        let rows = vec![
            LeafRow { counts: None, constant: Scalar::from(5), columns: vec![(-Scalar::ONE, &ramp)] },
            LeafRow { counts: None, constant: Scalar::ZERO, columns: vec![(-Scalar::ONE, &lowest); 9000] },
        ];
        assert_same_tree(rng, rows, 16, true);
    });
}
