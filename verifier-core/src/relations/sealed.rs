//! The input regions around sealed rows, and what must hold of the rows themselves.
//!
//! Tensors here are indexed by case and input, in the order of a claim. A row's true value lies between its cell
//! and the next step, which the cases' offsets cover.

use alloc::vec::Vec;

use super::enclosure::{Enclosure, Widths, enclose};
use super::stored::{bits_of, for_each_case};
use super::{Advice, Choice, Relations, Subject, checks::*};
use crate::circuit::{Contraction, Expression, Tensor};
use crate::proof::{Rejection, Result, ensure};
use crate::statement::{Case, Extent, SealedRules, Store, sealed_ball_offset};

/// A box that holds each case's region or, for a ball, one that holds the row and is so small that the ball's
/// radius allows for it. All cases must be boxes, or all balls.
pub(super) fn sealed_regions(
    builder: &mut Relations,
    subject: Subject<'_>,
    group: usize,
    cases: &[&Case],
) -> Result<Enclosure> {
    let (rules, units) = (subject.sealed_rules()?, subject.architecture.input_units());
    ensure(rules.follows.len() == units.len() && rules.ranges.len() == units.len())?;
    let cells =
        subject.read(builder, Store::Seal, cases.iter().map(|case| case.private.inputs), 0..units.len())?;
    require_ranges(builder, rules, &cells, cases.len());
    require_menus(builder, rules, group, &cells, cases.len());

    if cases.iter().all(|case| matches!(case.extent, Extent::Ball(_))) {
        let (limit, ends) = (sealed_ball_offset(&units), [(&cells).into(), &cells + 1]);
        let row = enclose(builder, group, ends, &units, Widths { half_width: bits_of(limit), ..Widths::ANY });
        builder.at_most(HALF_WIDTH_AT_MOST.with_bits(bits_of(limit)), &row.half_width, limit);
        return Ok(row);
    }
    let follows = for_each_case(builder, cases.len(), rules.follows.iter().map(|&follows| follows.into()));
    let mut end = |side: i128| -> Result<Expression> {
        let offsets =
            builder.known(PUBLIC, &cells.shape, offsets(cases, side, units.len())?.into_iter().enumerate());
        let own = builder.derive(ALIAS, &cells * &follows + &offsets);
        Ok(match rules.clip {
            Some([low, high]) => own_or_limit(builder, group, &own, side, if side > 0 { high } else { low }),
            None => (&own).into(),
        })
    };
    let ends = [end(-1)?, end(1)?];
    Ok(enclose(builder, group, ends, &units, widths(rules, &units)))
}

/// The lower or the upper end of each case's box.
pub(super) fn offsets(cases: &[&Case], side: i128, inputs: usize) -> Result<Vec<i128>> {
    let mut ends = Vec::new();
    for case in cases {
        let Extent::Box(half_widths) = &case.extent else { return Err(Rejection::OutOfRange) };
        ensure(case.centre.len() == inputs && half_widths.len() == inputs)?;
        let sides = case.centre.iter().zip(half_widths);
        ends.extend(sides.map(|(&centre, &half)| i128::from(centre) + side * i128::from(half)));
    }
    Ok(ends)
}

/// The region ends at the nearer of its own end and the valid range's, so either is sound.
fn own_or_limit(builder: &mut Relations, group: usize, own: &Tensor, side: i128, limit: i128) -> Expression {
    let room = builder.derive(ALIAS, (Expression::from(limit) - own) * side);
    let clipped = builder.chosen(
        CLIPPED,
        &own.shape,
        Advice { group, choice: Choice::IsNegative { of: room.clone() } },
    );
    builder.at_most(CLIPPED_AT_MOST, &clipped, 1);
    own + &clipped * &room * side
}

/// A valid range bounds the whole box.
fn widths(rules: &SealedRules, units: &[i32]) -> Widths {
    let Some([low, high]) = rules.clip else { return Widths::ANY };
    let finest = units.iter().copied().min().unwrap_or(0);
    let bits = bits_of(low.abs().max(high.abs()) + 1).saturating_add_signed(-finest).clamp(2, VALUE);
    Widths { middle: bits, half_width: bits, can_be_negative: low < 0 }
}

fn require_ranges(builder: &mut Relations, rules: &SealedRules, cells: &Tensor, cases: usize) {
    let Some(widest) = rules.ranges.iter().flatten().map(|[low, high]| high - low).max() else { return };
    let mut repeat = |part: fn([i128; 2]) -> i128| {
        for_each_case(builder, cases, rules.ranges.iter().map(|range| range.map_or(0, part)))
    };
    let (has_range, low, high) = (repeat(|_| 1), repeat(|[low, _]| low), repeat(|[_, high]| high));
    builder.non_negative(CELL_AT_LEAST.with_bits(bits_of(widest)), cells * &has_range - &low);
    builder.non_negative(CELL_AT_MOST.with_bits(bits_of(widest)), &high - cells * &has_range);
}

/// The picks of a menu are not negative and sum to 1, so just one is 1. Each input that a picked item fixes then
/// has the item's cell.
fn require_menus(builder: &mut Relations, rules: &SealedRules, group: usize, cells: &Tensor, cases: usize) {
    let (menus, inputs) = (rules.menus.len(), rules.follows.len());
    if menus == 0 {
        return;
    }
    let (mut members, mut sets, mut blanks) = (Vec::new(), Vec::new(), Vec::new());
    let mut in_menu = alloc::vec![0; inputs];
    for (number, menu) in rules.menus.iter().enumerate() {
        for &input in &menu.inputs {
            in_menu.get_mut(input).into_iter().for_each(|flag| *flag = 1);
        }
        for item in &menu.items {
            let place = members.len();
            members.push((place * menus + number, 1));
            sets.extend(item.set.map(|(input, cell)| (place * inputs + input, cell)));
            blanks.extend(item.blank.map(|input| (place * inputs + input, 1)));
        }
    }
    let items = members.len();
    let picks = builder.chosen(
        ITEM,
        &[cases, items],
        Advice { group, choice: Choice::Items { cells: cells.clone() } },
    );
    let mut of_picks = |width: usize, entries: Vec<(usize, i128)>| {
        let (table, mut sum) =
            (builder.known(PUBLIC, &[items, width], entries.into_iter()), Contraction::default());
        let [case, item, place] = sum.axes([cases, items, width]);
        sum.read(&picks, &[&case, &item]);
        sum.read(&table, &[&item, &place]);
        builder.derive(ALIAS, sum.add_to(&[cases, width], &[&case, &place]))
    };
    let (picked, spelled, blanked) =
        (of_picks(menus, members), of_picks(inputs, sets), of_picks(inputs, blanks));
    let in_menu = for_each_case(builder, cases, in_menu.into_iter());
    builder.zero(ONE_ITEM, &picked - 1);
    builder.zero(ITEMS_SPELL_CELLS, (&in_menu + &blanked) * cells - &spelled);
}
