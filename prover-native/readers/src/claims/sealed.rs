//! The same claim about every row of a seal.

use std::sync::Arc;

use panda_base::{
    error::{Error, Result},
    network::Network,
    table::TableRow,
};
use panda_verifier::statement::{
    Claim, ClaimBody, ClaimSet, Goal, LABEL_COLUMN, Label, Model, Prediction, Seal, SealedClaims,
    SealedLabels, Wanted, quote,
};
use rayon::prelude::*;

use super::{
    Audit, ClaimOptions, Trace, audit,
    classes::predict,
    doubts,
    goal::goal,
    region::{Mention, neighbourhood},
    validate, with_categories,
};
use crate::names::fold;

const OTHER_OPTION: &str = "a seal fixes the rows and their labels, so claims about it take only --eps, --clip, \
    --norm, --sensitive, --categories, --threshold, --within, --publish-decisions, --by and --ignore-columns label. It does not know what a \
    pixel is, so give --eps and --clip in the rows' own units";

const EVERY_ROW: &str = "A claim about a seal must fit all of its rows, and one about amounts needs --within";

/// A seal's columns meet the inputs by position, unless the commitment names those.
pub fn sealed_column_order(model: &Model, seal: &Seal) -> Option<String> {
    doubts::column_order(&[], model, seal.table.features.as_deref())
}

/// What may not be as the owner meant it.
pub fn sealed_notes(model: &Model, sealed: &SealedClaims) -> Vec<String> {
    let labels =
        doubts::labels_in_fairness(sealed.labels == SealedLabels::OfSeal, &sealed.around, sealed.goal);
    sealed_column_order(model, &sealed.seal).into_iter().chain(labels).collect()
}

/// The owner's claims, as a certificate states them and with their rows in the open.
pub fn read_sealed_claims(
    options: &ClaimOptions,
    model: &Model,
    (seal, rows): (&Seal, &[TableRow]),
    network: &Network,
) -> Result<(ClaimSet, Vec<Claim>)> {
    let (mut sealed, _) = stated_claims(options, model, seal)?;
    let decide = |row: &TableRow| predict(network, &row.inputs, sealed.goal.threshold());
    let label_of = |row: &TableRow| match (&sealed.labels, sealed.goal, row.label) {
        (SealedLabels::OfSeal, Goal::Within(_), Some(value)) => Ok(Label::Value(value)),
        (SealedLabels::OfSeal, _, Some(label)) => label.as_index().map(Label::Class).ok_or_else(|| {
            Error::new(format!("{}: its label is no class; for a regressor, add --within", quote(&row.name)))
        }),
        (_, Goal::Within(_), _) => Ok(Label::Hidden),
        (_, Goal::Class { .. }, _) => Ok(Label::Class(decide(row))),
    };
    let labels: Vec<Result<Label>> = rows.par_iter().map(label_of).collect();
    let labels: Vec<Label> = labels.into_iter().collect::<Result<_>>()?;
    if let SealedLabels::Decisions(classes) = &mut sealed.labels {
        *classes = labels.iter().filter_map(|label| label.class()).collect();
    }
    let open_claim = |(row, label): (&TableRow, Label)| {
        let prediction = Prediction {
            centre: Some(row.inputs.clone()),
            around: sealed.around.clone(),
            goal: sealed.goal,
            label,
        };
        Claim { name: row.name.clone(), body: ClaimBody::Prediction(prediction) }
    };
    let in_the_open =
        ClaimSet { claims: rows.iter().zip(labels).map(open_claim).collect(), ..ClaimSet::default() };
    validate(&in_the_open, model, |row, cause| {
        Error::new(format!("--sealed: {}: {cause}. {EVERY_ROW}", quote(&rows[row].name)))
    })?;
    Ok((valid_set(sealed, model)?, in_the_open.claims))
}

/// An auditor's claims about a seal, which leave published decisions to the owner.
pub fn read_sealed_audit(
    options: &ClaimOptions,
    classes: Option<&[String]>,
    model: &Model,
    seal: &Seal,
) -> Result<Audit> {
    audit::check_radius(&model.columns, options, model)?;
    let (sealed, mentions) = stated_claims(options, model, seal)?;
    audit::check_sealed_mentions(&mentions, &with_names_of(seal, model))?;
    let open_labels = vec![options.publish_decisions; seal.table.rows];
    Ok(Audit {
        wanted: Wanted { claims: valid_set(sealed, model)?, open_labels },
        notes: Vec::new(),
        options: options.clone(),
        model: audit::with_classes(model, classes)?,
        states_classes: classes.is_some(),
        trace: Trace { columns: model.columns.clone(), ..Trace::default() },
    })
}

fn with_names_of(seal: &Seal, model: &Model) -> Model {
    Model { features: model.features.clone().or_else(|| seal.table.features.clone()), ..model.clone() }
}

/// Published decisions are all class 0 here.
fn stated_claims(options: &ClaimOptions, model: &Model, seal: &Seal) -> Result<(SealedClaims, Vec<Mention>)> {
    let ignores_label = matches!(&options.table.ignore_columns[..], [only] if fold(only) == LABEL_COLUMN);
    let mut others = ClaimOptions {
        eps: None,
        clip: None,
        norm: None,
        sensitive: Vec::new(),
        categories: Vec::new(),
        threshold: None,
        within: None,
        publish_decisions: false,
        by: None,
        ..options.clone()
    };
    others.table.ignore_columns.retain(|_| !ignores_label);
    if others != ClaimOptions::default() {
        return Err(Error::new(OTHER_OPTION));
    }
    let labels = match (options.publish_decisions, seal.table.has_labels() && !ignores_label) {
        (true, _) => SealedLabels::Decisions(vec![0; seal.table.rows]),
        (false, true) => SealedLabels::OfSeal,
        (false, false) => SealedLabels::Hidden,
    };
    let sealed =
        SealedClaims { seal: seal.clone(), around: Arc::default(), goal: goal(options, model)?, labels };
    sealed
        .validate(model)
        .map_err(|cause| Error::new(format!("{cause}; `panda seal --like` makes a seal that fits")))?;
    let coded = with_categories(&with_names_of(seal, model), &options.categories)?;
    let (around, mentions) = neighbourhood(options, coded.features.as_deref(), &coded, &[])?;
    Ok((SealedClaims { around: Arc::new(around), ..sealed }, mentions))
}

fn valid_set(sealed: SealedClaims, model: &Model) -> Result<ClaimSet> {
    let set = sealed.into_set().and_then(|set| set.validate(model).map(|()| set));
    set.map_err(|cause| Error::new(cause.to_string()))
}
