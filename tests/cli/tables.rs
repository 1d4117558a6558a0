//! From a raw table, through a scikit-learn pipeline as it was exported, to a verdict.

use std::{fs, path::Path};

use serde_json::json;

use crate::{models, sandbox::*};

const PEOPLE: &str = "income,age,sex,race\n95,60,Male,A\n,19,Female,B\n10,25,Female,\n";

pub fn with_pipeline(name: &str) -> Sandbox {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("readers/tests/fixtures/pipelines");
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", fs::read(folder.join(format!("{name}.onnx"))).unwrap());
    sandbox.write("rows.csv", PEOPLE);
    sandbox
}

#[test]
fn a_pipeline_is_committed_proved_and_audited_in_the_tables_words() {
    let sandbox = with_pipeline("drop_first");
    let committed = sandbox.run("commit m.onnx -o m").exits(0).says("sex: Female or Male");
    assert!(committed.err.contains("makes the columns below public"), "{}", committed.err);
    let claims = "--input rows.csv --sensitive sex --sensitive race --eps 0.5";
    sandbox.run(&format!("{PROVE} {claims} --partial -o a.cert")).exits(0);
    let audit = format!("{VERIFY} a.cert {claims} --at-least 2");
    sandbox
        .run(&audit)
        .exits(0)
        .says("the decision does not depend on sex or race")
        .says("either sex (Female or Male) and each listed race (A, B, C or (missing))")
        .says("Which categories there are (sex: Female or Male;");
    let report = sandbox.run(&format!("{audit} --json")).json();
    let sex = json!({"name": "sex", "kind": "one-hot", "categories": ["Female", "Male"], "inputs": [4, 5],
        "description": "sex: Female or Male"});
    assert_eq!(report["model"]["columns"][2], sex);
    assert_eq!(report["claims"][1]["centre"], json!([0.0, 1.0, 19.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]));
    sandbox
        .run(&audit.replace("--sensitive race", "--sensitive race=A,B"))
        .exits(1)
        .says("what is sensitive");

    let mut forged = sandbox.certificate("a.cert");
    restate(&mut forged, |claim| claim.centre[1] = 1.into());
    assert_eq!(sandbox.rejection(&forged), "invalid-claims");
}

#[test]
fn counterexamples_have_the_tables_columns_and_read_back_as_the_other_class() {
    let sandbox = with_pipeline("drop_first");
    sandbox.write("rows.csv", "income,age,sex,race\n,40,Female,A\n");
    let line = "check m.onnx --input rows.csv --sensitive sex --sensitive race=A,B --label 0";
    sandbox.run(&format!("{line} --counterexamples broken.csv")).exits(1);
    assert_eq!(sandbox.read("broken.csv"), b"claim,income,age,sex,race\nrow 1,,40,Male,A\n");
    sandbox.run("check m.onnx --input broken.csv --eps 0 --label 1").exits(0);
}

#[test]
fn a_threshold_moves_a_binary_classifiers_decision() {
    let sandbox = with_pipeline("logistic_two");
    sandbox.write("rows.csv", "income,age,sex,race\n50,40,Female,A\n");
    let claims = "--input rows.csv --eps 0.1 --label 1";
    sandbox.run(&format!("check m.onnx {claims} --threshold 0.9")).exits(1).says("false");
    sandbox.run("commit m.onnx -o m").exits(0);
    sandbox.run(&format!("{PROVE} {claims} --threshold 0.1 -o a.cert")).exits(0);
    sandbox.run(&format!("{VERIFY} a.cert")).exits(0).says("is classified as 1 (output 1 above 0.1)");
}

#[test]
fn a_picked_output_is_the_one_that_is_committed_and_proved() {
    let sandbox = with_pipeline("svc_two");
    let (picked, claims) = ("--model-output probabilities", "--input rows.csv --eps 0 -o a.cert");
    sandbox.run(&format!("commit m.onnx -o m {picked}")).exits(0);
    sandbox.refuses(&format!("{PROVE} {claims}"), &["the secret is for"]);
    sandbox.run(&format!("{PROVE} {picked} {claims}")).exits(0);
    sandbox.run(&format!("{VERIFY} a.cert")).exits(0).says("(output above 0)");
}

#[test]
fn stated_categories_are_bound_and_a_dropped_one_is_covered() {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", models::constant(3));
    sandbox.write("names.txt", "sex\nrace_b\nrace_c\n");
    sandbox.write("rows.csv", "race,sex\na,Male\n");
    sandbox.refuses("commit m.onnx -o m --categories sex=Female,Male", &["add --features"]);
    sandbox
        .run("commit m.onnx -o m --features names.txt --categories sex=Female,Male --categories race=a,b,c")
        .exits(0);
    sandbox.run(&format!("{PROVE} --input rows.csv --sensitive race -o a.cert")).exits(0);
    let report = sandbox.run(&format!("{VERIFY} a.cert --json")).exits(0).json();
    assert_eq!(
        report["claims"][0]["sensitive"],
        json!([{"kind": "choice", "features": [1, 2], "hot": [null, 1, 2]}])
    );
    let swapped = format!("{VERIFY} a.cert --input rows.csv --sensitive race --categories sex=Male,Female");
    sandbox.refuses(&swapped, &["the model has sex: Female or Male"]);
}
