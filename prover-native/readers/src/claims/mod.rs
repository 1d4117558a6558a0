//! Turns the options and files that state claims into a [`ClaimSet`].

mod attributes;
mod audit;
mod categories;
mod classes;
mod doubts;
mod fields;
mod gather;
mod given;
mod goal;
mod labels;
mod one_hot;
mod options;
mod paths;
mod pixel_radius;
mod region;
mod rows;
mod sealed;
mod sensitive;
mod table;
#[cfg(test)]
mod tests;
mod vacuous;

use std::path::Path;

pub use categories::with_categories;
pub use fields::{Cell, Fields};
pub use given::{Audit, Given};
pub use options::*;
use panda_base::{
    error::{Error, Result},
    network::Network,
};
use panda_verifier::statement::{
    Claim, ClaimBody, ClaimSet, ColumnIndex, Model, StatementError, Wanted, quote,
};
use rows::Trace;
pub use sealed::{read_sealed_audit, read_sealed_claims, sealed_column_order, sealed_notes};
pub use table::{Pattern, ReadTable, read_table};

pub use super::samples::{ImageOptions, TableOptions};
use super::{
    samples::{self, Request},
    vnnlib,
};

/// Valid claims for a model, in the order of the arguments and rows.
#[derive(Clone, Debug, PartialEq)]
pub struct ReadClaims {
    pub set: ClaimSet,
    /// For each claim, whether its label was left open. Such a label is the network's prediction
    /// or, without a network, a placeholder that the caller replaces.
    pub open_labels: Vec<bool>,
    /// Whether rows or images are called after their files, and not just numbered.
    pub names_files: bool,
    /// What was skipped, guessed or is likely a mistake, for standard error.
    pub notes: Vec<String>,
}

/// Reads the claims that `options` state. `network` predicts the labels that they leave open.
pub fn read_claims(options: &ClaimOptions, model: &Model, network: Option<&Network>) -> Result<ReadClaims> {
    read_traced(options, model, network).map(|(read, _)| read)
}

/// Reads an auditor's claims, and refuses them where the commitment's `model` would change their meaning.
/// `classes` are the auditor's own names for the classes.
pub fn read_audit(options: &ClaimOptions, classes: Option<&[String]>, model: &Model) -> Result<Audit> {
    let model = audit::with_classes(model, classes)?;
    let (ReadClaims { set, open_labels, notes, .. }, trace) = read_traced(options, &model, None)?;
    let rows = set.claims.iter().filter_map(|claim| Some(claim.body.prediction()?.point()));
    audit::check_inputs(&trace, &Vec::from_iter(rows), &model)?;
    audit::check_radius(&trace.columns, options, &model)?;
    audit::check_codes(&trace, options, &model)?;
    audit::check_sensitive(&trace, options, &model)?;
    if classes.is_none() {
        audit::check_classes(&trace, &model)?;
        audit::check_label_file(options, &model)?;
    }
    let wanted = Wanted { claims: set, open_labels };
    Ok(Audit { wanted, notes, options: options.clone(), model, states_classes: classes.is_some(), trace })
}

fn read_traced(
    options: &ClaimOptions,
    model: &Model,
    network: Option<&Network>,
) -> Result<(ReadClaims, Trace)> {
    if !options.vnnlib.is_empty() {
        return Ok((read_properties(options, model)?, Trace::default()));
    }
    if options.input.is_empty() {
        return Err(Error::new("no claims are given: use --vnnlib FILE, or --input FILE with --eps E"));
    }
    require_aim("--input", options)?;
    rows::read(options, model, network)
}

/// `rows` is the option that gives them.
pub fn require_aim(rows: &str, options: &ClaimOptions) -> Result<()> {
    let remedy = match options.within {
        Some(_) => {
            "a radius (--eps 0.01, or --eps 0 for the rows themselves) or sensitive features (--sensitive sex=0,1)"
        }
        None => "a radius (--eps 0.01) or sensitive features (--sensitive sex=0,1)",
    };
    if options.has_aim() { Ok(()) } else { Err(Error::new(format!("{rows} needs {remedy}"))) }
}

/// Like [`read_claims`], for a search over the radius: `--input` is needed and `--eps` is not.
/// Without it each radius is zero, `Uniform` or `Euclidean` as `--norm` says.
pub fn read_centres(options: &ClaimOptions, model: &Model, network: Option<&Network>) -> Result<ReadClaims> {
    if options.input.is_empty() || !options.vnnlib.is_empty() {
        return Err(Error::new("a search over the radius needs rows from --input, and no --vnnlib"));
    }
    let (mut read, trace) = rows::read(options, model, network)?;
    read.notes.extend(doubts::searched_units(&trace.sources));
    Ok(read)
}

/// The names of a model's `inputs`, from a table's header or one a line.
pub fn read_feature_names(path: &Path, inputs: usize, table: &TableOptions) -> Result<Vec<String>> {
    let image = &ImageOptions::default();
    samples::read_names(
        path,
        &Request { input_shape: &[inputs], features: None, mentioned: &[], contents: &[], table, image },
    )
}

fn read_properties(options: &ClaimOptions, model: &Model) -> Result<ReadClaims> {
    if *options != (ClaimOptions { vnnlib: options.vnnlib.clone(), ..ClaimOptions::default() }) {
        return Err(Error::new(
            "a VNN-LIB file states its whole claim, so --vnnlib takes no --input, --eps, --label or like option",
        ));
    }
    let (mut claims, mut notes) = (Vec::new(), Vec::new());
    for (path, name) in options.vnnlib.iter().zip(paths::tags(&options.vnnlib)) {
        let property = vnnlib::read(path, model)?;
        notes.extend(property.notes.iter().map(|note| note_on(path, note)));
        claims.push(Claim { name, body: ClaimBody::Property(property.exclusions) });
    }
    let set = ClaimSet { claims, ..ClaimSet::default() };
    validate(&set, model, |claim, cause| Error::in_file(&options.vnnlib[claim], cause))?;
    for (claim, path) in set.claims.iter().zip(&options.vnnlib) {
        if let ClaimBody::Property(exclusions) = &claim.body {
            let note = vacuous::impossible_region(exclusions, model.architecture.tail);
            notes.extend(note.map(|note| note_on(path, &note)));
        }
    }
    Ok(ReadClaims { open_labels: vec![false; set.claims.len()], set, names_files: false, notes })
}

fn note_on(path: &Path, note: &str) -> String {
    format!("{}: {note}", path.display())
}

/// The statement knows neither the inputs' names nor the options.
fn with_remedy(fault: &StatementError, set: &ClaimSet, model: &Model) -> String {
    let Some(input) = fault.oversized_input() else { return fault.to_string() };
    let name = set.input_names(model).features.map(|names| format!(" (it is {})", quote(&names[input])));
    let remedy = match model.architecture.units {
        None => "; a commitment that is made with --publish-units takes larger values",
        Some(_) => "; this counts in the input's unit",
    };
    format!("{fault}{}{remedy}", name.unwrap_or_default())
}

/// Applies the verifier's own rules. `locate` adds the place of the claim that breaks one.
fn validate(set: &ClaimSet, model: &Model, locate: impl Fn(usize, String) -> Error) -> Result<()> {
    set.validate(model).map_err(|cause| {
        let columns = ColumnIndex::new(model).ok();
        let fault = |claim: &Claim| match (claim.cases(&model.architecture), &claim.body) {
            (Ok(_), ClaimBody::Prediction(prediction)) => columns.as_ref()?.validate(prediction).err(),
            (cases, _) => cases.err(),
        };
        let mut faults = set.claims.iter().map(fault).enumerate();
        let located = faults.find_map(|(claim, fault)| Some(locate(claim, with_remedy(&fault?, set, model))));
        located.unwrap_or_else(|| Error::new(cause.to_string()))
    })
}
