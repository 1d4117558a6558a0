//! Shows that committed tuples are rows of public tables, by LogUp-GKR.
//!
//! A tuple is hashed to `sum_i beta^i column_i + beta^5 tag`, where the tag numbers the table. Then
//! `sum_queries 1 / (alpha - hash) - sum_entries count / (alpha - hash) = 0`, for all tables at once.

use alloc::{sync::Arc, vec, vec::Vec};

use ark_ff::{AdditiveGroup, Field};

use super::vector::{dot, eq_prefix, eq_table, index_bits, powers};
use super::{Blend, Channel, Fractions, Hidden, Rejection, Result, Sheet, Term};
use super::{ensure, part, part_mut, sumcheck};
use crate::algebra::Scalar;

pub const COLUMNS: usize = 5;
pub type Entry = [i64; COLUMNS];

#[derive(Clone)]
pub enum Table {
    /// `(v, 0)` for each `v` below `2^bits`, then each `(0, v)`. One query checks a limb, or the positive
    /// and negative parts of a signed one.
    Limbs {
        bits: u32,
    },
    Listed(Arc<[Entry]>),
}

impl Table {
    pub fn entries(&self) -> usize {
        match self {
            Self::Limbs { bits } => 2 << bits,
            Self::Listed(entries) => entries.len(),
        }
    }
}

/// Every cell of `rows` rows is looked up. Columns that are not listed are zero.
#[derive(Clone)]
pub struct Query {
    /// The first committed row of each column.
    pub columns: Vec<usize>,
    pub rows: usize,
}

#[derive(Clone)]
pub struct Lookup {
    pub table: Table,
    pub queries: Vec<Query>,
    /// How often each entry is queried.
    pub counts: Sheet,
}

impl Lookup {
    /// Whether [`leaves`] lists nothing but the table's entries, and drops no column of a query.
    fn fits(&self, row_length: usize) -> bool {
        let table_fills_rows = match &self.table {
            // A row of the table counts upwards. A longer one would count past the largest limb.
            Table::Limbs { bits } => (1usize << bits).is_multiple_of(row_length),
            // Without entries to repeat, a row would be zeros.
            Table::Listed(entries) => !entries.is_empty(),
        };
        table_fills_rows && self.queries.iter().all(|query| query.columns.len() <= COLUMNS)
    }
}

/// A row of fractions. Each denominator is `constant`, plus `public`, plus the weighted committed `columns`.
pub struct FractionRow {
    /// The committed row that holds the negated numerators. Without one, they are 1.
    pub counts: Option<usize>,
    pub constant: Scalar,
    pub public: Public,
    pub columns: Vec<(Scalar, usize)>,
}

pub enum Public {
    Zero,
    /// The cell's index times this.
    Ramp(Scalar),
    Cells(Vec<Scalar>),
}

/// How the leaves are summed. The prover holds one tree at a time.
#[derive(Clone, Copy)]
pub enum Trees {
    /// As in format version 1.
    One,
    /// As few as have at most `MOST_LEAVES` each.
    Bounded,
}

const MOST_LEAVES: usize = 1 << 22;

/// All rows that the lookups name must be committed already.
pub fn argue(channel: &mut Channel<'_>, lookups: &[Lookup], trees: Trees) -> Result<()> {
    let most_rows = match trees {
        Trees::One => usize::MAX,
        Trees::Bounded => MOST_LEAVES / channel.row_length(),
    };
    argue_in_trees(channel, lookups, most_rows)
}

/// Each tree sums at most so many rows of leaves. The sums of all trees must add up to zero.
pub fn argue_in_trees(channel: &mut Channel<'_>, lookups: &[Lookup], most_rows: usize) -> Result<()> {
    let row_length = channel.row_length();
    ensure(most_rows > 0 && lookups.iter().all(|lookup| lookup.fits(row_length)))?;
    channel.label(b"lookups");
    let (alpha, beta) = (channel.challenge(), channel.challenge());
    let leaves = leaves(lookups, alpha, beta, row_length);
    if leaves.len() <= most_rows {
        return sum_tree(channel, &leaves, true).map(drop);
    }
    let mut total = Hidden::default();
    // Even trees keep the largest as small as it can be.
    let trees = leaves.len().div_ceil(most_rows);
    for leaves in leaves.chunks(leaves.len().div_ceil(trees)) {
        total = total + sum_tree(channel, leaves, false)?;
    }
    channel.require(Vec::new(), total);
    Ok(())
}

/// Returns the sum of these fractions. If it `is_zero`, it need not be sent.
fn sum_tree(channel: &mut Channel<'_>, leaves: &[FractionRow], is_zero: bool) -> Result<Hidden> {
    let row_length = channel.row_length();
    let mut sum = Err(Rejection::OutOfRange);
    match channel.prover() {
        Some(prover) => prover.fractions(leaves, row_length, &mut |tree| {
            sum = check_tree(channel, leaves, is_zero, Some(tree))
        }),
        None => sum = check_tree(channel, leaves, is_zero, None),
    }
    sum
}

fn check_tree(
    channel: &mut Channel<'_>,
    leaves: &[FractionRow],
    is_zero: bool,
    tree: Option<&mut dyn Fractions>,
) -> Result<Hidden> {
    channel.label(b"tree of fractions");
    let root = tree.as_ref().map(|tree| tree.root());
    let denominator = channel.hide(root.map(|[_, denominator]| denominator))?;
    let (mut sum, mut numerator) = Default::default();
    if !is_zero {
        // The denominator is a product of `alpha - hash`, so it is zero only by a negligible chance.
        sum = channel.hide(
            root.map(|[numerator, denominator]| numerator * denominator.inverse().unwrap_or_default()),
        )?;
        numerator = channel.hide_product(&sum, &denominator)?;
    }
    let depth = index_bits(leaves.len()) + index_bits(channel.row_length());
    let (point, [numerator, denominator]) = descend(channel, depth, [numerator, denominator], tree)?;
    let mix = channel.challenge();
    let (terms, public) = evaluate(leaves, &point, mix, channel.row_length())?;
    channel.require(terms, numerator + denominator * mix - public.into());
    Ok(sum)
}

/// From a claim on the root's numerator and denominator to one on the leaves'.
fn descend(
    channel: &mut Channel<'_>,
    depth: usize,
    [mut numerator, mut denominator]: [Hidden; 2],
    mut tree: Option<&mut dyn Fractions>,
) -> Result<(Vec<Scalar>, [Hidden; 2])> {
    let mut point = Vec::new();
    for _ in 0..depth {
        let mix = channel.challenge();
        let rounds = tree.as_mut().map(|tree| tree.tier(&point, mix));
        let weights = point.iter().copied().map(Some);
        let reduced = sumcheck::reduce(channel, numerator + denominator * mix, weights, 2, rounds)?;
        let [p0, p1, q0, q1] = channel.hide_array(reduced.parts)?;
        channel.require_products(&[[&p0, &q1], [&(p1.clone() + q1.clone() * mix), &q0]], reduced.value)?;
        let side = channel.challenge();
        numerator = p0 * (Scalar::ONE - side) + p1 * side;
        denominator = q0 * (Scalar::ONE - side) + q1 * side;
        point = [vec![side], reduced.point].concat();
    }
    Ok((point, [numerator, denominator]))
}

fn leaves(lookups: &[Lookup], alpha: Scalar, beta: Scalar, row_length: usize) -> Vec<FractionRow> {
    let weights: Vec<Scalar> = powers(beta).map(|power| -power).take(COLUMNS).collect();
    let mut leaves = Vec::new();
    for (tag, Lookup { table, queries, counts }) in lookups.iter().enumerate() {
        let constant = alpha - beta.pow([COLUMNS as u64]) * Scalar::from(tag as u64);
        for Query { columns, rows } in queries {
            leaves.extend((0..*rows).map(|row| FractionRow {
                counts: None,
                constant,
                public: Public::Zero,
                columns: weights.iter().zip(columns).map(|(&weight, first)| (weight, first + row)).collect(),
            }));
        }
        let hashes: Vec<Scalar> = match table {
            Table::Limbs { .. } => Vec::new(),
            Table::Listed(entries) => {
                entries.iter().map(|entry| dot(&entry.map(Scalar::from), &weights)).collect()
            }
        };
        leaves.extend((0..counts.height).map(|row| {
            let first = row * row_length;
            let (shift, public) = match table {
                Table::Limbs { bits } => {
                    let step = if first >> bits == 0 { -Scalar::ONE } else { -beta };
                    (step * Scalar::from((first % (1 << bits)) as u64), Public::Ramp(step))
                }
                Table::Listed(_) => {
                    // The last row is filled with repeated entries, since a row of zeros may be false.
                    let hashes = hashes.iter().cycle().skip(first).take(row_length);
                    (Scalar::ZERO, Public::Cells(hashes.copied().collect()))
                }
            };
            FractionRow {
                counts: Some(counts.first_row + row),
                constant: constant + shift,
                public,
                columns: Vec::new(),
            }
        }));
    }
    leaves
}

/// The leaves' `numerator + mix * denominator` at `point`: its committed part and its public part.
fn evaluate(
    leaves: &[FractionRow],
    point: &[Scalar],
    mix: Scalar,
    row_length: usize,
) -> Result<(Vec<Term>, Scalar)> {
    let bits = index_bits(row_length);
    let (in_row, by_row) = (part(point, ..bits)?, part(point, bits..)?);
    let columns = eq_table(in_row);
    let ramp: Scalar = in_row.iter().zip(powers(Scalar::from(2u8))).map(|(bit, place)| place * bit).sum();

    let named = leaves.iter().flat_map(|row| row.columns.iter().map(|&(_, row)| row).chain(row.counts));
    let first_row = named.clone().min().unwrap_or(0);
    let mut rows = vec![Scalar::ZERO; named.max().map_or(0, |last| last + 1 - first_row)];
    // All leaves start as the padding, 0/1.
    let mut public = mix;
    for (row, weight) in leaves.iter().zip(eq_prefix(by_row, leaves.len())?) {
        let cells = match &row.public {
            Public::Zero => Scalar::ZERO,
            Public::Ramp(step) => ramp * step,
            Public::Cells(cells) => dot(cells, &columns),
        };
        public += weight * mix * (row.constant + cells - Scalar::ONE);
        match row.counts {
            Some(counts) => *part_mut(&mut rows, counts - first_row)? -= weight,
            None => public += weight,
        }
        for &(factor, column) in &row.columns {
            *part_mut(&mut rows, column - first_row)? += weight * mix * factor;
        }
    }
    let matrix =
        Blend { sheet: Sheet::plain(first_row, 1, rows.len(), row_length), planes: vec![Scalar::ONE] };
    // A query's columns can lie far apart, and the rows between them would take memory for every tree.
    let stretches = rows.chunks(row_length).zip((0..).step_by(row_length));
    let terms = stretches.filter(|(lines, _)| lines.iter().any(|&weight| weight != Scalar::ZERO)).map(
        |(lines, first_line)| Term {
            matrix: matrix.clone(),
            first_line,
            lines: lines.into(),
            columns: columns.clone(),
        },
    );
    Ok((terms.collect(), public))
}

#[cfg(test)]
mod tests;
