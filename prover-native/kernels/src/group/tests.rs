use ark_ec::VariableBaseMSM;
use ark_ff::Field;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::lanes::on_every_path;

fn random_scalars(rng: &mut ChaCha8Rng, count: usize) -> Vec<Scalar> {
    (0..count).map(|_| Scalar::from_le_bytes_mod_order(&rng.random::<[u8; 32]>())).collect()
}

fn plain_commitment(row: &Row, blinder: &Scalar) -> Point {
    let cells = match row {
        Row::Small(cells) => cells.iter().map(|&cell| cell.into()).collect(),
        Row::Wide(cells) => cells.clone(),
    };
    (G1Projective::msm(&generators(cells.len()).unwrap(), &cells).unwrap()
        + blinding_generator().unwrap() * blinder)
        .into()
}

fn assert_commits_plainly(rows: &[Row], blinders: &[Scalar]) {
    let expected: Vec<Point> =
        rows.iter().zip(blinders).map(|(row, blinder)| plain_commitment(row, blinder)).collect();
    on_every_path(|| assert_eq!(commit_rows(rows, blinders), expected));
}

fn assert_sums_plainly(points: &[Point], scalars: &[Scalar]) {
    let expected = G1Projective::msm(points, scalars).unwrap();
    on_every_path(|| assert_eq!(msm(points, scalars), expected, "{} points", points.len()));
}

#[test]
fn commits_small_cells_of_every_width() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut rows = Vec::new();
    for unused in 0..32 {
        let len = rng.random_range(1..600);
        rows.push(Row::Small((0..len).map(|_| rng.random::<i32>() >> unused).collect()));
        rows.push(Row::Small(
            (0..len).map(|_| rng.random_range(-i32::MAX..i32::MAX).max(0) >> unused).collect(),
        ));
        rows.push(Row::Small(vec![i32::MIN >> unused, i32::MAX >> unused]));
    }
    assert_commits_plainly(&rows, &random_scalars(rng, rows.len()));
}

#[test]
fn commits_full_rows_whether_their_cells_spread_or_coincide() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let mut rows = vec![Row::Small(vec![1; MAX_ROW]), Row::Small(vec![-0x5555; MAX_ROW])];
    for bits in [3, 11, 12, 16, 18, 23] {
        rows.push(Row::Small((0..MAX_ROW).map(|_| rng.random_range(0..1 << bits)).collect()));
    }
    assert_commits_plainly(&rows, &random_scalars(rng, rows.len()));
}

#[test]
fn commits_wide_cells_of_either_sign() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    let half = Scalar::from(2).inverse().unwrap();
    let mut rows = vec![Row::Wide(random_scalars(rng, 300)), Row::Wide(vec![half, -half, -Scalar::ONE])];
    for unused in [0, 38, 63, 64, 65, 108, 127] {
        rows.push(Row::Wide((0..200).map(|_| (rng.random::<i128>() >> unused).into()).collect()));
        rows.push(Row::Wide(vec![(i128::MIN >> unused).into(), (i128::MAX >> unused).into()]));
    }
    assert_commits_plainly(&rows, &random_scalars(rng, rows.len()));
}

#[test]
fn commits_empty_rows_and_extreme_blinders() {
    assert_commits_plainly(&[], &[]);
    let rows = [Row::Small(vec![]), Row::Wide(vec![]), Row::Small(vec![0; 9]), Row::Small(vec![0, 7])];
    for blinder in [Scalar::ZERO, Scalar::ONE, -Scalar::ONE] {
        assert_commits_plainly(&rows, &[blinder; 4]);
    }
}

#[test]
fn commitments_do_not_depend_on_the_number_of_threads() {
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    let rows = [Row::Wide(random_scalars(rng, 50)), Row::Small((0..700).map(|_| rng.random()).collect())];
    let blinders = random_scalars(rng, rows.len());
    for threads in [1, 3, 16] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| assert_commits_plainly(&rows, &blinders));
    }
}

#[test]
#[should_panic(expected = "each cell has a generator")]
fn refuses_a_row_that_would_reach_the_blinding_generator() {
    commit_rows(&[Row::Small(vec![1; MAX_ROW + 1])], &[Scalar::ONE]);
}

#[test]
fn sums_any_number_of_points() {
    let rng = &mut ChaCha8Rng::seed_from_u64(5);
    for count in [0, 1, 2, 9, 257, 4096] {
        assert_sums_plainly(&generators(count).unwrap(), &random_scalars(rng, count));
    }
}

#[test]
fn sums_repeated_opposite_and_identity_points() {
    let rng = &mut ChaCha8Rng::seed_from_u64(6);
    let (p, s) = (generators(1).unwrap()[0], random_scalars(rng, 1)[0]);
    let few_points = [p, -p, (p + p).into(), Point::identity()];
    let few_scalars = [s, -s, Scalar::ZERO, Scalar::ONE, -Scalar::ONE];
    for count in (1..12).chain([400]) {
        let points: Vec<Point> = (0..count).map(|_| few_points[rng.random_range(0..4)]).collect();
        let scalars: Vec<Scalar> = (0..count).map(|_| few_scalars[rng.random_range(0..5)]).collect();
        assert_sums_plainly(&points, &scalars);
        assert_sums_plainly(&points, &random_scalars(rng, count));
    }
    assert_sums_plainly(&[p, -p], &[s, s]);
}
