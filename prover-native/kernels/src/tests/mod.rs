//! Every kernel against its plain version, on every path, with ragged shapes and extreme cells.

mod matrices;
mod plain;
mod sumchecks;
mod tensors;

use ark_ff::{AdditiveGroup, Field, PrimeField};
use panda_verifier::algebra::Scalar;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Row;
use super::lanes::on_every_path;

fn seeded_on_every_path(test: impl Fn(&mut ChaCha8Rng) + Sync) {
    on_every_path(|| test(&mut ChaCha8Rng::seed_from_u64(7)));
}

/// Now and then one of the values at which a shortcut might divide by zero.
fn scalar(rng: &mut ChaCha8Rng) -> Scalar {
    match rng.random_range(0..24) {
        0 => Scalar::ZERO,
        1 => Scalar::ONE,
        2 => -Scalar::ONE,
        _ => Scalar::from_le_bytes_mod_order(&rng.random::<[u8; 32]>()),
    }
}

fn scalars(rng: &mut ChaCha8Rng, count: usize) -> Vec<Scalar> {
    (0..count).map(|_| scalar(rng)).collect()
}

/// A row of either kind with up to `length` cells.
fn row(rng: &mut ChaCha8Rng, length: usize) -> Row {
    let length = if rng.random_ratio(1, 3) { rng.random_range(0..=length) } else { length };
    match rng.random_range(0..8) {
        0 => Row::Wide(scalars(rng, length)),
        1 => Row::Small(vec![i32::MIN; length]),
        2 => Row::Small(vec![i32::MAX; length]),
        _ => Row::Small((0..length).map(|_| rng.random::<i32>() >> rng.random_range(0..32)).collect()),
    }
}

/// A signed integer of `bits` bits, often the least or the greatest.
fn integer(rng: &mut ChaCha8Rng, bits: u32) -> i128 {
    [i128::MIN, i128::MAX, rng.random(), rng.random()][rng.random_range(0..4)] >> (128 - bits)
}
