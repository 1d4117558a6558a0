//! The cuts that split one case into boxes, as the proof of their cover takes them.

use panda_verifier::relations::TreePart;
use zeroize::Zeroize;

/// Node 0 is the case's own box, and parent number `k` has the children `2 k + 1` and `2 k + 2`.
pub(crate) struct Cover {
    /// Both ends of each input's range, for each node.
    nodes: Vec<Vec<[i64; 2]>>,
    parents: Vec<Parent>,
    /// The node that each box holds.
    pub leaves: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Parent {
    pub node: usize,
    /// The input along which it is cut, and where. Without one, both children are the parent itself.
    pub cut: Option<(usize, i64)>,
}

impl Cover {
    /// The last leaf is repeated until there are so many boxes.
    pub fn new(
        root: Vec<[i64; 2]>,
        parents: impl Iterator<Item = Parent>,
        leaves: Vec<usize>,
        boxes: usize,
    ) -> Self {
        let mut cover = Self { nodes: vec![root], parents: Vec::new(), leaves };
        parents.for_each(|parent| cover.add(parent));
        while cover.leaves.len() < boxes {
            let (node, first_child) = (cover.leaves.pop().unwrap_or(0), cover.nodes.len());
            cover.add(Parent { node, cut: None });
            cover.leaves.extend([first_child, first_child + 1]);
        }
        cover
    }

    fn add(&mut self, parent: Parent) {
        for moved_end in [1, 0] {
            let mut child = self.nodes[parent.node].clone();
            if let Some((input, place)) = parent.cut {
                child[input][moved_end] = place;
            }
            self.nodes.push(child);
        }
        self.parents.push(parent);
    }

    /// One case's cells of a tensor of the cover's circuit.
    pub fn write(&self, part: TreePart, cells: &mut [i64]) {
        if part == TreePart::Pairing {
            let offers = self.parents.iter().map(|parent| &parent.node).chain(&self.leaves);
            return offers.enumerate().for_each(|(offer, need)| cells[need * self.nodes.len() + offer] = 1);
        }
        let each = cells.len() / self.parents.len();
        for (Parent { node, cut }, cells) in self.parents.iter().zip(cells.chunks_mut(each)) {
            match (part, *cut) {
                (TreePart::ParentLow | TreePart::ParentHigh, _) => {
                    let end = usize::from(part == TreePart::ParentHigh);
                    cells.iter_mut().zip(&self.nodes[*node]).for_each(|(cell, ends)| *cell = ends[end]);
                }
                (TreePart::Axis, Some((input, _))) => cells[input] = 1,
                (TreePart::Place, Some((_, place))) => cells[0] = place,
                _ => {}
            }
        }
    }

    /// The cells that [`Self::write`] fills.
    pub fn cells(&self, part: TreePart) -> usize {
        match part {
            TreePart::Pairing => self.nodes.len().pow(2),
            TreePart::Place => self.parents.len(),
            _ => self.parents.len() * self.nodes[0].len(),
        }
    }
}

// Cuts follow the weights.
impl Drop for Cover {
    fn drop(&mut self) {
        self.nodes.zeroize();
        self.parents.fill(Parent { node: 0, cut: None });
        std::hint::black_box(&self.parents);
        self.leaves.zeroize();
    }
}
