//! Compares pipelines with scikit-learn's `predict`, from the raw table on. `tests/fixtures/pipelines` has the script.

use std::{collections::BTreeMap, fs, path::PathBuf};

use crate::fixtures::Decision;
use panda_verifier::statement::{CodedColumn, Model, Tail};
use serde::Deserialize;

use super::{fixture, models_in};
use crate::claims::{ClaimOptions, read_claims};
use crate::fixtures::{assert_refused, damaged, strings};
use crate::onnx::{Choices, Labelled, Lowering::Kernels, read_labelled_model, read_model_bytes};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Record {
    /// For a file that names none.
    columns: Option<Vec<String>>,
    /// A regressor's first predictions.
    values: Vec<f64>,
    threshold: Option<String>,
    /// A digit for each row. A regressor's tells whether it predicts more than 0.
    labels: String,
}

fn pipeline(name: &str) -> PathBuf {
    fixture("../pipelines").join(name)
}

fn load(name: &str, columns: Option<Vec<String>>) -> Result<(Labelled, Model), String> {
    let file = read_labelled_model(&pipeline(&format!("{name}.onnx")), Kernels)
        .map_err(|error| error.to_string())?;
    let (features, columns) = file.header.as_ref().ok_or("it takes no table")?.bind(columns)?;
    let (architecture, input_shape) = (file.network.architecture.clone(), file.network.input_shape.clone());
    let model = Model { architecture, input_shape, features, classes: file.classes.clone(), columns };
    Ok((file, model))
}

fn compare(name: &str, record: Record) -> Result<(), String> {
    let (Labelled { network, .. }, model) = load(name, record.columns)?;
    let (input, eps) = (vec![pipeline("rows.csv")], Some("0".into()));
    let options = ClaimOptions { input, eps, threshold: record.threshold, ..ClaimOptions::default() };
    let claims = read_claims(&options, &model, Some(&network)).map_err(|error| error.to_string())?.set.claims;
    assert_eq!((claims.len(), record.labels.len()), (1000, 1000));
    for (row, (claim, expected)) in claims.iter().zip(record.labels.chars()).enumerate() {
        let Decision { centre, label, .. } = &Decision::from(&claim.body);
        let scores = network.scores(&centre.iter().map(|value| value.to_f64()).collect::<Vec<_>>());
        let is_close = record.values.get(row).is_none_or(|value| (value - scores[0]).abs() < 1e-4);
        if expected.to_digit(10) != Some(*label as u32) || !is_close {
            return Err(format!("row {row} gets class {label} and {scores:?}"));
        }
    }
    Ok(())
}

#[test]
fn each_pipeline_agrees_with_predict_on_a_thousand_rows() {
    let records: BTreeMap<String, Record> =
        serde_json::from_slice(&fs::read(pipeline("expected.json")).unwrap()).unwrap();
    assert_eq!(records.len(), models_in(&pipeline("")).len(), "every model has a record");
    let fault =
        |(name, record): (String, _)| compare(&name, record).err().map(|fault| format!("{name}: {fault}"));
    let faults: Vec<_> = records.into_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_file_gives_names_and_categories_and_no_imputed_value() {
    let (_, model) = load("usual", None).unwrap();
    let expected = [
        "income: a number, or missing",
        "age: a number, or missing",
        "sex: Female, Male or (missing)",
        "race: A, B, C or (missing)",
        "tier: \"1\", \"2\" or \"5\"",
        "owns: False or True",
    ];
    assert_eq!(model.columns.iter().map(CodedColumn::description).collect::<Vec<_>>(), expected);
    // The most frequent category would show if a missing value shared its input.
    assert_eq!(model.columns[3].inputs().len(), 4);
    assert!(model.architecture.as_chain().is_some());
}

#[test]
fn other_names_may_not_reorder_the_files_own() {
    let renamed = load("drop_first", Some(strings(&["Income ($)", "age", "sex", "race"]))).unwrap().1;
    assert_eq!(renamed.columns[0].name, "Income ($)");
    assert_refused(
        load("drop_first", Some(strings(&["age", "income", "sex", "race"]))),
        "\"age\" is column 1 here",
    );
}

#[test]
fn a_tail_is_recorded_as_what_the_outputs_are() {
    for (name, tail) in [
        ("svc_two", Tail::ArgMax),
        ("columns_three", Tail::ArgMax),
        ("calibrated_two", Tail::Sigmoid),
        ("double_two", Tail::Sigmoid),
        ("calibrated_three", Tail::Softmax),
        ("calibrated_ensemble", Tail::None),
    ] {
        assert_eq!(load(name, None).unwrap().1.architecture.tail, tail, "{name}");
    }
}

#[test]
fn a_damaged_pipeline_is_refused_or_gives_a_whole_network() {
    for name in ["usual.onnx", "ordinal.onnx", "calibrated_three.onnx"] {
        let (path, mut refused) = (pipeline(name), 0);
        for copy in damaged(&fs::read(&path).unwrap(), 2000) {
            match read_model_bytes(&path, &copy, Kernels) {
                Ok(network) => assert_eq!(network.input_shape, [network.architecture.inputs()]),
                Err(_) => refused += 1,
            }
        }
        assert!((1..2000).contains(&refused), "{name}");
    }
}

#[test]
fn one_of_several_outputs_can_be_picked() {
    let read = |path, output| read_labelled_model(path, Choices { lowering: Kernels, output });
    let path = pipeline("svc_two.onnx");
    let score = read(&path, Some("probabilities")).unwrap().network.architecture;
    assert_eq!((score.outputs(), score.tail), (1, Tail::None));
    assert_refused(read(&path, Some("score")), "no output \"score\", only \"label\", \"probabilities\"");
    assert_refused(read(&fixture("refusals/unrelated_outputs.onnx"), None), "--model-output picks");
}
