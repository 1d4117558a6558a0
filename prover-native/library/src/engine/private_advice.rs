//! The honest prover's choices about sealed rows, private labels and split cases.

use ethnum::I256;
use panda_kernels::{Values, Wiped};
use panda_verifier::relations::TreePart;
use panda_verifier::statement::{Menu, MenuItem, VALUE_FRACTION};

use crate::plan::Cover;

pub(super) fn is_negative(of: &Values) -> Values {
    Values::new(Vec::from_iter(of.all::<I256>().iter().map(|cell| i32::from(cell.is_negative()))))
}

pub(super) fn middles(ends: [Values; 2], shift: u32, positive: bool) -> Values {
    let [mut cells, highs] = ends.map(|end| end.all::<I256>());
    for (cell, high) in cells.iter_mut().zip(highs.iter()) {
        let middle = ((*cell >> shift) - (-high >> shift)) >> 1u32;
        *cell = if positive { middle } else { -middle }.max(I256::ZERO);
    }
    Values::new(cells)
}

/// A row that spells no item of a menu picks none, and no proof of it is valid.
pub(super) fn items(menus: &[Menu], cells: &Values, inputs: usize) -> Values {
    let (cells, items) = (cells.all::<i128>(), menus.iter().map(|menu| menu.items.len()).sum::<usize>());
    let mut picks = Wiped::<i32>::new(cells.len() / inputs * items);
    for (row, mut picks) in cells.chunks(inputs).zip(picks.chunks_mut(items)) {
        for menu in menus {
            let set = menu.inputs.iter().map(|&input| (input, row[input])).find(|&(_, cell)| cell != 0);
            let fits = |item: &MenuItem| item.set.filter(|&(_, cell)| cell != 0) == set;
            if let Some(item) = menu.items.iter().position(fits) {
                picks[item] = 1;
            }
            picks = &mut picks[menu.items.len()..];
        }
    }
    Values::new(picks)
}

pub(super) fn classes(labels: &Values, classes: usize) -> Values {
    let labels = labels.all::<i128>();
    let mut cells = Wiped::<i32>::new(labels.len() * classes);
    for (label, cells) in labels.iter().zip(cells.chunks_mut(classes)) {
        cells
            .iter_mut()
            .zip(0..)
            .for_each(|(cell, class)| *cell = i32::from(label >> VALUE_FRACTION == class));
    }
    Values::new(cells)
}

pub(super) fn trees(covers: &[&Cover], part: TreePart) -> Values {
    let each = covers[0].cells(part);
    let mut cells = Wiped::<i64>::new(covers.len() * each);
    covers.iter().zip(cells.chunks_mut(each)).for_each(|(cover, cells)| cover.write(part, cells));
    Values::new(cells)
}
