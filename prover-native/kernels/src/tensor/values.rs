//! The cells of one tensor.

use std::hint::select_unpredictable;
use std::sync::Arc;

use ethnum::I256;
use panda_verifier::circuit::Signs;
use rayon::prelude::*;

use super::{Integer, TASK_WORK};
use crate::Wiped;

enum Store {
    I32(Wiped<i32>),
    I64(Wiped<i64>),
    I128(Wiped<i128>),
    I256(Wiped<I256>),
}

macro_rules! with_cells {
    ($store:expr, $cells:ident => $work:expr) => {
        match $store {
            Store::I32($cells) => $work,
            Store::I64($cells) => $work,
            Store::I128($cells) => $work,
            Store::I256($cells) => $work,
        }
    };
}

/// In row-major order, in the narrowest type that holds them. Clones share their memory.
#[derive(Clone)]
pub struct Values {
    store: Arc<Store>,
    /// What the stored cells' positive and negative parts count for.
    signs: Signs,
    range: [I256; 2],
}

impl Values {
    pub fn new<T: Integer>(cells: impl Into<Wiped<T>>) -> Self {
        let cells: Wiped<T> = cells.into();
        let zeros = || [T::default(); 2];
        let widen = |[least, most]: [T; 2], [low, high]: [T; 2]| [least.min(low), most.max(high)];
        let ranges =
            cells.par_chunks(TASK_WORK).map(|run| run.iter().map(|&cell| [cell; 2]).fold(zeros(), widen));
        let range = ranges.reduce(zeros, widen).map(T::widened);
        let store = match magnitude(range) {
            largest if i32::holds(largest) => Store::I32(converted(cells)),
            largest if i64::holds(largest) => Store::I64(converted(cells)),
            largest if i128::holds(largest) => Store::I128(converted(cells)),
            _ => Store::I256(converted(cells)),
        };
        Self { store: store.into(), signs: Signs::VALUE, range }
    }

    /// For cells that are only loaded, which spares the search for their range.
    pub(super) fn unmeasured(cells: Wiped<i128>) -> Self {
        let range = [i128::MIN, i128::MAX].map(I256::from);
        Self { store: Store::I128(cells).into(), signs: Signs::VALUE, range }
    }

    /// Another blend of the positive and the negative part of the cells that were given to [`Self::new`].
    pub fn blend(&self, signs: Signs) -> Self {
        Self { signs, ..self.clone() }
    }

    pub fn count(&self) -> usize {
        with_cells!(&*self.store, cells => cells.len())
    }

    /// The least and the greatest of zero and the cells that were given to [`Self::new`].
    pub fn range(&self) -> [I256; 2] {
        self.range
    }

    /// At least the magnitude of every cell, up to rounding.
    pub fn largest(&self) -> f64 {
        magnitude(self.range)
    }

    /// Fills `run` with the cells from `first` on. They must fit its type.
    pub fn load<T: Integer>(&self, first: usize, run: &mut [T]) {
        self.load_every(first, 1, run);
    }

    pub(super) fn load_every<T: Integer>(&self, first: usize, step: isize, run: &mut [T]) {
        self.merge_every(first, step, run, |_, cell| cell);
    }

    /// Multiplies `run` by the cells that [`Self::load_every`] would load.
    pub(super) fn multiply_every<T: Integer>(&self, first: usize, step: isize, run: &mut [T]) {
        self.merge_every(first, step, run, T::times);
    }

    #[inline(always)]
    fn merge_every<T: Integer>(&self, first: usize, step: isize, run: &mut [T], merge: impl Fn(T, T) -> T) {
        let [positive, negative] = [self.signs.0, -self.signs.1].map(|sign| T::cast(i32::from(sign)));
        let blend = |cell: T| cell.times(select_unpredictable(cell < T::default(), negative, positive));
        with_cells!(&*self.store, cells => match self.signs {
            Signs::VALUE => merge_run(cells, first, step, run, merge),
            _ => merge_run(cells, first, step, run, |entry, cell| merge(entry, blend(cell))),
        });
    }

    /// All cells. They must fit the type.
    pub fn all<T: Integer>(&self) -> Wiped<T> {
        let mut cells = Wiped::new(self.count());
        self.load(0, &mut cells);
        cells
    }
}

fn magnitude([least, most]: [I256; 2]) -> f64 {
    most.as_f64().max(-least.as_f64())
}

fn converted<T: Integer, U: Integer>(mut cells: Wiped<T>) -> Wiped<U> {
    if let Some(same) = (&mut cells as &mut dyn std::any::Any).downcast_mut::<Wiped<U>>() {
        return std::mem::take(same);
    }
    cells.par_iter().with_min_len(TASK_WORK).map(|&cell| U::cast(cell)).collect::<Vec<_>>().into()
}

/// Replaces each entry of the run by `merge(entry, cell)`.
#[inline(always)]
fn merge_run<Cell: Integer, T: Integer>(
    cells: &[Cell],
    first: usize,
    step: isize,
    run: &mut [T],
    merge: impl Fn(T, T) -> T,
) {
    if step == 1 {
        let cells = &cells[first..first + run.len()];
        for (entry, &cell) in run.iter_mut().zip(cells) {
            *entry = merge(*entry, T::cast(cell));
        }
    } else {
        let mut place = first;
        for entry in run {
            *entry = merge(*entry, T::cast(cells[place]));
            place = place.wrapping_add_signed(step);
        }
    }
}
