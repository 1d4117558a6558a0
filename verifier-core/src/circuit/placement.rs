//! Where each committed tensor lies.
//!
//! A tensor becomes a matrix: its first axes count lines, and the others count columns. Its limbs lie one below
//! the other. Matrices of one class and width share a sheet, so that small tensors waste no rows.

use alloc::{collections::BTreeMap, vec::Vec};

use super::{Circuit, Class, Definition, Layout, Matrix, Source};
use crate::proof::lookup::COLUMNS;
use crate::proof::{Rejection, Result, part, part_mut};

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub sheet: usize,
    pub first_line: usize,
    /// How many of the tensor's axes count lines.
    pub line_axes: usize,
}

#[derive(Clone)]
pub struct Placement {
    /// The rows of the earlier proof.
    pub given: Layout,
    pub own: Layout,
    /// For each tensor that this proof commits to.
    pub places: Vec<Option<Place>>,
}

impl Placement {
    pub fn new<A>(given: &Layout, circuit: &Circuit<A>) -> Result<Self> {
        let (mut matrices, mut numbers) = (Vec::new(), BTreeMap::new());
        let mut places: Vec<Option<Place>> = Vec::with_capacity(circuit.definitions.len());
        for Definition { tensor, source, .. } in &circuit.definitions {
            let (class, limbs) = match *source {
                Source::Limbs { limbs, .. } => (Class::Limbs, limbs as usize),
                Source::Signed(_) => (Class::Signed { limbs: 1, bits: circuit.limb_bits }, 1),
                Source::Column { table, column: 0, .. } => (Class::Table(table), 1),
                // The other columns are the further planes of the first.
                Source::Column { column: 1..COLUMNS, .. } => {
                    places.push(places.last().copied().flatten());
                    continue;
                }
                _ => {
                    places.push(None);
                    continue;
                }
            };
            let (line_axes, width) = even_split(&tensor.shape, limbs);
            let sheet = *numbers.entry((class, width)).or_insert_with(|| {
                matrices.push(Matrix { class, height: 0, width });
                matrices.len() - 1
            });
            let height = &mut part_mut(&mut matrices, sheet)?.height;
            places.push(Some(Place { sheet, first_line: *height, line_axes }));
            *height += limbs * (tensor.cells() / width);
        }
        let own = given.followed_by(circuit.limb_bits, &matrices, &circuit.tables)?;
        Ok(Self { given: given.clone(), own, places })
    }

    pub fn of(&self, tensor: usize) -> Result<Place> {
        part(&self.places, tensor)?.ok_or(Rejection::OutOfRange)
    }
}

/// The number of first axes, and the size of the others, that give the fewest lines and columns together.
/// The verifier's work on a tensor follows that sum.
pub(super) fn even_split(shape: &[usize], limbs: usize) -> (usize, usize) {
    let cells: usize = shape.iter().product();
    let widths = (0..=shape.len()).map(|axes| (axes, shape.iter().skip(axes).product::<usize>()));
    let work = |width: usize| limbs as u64 * (cells / width) as u64 + width as u64;
    widths.min_by_key(|&(_, width)| work(width)).unwrap_or((0, cells))
}
