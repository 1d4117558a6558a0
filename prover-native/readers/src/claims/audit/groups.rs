//! A word such as `race` keeps all of the auditor's columns that go on from it.

use std::collections::HashSet;

use panda_base::error::{Error, Result};
use panda_verifier::statement::{CodedColumn, ColumnIndex, Model, Number, quote};

use crate::{
    claims::{
        ClaimOptions, attributes::check_covers, categories::members, gather::Source, one_hot::is_one_hot,
        rows::Trace,
    },
    message::{Reading, excerpt},
    names::{fold, stems},
    samples::Role,
};

/// The commitment may not leave a category out of `--sensitive race` by taking no input for it.
pub fn check_sensitive(trace: &Trace, options: &ClaimOptions, model: &Model) -> Result<()> {
    let features = model.features.as_deref().unwrap_or_default();
    for name in options.sensitive.iter().map(|text| text.trim()) {
        let coded = trace.columns.iter().find(|column| fold(&column.name) == fold(name));
        let inputs = coded.map_or_else(|| members(name, features).0, CodedColumn::inputs);
        if !inputs.is_empty() {
            check_covers(("--sensitive", name), &inputs, features, &trace.sources)?;
        }
    }
    Ok(())
}

/// The same for a seal, whose readers never see the column that is left out.
pub fn check_left_out(trace: &Trace, rows: &[&[Number]], model: &Model) -> Result<()> {
    let features = model.features.as_deref().unwrap_or_default();
    let is_group = |stem: &String| is_one_hot(&members(stem, features).0, rows.iter().copied());
    for source in &trace.sources {
        for name in source.unused_names(&[]) {
            if let Some(stem) = stems(name.trim()).find(is_group) {
                let (name, stem) = (excerpt(&name), excerpt(&stem));
                return Err(Error::in_file(
                    source.first_file(),
                    format_args!(
                        "the column {name} is no input, though others of {stem} are, so claims about {stem} would \
                         miss that category; if that is right, leave it out with --ignore-columns"
                    ),
                ));
            }
        }
    }
    Ok(())
}

/// The commitment's spelling may not take a column out of a group, and a column's inputs must be named after it.
pub(super) fn names_keep_their_groups(
    source: &Source,
    features: &[String],
    coded: &ColumnIndex,
) -> Reading<()> {
    for column in source.input_columns() {
        let (Role::Input(first), Some(own)) = (column.role, &column.name) else { continue };
        let spread = coded.of_input(first).filter(|_| !source.form.is_encoded);
        for input in spread.map_or(vec![first], CodedColumn::inputs) {
            let (bound, whole) = (&features[input], fold(own));
            let groups: HashSet<String> = stems(bound).collect();
            let is_named_after = fold(bound) == whole || groups.contains(whole.trim_end_matches('_'));
            if !is_named_after || !stems(own.trim()).all(|stem| groups.contains(&stem)) {
                return Err(format!(
                    "the commitment calls an input of {column} {}, which would leave it out of a group that your \
                     name puts it in",
                    quote(bound)
                ));
            }
        }
    }
    Ok(())
}
