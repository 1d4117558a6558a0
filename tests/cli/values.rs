//! Claims about a regressor's value.

use serde_json::json;

use crate::{models, sandbox::*};

/// The output is `2 area + 10 sex + 1`: 201 and 111.
fn regressor() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", models::linear(&[2.0, 10.0], 1.0));
    sandbox.write("rows.csv", "area,sex\n100,0\n50,1\n");
    sandbox.write("priced.csv", "area,sex,label\n100,0,200\n50,1,115\n");
    sandbox.run("commit m.onnx -o m --features rows.csv").exits(0);
    sandbox
}

#[test]
fn an_output_is_certified_exactly_as_far_as_it_stays_near_its_label() {
    let sandbox = regressor();
    sandbox.run("seal priced.csv -o s --like m.commitment").exits(0);
    // With the area moving by 1, the outputs get 3 and 6 away from their labels.
    for (distance, flags) in
        [(2.99, [false, false]), (3.01, [true, false]), (5.99, [true, false]), (6.01, [true, true])]
    {
        for rows in ["--input priced.csv", "--sealed s.opening"] {
            let proved = sandbox
                .run(&format!("{PROVE} {rows} --eps area=1 --within {distance} --partial -o a.cert --json"));
            assert_eq!(column(&proved.exits(0).json(), "certified"), json!(flags), "{rows} {distance}");
            let report = sandbox.run(&format!("{VERIFY} a.cert --json")).json();
            assert_eq!(report["certified"], flags.iter().filter(|&&flag| flag).count());
        }
    }
}

#[test]
fn a_hidden_value_is_the_same_for_all_cases_and_is_not_shown() {
    let sandbox = regressor();
    let claims = "--input rows.csv --sensitive sex=0,1 --within";
    sandbox.run(&format!("check m.onnx {claims} 4.99")).exits(1).says("two inputs whose outputs differ");
    sandbox.run(&format!("{PROVE} {claims} 5.01 -o a.cert")).exits(0);
    sandbox
        .run(&format!("{VERIFY} a.cert {claims} 5.01"))
        .exits(0)
        .says("varies by at most 10.02, whatever their sex");
    sandbox.run(&format!("{VERIFY} a.cert {claims} 5")).exits(1).says("the distance");
    let report = sandbox.run(&format!("{VERIFY} a.cert --json")).json();
    assert_eq!(
        (column(&report, "within"), column(&report, "value")),
        (json!([5.01, 5.01]), json!([null, null]))
    );
}

#[test]
fn check_gives_ranges_largest_radii_and_counterexamples() {
    let sandbox = regressor();
    let line = "check m.onnx --input priced.csv --eps area=1 --within 4";
    let checked = sandbox.run(&format!("{line} --max-eps --json")).exits(1).json();
    let [low, high] = [0, 1].map(|end| checked["claims"][0]["ranges"][0][end].as_f64().unwrap());
    assert!((198.99..=199.0).contains(&low) && (203.0..203.01).contains(&high), "{low} {high}");
    assert_eq!(column(&checked, "max_eps"), json!([1.49, null]));
    assert!(checked["claims"][1]["counterexample"]["scores"][0].as_f64().unwrap() <= 111.0);
}

#[test]
fn a_regressor_that_is_read_as_a_classifier_gets_a_pointer() {
    let sandbox = regressor();
    sandbox.refuses("check m.onnx --input priced.csv --eps 1", &["add --within"]);
    assert!(sandbox.run("check m.onnx --input rows.csv --eps 1").exits(0).err.contains("--within does"));
}
