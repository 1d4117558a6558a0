//! What an auditor's claims leave open, and so what the commitment or the certificate settled.

use std::collections::BTreeMap;

use panda_verifier::{
    Report,
    statement::{CodedColumn, Model, Tail, quote},
};
use serde::Serialize;

use super::{Audit, both_ends, name};
use crate::{
    claims::{categories::is_listed, gather::Source},
    message::count,
    samples::{Layout, Role},
};

/// A seal does not tell how its rows were read.
const SEALED_NAMES: &str = "If the seal was made with --like: which of the holder's columns are inputs and, if their \
    file had no header, which value has which name. `seal --check` compares the seal with that file.";

#[derive(Serialize)]
pub struct Choice {
    /// A fixed word for programs.
    subject: &'static str,
    pub description: String,
}

pub fn choices(audit: &Audit, report: &Report) -> Vec<Choice> {
    let all = [
        ("labels", labels(audit, report)),
        ("columns", columns(audit)),
        ("input-names", input_names(audit, report)),
        ("categories", categories(audit)),
        ("class-names", class_names(audit)),
        ("shape", shape(audit)),
        ("threshold", threshold(audit)),
        ("outputs", outputs(audit)),
    ];
    all.into_iter().filter_map(|(subject, words)| Some(Choice { subject, description: words? })).collect()
}

/// The counts show a model that gives everyone the same class, which is robust and fair at no cost.
fn labels(audit: &Audit, report: &Report) -> Option<String> {
    let mut counts = BTreeMap::<usize, usize>::new();
    for (claim, _) in report.claims.iter().zip(&audit.wanted.open_labels).filter(|&(_, &open)| open) {
        // The owner can state any decision for a row that is not certified.
        if claim.certified || !audit.options.publish_decisions {
            *counts.entry(claim.label?).or_default() += 1;
        }
    }
    let open = Some(counts.values().sum::<usize>()).filter(|&open| open > 0)?;
    let each = counts.iter().map(|(&class, &claims)| {
        let name = audit.model.classes.as_ref().map(|names| format!(" ({})", quote(&names[class])));
        format!("class {class}{} for {}", name.unwrap_or_default(), count(claims, "claim"))
    });
    let caveat = if audit.wanted.leaves_a_choice(&audit.model) {
        "Against a target, they need not even be the model's decisions"
    } else {
        "Nothing shows that they are the true classes"
    };
    if audit.options.publish_decisions && !audit.wanted.leaves_a_choice(&audit.model) {
        return Some(format!("The decisions that are certified: {}.", both_ends(each.collect())));
    }
    Some(format!(
        "The labels of {}, for which you gave none: {}. {caveat}; --label or a label column states your own.",
        count(open, "claim"),
        both_ends(each.collect())
    ))
}

fn columns(audit: &Audit) -> Option<String> {
    audit.model.features.as_ref()?;
    let unused = audit.trace.sources.iter().flat_map(|source| source.columns_as(Role::Unused));
    let mut names: Vec<_> = unused.map(|column| quote(&name(column))).collect();
    names.sort_unstable();
    names.dedup();
    (!names.is_empty()).then(|| {
        format!("Which of your columns are inputs. The commitment takes all but {}.", both_ends(names))
    })
}

fn input_names(audit: &Audit, report: &Report) -> Option<String> {
    let sources = &audit.trace.sources;
    if audit.model.features.is_none() {
        let claims = &audit.wanted.claims;
        let are_owners =
            report.claimed_features.is_some() && claims.features.is_none() && claims.sealed.is_none();
        return are_owners.then(|| "The inputs' names, which are only the certificate's word.".into());
    }
    if audit.wanted.claims.sealed.is_some() {
        return Some(SEALED_NAMES.into());
    }
    let nameless = sources.iter().find(|source| !source.names_its_inputs())?;
    let named = audit.trace.mentions.iter().filter(|mention| mention.position.is_none());
    let each: Vec<_> = named.map(|one| format!("{} is input {}", quote(&one.text), one.input)).collect();
    let places =
        if each.is_empty() { String::new() } else { format!(" Counting from 0, {}.", both_ends(each)) };
    Some(format!("Which name each of your values has, since {} names none.{places}", file(nameless)))
}

/// A category that the owner left out is covered by no claim.
fn categories(audit: &Audit) -> Option<String> {
    let coded = Model { columns: audit.trace.columns.clone(), ..audit.model.clone() };
    let is_open =
        |column: &&CodedColumn| !column.categories.is_empty() && !is_listed(column, &audit.options, &coded);
    let each: Vec<_> = coded.columns.iter().filter(is_open).map(CodedColumn::description).collect();
    let unmoved = if audit.options.eps.is_some() { ", none of which --eps moves" } else { "" };
    (!each.is_empty()).then(|| {
        format!("Which categories there are ({}){unmoved}. --categories states your own.", each.join("; "))
    })
}

fn class_names(audit: &Audit) -> Option<String> {
    let names = audit.model.classes.as_ref().filter(|_| !audit.states_classes && !is_about_values(audit))?;
    let are_positions = names.iter().enumerate().all(|(class, name)| *name == class.to_string());
    let each = names.iter().enumerate().map(|(class, name)| format!("{} is class {class}", quote(name)));
    (!are_positions)
        .then(|| format!("The classes' names: {}. --classes states your own.", both_ends(each.collect())))
}

/// The shape decides where channels go, and whether a list of numbers is one input or several.
fn shape(audit: &Audit) -> Option<String> {
    let (options, shape) = (&audit.options.image, &audit.model.input_shape);
    let reading = |source: &Source| match &source.form.scale {
        Some(scale)
            if scale.depth() > 1
                && (options.layout.is_none() || source.form.is_image && options.channels.is_none()) =>
        {
            let place = if scale.layout == Layout::Chw { "first" } else { "last" };
            Some(format!("{} has {} channels, which come {place}", file(source), scale.depth()))
        }
        _ if source.form.is_cut => Some(format!("{} holds {}", file(source), count(source.rows, "input"))),
        _ if source.form.is_image || source.input_columns().next().is_some() => None,
        _ if source.rows == source.files.len() => Some(format!("all of {} is one input", file(source))),
        _ if audit.model.architecture.inputs() == 1 => {
            Some(format!("each number of {} is an input of its own", file(source)))
        }
        _ => None,
    };
    let readings: Vec<_> = audit.trace.sources.iter().filter_map(reading).collect();
    (!readings.is_empty()).then(|| format!("The input's shape, {shape:?}. By it, {}.", both_ends(readings)))
}

fn threshold(audit: &Audit) -> Option<String> {
    let architecture = &audit.model.architecture;
    if architecture.outputs() != 1 && audit.options.threshold.is_none() || is_about_values(audit) {
        return None;
    }
    let output = if architecture.tail == Tail::Sigmoid {
        "a probability, after the commitment's final sigmoid"
    } else {
        "a raw score and no probability, since the commitment has no final sigmoid"
    };
    Some(match audit.options.threshold {
        Some(_) => format!("The scale of your threshold. The output is {output}."),
        None => format!(
            "The threshold, {}. The output is {output}; --threshold gives the value at which it is really used.",
            architecture.tail.default_threshold()
        ),
    })
}

fn outputs(audit: &Audit) -> Option<String> {
    let outputs = match audit.model.architecture.tail {
        _ if !is_about_values(audit) => return None,
        Tail::None => "raw scores, since the commitment has no final sigmoid or softmax".into(),
        tail => format!("the values after the commitment's final {}", tail.name()),
    };
    Some(format!("The scale of the outputs in your claims. They are {outputs}."))
}

fn is_about_values(audit: &Audit) -> bool {
    !audit.options.vnnlib.is_empty() || audit.options.within.is_some()
}

fn file(source: &Source) -> String {
    quote(&source.first_file().display().to_string())
}
