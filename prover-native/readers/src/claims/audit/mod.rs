//! Keeps the commitment from changing what an auditor's claims mean.
//!
//! The owner chooses the commitment's names and sizes. Where the auditor's words have a meaning of their own,
//! and the commitment would give them another, they are refused. What only the commitment can settle is
//! listed in [`Given`](super::Given).

mod groups;
mod positions;

use std::collections::{HashMap, HashSet};

use panda_base::error::{Error, Result};
use panda_verifier::statement::{CodedColumn, ColumnIndex, Model, Number, quote};

pub use self::{
    groups::{check_left_out, check_sensitive},
    positions::{check_positions, check_sealed_mentions},
};
use super::{
    ClaimOptions,
    categories::{has_numbers, is_listed, is_stated},
    classes::{Classes, Spellings, numeral},
    gather::Source,
    labels,
    region::length,
    rows::Trace,
};
use crate::{
    message::{Reading, count, excerpt, list},
    names::fold,
    number::is_whole,
    samples::{Column, Role, is_index, is_likely_index},
};

/// The model as the auditor knows it: with their names for its classes, which the commitment may not contradict.
pub fn with_classes(model: &Model, stated: Option<&[String]>) -> Result<Model> {
    let Some(stated) = stated else { return Ok(model.clone()) };
    let stated: Vec<String> = stated.iter().map(|name| name.trim().into()).collect();
    let known = Model { classes: Some(stated.clone()), ..model.clone() };
    known.validate().map_err(|cause| Error::new(format!("--classes: {cause}")))?;
    for (class, (bound, stated)) in model.classes.iter().flatten().zip(&stated).enumerate() {
        if bound != stated {
            let (bound, stated) = (quote(bound), quote(stated));
            return Err(Error::new(format!(
                "--classes: the commitment calls class {class} {bound}, not {stated}"
            )));
        }
    }
    Ok(known)
}

/// `rows` are the ones that were read from the trace's sources, in order.
pub fn check_inputs(trace: &Trace, mut rows: &[&[Number]], model: &Model) -> Result<()> {
    let coded = &Model { columns: trace.columns.clone(), ..model.clone() };
    let named =
        model.features.as_deref().map(|features| ColumnIndex::new(coded).map(|index| (features, index)));
    let named = named.transpose().map_err(|cause| Error::new(cause.to_string()))?;
    for source in &trace.sources {
        let own_rows = rows.split_off(..source.rows).unwrap_or_default();
        let in_file = |cause| Error::in_file(source.first_file(), cause);
        no_class_is_an_input(source).map_err(in_file)?;
        no_index_is_an_input(source, own_rows, &trace.columns).map_err(in_file)?;
        if let Some((features, columns)) = &named {
            groups::names_keep_their_groups(source, features, columns).map_err(in_file)?;
            positions::no_name_spells_an_option(source, coded).map_err(in_file)?;
            positions::mentions_keep_their_columns(source, &trace.mentions, coded).map_err(in_file)?;
        }
    }
    Ok(())
}

/// Categories may not take a radius away from a column.
pub fn check_radius(columns: &[CodedColumn], options: &ClaimOptions, model: &Model) -> Result<()> {
    let moves_all =
        options.eps.as_ref().is_some_and(|eps| !eps.contains('=') && length(eps) != Ok(Number::ZERO));
    match unstated_numbers(columns, 0, options, model).filter(|_| moves_all) {
        Some(column) => Err(Error::new(format!(
            "the commitment takes the numbers in {} as categories, which --eps does not move; if they are, \
             state them with --categories, or name the columns that move, as in --eps age=1",
            excerpt(&column.name)
        ))),
        None => Ok(()),
    }
}

/// A seal holds only the commitment's own categories, so its readers could not tell that a radius leaves these out.
pub fn check_inferred(trace: &Trace, options: &ClaimOptions, model: &Model) -> Result<()> {
    match unstated_numbers(&trace.columns, model.columns.len(), options, model) {
        Some(column) => Err(Error::new(format!(
            "the inputs' names take the numbers in {} as categories, which no radius would move; if they are, state \
             them with --categories",
            excerpt(&column.name)
        ))),
        None => Ok(()),
    }
}

/// A column, from the `first` on, whose categories could be numbers and that `--categories` does not name.
fn unstated_numbers<'a>(
    columns: &'a [CodedColumn],
    first: usize,
    options: &ClaimOptions,
    model: &Model,
) -> Option<&'a CodedColumn> {
    let coded = Model { columns: columns.to_vec(), ..model.clone() };
    columns.iter().skip(first).find(|column| has_numbers(column) && !is_listed(column, options, &coded))
}

/// Categories may not say what the auditor's own codes stand for.
pub fn check_codes(trace: &Trace, options: &ClaimOptions, model: &Model) -> Result<()> {
    let features = model.features.as_deref().unwrap_or_default();
    let unstated = model.columns.iter().find(|column| !is_stated(column, options, features));
    match unstated.zip(trace.sources.iter().find(|source| source.form.is_encoded)) {
        Some((column, source)) => Err(Error::in_file(
            source.first_file(),
            format_args!(
                "holds codes, and only the commitment says what those of {} stand for; give the table as it was \
                 before encoding, or state the codes with --categories",
                excerpt(&column.name)
            ),
        )),
        None => Ok(()),
    }
}

/// A class that is called after the auditor's file would take the place of all labels in it.
pub fn check_label_file(options: &ClaimOptions, model: &Model) -> Result<()> {
    match options.label.as_deref() {
        Some(text) if labels::names_a_file(text) && Classes::new(model).find(text).is_ok() => {
            Err(Error::new(format!(
                "--label {} names both a file and a class; give the file to --labels, or state the classes with --classes",
                excerpt(text)
            )))
        }
        _ => Ok(()),
    }
}

/// A model that echoes such an input gets every row right.
fn no_class_is_an_input(source: &Source) -> Reading<()> {
    let has_labels = source.columns_as(Role::Label).next().is_some();
    let of_labels = source.form.labels_header.as_deref().map(fold);
    for column in source.input_columns() {
        let remedy = match fold(column.name.as_deref().unwrap_or_default()).as_str() {
            name if !name.is_empty() && Some(name) == of_labels.as_deref() => {
                "; if it is an ordinary input, rename the column in the file of labels"
            }
            "label" | "labels" | "targets" if !has_labels => {
                "; if it is an ordinary input, name the column of true classes with --label-column"
            }
            "target" => "",
            _ => continue,
        };
        return Err(format!(
            "the commitment takes {column} as an input, so the model would be given the classes that it is \
             tested on{remedy}"
        ));
    }
    Ok(())
}

/// Rows are often sorted by class, and whole numbers are far apart at any small radius.
fn no_index_is_an_input(source: &Source, rows: &[&[Number]], coded: &[CodedColumn]) -> Reading<()> {
    let is_free = |column: &&Column| !matches!(column.role, Role::Label | Role::Target | Role::Ignored);
    for column in source.form.columns.iter().filter(is_free) {
        let name = column.name.as_deref().unwrap_or_default();
        let is_counter = match column.role {
            Role::Index => continue,
            Role::Input(_) if column.name.is_some() && is_index(name) => true,
            Role::Input(input) if is_likely_index(name) => {
                let mut spread = coded.iter().filter(|_| !source.form.is_encoded).map(CodedColumn::inputs);
                tells_rows_apart(&spread.find(|inputs| inputs.contains(&input)).unwrap_or(vec![input]), rows)
            }
            _ => false,
        };
        if !is_counter {
            break;
        }
        return Err(format!(
            "the commitment takes {column} as an input, though it numbers the rows; if it is an ordinary input, \
             move it behind another one"
        ));
    }
    Ok(())
}

fn tells_rows_apart(inputs: &[usize], rows: &[&[Number]]) -> bool {
    let mut seen = HashSet::new();
    let mut values = rows.iter().map(|row| Vec::from_iter(inputs.iter().map(|&input| row[input])));
    rows.len() > 1 && values.all(|cells| cells.iter().copied().all(is_whole) && seen.insert(cells))
}

/// For an auditor who did not state the classes' names.
pub fn check_classes(trace: &Trace, model: &Model) -> Result<()> {
    let Some(names) = &model.classes else { return Ok(()) };
    let checked = numbers_keep_their_classes(trace, model)
        .and_then(|()| classes_stay_apart(&trace.labels))
        .and_then(|()| classes_stay_apart(&trace.targets));
    checked.map_err(|cause| {
        Error::new(format!(
            "{cause}. Its {} are {}; if those are what you mean, state them with --classes",
            count(names.len(), "name"),
            list(names)
        ))
    })
}

/// If every class is given as a valid position, then names that are numbers may not move one.
fn numbers_keep_their_classes(trace: &Trace, model: &Model) -> Reading<()> {
    let nameless = Model { classes: None, ..model.clone() };
    let positions = Classes::new(&nameless);
    let mut moved = None;
    for (text, usage) in trace.labels.iter().chain(trace.targets.iter()) {
        let Ok(position) = positions.find(text) else { return Ok(()) };
        if position != usage.class && moved.is_none() {
            let (text, class) = (excerpt(text), usage.class);
            moved = Some(format!(
                "{text} means class {position}, but the commitment gives that name to class {class}"
            ));
        }
    }
    moved.map_or(Ok(()), Err)
}

/// `A` and `a` may be two classes, and a model that cannot tell them apart would pass for one that can.
fn classes_stay_apart(spellings: &Spellings) -> Reading<()> {
    let mut first_spellings = HashMap::new();
    for (text, usage) in spellings.iter() {
        let first = *first_spellings.entry(usage.class).or_insert(text);
        if first != text && (numeral(first).is_none() || numeral(first) != numeral(text)) {
            let (first, text) = (excerpt(first), excerpt(text));
            return Err(format!("the commitment makes one class of {first} and {text}"));
        }
    }
    Ok(())
}
