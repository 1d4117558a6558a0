//! An auditor gives claims of their own, and the owner's files cannot change what those mean.

use serde_json::{Value, json};

use crate::{models, sandbox::*};

/// Commits `m.onnx` with `names`, and proves `claims` in `a.cert`.
fn prove(sandbox: &Sandbox, names: &str, claims: &str) {
    sandbox.run(&format!("commit m.onnx -o m {names}")).exits(0);
    sandbox.run(&format!("{PROVE} {claims} -o a.cert")).exits(0);
}

fn given(sandbox: &Sandbox, claims: &str) -> Value {
    sandbox.run(&format!("{VERIFY} a.cert {claims} --json")).exits(0).json()["given"].take()
}

fn subjects(given: &Value) -> Vec<&str> {
    given["left_to_owner"].as_array().unwrap().iter().map(|one| one["subject"].as_str().unwrap()).collect()
}

#[test]
fn a_model_that_is_fed_the_labels_is_not_verified() {
    let sandbox = Sandbox::new();
    sandbox.write("names.csv", "half,label,junk\n");
    sandbox.write("rows.csv", "label,half,pixel\n0,0.5,7\n1,0.5,9\n");
    prove(&sandbox, "--features names.csv --label-column junk", CLAIMS);
    sandbox.refuses(
        &format!("{VERIFY} a.cert {CLAIMS}"),
        &["rows.csv", "takes the column \"label\" as an input"],
    );
}

#[test]
fn a_position_that_the_commitment_renames_is_not_verified() {
    let sandbox = Sandbox::new();
    sandbox.write("names.txt", "X_1\nX_0\n");
    sandbox.write("one.csv", "0,5\n");
    let claims = "--input one.csv --sensitive X_1=0,1";
    prove(&sandbox, "--features names.txt", claims);
    sandbox.refuses(&format!("{VERIFY} a.cert {claims}"), &["\"X_1\" means input 1", "to input 0"]);
}

#[test]
fn classes_that_the_commitment_renumbers_need_the_auditors_consent() {
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", "label,left,right\n1,0.8,0.2\n0,0.3,0.7\n");
    prove(&sandbox, "--classes 1,0,2", CLAIMS);
    sandbox.refuses(&format!("{VERIFY} a.cert {CLAIMS}"), &["\"0\" means class 0", "--classes"]);
    let given = given(&sandbox, &format!("{CLAIMS} --classes 1,0,2"));
    assert_eq!(given["labels"][0], json!({"text": "1", "class": 0, "claims": 1}));
    assert_eq!(subjects(&given), [""; 0]);
}

#[test]
fn verify_says_which_columns_and_labels_it_used() {
    let sandbox = Sandbox::new();
    sandbox.write("wide.csv", "id,right,age,left,label\n7,0.2,30,0.8,west\n8,0.7,40,0.3,east\n");
    let claims = "--input wide.csv --eps 0.1";
    prove(&sandbox, "--features rows.csv --classes west,east,never", claims);
    let given = given(&sandbox, claims);
    let source = json!({
        "files": ["wide.csv"], "rows": 2, "input_columns": ["right", "left"], "matched_by_name": true,
        "label_column": "label", "target_column": null, "unused_columns": ["id", "age"],
    });
    let labels =
        json!([{"text": "west", "class": 0, "claims": 1}, {"text": "east", "class": 1, "claims": 1}]);
    assert_eq!((&given["sources"], &given["labels"]), (&json!([source]), &labels));
    assert_eq!((&given["targets"], &given["open_labels"]), (&json!([]), &json!(0)));
    assert_eq!(subjects(&given), ["columns", "class-names"]);
    assert_eq!(given["notes"].as_array().unwrap().len(), 2);
    sandbox
        .run(&format!("{VERIFY} a.cert {claims}"))
        .says(r#"inputs:  columns "right", "left", matched by name"#)
        .says(r#"labels:  column "label""#)
        .says(r#"unused:  columns "id", "age""#)
        .says(r#""west" as class 0 (1 claim)"#)
        .says(r#"The commitment takes all but "age"."#);
    assert!(sandbox.run(&format!("{VERIFY} a.cert --json")).exits(0).json().get("given").is_none());
}

#[test]
fn no_column_hides_in_a_long_list_of_inputs() {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", models::constant(61));
    let name = |column| if column == 30 { "answer".into() } else { format!("p{column}") };
    let header: Vec<String> = (0..61).map(name).collect();
    sandbox.write("rows.csv", format!("{}\n{}\n", header.join(","), ["0.5"; 61].join(",")));
    prove(&sandbox, "", CLAIMS);
    sandbox
        .run(&format!("{VERIFY} a.cert {CLAIMS}"))
        .says(r#""p0" to "p29" (30 in all), "answer", "p31" to "p60" (30 in all)"#);
}

#[test]
fn verify_says_what_was_left_to_the_owner() {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", models::difference());
    sandbox.write("bare.csv", "5,0\n7,1\n");
    let claims = "--input bare.csv --sensitive right=0,1";
    prove(&sandbox, "--features rows.csv", claims);
    let found = given(&sandbox, claims);
    assert_eq!(
        (subjects(&found), &found["open_labels"]),
        (vec!["labels", "input-names", "threshold"], &json!(2))
    );
    sandbox
        .run(&format!("{VERIFY} a.cert {claims}"))
        .says("inputs:  columns 1, 2, in this order")
        .says("The labels of 2 claims, for which you gave none: class 1 for 2 claims")
        .says("\"right\" is input 1")
        .says("The threshold, 0. The output is a raw score");
    sandbox.run(&format!("{VERIFY} a.cert {claims} --threshold 0.5")).exits(1).says("the threshold is 0");
}

#[test]
fn shapes_outputs_and_a_certificates_names_are_the_owners_too() {
    let sandbox = Sandbox::proved();
    sandbox.write("one.csv", "left,right\n0.8,0.2\n");
    sandbox.write("one.json", "[0.8, 0.2]");
    sandbox.run(&format!("{PROVE} --input one.csv --eps 0.1 -o a.cert")).exits(0);
    assert_eq!(subjects(&given(&sandbox, "--input one.json --eps 0.1 --label 0")), ["input-names", "shape"]);

    sandbox.write("p.vnnlib", PROPERTY);
    sandbox.run(&format!("{PROVE} --vnnlib p.vnnlib -o a.cert")).exits(0);
    assert_eq!(subjects(&given(&sandbox, "--vnnlib p.vnnlib")), ["outputs"]);
}

#[test]
fn claims_go_by_the_auditors_names() {
    let sandbox = Sandbox::proved();
    let write = |clear: &str, close: &str| {
        sandbox.write(clear, "0.9,0.1\n");
        sandbox.write(close, "0.5,0.45\n");
    };
    write("b.csv", "a.csv");
    sandbox.run(&format!("{PROVE} --input b.csv a.csv --eps 0.1 --partial -o a.cert")).exits(0);
    write("a.csv", "b.csv");
    let verify = format!("{VERIFY} a.cert --input a.csv b.csv --eps 0.1");
    sandbox.run(&verify).exits(3).says("not certified  \"b.csv row 1\"");
    let json = sandbox.run(&format!("{verify} --json")).json();
    assert_eq!(json["given"]["claim_names"], json!(["a.csv row 1", "b.csv row 1"]));
    assert_eq!(column(&json, "name"), json["given"]["claim_names"]);
}

#[test]
fn rows_without_a_header_are_not_sealed_under_names_that_move_their_positions() {
    let sandbox = Sandbox::new();
    sandbox.write("one.csv", "0,5\n");
    for (name, first) in [("upper", "X_1"), ("lower", "x 1"), ("bare", "1")] {
        sandbox.write("names.csv", format!("{first},b\n7,7\n"));
        sandbox.run(&format!("commit m.onnx -o {name} --features names.csv --header yes")).exits(0);
        let cause = format!("gives the name \"{first}\" to input 0");
        sandbox.refuses(&format!("seal one.csv -o s --like {name}.commitment"), &[&cause]);
    }
}

#[test]
fn an_audit_of_a_seal_lists_what_is_left_to_the_owner() {
    let (sandbox, claims) = (Sandbox::new(), "--eps 0.1 --threshold 0.05");
    sandbox.write("m.onnx", models::linear(&[-1.0, 1.0], 0.0));
    sandbox.run("seal rows.csv -o s").exits(0);
    prove(&sandbox, "", &format!("--sealed s.opening {claims}"));
    assert_eq!(subjects(&given(&sandbox, &format!("--seal s.seal {claims}"))), ["threshold"]);
}

#[test]
fn an_audit_of_a_seal_goes_by_names_and_says_whose_they_are() {
    let sandbox = Sandbox::new();
    sandbox.write("names.txt", "right\nleft\n");
    sandbox.write("plain.csv", "left,right\n5,0\n");
    sandbox.run("commit m.onnx -o m --features names.txt --classes west,east,never").exits(0);
    sandbox.run("seal plain.csv -o s --like m.commitment").exits(0);
    sandbox.run(&format!("{PROVE} --sealed s.opening --eps left=1 -o a.cert")).exits(0);
    sandbox
        .refuses(&format!("{VERIFY} a.cert --seal s.seal --eps X_1=1"), &["\"X_1\" is \"left\" in the seal"]);
    let claims = "--seal s.seal --eps left=1";
    assert_eq!(subjects(&given(&sandbox, claims)), ["input-names", "class-names"]);
    assert_eq!(subjects(&given(&sandbox, &format!("{claims} --classes west,east,never"))), ["input-names"]);
    sandbox.refuses(&format!("{VERIFY} a.cert {claims} --classes east,west,never"), &["calls class 0"]);
}

#[test]
fn a_certificates_names_do_not_choose_an_auditors_groups() {
    let sandbox = Sandbox::proved();
    let names = |claims: &str| {
        let json = sandbox.run(&format!("{VERIFY} a.cert {claims} --eps 0 --json")).exits(0).json();
        Vec::from_iter(json["groups"].as_array().unwrap().iter().map(|group| group["name"].clone()))
    };
    let prove_as = |header: &str, rows: &str| {
        sandbox.write("owners.csv", format!("{header}\n{rows}"));
        sandbox.run(&format!("{PROVE} --input owners.csv --eps 0 -o a.cert")).exits(0);
    };
    sandbox.write("bare.csv", "7,1\n7,2\n");
    prove_as("X_1,X_0", "7,1\n7,2\n");
    assert_eq!(names("--input bare.csv --by X_1"), ["1", "2"]);

    // The Kelvin sign is a `k` in lower case.
    sandbox.write("named.csv", "work_a,work_b\n1,0\n0,1\n");
    prove_as("work_a,wor\u{212a}_b", "1,0\n0,1\n");
    assert_eq!(names("--input named.csv --by work"), ["a", "b"]);
}

#[test]
fn a_file_of_labels_is_neither_a_class_nor_an_input() {
    let sandbox = Sandbox::new();
    sandbox.write("x.csv", "left,right\n0.8,0.2\n");
    sandbox.write("y.csv", "row,right\n1,0\n");
    prove(&sandbox, "--features x.csv --classes y.csv,b,c", "--input x.csv --eps 0.1");
    let verify = format!("{VERIFY} a.cert --input x.csv --eps 0.1");
    sandbox.refuses(&format!("{verify} --label y.csv"), &["names both a file and a class"]);
    sandbox.run(&format!("{verify} --label y.csv --classes y.csv,b,c")).exits(0);
    let echoed = format!("{verify} --labels y.csv --label-column right");
    sandbox.refuses(&echoed, &["takes the column \"right\" as an input"]);
}

#[test]
fn a_list_that_the_owners_shape_cuts_into_rows_is_left_to_the_owner() {
    let (sandbox, claims) = (Sandbox::proved(), "--input ezkl.json --label 0 --eps 0.1");
    sandbox.write("ezkl.json", r#"{"input_data": [[0.8, 0.2, 0.9, 0.1]]}"#);
    sandbox.run(&format!("{PROVE} {claims} -o a.cert")).exits(0);
    assert_eq!(subjects(&given(&sandbox, claims)), ["shape"]);
}
