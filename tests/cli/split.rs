//! `--split`: what it certifies, what it shows, and what `check` foresees of it.

use std::{fs, process::Command};

use serde::Deserialize;
use serde_json::{Value, json};

use crate::{corpus::folder, models, sandbox::*};

/// The first row's box holds the kinks of [`gentle`] and of [`steep`], and the second row's does not.
const ROWS: &str = "label,x,group\n0,0,0\n0,5,1\n";
const WIDE: &str = "--input rows.csv --eps 1";

fn gentle() -> Vec<u8> {
    models::cancelling_at(&[0.0; 4], 1.0)
}

fn steep() -> Vec<u8> {
    models::cancelling_at(&[-0.6, -0.2, 0.2, 0.6], 8.0)
}

fn sandbox_with(model: Vec<u8>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", model);
    sandbox.write("rows.csv", ROWS);
    sandbox
}

fn committed(model: Vec<u8>) -> Sandbox {
    let sandbox = sandbox_with(model);
    sandbox.run("commit m.onnx -o m").exits(0);
    sandbox
}

fn check(sandbox: &Sandbox, options: &str) -> Run {
    sandbox.run(&format!("check m.onnx {WIDE} {options}"))
}

/// For the first row.
fn boxes_needed(sandbox: &Sandbox) -> u64 {
    check(sandbox, "--split auto --json").exits(0).json()["claims"][0]["boxes"].as_u64().unwrap()
}

/// Proves `a.cert`, and returns what `verify` makes of it.
#[track_caller]
fn round_trip(sandbox: &Sandbox, claims: &str, boxes: &str) -> Value {
    sandbox.run(&format!("{PROVE} {claims} --split {boxes} -o a.cert")).exits(0);
    sandbox.run(&format!("{VERIFY} a.cert {claims} --json")).exits(0).json()
}

#[test]
fn a_claim_that_is_too_wide_is_proved_in_any_sufficient_number_of_boxes() {
    let sandbox = committed(gentle());
    sandbox.run(&format!("{PROVE} {WIDE} -o a.cert")).exits(1);
    for boxes in [2, 3] {
        assert_eq!(column(&round_trip(&sandbox, WIDE, &boxes.to_string()), "boxes"), json!([boxes, boxes]));
    }
    sandbox.run("inspect a.cert").exits(0).says("in 3 boxes");
}

#[test]
fn models_that_need_different_trees_give_files_of_equal_length() {
    let sandboxes = [gentle(), steep()].map(committed);
    assert!(boxes_needed(&sandboxes[0]) < boxes_needed(&sandboxes[1]));
    let [first, second] = sandboxes.map(|sandbox| {
        let verified = round_trip(&sandbox, WIDE, "8");
        let parts = sandbox.certificate("a.cert").parts;
        let proofs = Vec::from_iter(parts.iter().flat_map(|part| &part.proofs).map(Vec::len));
        (sandbox.read("a.cert").len(), proofs, verified["claims"].clone())
    });
    assert_eq!(first, second);
}

#[test]
fn auto_gives_each_claim_its_own_number_and_prove_says_what_that_tells() {
    let sandbox = committed(gentle());
    check(&sandbox, "--split auto")
        .exits(0)
        .says("certified in 2 boxes")
        .says("--split 2 certifies the same");
    for (boxes, shown, warns) in [("auto", json!([2, null]), true), ("2", json!([2, 2]), false)] {
        let run = sandbox.run(&format!("{PROVE} {WIDE} --split {boxes} -o a.cert")).exits(0);
        assert_eq!(run.err.contains("tells roughly how hard"), warns, "{}", run.err);
        assert_eq!(column(&sandbox.run(&format!("{VERIFY} a.cert --json")).exits(0).json(), "boxes"), shown);
    }
}

#[test]
fn too_few_boxes_leave_a_claim_too_wide() {
    let sandbox = sandbox_with(steep());
    check(&sandbox, "--split 2").exits(1).says("too wide").says("More than 2 boxes may certify more");
}

#[test]
fn the_result_is_the_same_for_any_number_of_threads() {
    let sandbox = sandbox_with(steep());
    let [one, five] = ["1", "5"].map(|threads| {
        let mut command = Command::new(PANDA);
        command.args(format!("check m.onnx {WIDE} --split auto --json").split(' '));
        sandbox.finish(command.env("RAYON_NUM_THREADS", threads)).exits(0).json()["claims"].clone()
    });
    assert_eq!(one, five);
}

#[test]
fn check_forecasts_the_boxes_of_a_claim_that_is_too_wide() {
    let sandbox = sandbox_with(gentle());
    check(&sandbox, "")
        .exits(1)
        .says("would probably certify \"row 1\", in about 2 boxes")
        .says("--split auto");
    let forecast = check(&sandbox, "--json").json()["split_forecast"].clone();
    assert_eq!(forecast, json!([{ "name": "row 1", "boxes": 2 }]));

    sandbox.write("rows.csv", format!("label,x,group\n{}", "0,0,0\n".repeat(5)));
    check(&sandbox, "").says("certify \"row 3\"").says("leaves out 2 more claims");
    let ball = check(&sandbox, "--norm 2").exits(1).says("too wide");
    assert!(!ball.out.to_lowercase().contains("split"), "{}", ball.out);
}

#[test]
fn splitting_finds_a_counterexample_that_the_whole_box_hides() {
    let sandbox = sandbox_with(models::hidden_dip());
    check(&sandbox, "").exits(1).says("too wide").says("suggests that \"row 1\" is false");
    let json = check(&sandbox, "--split auto --json").exits(1).json();
    assert_eq!(column(&json, "cause"), json!(["violated", null]));
    let input = json["claims"][0]["counterexample"]["input"][0].as_f64().unwrap();
    assert!((input - 0.3).abs() < 0.0005, "{input}");
}

#[test]
fn balls_and_impossible_numbers_are_refused() {
    let sandbox = committed(gentle());
    for command in ["check m.onnx", &format!("{PROVE} -o a.cert")] {
        for boxes in ["0", "-1", "5000", "many"] {
            sandbox.refuses(&format!("{command} {WIDE} --split {boxes}"), &["--split", "from 1 to 1024"]);
        }
        for boxes in ["2", "auto"] {
            sandbox
                .refuses(&format!("{command} {WIDE} --norm 2 --split {boxes}"), &["only a box can be split"]);
        }
    }
}

#[test]
fn each_case_of_a_fairness_claim_is_split() {
    let (sandbox, claims) =
        (committed(gentle()), "--input rows.csv --sensitive x=-1..5 --sensitive group=0,1");
    sandbox.run(&format!("check m.onnx {claims}")).exits(1).says("0 of 2 claims");
    assert_eq!(column(&round_trip(&sandbox, claims, "4"), "boxes"), json!([4, 4]));
}

const JOB: &str = "prove m.onnx --secret m.secret --input rows.csv --eps 1 --partial --method crown";

/// A job of two parts. Only the first claim of each is true, so that the proofs are small.
fn two_parts() -> Sandbox {
    let sandbox = committed(models::cancelling_at(&[0.0; 64], 1.0));
    let rows = |length: usize| format!("0,0,0\n{}", "1,0,0\n".repeat(length - 1));
    // The first part of a long job shows how many claims fit in one.
    sandbox.write("rows.csv", format!("label,x,group\n{}", rows(3000)));
    let probe = sandbox.run(&format!("{JOB} --shard 1/3000 -o 1.shard --json")).exits(0).json();
    let length = probe["total"].as_u64().unwrap() as usize;
    sandbox.write("rows.csv", format!("label,x,group\n{}{}", rows(length), rows(1)));
    sandbox
}

fn certified_boxes(sandbox: &Sandbox) -> Vec<Value> {
    let json = sandbox.run(&format!("{VERIFY} a.cert --at-least 2 --json")).exits(0).json();
    column(&json, "boxes").as_array().unwrap().iter().filter(|boxes| !boxes.is_null()).cloned().collect()
}

#[test]
fn shards_merge_even_if_their_numbers_of_boxes_differ() {
    let sandbox = two_parts();
    sandbox.run(&format!("{JOB} --split 3 --shard 1/2 -o 1.shard")).exits(0);
    sandbox.run(&format!("{JOB} --split auto --shard 2/2 -o 2.shard")).exits(0);
    sandbox.run("merge 1.shard 2.shard -o a.cert").exits(0);
    assert_eq!(certified_boxes(&sandbox), [3, 2]);
}

#[test]
fn an_interrupted_run_resumes_only_with_the_same_number_of_boxes() {
    let sandbox = two_parts();
    // A folder in the place of the second part's file stops the run after its first part.
    let obstacle = sandbox.path("a.cert.parts/000001.part");
    fs::create_dir_all(&obstacle).unwrap();
    sandbox.run(&format!("{JOB} --split 2 -o a.cert")).exits(2);
    fs::remove_dir(obstacle).unwrap();
    let saved = sandbox.read("a.cert.parts/000000.part");
    for (boxes, resumes) in [(2, true), (3, false)] {
        fs::create_dir_all(sandbox.path("a.cert.parts")).unwrap();
        sandbox.write("a.cert.parts/000000.part", &saved);
        let run = sandbox.run(&format!("{JOB} --split {boxes} -o a.cert")).exits(0);
        assert_eq!(run.err.contains("resuming with 1 of 2 parts"), resumes, "{}", run.err);
        assert_eq!(certified_boxes(&sandbox), [boxes, boxes]);
    }
}

#[derive(Deserialize)]
struct Row {
    model: String,
    property: String,
    /// What halving needs under plain CROWN.
    boxes: Option<u64>,
}

#[test]
fn published_properties_that_need_few_boxes_are_certified_and_a_violated_one_is_not() {
    let Some(corpus) = folder::corpus() else { return };
    let check = |model: &str, property: &str| {
        let mut command = Command::new(PANDA);
        command.args(["check", "--json", "--split", "auto"]).arg(corpus.join(model));
        Sandbox::new().finish(command.arg("--vnnlib").arg(corpus.join(property))).json()["claims"][0].clone()
    };
    let mut reader = csv::Reader::from_path(corpus.join("splits.csv")).unwrap();
    let mut rows: Vec<Row> = reader.deserialize().map(Result::unwrap).collect();
    rows.retain(|row| row.boxes.is_some_and(|boxes| (7..=13).contains(&boxes)));
    assert_eq!(rows.len(), 5);
    for Row { model, property, boxes } in rows {
        let claim = check(&model, &property);
        assert_eq!(claim["certified"], true, "{property}");
        assert!(claim["boxes"].as_u64() <= boxes.map(u64::next_power_of_two), "{property}: {claim}");
    }
    let violated = check("acasxu/onnx/ACASXU_run2a_2_1_batch_2000.onnx", "acasxu/vnnlib/prop_2.vnnlib");
    assert_eq!(violated["cause"], "violated");
}
