//! Unsafe regions whose label is private.

use alloc::vec::Vec;

use super::enclosure::{Widths, enclose};
use super::regions::Halfspaces;
use super::stored::for_each_case;
use super::{Advice, Choice, Group, Relations, Subject, checks::*};
use crate::circuit::{Contraction, Expression, Index, Tensor};
use crate::proof::{Result, ensure};
use crate::statement::{Store, VALUE_FRACTION};

/// For each case, so many cells of its label. A sealed label follows its row's inputs.
fn labels(
    builder: &mut Relations,
    subject: Subject<'_>,
    group: &Group<'_>,
    store: Store,
    width: usize,
) -> Result<Tensor> {
    let first = if store == Store::Seal { subject.architecture.inputs() } else { 0 };
    let lines = group.cases.iter().map(|(_, case)| case.private.label.map(|(_, line)| line));
    subject.read(builder, store, lines, first..first + width)
}

/// Each case's half-spaces are those of all classes, weighted by a vector with one 1, at the label.
pub(super) fn halfspaces_of_class(
    builder: &mut Relations,
    subject: Subject<'_>,
    number: usize,
    group: &Group<'_>,
    store: Store,
) -> Result<Halfspaces> {
    let (by_class, cases) = (&subject.sealed_rules()?.regions_by_class, group.cases.len());
    let (labels, classes) = (labels(builder, subject, group, store, 1)?, by_class.len());
    let choice = Choice::Class { labels: labels.clone(), classes };
    let class = builder.chosen(CLASS, &[cases, classes], Advice { group: number, choice });
    builder.at_most(CLASS_AT_MOST, &class, 1);
    builder.zero(ONE_CLASS, Expression::from(&class).summed(1) - 1);
    let cells = for_each_case(builder, cases, (0..classes).map(|class| (class as i128) << VALUE_FRACTION));
    builder.zero(CLASS_IS_LABEL, (&class * &cells - &labels).summed(1));

    let all: Vec<_> = by_class.iter().map(Vec::as_slice).collect();
    let Halfspaces { positive, negative, bounds } =
        Halfspaces::public(builder, &group.kind, &all, subject.architecture.outputs())?;
    let [positive, negative, bounds] =
        [positive, negative, bounds].map(|of_all| builder.derive(ALIAS, of_class(&class, &of_all)));
    Ok(Halfspaces { positive, negative, bounds })
}

/// Takes a tensor whose first axis counts classes to one whose first axis counts cases.
fn of_class(class: &Tensor, of_all: &Tensor) -> Expression {
    let mut sum = Contraction::default();
    let shape: Vec<usize> = class.shape.iter().take(1).chain(of_all.shape.iter().skip(1)).copied().collect();
    let mut axes = |lengths: &[usize]| Vec::from_iter(lengths.iter().flat_map(|&length| sum.axes([length])));
    let (case_and_class, rest) = (axes(&class.shape), axes(shape.get(1..).unwrap_or_default()));
    sum.read(class, &Vec::from_iter(&case_and_class));
    sum.read(of_all, &Vec::from_iter(case_and_class.iter().skip(1).chain(&rest)));
    sum.add_to(&shape, &Vec::from_iter(case_and_class.iter().take(1).chain(&rest)))
}

/// Takes bounds on `side y`, by side, to bounds on `side (y - label)`.
pub(super) fn less_value(
    builder: &mut Relations,
    subject: Subject<'_>,
    number: usize,
    group: &Group<'_>,
    store: Store,
    [upper, lower]: [Tensor; 2],
) -> Result<[Tensor; 2]> {
    let (cases, outputs) = (group.cases.len(), subject.architecture.outputs());
    ensure(store == Store::Labels || outputs == 1)?;
    let labels = labels(builder, subject, group, store, outputs)?;
    let on_level = |flat: &Tensor| {
        let (mut sum, first) = (Contraction::default(), &Index::default());
        let [case, output] = sum.axes([cases, outputs]);
        sum.read(flat, &[&case, &output]);
        sum.add_to(&[cases, 1, 1, outputs], &[&case, first, first, &output])
    };
    // The owner's own choice is exact, and in the network's unit.
    let (middle, half_width) = if store == Store::Seal {
        let (ends, unit) = ([(&labels).into(), &labels + 1], subject.architecture.output_unit());
        let label = enclose(builder, number, ends, &[unit], Widths { middle: STORED_BITS, ..Widths::ANY });
        (on_level(&label.middle), on_level(&label.half_width))
    } else {
        (on_level(&labels), Expression::default())
    };
    let sides = [&upper - middle.clone() + half_width.clone(), &lower + middle + half_width];
    Ok(sides.map(|side| builder.derive(ALIAS, side)))
}
