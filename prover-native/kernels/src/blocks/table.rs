//! A factor's table over its block's shared axes.
//!
//! Each strand is a linear map from one axis of the tensor to the strand's own shared axes. The maps that add
//! cells are applied first, one axis at a time. The others only pick a cell and weigh it, as the table is filled.

use ark_ff::Field;
use ethnum::I256;
use panda_verifier::algebra::Scalar;
use panda_verifier::circuit::{Block, Factor, Strand};
use rayon::prelude::*;

use super::multiples::{Multiples, scalar};
use super::narrow::{NarrowSums, Spread};
use crate::lanes::with_lanes;
use crate::tensor::TASK_WORK;
use crate::{Integer, Read, Values, Wiped};

/// Sums that are taken side by side, so that they read neighbouring cells.
pub(super) const RUN: usize = 64;

/// Places in an axis, each with its weight.
pub(super) type Terms = Vec<(usize, Scalar)>;

struct Map {
    /// Of the tensor's axis.
    length: usize,
    /// Each shared axis, by its place among the block's, with its stride in `images`.
    shared: Vec<(usize, usize)>,
    /// For each coordinate of those axes.
    images: Vec<Terms>,
}

/// The tensor, after some maps.
enum Cells {
    Integers(Values),
    Elements(Wiped<Scalar>),
}

pub(super) fn table(block: &Block<'_>, factor: &Factor<'_>, scale: Scalar, read: Read<'_>) -> Wiped<Scalar> {
    let mut maps = Vec::<Map>::new();
    for strand in &factor.strands {
        let map = Map::new(block, strand);
        let joined = maps.pop_if(|last| last.joins(&map));
        maps.push(if let Some(last) = joined { last.join(&map) } else { map });
    }
    let mut cells = Cells::Integers(read(factor.tensor.expect("a constant waits for no sumcheck")));
    let shrinks_more = |a: &Map, b: &Map| (a.images.len() * b.length).cmp(&(b.images.len() * a.length));
    while let Some(axis) =
        (0..maps.len()).filter(|&axis| maps[axis].adds()).min_by(|&a, &b| shrinks_more(&maps[a], &maps[b]))
    {
        let after = maps[axis + 1..].iter().map(|map| map.length).product();
        cells = Cells::Elements(maps[axis].apply(cells, after));
    }
    let picker = Picker::new(block.lengths(), &maps, cells.into_elements());
    let mut table = Wiped::new(picker.lengths.iter().product());
    picker.fill(&mut Vec::new(), 0, scale, &mut table);
    table
}

impl Map {
    fn new(block: &Block<'_>, strand: &Strand<'_>) -> Self {
        let (mut shared, mut count) = (Vec::new(), 1);
        for (place, axis) in
            block.shared.iter().enumerate().rev().filter(|(_, axis)| strand.axes.contains(axis))
        {
            shared.push((place, count));
            count *= block.monomial.axes[*axis];
        }
        let mut images = vec![Terms::new(); count];
        let visited = strand.visit(&block.monomial.axes, |coordinates, place, weight| {
            let image: usize =
                shared.iter().map(|&(own, stride)| coordinates[block.shared[own]] * stride).sum();
            let weight = weight.unwrap_or(Scalar::ONE);
            match images[image].last_mut() {
                Some((last, sum)) if *last == place => *sum += weight,
                _ => images[image].push((place, weight)),
            }
            Ok(())
        });
        // The verifier's own path visits the same strand, and refuses it with an error.
        if visited.is_err() {
            images.iter_mut().for_each(Vec::clear);
        }
        Self { length: strand.index.map_or(1, |(_, length)| length), shared, images }
    }

    fn adds(&self) -> bool {
        self.images.iter().any(|terms| terms.len() > 1)
    }

    /// Two neighbouring axes that are both summed away are one. It is worth it while either is short.
    fn joins(&self, next: &Self) -> bool {
        self.shared.is_empty() && next.shared.is_empty() && self.length.min(next.length) < 16
    }

    fn join(&self, next: &Self) -> Self {
        let mut terms = Terms::new();
        for &(place, weight) in &self.images[0] {
            terms.extend(
                next.images[0].iter().map(|&(own, other)| (place * next.length + own, weight * other)),
            );
        }
        Self { length: self.length * next.length, shared: Vec::new(), images: vec![terms] }
    }

    /// `after` is the size of the later axes. What is left of the map only picks.
    fn apply(&mut self, cells: Cells, after: usize) -> Wiped<Scalar> {
        let mapped = match cells {
            Cells::Integers(values) if i64::holds(values.largest()) => self.apply_to_integers(&values, after),
            cells => {
                let cells = cells.into_elements();
                self.for_runs(cells.len(), after, &|image, first, sums| {
                    for (place, weight) in &self.images[image] {
                        let run = &cells[first + place * after..];
                        sums.iter_mut().zip(run).for_each(|(sum, cell)| *sum += *weight * cell);
                    }
                })
            }
        };
        self.length = self.images.len();
        self.images = (0..self.length).map(|place| vec![(place, Scalar::ONE)]).collect();
        mapped
    }

    fn apply_to_integers(&self, values: &Values, after: usize) -> Wiped<Scalar> {
        if let Some(spread) = Spread::of(values, &self.images, after) {
            return with_lanes!(L => {
                let narrow = NarrowSums::<L>::new(values, &self.images, spread);
                self.for_runs(values.count(), after, &|image, first, sums| narrow.fill(image, first, sums))
            });
        }
        let zero = |terms: &Terms| Multiples::for_weights(terms.iter().map(|term| term.1).sum());
        let zeros: Vec<Multiples> = self.images.iter().map(zero).collect();
        self.for_runs(values.count(), after, &|image, first, sums| {
            add_integers(values, &self.images[image], zeros[image], [first, after], sums);
        })
    }

    /// Calls `each` for runs of the result, with their image and the cell that their term at place 0 would read.
    fn for_runs(
        &self,
        cells: usize,
        after: usize,
        each: &(dyn Fn(usize, usize, &mut [Scalar]) + Sync),
    ) -> Wiped<Scalar> {
        let mut mapped = Wiped::new(cells / self.length * self.images.len());
        let terms = self.images.iter().map(Vec::len).max().unwrap_or(0) + 8;
        let lines =
            mapped.par_chunks_mut(after).enumerate().with_min_len((TASK_WORK / 8).div_ceil(terms * after));
        lines.for_each(|(line, sums)| {
            let (image, first) = (line % self.images.len(), line / self.images.len() * self.length * after);
            if sums.len() <= RUN {
                return each(image, first, sums);
            }
            let runs =
                sums.par_chunks_mut(RUN).enumerate().with_min_len((TASK_WORK / 8).div_ceil(terms * RUN));
            runs.for_each(|(run, sums)| each(image, first + run * RUN, sums));
        });
        mapped
    }
}

fn add_integers(
    values: &Values,
    terms: &Terms,
    zero: Multiples,
    [first, after]: [usize; 2],
    sums: &mut [Scalar],
) {
    let mut cells = zeroize::Zeroizing::new([0i64; RUN]);
    if let [sum] = sums {
        let mut multiples = zero;
        for terms in terms.chunks(RUN) {
            let neighbours = after == 1 && terms.windows(2).all(|pair| pair[0].0 + 1 == pair[1].0);
            let cells = &mut cells[..terms.len()];
            if neighbours {
                values.load(first + terms[0].0, cells);
            } else {
                cells
                    .chunks_mut(1)
                    .zip(terms)
                    .for_each(|(cell, term)| values.load(first + term.0 * after, cell));
            }
            terms.iter().zip(cells).for_each(|((_, weight), cell)| multiples.add(weight, *cell));
        }
        *sum = multiples.reduce();
        return;
    }
    let (mut multiples, cells) = (Wiped::from(vec![zero; sums.len()]), &mut cells[..sums.len()]);
    for (place, weight) in terms {
        values.load(first + place * after, cells);
        multiples.iter_mut().zip(&*cells).for_each(|(multiples, &cell)| multiples.add(weight, cell));
    }
    sums.iter_mut().zip(multiples.iter()).for_each(|(sum, multiples)| *sum = multiples.reduce());
}

impl Cells {
    fn into_elements(self) -> Wiped<Scalar> {
        match self {
            Self::Elements(elements) => elements,
            Self::Integers(values) => {
                let integers = values.all::<I256>();
                let elements = integers.par_iter().with_min_len(TASK_WORK / 32).map(|&cell| scalar(cell));
                elements.collect::<Vec<_>>().into()
            }
        }
    }
}

/// Fills a table from maps that add nothing.
struct Picker<'a> {
    lengths: Vec<usize>,
    /// For each number of known coordinates, the maps that those decide, each with its stride in `cells`.
    decided: Vec<Vec<(&'a Map, usize)>>,
    cells: Wiped<Scalar>,
}

impl<'a> Picker<'a> {
    fn new(lengths: Vec<usize>, maps: &'a [Map], cells: Wiped<Scalar>) -> Self {
        let (mut decided, mut stride) = (vec![Vec::new(); lengths.len() + 1], 1);
        for map in maps.iter().rev() {
            decided[map.shared.first().map_or(0, |&(last, _)| last + 1)].push((map, stride));
            stride *= map.length;
        }
        Self { lengths, decided, cells }
    }

    /// `table` is the part that has these first coordinates. It starts as zeros.
    fn fill(&self, coordinates: &mut Vec<usize>, mut place: usize, mut weight: Scalar, table: &mut [Scalar]) {
        for (map, stride) in &self.decided[coordinates.len()] {
            let image: usize = map.shared.iter().map(|&(axis, stride)| coordinates[axis] * stride).sum();
            let Some(&(own, factor)) = map.images[image].first() else { return };
            place += own * stride;
            weight = times(weight, factor);
        }
        let Some(&length) = self.lengths.get(coordinates.len()) else {
            table[0] = times(self.cells[place], weight);
            return;
        };
        for (coordinate, part) in table.chunks_mut(table.len() / length).enumerate() {
            coordinates.push(coordinate);
            self.fill(coordinates, place, weight, part);
            coordinates.pop();
        }
    }
}

/// Most weights are 1.
#[inline(always)]
fn times(value: Scalar, weight: Scalar) -> Scalar {
    if weight == Scalar::ONE { value } else { value * weight }
}
