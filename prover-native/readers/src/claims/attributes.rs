//! Reads a column that is no input, by which rows are grouped.

use panda_base::error::{Error, Result};
use panda_verifier::statement::{InputNames, Model};

use super::{
    ClaimOptions,
    gather::{Source, gather},
};
use crate::{
    message::{excerpt, list},
    names::{Names, fold, member_of},
    samples::{Column, Role},
};

/// Whether the name stands for inputs. It is refused if the user's files also have another column of that name,
/// since the owner names the inputs.
pub fn is_input(
    (option, name): (&str, &str),
    inputs: InputNames<'_>,
    options: &ClaimOptions,
    model: &Model,
    sources: &[Source],
) -> Result<bool> {
    let features = inputs.features.unwrap_or_default();
    let Some(column) = inputs.find(name) else {
        let mut bound = features.iter().chain(inputs.columns.iter().map(|column| &column.name));
        return match bound.find(|bound| fold(bound) == fold(name)) {
            Some(bound) => {
                Err(Error::new(format!("{option} {}: the model spells it {}", excerpt(name), excerpt(bound))))
            }
            None => Ok(false),
        };
    };
    let mut own = sources.iter().flat_map(|source| &source.form.columns);
    let is_beside_inputs = own.any(|column| {
        !matches!(column.role, Role::Input(_))
            && column.name.as_deref().is_some_and(|own| fold(own) == fold(name))
    });
    let is_beside_labels = || {
        let is_unnamed = options.labels.is_some() && !sources.iter().all(Source::names_its_inputs);
        is_unnamed && read((option, name), options, model, sources).is_ok()
    };
    if is_beside_inputs || is_beside_labels() {
        return Err(Error::new(format!(
            "{option} {}: that is a column of your files which is no input, but it also stands for the inputs {}; \
             rename that column",
            excerpt(name),
            listed(&column.inputs, features)
        )));
    }
    check_covers((option, name), &column.inputs, features, sources).map(|()| true)
}

/// Refuses a name that stands for these inputs, if it covers a further column of the user's files.
pub fn check_covers(
    (option, name): (&str, &str),
    inputs: &[usize],
    features: &[String],
    sources: &[Source],
) -> Result<()> {
    match sources.iter().find_map(|source| outside(name, inputs, source)) {
        Some(own) => Err(Error::new(format!(
            "{option} {}: in your files that covers {own}, but by the model's names it stands for the inputs {}; \
             rename that column, or leave it out with --ignore-columns",
            excerpt(name),
            listed(inputs, features)
        ))),
        None => Ok(()),
    }
}

fn listed(inputs: &[usize], features: &[String]) -> String {
    list(&Vec::from_iter(inputs.iter().filter_map(|&input| features.get(input))))
}

/// A column that the name covers in this file, and that is not among the inputs.
fn outside<'a>(name: &str, inputs: &[usize], source: &'a Source) -> Option<&'a Column> {
    let (columns, header) = source.possible_inputs();
    let covered = match Names::new(&header).find(name) {
        [] => (0..header.len()).filter(|&own| member_of(name, &header[own]).is_some()).collect(),
        whole => whole.to_vec(),
    };
    covered
        .into_iter()
        .map(|own| columns[own])
        .find(|column| !matches!(column.role, Role::Input(input) if inputs.contains(&input)))
}

/// The column's text in each row, from the rows' own files or else from that of `--labels`. The files are read a
/// second time, with this column as the label. `sources` tell how they were read before.
pub fn read(
    (option, name): (&str, &str),
    options: &ClaimOptions,
    model: &Model,
    sources: &[Source],
) -> Result<Vec<String>> {
    let mut beside_labels = options.clone();
    beside_labels.table.label_column = Some(name.into());
    let mut beside_inputs = ClaimOptions { labels: None, ..beside_labels.clone() };
    let ignored = &mut beside_inputs.table.ignore_columns;
    ignored.retain(|column| fold(column) != fold(name));
    let set_aside = sources.iter().take(1).flat_map(|source| &source.form.columns);
    let set_aside = set_aside.filter(|column| matches!(column.role, Role::Label | Role::Ignored));
    ignored.extend(
        set_aside.filter_map(|column| column.name.clone()).filter(|column| fold(column) != fold(name)),
    );

    let gathered = gather(&beside_inputs, model).or_else(|cause| match options.labels {
        Some(_) => gather(&beside_labels, model).map_err(|_| cause),
        None => Err(cause),
    });
    let gathered = gathered.map_err(|cause| {
        Error::new(format!(
            "{option} {}: {}",
            excerpt(name),
            cause.to_string().replace("--label-column: ", "")
        ))
    })?;
    Ok(gathered
        .samples
        .into_iter()
        .map(|sample| sample.label.unwrap_or_default().trim().to_owned())
        .collect())
}
