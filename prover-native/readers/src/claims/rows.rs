//! One claim for each row or image.

use std::sync::Arc;

use panda_base::{
    error::{Error, Result},
    network::Network,
};
use panda_verifier::statement::{
    Annotations, Attribute, Claim, ClaimBody, ClaimSet, CodedColumn, Goal, LABEL_COLUMN, Label, Model,
    Number, Prediction, Tail,
};
use rayon::prelude::*;

use super::{
    ClaimOptions, ReadClaims, attributes, categories,
    classes::{Classes, Spellings, predict},
    doubts,
    gather::{Gathered, Place, Source, gather},
    goal::{goal, value},
    labels, one_hot,
    region::{Mention, in_option, neighbourhood},
    validate,
};
use crate::samples::Sample;

/// scikit-learn calls the label `target`, so that mistake is worth a word.
const TARGET_REMEDY: &str = "; if the `target` column holds the true class, add --label-column target";

/// Each step from the user's words to the claims, on which the model's description had a bearing.
#[derive(Default)]
pub struct Trace {
    pub sources: Vec<Source>,
    pub mentions: Vec<Mention>,
    /// Those of the model, then those that the options and files gave.
    pub columns: Vec<CodedColumn>,
    pub labels: Spellings,
    pub targets: Spellings,
}

/// A row's label and target, as far as the user gave them.
#[derive(Clone, Copy)]
struct Stated {
    label: Option<Label>,
    target: Option<usize>,
}

pub fn read(options: &ClaimOptions, model: &Model, network: Option<&Network>) -> Result<(ReadClaims, Trace)> {
    let (classes, goal) = (Classes::new(model), goal(options, model)?);
    let (options, redirected) = &labels::settle(options, &classes)?;
    for (option, text) in [("--label", &options.label), ("--target", &options.target)] {
        let read = |text: &str| {
            if goal.distance().is_some() { value(text).map(drop) } else { classes.find(text).map(drop) }
        };
        text.iter().try_for_each(|text| in_option(option, text, read))?;
    }

    let (coded, Gathered { samples, places, sources, features, names_files, mut notes }) =
        gather_coded(options, model)?;
    notes.extend(redirected.clone());
    let names = model.features.as_deref().or(features.as_deref());
    let (mut around, mentions) = neighbourhood(options, names, &coded, &sources)?;
    notes.extend(one_hot::add_dropped_categories(&mut around.sensitive, names, &samples));
    notes.extend(doubts::raw_threshold(goal.threshold(), model));
    let mut trace = Trace { sources, mentions, columns: coded.columns.clone(), ..Trace::default() };
    let stated = samples.iter().zip(&places).map(|(sample, place)| match goal {
        Goal::Class { .. } => stated_classes(sample, place, options, &classes, &mut trace)
            .map_err(|cause| for_regressors(cause, sample, model)),
        Goal::Within(_) => stated_value(sample, place, options),
    });
    let mut stated = stated.collect::<Result<Vec<_>>>()?;
    let true_labels = options.publish_decisions.then(|| take_classes(&mut stated)).flatten();
    let open_labels: Vec<_> = stated.iter().map(|row| row.label.is_none()).collect();

    notes.extend(doubts::column_order(&trace.sources, model, features.as_deref()));
    notes.extend(doubts::pixel_units(&trace.sources, &samples, &around, options, model));
    notes.extend(doubts::overridden_columns(&trace.sources, options));
    notes.extend(one_hot::split_groups(&around.sensitive, names, &samples));
    if network.is_some() {
        notes.extend(doubts::predicted_labels(&open_labels, &around).filter(|_| !options.publish_decisions));
        notes.extend(doubts::labels_in_fairness(open_labels.contains(&false), &around, goal));
    } else if options.target.is_none() && stated.iter().any(|row| row.label.is_none() && row.target.is_some())
    {
        // Without a network, no prediction can show that the column was meant as the label.
        notes.push(format!("each label is left open and only compared with the target{TARGET_REMEDY}"));
    }

    let around = Arc::new(around);
    let claim = |((sample, place), Stated { label: stated, target }): ((Sample, &Place), Stated)| {
        let label = stated.unwrap_or_else(|| match network {
            Some(network) => Label::Class(predict(network, &sample.centre, goal.threshold())),
            None => Label::Class(usize::from(target == Some(0))),
        });
        if let Some(class) = label.class().filter(|&class| target == Some(class)) {
            return Err(place.error(same_class(class, stated.is_none(), options)));
        }
        let goal = if target.is_some() { Goal::Class { target, threshold: goal.threshold() } } else { goal };
        let prediction = Prediction { centre: Some(sample.centre), around: around.clone(), goal, label };
        Ok(Claim { name: place.tag.clone(), body: ClaimBody::Prediction(prediction) })
    };
    // Collected in two steps, so that the error is always the first row's.
    let claims: Vec<Result<_>> = samples.into_par_iter().zip(&places).zip(stated).map(claim).collect();
    let (claims, annotations) = (
        claims.into_iter().collect::<Result<_>>()?,
        Annotations { labels: true_labels, attributes: Vec::new() },
    );
    let mut set = ClaimSet { features, claims, annotations, sealed: None };
    let by = options.by.as_deref().map(str::trim).filter(|name| !name.eq_ignore_ascii_case(LABEL_COLUMN));
    if let Some((name, column)) = by.and_then(|name| Some((name, set.input_names(model).find(name)?)))
        && let [input] = column.inputs[..]
    {
        trace.mentions.push(Mention::new(name, input));
    }
    if let Some(name) = by
        && !attributes::is_input(("--by", name), set.input_names(model), options, &coded, &trace.sources)?
    {
        let cells = attributes::read(("--by", name), options, &coded, &trace.sources)?;
        set.annotations
            .attributes
            .push(Attribute::new(name.into(), &Vec::from_iter(cells.iter().map(String::as_str))));
    }
    notes.extend(doubts::unused_columns(&trace.sources, by.map(String::from).as_slice()));
    validate(&set, &coded, |claim, cause| places[claim].error(cause))?;
    notes.extend(doubts::echoed_label(&set, &open_labels, model));
    Ok((ReadClaims { set, open_labels, names_files, notes }, trace))
}

/// Leaves every label open, and returns the stated ones if each row had one.
fn take_classes(stated: &mut [Stated]) -> Option<Vec<Number>> {
    let classes: Vec<_> = stated.iter_mut().map(|row| row.label.take()?.class()).collect();
    classes.into_iter().map(|class| Some(Number::from(class? as i32))).collect()
}

/// Reads the files, and gives the model with all the categories that this took.
pub fn gather_coded(options: &ClaimOptions, model: &Model) -> Result<(Model, Gathered)> {
    let mut notes = Vec::new();
    let mut coded = categories::for_rows(options, model, &mut notes)?;
    let mut all = match gather(options, &coded) {
        Ok(all) => all,
        Err(cause) => {
            let (inferred, note) = categories::from_header(options, &coded).ok_or(cause)?;
            coded = inferred;
            notes.push(note);
            gather(options, &coded)?
        }
    };
    if model.features.is_none() {
        all.features = all.features.or_else(|| coded.features.clone());
    }
    all.notes.extend(notes);
    Ok((coded, all))
}

/// An option takes precedence over a cell.
fn stated_classes(
    sample: &Sample,
    place: &Place,
    options: &ClaimOptions,
    classes: &Classes,
    trace: &mut Trace,
) -> Result<Stated> {
    let find = |role, text: Option<&String>, spellings: &mut Spellings| {
        let class = text.map(|text| spellings.find(text, classes)).transpose();
        class.map_err(|cause| place.class_error(role, cause))
    };
    Ok(Stated {
        label: find("label", options.label.as_ref().or(sample.label.as_ref()), &mut trace.labels)?
            .map(Label::Class),
        target: find("target", options.target.as_ref().or(sample.target.as_ref()), &mut trace.targets)?,
    })
}

/// A regressor's owner who forgets `--within` is told that a price is no class.
fn for_regressors(cause: Error, sample: &Sample, model: &Model) -> Error {
    let has_one_plain_output = model.architecture.outputs() == 1 && model.architecture.tail == Tail::None;
    if has_one_plain_output && sample.label.as_deref().is_some_and(|label| value(label).is_ok()) {
        return Error::new(format!("{cause}; if the model predicts an amount, add --within"));
    }
    cause
}

fn stated_value(sample: &Sample, place: &Place, options: &ClaimOptions) -> Result<Stated> {
    if sample.target.is_some() {
        return Err(place.error(
            "--within compares with no class; if the `target` column holds the true values, add --label-column \
             target, and else --ignore-columns target",
        ));
    }
    let stated = options.label.as_ref().or(sample.label.as_ref()).map(|text| value(text)).transpose();
    let label =
        stated.map_err(|cause| place.class_error("label", cause))?.map_or(Label::Hidden, Label::Value);
    Ok(Stated { label: Some(label), target: None })
}

fn same_class(class: usize, is_predicted: bool, options: &ClaimOptions) -> String {
    let label = if is_predicted { "the model's prediction" } else { "the label" };
    let remedy = if is_predicted && options.target.is_none() { TARGET_REMEDY } else { "" };
    format!("the target is the class to compare against, but it is {label}, class {class}{remedy}")
}
