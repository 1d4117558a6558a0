//! Reads the rows that a seal is made from, or is checked against.

use std::collections::BTreeSet;

use panda_base::{
    error::{Error, Result},
    table::{Table, TableRow},
};
use panda_verifier::statement::{Chain, ColumnIndex, LABEL_COLUMN, Model, Number, Tail, quote};

use super::{
    ClaimOptions, attributes, audit,
    classes::Classes,
    doubts,
    gather::Gathered,
    goal::value,
    rows::{Trace, gather_coded},
};
use crate::{
    names::fold,
    samples::{Role, own_shape},
};

const WITHOUT_A_MODEL: &str = "Without --like, every column is an input; name a public one that is not in \
    --ignore-columns too";

/// What gives the inputs their shape, names and categories, and the labels their classes.
pub enum Pattern<'a> {
    /// The files and the options alone.
    Own,
    /// A commitment, which is the owner's word, and so may not change what the rows mean.
    Commitment(&'a Model),
    /// A seal's own description.
    Seal(&'a Table),
}

pub struct ReadTable {
    pub table: Table,
    /// The columns that were asked to be public, with the label's own name replaced by `label`.
    pub public: Vec<String>,
    /// The files' columns that the table does not hold, though no option said to ignore them.
    pub left_out: BTreeSet<String>,
    pub notes: Vec<String>,
}

/// `options` name the files and say how to read them. `classes` are the user's own names for the classes. Each of
/// `public` that is no input and not the label is read as an attribute.
pub fn read_table(
    options: &ClaimOptions,
    pattern: &Pattern,
    classes: Option<&[String]>,
    public: &[String],
) -> Result<ReadTable> {
    let model = audit::with_classes(&model_of(pattern, options, classes)?, classes)?;
    let (coded, Gathered { samples, places, sources, features, mut notes, .. }) =
        gather_coded(options, &model).map_err(|cause| match pattern {
            Pattern::Own if !public.is_empty() => Error::new(format!("{cause}. {WITHOUT_A_MODEL}")),
            _ => cause,
        })?;
    notes.extend(doubts::column_order(&sources, &model, features.as_deref()));
    let columns = if let Pattern::Own = pattern { coded.columns.clone() } else { model.columns.clone() };
    let (mut trace, mut rows) =
        (Trace { sources, columns: coded.columns.clone(), ..Trace::default() }, Vec::new());
    let (known, spelling) =
        (Classes::new(&model), ColumnIndex::new(&coded).map_err(|cause| Error::new(cause.to_string()))?);
    let has_labels = samples.iter().any(|sample| sample.label.is_some());
    for (sample, place) in samples.into_iter().zip(&places) {
        if sample.target.is_some() {
            return Err(place.error(
                "a seal takes no `target` column; add --label-column target or --ignore-columns target",
            ));
        }
        spelling.validate_centre(&sample.centre).map_err(|cause| place.error(cause))?;
        let text = sample.label.as_deref().unwrap_or_default();
        let label = has_labels.then(|| match model.classes {
            Some(_) => trace.labels.find(text, &known).map(|class| Number::from(class as i32)),
            None => value(text)
                .map_err(|cause| format!("{cause}; names of classes come from --classes or --like")),
        });
        let label = label.transpose().map_err(|cause| place.class_error("label", cause))?;
        rows.push(TableRow { name: place.tag.clone(), inputs: sample.centre, label, attributes: Vec::new() });
    }
    // Another's description must not change what the rows mean.
    if !matches!(pattern, Pattern::Own) {
        let inputs = Vec::from_iter(rows.iter().map(|row| row.inputs.as_slice()));
        audit::check_inputs(&trace, &inputs, &model)?;
        audit::check_inferred(&trace, options, &model)?;
        audit::check_left_out(&trace, &inputs, &model)?;
        audit::check_codes(&trace, options, &model)?;
        audit::check_positions(&trace, &coded)?;
        classes.map_or_else(|| audit::check_classes(&trace, &model), |_| Ok(()))?;
    }

    let Model { input_shape, features: bound, classes, .. } = model;
    let mut table =
        Table { input_shape, features: bound.or(features), columns, classes, attributes: Vec::new(), rows };
    let labels = trace.sources.iter().flat_map(|source| source.columns_as(Role::Label));
    let label_names: Vec<_> =
        labels.filter_map(|column| column.name.as_deref()).chain([LABEL_COLUMN]).map(fold).collect();
    let mut public: Vec<String> = public.iter().map(|name| name.trim().into()).collect();
    for name in &mut public {
        if label_names.contains(&fold(name)) {
            *name = LABEL_COLUMN.into();
            continue;
        }
        if table.attributes.contains(name)
            || attributes::is_input(("--public", name), table.input_names(), options, &coded, &trace.sources)?
        {
            continue;
        }
        let cells = attributes::read(("--public", name), options, &coded, &trace.sources)?;
        table.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.attributes.push(cell));
        table.attributes.push(name.clone());
        notes.push(format!("{} is no input, but the seal shows it for each row", quote(name)));
    }
    let left_out = trace.sources.iter().flat_map(|source| source.unused_names(&table.attributes)).collect();
    notes.extend(doubts::unused_columns(&trace.sources, &table.attributes));
    Ok(ReadTable { left_out, table, public, notes })
}

/// The readers take their inputs from a model. Without a commitment, one layer stands in for the network.
fn model_of(pattern: &Pattern, options: &ClaimOptions, stated: Option<&[String]>) -> Result<Model> {
    let (input_shape, features, classes, columns) = match pattern {
        Pattern::Commitment(model) => return Ok(Model::clone(model)),
        Pattern::Seal(table) => {
            (table.input_shape.clone(), table.features.clone(), table.classes.clone(), table.columns.clone())
        }
        Pattern::Own => {
            let mut reading = options.table.clone();
            reading.label_column.take_if(|_| options.labels.is_some());
            let first = options.input.first().ok_or_else(|| Error::new("no rows are given"))?;
            (own_shape(first, &reading)?, None, None, Vec::new())
        }
    };
    let outputs = classes.as_deref().or(stated).map_or(1, <[String]>::len);
    let architecture =
        Chain { inputs: crate::shape::size(&input_shape), hidden: Vec::new(), outputs, tail: Tail::None }
            .into();
    let model = Model { architecture, input_shape, features, classes, columns };
    model.validate().map_err(|cause| Error::new(cause.to_string())).map(|()| model)
}
