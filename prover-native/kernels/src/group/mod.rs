//! Sums of many points: Pedersen commitments to rows, and multi-scalar multiplication.
//!
//! Both use Pippenger's method. Each row is cut into windows of signed digits (`windows`), a thread sorts
//! the points of several windows into buckets at once (`buckets`), and the additions that this calls for are
//! done in large batches, eight at a time (`adder`). The time taken depends on the cells.

mod adder;
mod buckets;
#[cfg(test)]
mod tests;
mod windows;

use std::iter::successors;
use std::sync::OnceLock;

use ark_bn254::{Fq, G1Projective};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{AdditiveGroup, BigInteger, PrimeField};
use panda_base::interrupt::checkpoint;
use panda_verifier::algebra::{MAX_ROW, Point, Scalar, blinding_generator, generators};
use rayon::prelude::*;
use zeroize::Zeroizing;

use self::buckets::{Bases, Buckets};
use self::windows::{Cells, Window};
use super::Row;
use super::lanes::{KernelPath, Lanes, with_lanes};

/// The cells' generators, then the blinding generator times each power of two.
fn commitment_bases<L: Lanes<Fq>>() -> &'static Bases {
    // Each path packs them in its own way.
    static BY_PATH: [OnceLock<Bases>; KernelPath::ALL.len()] = [const { OnceLock::new() }; _];
    BY_PATH[KernelPath::current() as usize].get_or_init(|| {
        let (cells, blinding) = generators(MAX_ROW).zip(blinding_generator()).expect("the generators decode");
        let powers = successors(Some(blinding.into_group()), |power| Some(power.double()));
        let powers: Vec<_> = powers.take(Scalar::MODULUS_BIT_SIZE as usize).collect();
        Bases::new::<L>(&[cells, G1Projective::normalize_batch(&powers)].concat())
    })
}

/// For each row, the sum of each cell times its generator, plus the blinder times the blinding generator.
pub fn commit_rows(rows: &[Row], blinders: &[Scalar]) -> Vec<Point> {
    assert_eq!(rows.len(), blinders.len(), "each row has one blinder");
    let rows: Vec<Cells> = rows.par_iter().map(Cells::of_row).collect();
    assert!(rows.iter().all(|row| row.len() <= MAX_ROW), "each cell has a generator");
    with_lanes!(L: Fq => sum_rows::<L>(commitment_bases::<L>(), &rows, blinders))
}

/// The sum of each point times its scalar.
pub fn msm(points: &[Point], scalars: &[Scalar]) -> Point {
    assert_eq!(points.len(), scalars.len(), "each point has one scalar");
    let counted = |(point, &scalar): (&Point, _)| if point.is_zero() { Scalar::ZERO } else { scalar };
    let row = Cells::of_scalars(points.iter().zip(scalars).map(counted));
    with_lanes!(L: Fq => sum_rows::<L>(&Bases::new::<L>(points), &[row], &[]))[0]
}

/// `blinders` is empty unless the bases are [`commitment_bases`].
fn sum_rows<L: Lanes<Fq>>(bases: &Bases, rows: &[Cells], blinders: &[Scalar]) -> Vec<Point> {
    let cut: Vec<Window> =
        rows.par_iter().enumerate().flat_map_iter(|(row, cells)| cells.windows(row)).collect();
    let jobs = windows::jobs(&cut, rayon::current_num_threads());
    let most_buckets = jobs.iter().map(|job| job.iter().map(Window::buckets).sum()).max().unwrap_or(0);
    let window_sums: Vec<Vec<G1Projective>> = jobs
        .par_iter()
        .map_init(
            || Buckets::<L>::new(bases, most_buckets),
            |buckets, job| sum_windows(buckets, job, rows, blinders),
        )
        .collect();
    let window_sums = Zeroizing::new(window_sums);

    let mut totals = vec![G1Projective::ZERO; rows.len()];
    for (window, sum) in cut.iter().rev().zip(window_sums.iter().flatten().rev()) {
        let total = &mut totals[window.row];
        for _ in 0..window.width {
            total.double_in_place();
        }
        *total += sum;
    }
    G1Projective::normalize_batch(&totals)
}

/// For each window, the sum of each base times its digit.
fn sum_windows<L: Lanes<Fq>>(
    buckets: &mut Buckets<L>,
    job: &[Window],
    rows: &[Cells],
    blinders: &[Scalar],
) -> Vec<G1Projective> {
    checkpoint();
    let mut spans = Vec::with_capacity(job.len());
    let mut first = 0;
    for window in job {
        rows[window.row].for_digits(window, |first_base, digits| buckets.add(first, first_base, digits));
        if let Some(blinder) = blinders.get(window.row).filter(|_| window.start == 0) {
            // Each bit of the blinder is a digit of the lowest window, on a base of its own.
            let integer = Zeroizing::new(blinder.into_bigint());
            let bits = Zeroizing::new(std::array::from_fn::<i32, 256, _>(|bit| integer.get_bit(bit).into()));
            buckets.add(first, MAX_ROW, &*bits);
        }
        spans.push(first..first + window.buckets());
        first += window.buckets();
    }
    buckets.take_weighted_sums(&spans)
}
