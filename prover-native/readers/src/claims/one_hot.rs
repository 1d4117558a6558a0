//! One-hot groups that only the inputs' names and the rows show.

use std::collections::HashSet;

use panda_verifier::statement::{Number, Sensitive};

use crate::{
    message::{excerpt, list},
    names::SEPARATORS,
    samples::Sample,
};

/// In fewer rows, two columns can be opposites by chance.
const FEWEST_OPPOSITES: usize = 10;

/// Encoders often drop a group's first category, whose rows are then all zeros. That is so only if the names show
/// that no member was left out. Gives a note for each such group.
pub fn add_dropped_categories(
    sensitive: &mut [Sensitive],
    names: Option<&[String]>,
    rows: &[Sample],
) -> Vec<String> {
    let mut notes = Vec::new();
    for group in sensitive {
        let (Sensitive::OneHot { features }, Some(names)) = (&*group, names) else { continue };
        let is_whole = || {
            let mut prefixes =
                names[features[0]].match_indices(SEPARATORS).map(|(at, _)| &names[features[0]][..=at]);
            prefixes.any(|prefix| {
                (0..names.len()).filter(|&at| names[at].starts_with(prefix)).eq(features.iter().copied())
            })
        };
        if rows.iter().any(|row| ones(&row.centre, features) == Some(0)) && is_whole() {
            let members: Vec<_> = features.iter().map(|&input| &names[input]).collect();
            notes.push(format!(
                "some rows have none of {}, so that counts as one more category",
                list(&members)
            ));
            let hot = [None].into_iter().chain(group.hot_inputs()).collect();
            *group = Sensitive::Choice { features: features.clone(), hot };
        }
    }
    notes
}

/// With `sex_m` held fixed, `sex_f=0,1` never turns a woman into a man.
pub fn split_groups(sensitive: &[Sensitive], names: Option<&[String]>, rows: &[Sample]) -> Vec<String> {
    let Some(names) = names else { return Vec::new() };
    let alone = sensitive.iter().filter_map(|group| match group {
        Sensitive::Values { feature, .. } | Sensitive::Range { feature, .. } => Some(*feature),
        Sensitive::OneHot { .. } | Sensitive::Choice { .. } => None,
    });
    let varied: HashSet<usize> = alone.clone().collect();
    let note = |input: usize| {
        let group = group_by_name(input, names, rows).or_else(|| opposites(input, names.len(), rows))?;
        let fixed: Vec<_> = group.iter().filter(|at| !varied.contains(at)).map(|&at| &names[at]).collect();
        (!fixed.is_empty()).then(|| {
            format!(
                "{} looks like one category of a group with {}, which it does not switch; to compare the \
                 categories, join all their names, as in --sensitive A+B",
                excerpt(&names[input]),
                list(&fixed)
            )
        })
    };
    alone.filter_map(note).collect()
}

/// The inputs whose names start as this one's does, if no row has more than one of them set.
fn group_by_name(input: usize, names: &[String], rows: &[Sample]) -> Option<Vec<usize>> {
    names[input].match_indices(SEPARATORS).find_map(|(at, _)| {
        let prefix = &names[input][..=at];
        let group: Vec<_> = (0..names.len()).filter(|&other| names[other].starts_with(prefix)).collect();
        is_one_hot(&group, rows.iter().map(|row| &row.centre[..])).then_some(group)
    })
}

/// Such as `male` and `female`.
fn opposites(input: usize, inputs: usize, rows: &[Sample]) -> Option<Vec<usize>> {
    if rows.len() < FEWEST_OPPOSITES || rows.iter().all(|row| row.centre[input] == rows[0].centre[input]) {
        return None;
    }
    let mut pairs = (0..inputs).map(|other| vec![input, other]);
    pairs.find(|pair| rows.iter().all(|row| ones(&row.centre, pair) == Some(1)))
}

/// Whether these are several inputs, all 0 or 1, of which no row has more than one set.
pub fn is_one_hot<'a>(inputs: &[usize], mut rows: impl Iterator<Item = &'a [Number]>) -> bool {
    inputs.len() > 1 && rows.all(|row| matches!(ones(row, inputs), Some(0 | 1)))
}

/// How many of the inputs are 1, if the others are 0.
fn ones(row: &[Number], inputs: &[usize]) -> Option<usize> {
    let bit = |&input: &usize| [Number::ZERO, Number::ONE].iter().position(|&bit| bit == row[input]);
    inputs.iter().map(bit).sum()
}
