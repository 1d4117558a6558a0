use ark_ff::Field;
use panda_verifier::algebra::Scalar;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{integer, plain, row, scalars, seeded_on_every_path};
use crate::exact::RightMatrix;
use crate::{Row, Tiles, bind_slots};

#[test]
fn tiles_weigh_their_rows_for_any_shape() {
    seeded_on_every_path(|rng| {
        let shapes = [(1, 64), (2, 1), (4, 8), (8, 2), (16, 16), (64, 128), (1024, 2), (8192, 1)];
        for (tile_width, tile_height) in shapes {
            for (across, down) in [(0, 1), (1, 1), (3, 7)] {
                // The last tile is missing, and the ranges reach past the end.
                let stored = if across > 1 { across * down - 1 } else { across };
                let rows: Vec<_> = (0..stored).map(|_| row(rng, tile_width * tile_height)).collect();
                let tiles = Tiles { rows: &rows, across, tile_width, tile_height };
                let height = down * tile_height;
                let start = rng.random_range(0..height);
                for range in [0..height + 2, start..rng.random_range(start..=height), start..start] {
                    let (first, weights) = (range.start, scalars(rng, range.len()));
                    assert_eq!(tiles.weigh_rows(first, &weights), plain::weigh_rows(&tiles, first, &weights));
                }
            }
        }
    });
}

#[test]
fn slots_of_any_length_are_bound() {
    seeded_on_every_path(|rng| {
        for (length, slots) in [(0, 3), (5, 0), (1, 9), (4, 16), (13, 5), (64, 4), (8192, 1)] {
            let rows: Vec<_> = (0..19).map(|_| row(rng, length * slots + 3)).collect();
            let weights = scalars(rng, length);
            assert_eq!(bind_slots(&rows, &weights, slots), plain::bind_slots(&rows, &weights, slots));
        }
    });
}

#[test]
fn a_long_dot_product_of_extreme_cells_does_not_overflow() {
    seeded_on_every_path(|_| {
        let length = 1 << 17;
        let rows = [i32::MIN, i32::MAX].map(|cell| Row::Small(vec![cell; length]));
        let expected = [i32::MIN, i32::MAX].map(|cell| Scalar::from(-i64::from(cell) * length as i64));
        assert_eq!(bind_slots(&rows, &vec![-Scalar::ONE; length], 1), expected);
    });
}

fn exact_product(left: &[i128], right: &[i64], columns: usize) -> Option<Vec<i128>> {
    let largest = left.iter().map(|entry| entry.unsigned_abs()).max()?;
    let right = RightMatrix::new(right, columns, largest)?;
    let product = right.multiply(left).to_vec();
    if let Ok(narrow) = left.iter().map(|&entry| i64::try_from(entry)).collect::<Result<Vec<_>, _>>() {
        assert_eq!(right.multiply(&narrow)[..], product);
    }
    Some(product)
}

#[test]
fn products_are_exact_for_operands_of_every_size() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    for case in 0..1500 {
        let large = [(300, 9, 5), (3, 1024, 20), (40, 70, 50)];
        let small = (rng.random_range(1..5), 1 << rng.random_range(0..6), rng.random_range(1..5));
        let (rows, inner, columns): (usize, usize, usize) = if case < 30 { large[case % 3] } else { small };
        let right_bits = rng.random_range(1..=64);
        let left_bits = rng.random_range(1..=126 - right_bits - inner.ilog2());
        // With one sign throughout, sums come closest to what a double holds.
        let one_sign = rng.random();
        let mut entry = |bits| match integer(rng, bits) {
            entry if one_sign && entry < 0 => !entry,
            entry => entry,
        };
        let left: Vec<_> = (0..rows * inner).map(|_| entry(left_bits)).collect();
        let right: Vec<_> = (0..inner * columns).map(|_| entry(right_bits) as i64).collect();
        let expected = plain::exact_product(&left, &right, inner, columns).unwrap();
        assert_eq!(exact_product(&left, &right, columns), Some(expected), "case {case}");
    }
}

#[test]
fn products_are_exact_with_any_share_of_empty_columns() {
    let (rng, inner, columns) = (&mut ChaCha8Rng::seed_from_u64(4), 100, 7);
    for (tenths, right_bits) in (0..=10).zip([20, 60].into_iter().cycle()) {
        let is_empty: Vec<bool> = (0..inner).map(|_| rng.random_ratio(tenths, 10)).collect();
        let entry = |place: usize| if is_empty[place % inner] || rng.random() { 0 } else { integer(rng, 50) };
        let left: Vec<_> = (0..5 * inner).map(entry).collect();
        let right: Vec<_> = (0..inner * columns).map(|_| integer(rng, right_bits) as i64).collect();
        let expected = plain::exact_product(&left, &right, inner, columns).unwrap();
        assert_eq!(exact_product(&left, &right, columns), Some(expected), "{tenths} tenths");
    }
}

#[test]
fn the_largest_sums_that_a_double_holds_come_out_exact() {
    for magnitude in [1 << 31, 3 << 31, (1 << 52) + 1, (1 << 53) - 1, 1 << 53] {
        assert_eq!(exact_product(&[magnitude, -magnitude], &[1], 1), Some(vec![magnitude, -magnitude]));
    }
}

#[test]
fn a_product_that_might_not_fit_is_refused() {
    assert_eq!(exact_product(&[(1 << 126) - 1], &[-1], 1), Some(vec![1 - (1 << 126)]));
    assert_eq!(exact_product(&[1 << 126], &[1], 1), None);
    assert_eq!(exact_product(&[1 << 100, 1 << 100], &[1 << 25, 1 << 25], 1), None);
    assert_eq!(exact_product(&[i128::MIN], &[i64::MIN], 1), None);
}

#[test]
fn an_operand_of_zeros_gives_zeros() {
    assert_eq!(exact_product(&[i128::MIN, i128::MAX], &[0, 0], 1), Some(vec![0]));
    assert_eq!(exact_product(&[0, 0], &[i64::MIN, i64::MAX], 1), Some(vec![0]));
}
