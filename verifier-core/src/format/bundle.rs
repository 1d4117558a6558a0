//! Certified claims whose proofs open the same committed rows.
//!
//! A bundle's proofs are, in order: one for its shared labels and leaves, if it has any; its covers; its batches.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use sha2::{Digest, Sha256};

use super::bytes::Writer;
use crate::protocol::Shared;
use crate::relations::Split;
use crate::statement::Case;

#[derive(Clone, Debug, PartialEq)]
pub struct Bundle {
    /// By their numbers in the certificate.
    pub claims: Vec<usize>,
    /// The seal's lines that it opens. Its cases count from the first of them.
    pub seal_lines: Range<usize>,
    pub shared: Shared,
    /// The cases of all its claims, in order.
    pub splits: Vec<Split>,
    /// For each cover, the places of its splits.
    pub covers: Vec<Vec<usize>>,
    /// For each batch, its share of the boxes of all splits.
    pub(super) batches: Vec<Range<usize>>,
    /// It determines the commitment, the depth, all claims with their seal, the part and its numbers of boxes.
    pub(super) part_context: Vec<u8>,
}

impl Bundle {
    /// What the part's proof with this number is bound to. `shared` is the proof of the rows that it opens.
    pub fn context(&self, number: usize, shared: Option<&[u8]>) -> Vec<u8> {
        let mut writer = Writer::default();
        writer.raw(&self.part_context);
        writer.index(number);
        shared.into_iter().for_each(|proof| writer.raw(&Sha256::digest(proof)));
        writer.finish()
    }

    pub fn cover(&self, places: &[usize]) -> Vec<Split> {
        places.iter().filter_map(|&place| self.splits.get(place)).cloned().collect()
    }

    /// For each batch, each of its cases as the place of a split and the number of a box. A bundle without
    /// claims has one batch without cases, whose proof binds the part's flags.
    pub fn batches(&self) -> impl Iterator<Item = Vec<(usize, usize)>> {
        let splits = self.splits.iter().enumerate();
        let mut boxes = splits.flat_map(|(place, split)| (0..split.boxes).map(move |index| (place, index)));
        let sizes =
            if self.splits.is_empty() { vec![0] } else { self.batches.iter().map(Range::len).collect() };
        sizes.into_iter().map(move |size| boxes.by_ref().take(size).collect())
    }

    pub fn cases(&self, batch: &[(usize, usize)]) -> Vec<Case> {
        batch.iter().filter_map(|&(place, index)| Some(self.splits.get(place)?.leaf(index))).collect()
    }
}
