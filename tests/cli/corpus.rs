//! `check` against published results, where the corpus lies beside the checkout.

#[path = "../support/corpus.rs"]
pub mod folder;

use std::{collections::BTreeMap, fs, process::Command};

use serde::Deserialize;

use crate::sandbox::*;

const QUICK_SUITES: [&str; 3] = ["safenlp/", "lunarlander/", "fairproof/"];

#[derive(Deserialize)]
struct Row {
    model: String,
    property: String,
    vnncomp: String,
    crown: Option<f64>,
}

#[test]
fn check_certifies_all_that_float_crown_does_and_nothing_violated() {
    let Some(corpus) = folder::corpus() else { return };
    let mut models = BTreeMap::<String, Vec<Row>>::new();
    for row in csv::Reader::from_path(corpus.join("expected.csv")).unwrap().deserialize::<Row>() {
        let row = row.unwrap();
        if QUICK_SUITES.iter().any(|suite| row.model.starts_with(suite)) {
            models.entry(row.model.clone()).or_default().push(row);
        }
    }
    let (mut positive, mut violated) = (0, 0);
    for (model, rows) in &models {
        let mut command = Command::new(PANDA);
        command.args(["check", "--json"]).arg(corpus.join(model)).arg("--vnnlib");
        let json =
            Sandbox::new().finish(command.args(rows.iter().map(|row| corpus.join(&row.property)))).json();
        assert_eq!(json["total"], rows.len());
        for (row, claim) in rows.iter().zip(json["claims"].as_array().unwrap()) {
            if row.crown.is_some_and(|margin| margin > 0.0) {
                positive += 1;
                assert_eq!(claim["certified"], true, "{}", row.property);
            }
            if row.vnncomp == "violated" {
                violated += 1;
                assert_eq!(claim["certified"], false, "{}", row.property);
            }
        }
    }
    assert!(positive == 76 && violated > 0, "{positive} positive and {violated} violated rows");
}

#[test]
fn check_keeps_the_float_margins_of_lenet() {
    let Some(folder) = folder::corpus().map(|corpus| corpus.join("../graphs/cnn")) else { return };
    let (sandbox, read) = (Sandbox::new(), |name| fs::read_to_string(folder.join(name)).unwrap());
    sandbox.write("m.onnx", fs::read(folder.join("lenet5.onnx")).unwrap());
    sandbox.write("rows.csv", read("panel.csv").lines().take(5).collect::<Vec<_>>().join("\n"));
    let json =
        sandbox.run("check m.onnx --input rows.csv --eps 0.02 --clip 0,1 --method crown --json").json();
    let margins: [f64; 4] = serde_json::from_value(column(&json, "margin")).unwrap();
    for (margin, row) in margins.into_iter().zip(read("expected.csv").lines().skip(1)) {
        let float: f64 = row.split(',').nth(4).unwrap().parse().unwrap();
        assert!((margin - float).abs() < 0.02, "{margin} for {row}");
    }
}
