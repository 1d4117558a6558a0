//! `X_1` keeps meaning the second column of the auditor's inputs, and a name the column of that name.

use panda_base::error::{Error, Result};
use panda_verifier::statement::Model;

use crate::{
    claims::{
        Fields,
        gather::Source,
        region::{Mention, position},
        rows::Trace,
    },
    message::{Reading, excerpt},
    names::{Names, fold},
    samples::Role,
};

const ADD_A_HEADER: &str = "add a header that names the columns";

/// `None` if each of the file's columns is one input, as where it holds codes.
fn fields_in<'a>(source: &Source, model: &'a Model) -> Option<Fields<'a>> {
    Fields::new(model).filter(|_| !source.form.is_encoded)
}

/// The commitment's name for each of the file's columns of inputs.
fn bound_names(source: &Source, model: &Model) -> Vec<String> {
    match fields_in(source, model) {
        Some(fields) => fields.names().into(),
        None => model.features.clone().unwrap_or_default(),
    }
}

/// Options find a name in any letter case.
fn position_in(name: &str) -> Option<usize> {
    position(&fold(name).to_uppercase())
}

/// Those who check claims about a seal cannot see that its rows had no header.
pub fn check_positions(trace: &Trace, model: &Model) -> Result<()> {
    for source in trace.sources.iter().filter(|source| !source.names_its_inputs()) {
        let names = bound_names(source, model);
        for (place, name) in names.iter().enumerate() {
            // `X_2` for the last of two counts from 1, but `2021` is no position at all.
            if position_in(name).is_some_and(|named| named != place && named <= names.len()) {
                let name = excerpt(name);
                let cause = format!("the commitment gives the name {name} to input {place}, counted from 0");
                return Err(Error::in_file(source.first_file(), format_args!("{cause}; {ADD_A_HEADER}")));
            }
        }
    }
    Ok(())
}

/// A seal has its columns in the order of a commitment's names, and not in that of the holder's file.
pub fn check_sealed_mentions(mentions: &[Mention], model: &Model) -> Result<()> {
    let Some(features) = &model.features else { return Ok(()) };
    let names =
        Vec::from_iter(features.iter().chain(model.columns.iter().map(|column| &column.name)).cloned());
    let names = Names::new(&names);
    match mentions.iter().find(|mention| mention.position.is_some() && names.find(&mention.text).is_empty()) {
        Some(Mention { text, input, .. }) => Err(Error::new(format!(
            "{} is {} in the seal, whose columns need not be in the order of the holder's file; give the column's name",
            excerpt(text),
            excerpt(&features[*input])
        ))),
        None => Ok(()),
    }
}

/// A column called `X_1+X_2` would take the place of both.
pub(super) fn no_name_spells_an_option(source: &Source, model: &Model) -> Reading<()> {
    let spells_option = |name: &&String| {
        let starts_with_position =
            name.split_once(['+', '=']).and_then(|(first, _)| position_in(first)).is_some();
        starts_with_position && ["+", ",", ".."].iter().any(|mark| name.contains(mark))
    };
    let mut names = model.columns.iter().map(|column| &column.name);
    match names.find(spells_option).filter(|_| !source.names_its_inputs()) {
        Some(name) => {
            Err(format!("the commitment calls a column {}, like an option; {ADD_A_HEADER}", excerpt(name)))
        }
        None => Ok(()),
    }
}

pub(super) fn mentions_keep_their_columns(
    source: &Source,
    mentions: &[Mention],
    model: &Model,
) -> Reading<()> {
    let (columns, header) = source.possible_inputs();
    let (names, fields) = (Names::new(&header), fields_in(source, model));
    for Mention { text, input, position } in mentions {
        let shown = excerpt(text);
        let meant = match (names.find(text), *position) {
            (&[only], _) => only,
            ([], Some(position)) => position,
            ([], None) => continue,
            _ => return Err(format!("{shown} fits several columns; spell it exactly")),
        };
        let place = fields.as_ref().map_or(Some(*input), |fields| fields.starting_with(*input));
        if !source.names_its_inputs() && Some(meant) != place {
            return Err(format!(
                "{shown} means input {meant}, but the commitment gives that name to input {}; {ADD_A_HEADER}",
                place.unwrap_or(*input)
            ));
        }
        if source.names_its_inputs() && columns.get(meant).map(|own| own.role) != Some(Role::Input(*input)) {
            let own = columns.get(meant).map_or("no column".into(), ToString::to_string);
            let taken = source.columns_as(Role::Input(*input)).next();
            let taken = taken.map_or_else(|| format!("input {input}"), ToString::to_string);
            return Err(format!(
                "{shown} means {own} in this file, but the commitment's names make it {taken}; give the \
                 column's own name"
            ));
        }
    }
    Ok(())
}
