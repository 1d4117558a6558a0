//! Buckets of points whose additions wait until there is a batch of them.
//!
//! A bucket holds at most one point. A second one takes the first away as a pair, and their sum comes back
//! later like any other point, so no addition of a batch waits for another. Whether a bucket is full cannot
//! be predicted, so the hot loops write unconditionally and then move a counter by zero or one.

use std::hint::select_unpredictable;
use std::ops::Range;

use ark_bn254::{Fq, G1Projective};
use ark_ec::AffineRepr;
use ark_ff::AdditiveGroup;
use panda_verifier::algebra::{Point, add_pairs};

use super::adder::{Adder, PackedPoint};
use super::windows::DIGIT_CHUNK;
use crate::lanes::Lanes;
use crate::wipe::Wiped;

/// Enough additions to make their inversion cheap, and few enough to stay in the cache.
const BATCH: usize = 2048;
const MOST_PAIRS: usize = BATCH + DIGIT_CHUNK;

/// Where a point is: an index into the bases or, from [`POOL`] on, into the pool. It is never the identity.
type Place = u32;
const EMPTY: Place = 0;
const POOL: Place = 1 << 31;

/// A filler for [`EMPTY`], then each base and its negative, packed for one kind of lanes.
pub(super) struct Bases(Vec<PackedPoint>);

impl Bases {
    pub(super) fn new<L: Lanes<Fq>>(points: &[Point]) -> Self {
        let mut table = Vec::with_capacity(1 + 2 * points.len());
        table.push(PackedPoint::default());
        table.extend(points.iter().flat_map(|&point| [point, -point].map(PackedPoint::new::<L>)));
        assert!(table.len() <= POOL as usize);
        Self(table)
    }

    #[inline(always)]
    fn place(index: usize, negative: bool) -> Place {
        1 + 2 * index as Place + Place::from(negative)
    }
}

/// The points that places name. The pool holds sums, each of which is used once.
struct Store<'a> {
    bases: &'a [PackedPoint],
    pool: Wiped<PackedPoint>,
    /// A stack of the pool's unused places.
    free: Wiped<Place>,
    free_count: usize,
}

impl Store<'_> {
    #[inline(always)]
    fn get(&self, place: Place) -> &PackedPoint {
        &select_unpredictable(place >= POOL, &*self.pool, self.bases)[(place & !POOL) as usize]
    }

    #[inline(always)]
    fn put(&mut self, point: PackedPoint) -> Place {
        self.free_count -= 1;
        let place = self.free[self.free_count];
        self.pool[(place & !POOL) as usize] = point;
        place
    }

    #[inline(always)]
    fn release(&mut self, place: Place) {
        self.free[self.free_count] = place;
        self.free_count += usize::from(place >= POOL);
    }
}

#[derive(Clone, Copy, Default)]
struct Pair {
    places: [Place; 2],
    bucket: u32,
}

/// A bucket's value is the point it holds plus its waiting pairs.
struct Queue {
    held: Wiped<Place>,
    pairs: Wiped<Pair>,
    pair_count: usize,
}

impl Queue {
    #[inline(always)]
    fn insert(&mut self, bucket: usize, place: Place) {
        let other = self.held[bucket];
        self.pairs[self.pair_count] = Pair { places: [other, place], bucket: bucket as u32 };
        self.pair_count += usize::from(other != EMPTY);
        self.held[bucket] = select_unpredictable(other == EMPTY, place, EMPTY);
    }

    #[inline(always)]
    fn take(&mut self, bucket: usize) -> Option<Place> {
        Some(std::mem::replace(&mut self.held[bucket], EMPTY)).filter(|&place| place != EMPTY)
    }
}

pub(super) struct Buckets<'a, L: Lanes<Fq>> {
    store: Store<'a>,
    queue: Queue,
    adder: Adder<L>,
    /// The buckets and places of a chunk's non-zero digits.
    arrivals: Wiped<(u32, Place)>,
}

impl<'a, L: Lanes<Fq>> Buckets<'a, L> {
    pub(super) fn new(bases: &'a Bases, count: usize) -> Self {
        // Every point is held or in a pair.
        let places = count + 2 * MOST_PAIRS;
        let mut free = Wiped::new(places + 1);
        for (entry, index) in free.iter_mut().zip((0..places as Place).rev()) {
            *entry = POOL + index;
        }
        Self {
            store: Store { bases: &bases.0, pool: Wiped::new(places), free, free_count: places },
            queue: Queue { held: Wiped::new(count), pairs: Wiped::new(MOST_PAIRS), pair_count: 0 },
            adder: Adder::new(MOST_PAIRS),
            arrivals: Wiped::new(DIGIT_CHUNK),
        }
    }

    /// Puts the bases from `first_base` on, with their digits' signs, into the buckets `first_bucket +
    /// |digit| - 1`. There are at most [`DIGIT_CHUNK`] digits, and an identity's is zero.
    pub(super) fn add(&mut self, first_bucket: usize, first_base: usize, digits: &[i32]) {
        let (arrivals, mut count) = (&mut *self.arrivals, 0);
        for (base, &digit) in (first_base..).zip(digits) {
            arrivals[count] = (digit.unsigned_abs(), Bases::place(base, digit < 0));
            count += usize::from(digit != 0);
        }
        for &(magnitude, place) in &arrivals[..count] {
            self.queue.insert(first_bucket + magnitude as usize - 1, place);
        }
        self.drain_below(BATCH);
    }

    /// For each span, whose length is a power of two, the sum of `(i + 1) * bucket[i]`. Empties the buckets.
    pub(super) fn take_weighted_sums(&mut self, spans: &[Range<usize>]) -> Vec<G1Projective> {
        self.drain_below(1);
        let bits = spans.iter().map(|span| span.len().ilog2()).max().unwrap_or(0);
        for bit in (0..bits).rev() {
            for span in spans {
                self.fold(span, 1 << bit);
            }
            self.drain_below(1);
        }
        spans.iter().map(|span| self.take_folded(span)).collect()
    }

    /// One step towards leaving the sum of all buckets at index 0, and at index `2^k` the sum of those whose
    /// index has bit `k`. Each such sum is still spread over a block of `2 * half` buckets, and its upper
    /// half is added to its lower. The first block's upper half also stays, as the block for its own bit.
    fn fold(&mut self, span: &Range<usize>, half: usize) {
        let blocks = std::iter::successors(Some(0), |&block| Some(2 * half.max(block)));
        for block in blocks.take_while(|block| block + half < span.len()) {
            for lower in span.start + block..span.start + block + half {
                let Some(mut place) = self.queue.take(lower + half) else { continue };
                if block == 0 {
                    self.queue.held[lower + half] = place;
                    place = self.store.put(*self.store.get(place));
                }
                self.queue.insert(lower, place);
                self.drain_below(BATCH);
            }
        }
    }

    fn take_folded(&mut self, span: &Range<usize>) -> G1Projective {
        let mut take = |index| {
            let Some(place) = self.queue.take(span.start + index) else { return Point::identity() };
            self.store.release(place);
            self.store.get(place).unpack::<L>()
        };
        let bits = (0..span.len().ilog2()).rev();
        bits.fold(G1Projective::ZERO, |sum, bit| sum.double() + take(1 << bit)) + take(0)
    }

    #[inline(always)]
    fn drain_below(&mut self, pair_count: usize) {
        while self.queue.pair_count >= pair_count {
            self.add_batch();
        }
    }

    fn add_batch(&mut self) {
        let Self { store, queue, adder, .. } = self;
        let count = std::mem::take(&mut queue.pair_count);
        let pairs = &queue.pairs[..count];
        let batch = adder.read(
            count,
            #[inline(always)]
            |index| [store.get(pairs[index].places[0]), store.get(pairs[index].places[1])],
        );
        let Some(batch) = batch else { return self.add_any_batch(count) };
        // New pairs overwrite only those that have been read.
        batch.for_sums(
            #[inline(always)]
            |index, sum| {
                let Pair { places: [p, q], bucket } = queue.pairs[index];
                store.release(p);
                store.release(q);
                queue.insert(bucket as usize, store.put(sum));
            },
        );
    }

    /// The slower way, for when points may be equal or opposite.
    fn add_any_batch(&mut self, count: usize) {
        let Self { store, queue, .. } = self;
        let (mut pairs, mut sums) = (Wiped::new(count), Wiped::new(count));
        for (points, pair) in pairs.iter_mut().zip(&*queue.pairs) {
            *points = pair.places.map(|place| store.get(place).unpack::<L>());
            pair.places.into_iter().for_each(|place| store.release(place));
        }
        add_pairs(&pairs, &mut sums).expect("each pair is on the curve and has a place for its sum");
        for (index, &sum) in sums.iter().enumerate().filter(|(_, sum)| !sum.is_zero()) {
            queue.insert(queue.pairs[index].bucket as usize, store.put(PackedPoint::new::<L>(sum)));
        }
    }
}
