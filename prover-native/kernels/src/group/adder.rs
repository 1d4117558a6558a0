//! A batch of affine additions, eight at a time, with one field inversion for all (Montgomery's trick).

use ark_bn254::Fq;
use ark_ff::{Field, Zero, batch_inversion};
use panda_verifier::algebra::Point;

use crate::lanes::{LANES, Lanes, Packed, prefetch};
use crate::wipe::Wiped;

/// A point other than the identity. It fills exactly one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct PackedPoint {
    x: Packed<Fq>,
    y: Packed<Fq>,
}

impl PackedPoint {
    pub(super) fn new<L: Lanes<Fq>>(point: Point) -> Self {
        Self { x: L::pack_one(point.x), y: L::pack_one(point.y) }
    }

    pub(super) fn unpack<L: Lanes<Fq>>(&self) -> Point {
        Point::new_unchecked(L::unpack_one(&self.x), L::unpack_one(&self.y))
    }
}

/// The line through `p` and `q`, between the two passes.
#[derive(Clone, Copy, Default)]
struct Chord<L> {
    p_x: L,
    p_y: L,
    q_x: L,
    run: L,
    /// The rise times the runs of all later chords.
    scaled_rise: L,
}

pub(super) struct Adder<L: Lanes<Fq>> {
    chords: Wiped<Chord<L>>,
}

/// Pairs that have been read, and whose sums are yet to be found.
pub(super) struct Batch<'a, L> {
    chords: &'a [Chord<L>],
    count: usize,
    /// In each lane, the inverse of the product of the runs.
    inverse: L,
}

impl<L: Lanes<Fq>> Adder<L> {
    pub(super) fn new(most_pairs: usize) -> Self {
        Self { chords: Wiped::new(most_pairs.div_ceil(LANES)) }
    }

    /// Reads `pair(0)` to `pair(count - 1)`, none of whose points is the identity. Gives up if some pair is
    /// equal or opposite, which sums of independent generators never are.
    #[inline(always)]
    pub(super) fn read<'a>(
        &mut self,
        count: usize,
        pair: impl Fn(usize) -> [&'a PackedPoint; 2],
    ) -> Option<Batch<'_, L>> {
        let chords = &mut self.chords[..count.div_ceil(LANES)];
        let mut products = L::enter(
            #[inline(always)]
            || draw_chords(chords, count, pair).store(),
        );
        if products.iter().any(Fq::is_zero) {
            return None;
        }
        batch_inversion(&mut products);
        Some(Batch { chords, count, inverse: L::load(&products) })
    }
}

/// Returns the product of the runs in each lane. Spare lanes repeat the last pair.
#[inline(always)]
fn draw_chords<'a, L: Lanes<Fq>>(
    chords: &mut [Chord<L>],
    count: usize,
    pair: impl Fn(usize) -> [&'a PackedPoint; 2],
) -> L {
    let (mut product, filler) = (L::splat(Fq::ONE), Packed::default());
    for (index, chord) in chords.iter_mut().enumerate().rev() {
        if let Some(ahead) = index.checked_sub(2) {
            for lane in 0..LANES {
                let [p, q] = pair(ahead * LANES + lane);
                prefetch(p);
                prefetch(q);
            }
        }
        let mut coordinates = [[&filler; LANES]; 4];
        for lane in 0..LANES {
            let [p, q] = pair((index * LANES + lane).min(count - 1));
            let [p_x, p_y, q_x, q_y] = &mut coordinates;
            (p_x[lane], p_y[lane], q_x[lane], q_y[lane]) = (&p.x, &p.y, &q.x, &q.y);
        }
        let [p_x, p_y, q_x, q_y] = coordinates;
        let (p_x, p_y, q_x, q_y) = (L::unpack(p_x), L::unpack(p_y), L::unpack(q_x), L::unpack(q_y));
        let run = q_x - p_x;
        *chord = Chord { p_x, p_y, q_x, run, scaled_rise: (q_y - p_y) * product };
        product = product * run;
    }
    product
}

impl<L: Lanes<Fq>> Batch<'_, L> {
    /// Hands over each pair's index and sum, in order. No sum is the identity.
    #[inline(always)]
    pub(super) fn for_sums(self, mut take: impl FnMut(usize, PackedPoint)) {
        let Self { chords, count, mut inverse } = self;
        L::enter(
            #[inline(always)]
            || {
                for (index, chord) in chords.iter().enumerate() {
                    let slope = chord.scaled_rise * inverse;
                    inverse = inverse * chord.run;
                    let x = slope * slope - chord.p_x - chord.q_x;
                    let y = slope * (chord.p_x - x) - chord.p_y;
                    let (x, y) = (x.pack(), y.pack());
                    for lane in 0..LANES.min(count - index * LANES) {
                        take(index * LANES + lane, PackedPoint { x: x[lane], y: y[lane] });
                    }
                }
            },
        );
    }
}
