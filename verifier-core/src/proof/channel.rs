//! The one way out for secrets, and the one list of what is left to check.
//!
//! A value that depends on the witness is sent plus a fresh entry of a committed random pad. Every check
//! then becomes a linear relation on committed cells, and all of those are settled by one opening.

use alloc::{vec, vec::Vec};

use ark_ff::AdditiveGroup;
use zeroize::Zeroizing;

use super::opening::{self, InnerProduct, Vectors, pedersen};
use super::sheet::row_weights;
use super::vector::{add_scaled, dot, eq_table, index_bits};
use super::{
    Equation, Hidden, Prover, Rejection, Result, Term, Transcript, ensure, part, part_mut, sumcheck,
};
use crate::algebra::{Point, Scalar};

/// The pad is committed in rows of this length, as it is needed. No row is shorter.
pub const PAD_ROW: usize = 256;

/// What the prover brings to a proof.
pub struct Secrets<'a> {
    pub prover: &'a dyn Prover,
    pub random: &'a mut dyn FnMut() -> Scalar,
}

/// A committed row of the pad. The verifier's cells are empty.
#[derive(Default)]
struct PadRow {
    point: Point,
    cells: Zeroizing<Vec<Scalar>>,
    blinder: Zeroizing<Scalar>,
}

pub struct Channel<'a> {
    transcript: &'a mut dyn Transcript,
    secrets: Option<Secrets<'a>>,
    row_length: usize,
    /// Rows that an earlier proof committed. They come first.
    given_rows: usize,
    rows: Vec<Point>,
    pad: Vec<PadRow>,
    pad_used: usize,
    /// The sum of `terms` must equal `total`.
    terms: Vec<Term>,
    total: Hidden,
}

impl<'a> Channel<'a> {
    pub fn new(
        transcript: &'a mut dyn Transcript,
        secrets: Option<Secrets<'a>>,
        row_length: usize,
        given_rows: usize,
    ) -> Self {
        let (rows, pad, terms, total) = Default::default();
        Self { transcript, secrets, row_length, given_rows, rows, pad, pad_used: 0, terms, total }
    }

    pub fn prover(&self) -> Option<&'a dyn Prover> {
        self.secrets.as_ref().map(|secrets| secrets.prover)
    }

    pub fn row_length(&self) -> usize {
        self.row_length
    }

    pub fn challenge(&mut self) -> Scalar {
        self.transcript.challenge()
    }

    pub fn label(&mut self, step: &'static [u8]) {
        self.transcript.label(step);
    }

    /// Commits to the prover's rows up to `end`.
    pub fn commit(&mut self, end: usize) -> Result<()> {
        self.commit_as(end, |transcript, point| transcript.point(point))
    }

    /// Like [`Self::commit`], in half the bytes. The verifier takes longer over them.
    pub fn commit_compressed(&mut self, end: usize) -> Result<()> {
        self.commit_as(end, |transcript, point| transcript.compressed_point(point))
    }

    fn commit_as(
        &mut self,
        end: usize,
        send: fn(&mut dyn Transcript, Option<Point>) -> Result<Point>,
    ) -> Result<()> {
        self.label(b"rows");
        let rows = self.given_rows + self.rows.len()..end;
        ensure(rows.start <= rows.end)?;
        let mut points = self.prover().map(|prover| prover.commit(rows.clone())).into_iter().flatten();
        for _ in rows {
            self.rows.push(send(self.transcript, points.next())?);
        }
        Ok(())
    }

    pub fn hide(&mut self, value: Option<Scalar>) -> Result<Hidden> {
        let mask = self.fresh_mask()?;
        let masked = value.zip(self.value(&mask)).map(|(value, mask)| value + mask);
        Ok(Hidden::from(self.transcript.scalar(masked)?) - mask)
    }

    pub fn hide_all(&mut self, count: usize, values: Option<Vec<Scalar>>) -> Result<Vec<Hidden>> {
        let values = Zeroizing::new(values.unwrap_or_default());
        (0..count).map(|index| self.hide(values.get(index).copied())).collect()
    }

    pub fn hide_array<const N: usize>(&mut self, values: Option<Vec<Scalar>>) -> Result<[Hidden; N]> {
        self.hide_all(N, values)?.try_into().map_err(|_| Rejection::OutOfRange)
    }

    /// What the prover knows a hidden value to be.
    pub fn value(&self, hidden: &Hidden) -> Option<Scalar> {
        self.secrets.as_ref()?;
        hidden.pad.iter().try_fold(hidden.constant, |sum, (index, weight)| {
            Some(sum + *self.pad.get(index / PAD_ROW)?.cells.get(index % PAD_ROW)? * weight)
        })
    }

    /// Requires that the terms sum to `value`. Both sides are fixed by now, so a random weight keeps this
    /// relation apart from all others.
    pub fn require(&mut self, mut terms: Vec<Term>, value: Hidden) {
        let weight = self.challenge();
        terms.iter_mut().flat_map(|term| &mut term.matrix.planes).for_each(|plane| *plane *= weight);
        self.terms.extend(terms);
        self.total = core::mem::take(&mut self.total) + value * weight;
    }

    /// Requires `sum x y = total`, by sacrificing a product with a mask `a`: the prover commits to
    /// `c = sum a y`, then shows each `e x + a`, after which `sum (e x + a) y = e total + c` is linear.
    pub fn require_products(&mut self, pairs: &[[&Hidden; 2]], total: Hidden) -> Result<()> {
        let masks = pairs.iter().map(|_| self.fresh_mask()).collect::<Result<Vec<_>>>()?;
        let sacrifice =
            masks.iter().zip(pairs).map(|(mask, [_, y])| Some(self.value(mask)? * self.value(y)?));
        let sacrifice = self.hide(sacrifice.sum())?;
        let challenge = self.challenge();
        let mut difference = total * challenge + sacrifice;
        for (mask, &[x, y]) in masks.into_iter().zip(pairs) {
            let masked = x.clone() * challenge + mask;
            let shown = self.transcript.scalar(self.value(&masked))?;
            self.require(Vec::new(), masked - shown.into());
            difference = difference - y.clone() * shown;
        }
        self.require(Vec::new(), difference);
        Ok(())
    }

    /// Hides `x y`, and requires it to be that.
    pub fn hide_product(&mut self, x: &Hidden, y: &Hidden) -> Result<Hidden> {
        let product = self.hide(self.value(x).zip(self.value(y)).map(|(x, y)| x * y))?;
        self.require_products(&[[x, y]], product.clone())?;
        Ok(product)
    }

    /// Settles all requirements. The proof is valid exactly if the returned equation holds.
    pub fn finish(mut self) -> Result<Equation> {
        let (statement, witness) = self.merge()?;
        opening::open(self.transcript, statement, self.secrets.zip(witness))
    }

    /// One sumcheck over the cells of a row turns all requirements into one about a combination of rows.
    pub fn merge(&mut self) -> Result<(InnerProduct, Option<Vectors>)> {
        // The sumcheck covers a cube of cells, and each row of the pad must lie within it.
        ensure(self.row_length.is_power_of_two() && self.row_length >= PAD_ROW)?;
        self.label(b"merge");
        let (pad, total) = (core::mem::take(&mut self.pad), core::mem::take(&mut self.total));
        let terms = core::mem::take(&mut self.terms);
        let pad_weights = negated_weights(&total, pad.len() * PAD_ROW)?;
        let bits = index_bits(self.row_length);

        // The sumcheck's own messages need masks that are not part of its sum.
        self.pad_used = 0;
        self.commit_pad_row(2 * bits)?;
        let rounds = self.prover().map(|prover| {
            let cells = self.whole_rows(pad.iter().map(|pad_row| pad_row.cells.as_slice()));
            prover.merge(&terms, [cells, self.whole_rows(pad_weights.chunks(PAD_ROW))], self.row_length)
        });
        let reduced = sumcheck::reduce(self, total.constant.into(), vec![None; bits], 2, rounds)?;
        let last = self.pad.pop().ok_or(Rejection::OutOfRange)?;

        let column_weights = eq_table(&reduced.point);
        let rows = row_weights(&terms, self.given_rows + self.rows.len(), &reduced.point)?;
        let pad_row_weights: Vec<Scalar> =
            pad_weights.chunks(PAD_ROW).map(|w| dot(w, &column_weights)).collect();
        let witness = self.prover().map(|prover| {
            let (cells, blinder) = prover.combine(&rows, self.row_length);
            let (mut cells, mut blinder) = (Zeroizing::new(cells), Zeroizing::new(blinder));
            for (pad_row, weight) in pad.iter().zip(&pad_row_weights) {
                add_scaled(&mut cells, &pad_row.cells, *weight);
                *blinder += *pad_row.blinder * weight;
            }
            Vectors { cells: [cells, last.cells], blinders: [blinder, last.blinder] }
        });
        let own = self.rows.iter().copied().chain(pad.iter().map(|pad_row| pad_row.point)).collect();
        let statement = InnerProduct {
            given: part(&rows, ..self.given_rows)?.to_vec(),
            points: own,
            point_weights: [part(&rows, self.given_rows..)?, &pad_row_weights].concat(),
            masks: last.point,
            cell_weights: [column_weights, negated_weights(&reduced.value, 2 * bits)?],
            value: reduced.value.constant,
        };
        Ok((statement, witness))
    }

    fn whole_rows<'b>(&self, pad_rows: impl ExactSizeIterator<Item = &'b [Scalar]>) -> Vec<Scalar> {
        let mut rows = Vec::with_capacity(pad_rows.len() * self.row_length);
        for pad_row in pad_rows {
            rows.extend(
                pad_row.iter().copied().chain(core::iter::repeat(Scalar::ZERO)).take(self.row_length),
            );
        }
        rows
    }

    /// An entry of the pad that nothing has used.
    fn fresh_mask(&mut self) -> Result<Hidden> {
        if self.pad_used == self.pad.len() * PAD_ROW {
            self.commit_pad_row(PAD_ROW)?;
        }
        self.pad_used += 1;
        Ok(Hidden::pad_entry(self.pad_used - 1))
    }

    fn commit_pad_row(&mut self, length: usize) -> Result<()> {
        let mut pad_row = PadRow::default();
        let point = self.secrets.as_mut().map(|Secrets { prover, random }| {
            *pad_row.cells = (0..length).map(|_| random()).collect();
            *pad_row.blinder = random();
            pedersen(*prover, &pad_row.cells, *pad_row.blinder)
        });
        pad_row.point = self.transcript.point(point.transpose()?)?;
        self.pad.push(pad_row);
        Ok(())
    }
}

/// The weights that the pad gets when `hidden` moves to the other side of an equation.
fn negated_weights(hidden: &Hidden, length: usize) -> Result<Vec<Scalar>> {
    let mut weights = vec![Scalar::ZERO; length];
    for &(index, weight) in &hidden.pad {
        *part_mut(&mut weights, index)? -= weight;
    }
    Ok(weights)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proof::FiatShamir;

    #[test]
    fn each_commitment_reads_only_the_rows_that_are_new() {
        let mut transcript = FiatShamir::new(b"", b"", &[0; 3 * 64]);
        let mut channel = Channel::new(&mut transcript, None, PAD_ROW, 4);
        assert_eq!([channel.commit(6), channel.commit(7)], [Ok(()); 2]);
        assert_eq!(channel.commit(6), Err(Rejection::OutOfRange));
        assert_eq!(transcript.expect_end(), Ok(()));
    }

    #[test]
    fn rows_that_would_cut_the_pad_short_or_fill_no_cube_are_rejected() {
        let rejection = |row_length| {
            let mut transcript = FiatShamir::new(b"", b"", &[0; 1024]);
            Channel::new(&mut transcript, None, row_length, 0).merge().err()
        };
        assert_eq!(rejection(PAD_ROW), None);
        assert_eq!([PAD_ROW / 2, PAD_ROW + 1].map(rejection), [Some(Rejection::OutOfRange); 2]);
    }
}
