//! The nested loops of one monomial, taken in runs along their best axis.

use std::ops::Range;

use panda_verifier::circuit::Index;

use super::{Integer, Values};
use crate::wipe::wipe;

/// The longest run. Its buffers stay in the first cache.
const RUN: usize = 256;
/// A last axis of this length pays for starting a run. It reads neighbouring cells, so it beats a longer one.
const SHORT_RUN: usize = 12;

/// The coordinates that each axis takes.
pub(super) type Ranges = Vec<Range<usize>>;

/// A tensor's shape, and an index for each of its axes.
#[derive(Clone, Copy)]
pub(super) struct Access<'a> {
    pub shape: &'a [usize],
    pub indices: &'a [Index],
}

/// Where a product is added. `cells` may be a part of the tensor, which then starts at its cell `first`.
pub(super) struct Target<'a, T> {
    pub access: Access<'a>,
    pub first: usize,
    pub cells: &'a mut [T],
}

/// One loop. Each step moves every counter by a fixed amount.
struct Axis {
    length: usize,
    steps: Vec<isize>,
}

/// The counters are the place in each tensor, and then each index that can leave its range.
struct Nest {
    counters: Vec<isize>,
    /// The end of the range of each such index.
    limits: Vec<isize>,
    /// From the outermost. There is at least one.
    axes: Vec<Axis>,
}

/// Adds `coefficient` times the product of the factors to the target, at all coordinates in the ranges.
pub(super) fn add_product<T: Integer>(
    ranges: &[Range<usize>],
    coefficient: T,
    factors: &[(&Values, Access<'_>)],
    target: Target<'_, T>,
) {
    let accesses: Vec<Access<'_>> =
        factors.iter().map(|&(_, access)| access).chain([target.access]).collect();
    let nest = Nest::new(ranges, &accesses);
    // Most products fit a machine word, even where their sum does not.
    if i64::holds(factors.iter().map(|(values, _)| values.largest()).product()) {
        add_runs::<i64, T>(nest, coefficient, factors, target);
    } else {
        add_runs::<T, T>(nest, coefficient, factors, target);
    }
}

fn add_runs<Product: Integer, T: Integer>(
    nest: Nest,
    coefficient: T,
    factors: &[(&Values, Access<'_>)],
    target: Target<'_, T>,
) {
    let mut products = [Product::cast(1); RUN];
    nest.for_runs(|places, steps, length| {
        let products = &mut products[..length];
        for (number, (values, _)) in factors.iter().enumerate() {
            match number {
                0 => values.load_every(places[0], steps[0], products),
                _ => values.multiply_every(places[number], steps[number], products),
            }
        }
        let (place, step) = (places[factors.len()] - target.first, steps[factors.len()]);
        let terms = products.iter().map(|&product| T::cast(product));
        if step == 0 {
            let sum = terms.fold(T::default(), T::plus);
            target.cells[place] = target.cells[place].plus(sum.times(coefficient));
        } else if coefficient == T::cast(1) {
            add_run(target.cells, place, step, terms);
        } else {
            add_run(target.cells, place, step, terms.map(|term| term.times(coefficient)));
        }
    });
    wipe(&mut products);
}

#[inline(always)]
fn add_run<T: Integer>(
    cells: &mut [T],
    mut place: usize,
    step: isize,
    run: impl ExactSizeIterator<Item = T>,
) {
    if step == 1 {
        cells[place..place + run.len()].iter_mut().zip(run).for_each(|(cell, term)| *cell = cell.plus(term));
    } else {
        for term in run {
            cells[place] = cells[place].plus(term);
            place = place.wrapping_add_signed(step);
        }
    }
}

impl Nest {
    fn new(ranges: &[Range<usize>], accesses: &[Access<'_>]) -> Self {
        let (mut places, mut limited, mut limits) = (Vec::new(), Vec::new(), Vec::new());
        for Access { shape, indices } in accesses {
            let (mut place, mut stride) = (Index::default(), 1);
            for (index, &length) in indices.iter().zip(*shape).rev() {
                place = place.plus(stride, index);
                stride *= length as i64;
                if can_leave(index, length, ranges) {
                    limited.push(index.clone());
                    limits.push(length as isize);
                }
            }
            places.push(place);
        }
        let indices = [places, limited].concat();
        let at_start = |index: &Index| {
            index.offset
                + index.strides.iter().map(|&(axis, stride)| stride * ranges[axis].start as i64).sum::<i64>()
        };
        let counters = indices.iter().map(|index| at_start(index) as isize).collect();
        Self { counters, limits, axes: arrange(ranges, &indices) }
    }

    /// Calls `each` with the first place and the step in each tensor, and with the run's length.
    fn for_runs(mut self, mut each: impl FnMut(&[usize], &[isize], usize)) {
        let Some((inner, outer)) = self.axes.split_last() else { return };
        let tensors = self.counters.len() - self.limits.len();
        let (mut coordinates, mut places) = (vec![0; outer.len()], vec![0; tensors]);
        'runs: loop {
            let mut inside = 0..inner.length as isize;
            for (counter, &limit) in (tensors..).zip(&self.limits) {
                narrow(&mut inside, self.counters[counter], inner.steps[counter], limit);
            }
            while inside.start < inside.end {
                for ((place, counter), step) in places.iter_mut().zip(&self.counters).zip(&inner.steps) {
                    *place = (counter + step * inside.start) as usize;
                }
                each(&places, &inner.steps, inside.len().min(RUN));
                inside.start += RUN as isize;
            }
            for (Axis { length, steps }, coordinate) in outer.iter().zip(&mut coordinates).rev() {
                let moves = if *coordinate + 1 < *length { 1 } else { -(*coordinate as isize) };
                *coordinate = coordinate.wrapping_add_signed(moves);
                self.counters.iter_mut().zip(steps).for_each(|(counter, step)| *counter += moves * step);
                if moves == 1 {
                    continue 'runs;
                }
            }
            return;
        }
    }
}

fn can_leave(index: &Index, length: usize, ranges: &[Range<usize>]) -> bool {
    let (mut least, mut most) = (index.offset, index.offset);
    for &(axis, stride) in &index.strides {
        let [first, last] = [ranges[axis].start, ranges[axis].end - 1].map(|end| end as i64 * stride);
        least += first.min(last);
        most += first.max(last);
    }
    least < 0 || most >= length as i64
}

/// Joins neighbouring axes that act as one, and puts the best for runs last.
fn arrange(ranges: &[Range<usize>], indices: &[Index]) -> Vec<Axis> {
    let mut axes = vec![Axis { length: 1, steps: vec![0; indices.len()] }];
    for (axis, range) in ranges.iter().enumerate().filter(|(_, range)| range.len() > 1) {
        let step =
            |index: &Index| index.strides.iter().find(|own| own.0 == axis).map_or(0, |own| own.1 as isize);
        let mut next = Axis { length: range.len(), steps: indices.iter().map(step).collect() };
        let continues = |last: &mut Axis| {
            last.length == 1
                || last.steps.iter().zip(&next.steps).all(|(a, b)| *a == b * next.length as isize)
        };
        next.length *= axes.pop_if(continues).map_or(1, |last| last.length);
        axes.push(next);
    }
    if axes.last().is_some_and(|last| last.length < SHORT_RUN) {
        let longest = (0..axes.len()).max_by_key(|&axis| axes[axis].length.min(RUN)).unwrap_or(0);
        axes[longest..].rotate_left(1);
    }
    axes
}

/// Keeps the coordinates `i` with `0 <= start + i * step < limit`.
fn narrow(inside: &mut Range<isize>, start: isize, step: isize, limit: isize) {
    // A falling index is a rising one, counted from the other end.
    let (start, step) = if step < 0 { (limit - 1 - start, -step) } else { (start, step) };
    let first_reaching = |place: isize| match step {
        0 if start >= place => 0,
        0 => isize::MAX,
        1 => place - start,
        _ => (place - start + step - 1).div_euclid(step),
    };
    *inside = inside.start.max(first_reaching(0))..inside.end.min(first_reaching(limit));
}

/// Cuts the ranges into pieces that have at most `most` coordinates along these axes, in row-major order.
pub(super) fn pieces(ranges: Ranges, axes: &[usize], most: usize) -> Vec<Ranges> {
    let Some((&first, later)) = axes.split_first().filter(|_| size(&ranges, axes) > most) else {
        return vec![ranges];
    };
    let (whole, step) = (ranges[first].clone(), (most / size(&ranges, later)).max(1));
    let mut all = Vec::new();
    for start in whole.clone().step_by(step) {
        let mut piece = ranges.clone();
        piece[first] = start..whole.end.min(start + step);
        all.extend(pieces(piece, later, most));
    }
    all
}

/// The number of coordinates along these axes.
pub(super) fn size(ranges: &[Range<usize>], axes: &[usize]) -> usize {
    axes.iter().map(|&axis| ranges[axis].len()).product()
}
