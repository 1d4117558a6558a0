//! Real magnitudes, and the units that they make public.

use crate::{models, sandbox::*, tables::with_pipeline};

const CLAIM: &str = "--input rows.csv --eps income=10000,year=1";

/// The margin is `weight * (7,000,000 - 10,000) + year_weight * 2023 + bias`.
fn lender(weight: f32, year_weight: f32, bias: f32) -> (Sandbox, f64) {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", models::linear(&[weight, year_weight], bias));
    sandbox.write("rows.csv", "income,year\n7000000,2024\n");
    (sandbox, f64::from(weight) * 6_990_000.0 + f64::from(year_weight) * 2023.0 + f64::from(bias))
}

#[test]
fn millions_years_and_tiny_or_zero_weights_lose_under_a_hundredth_of_the_margin() {
    for (weight, year_weight, bias) in
        [(1e-8, 0.0, -0.06), (2.5e-6, 0.42, -860.0), (0.0, 1.0, -2022.5), (0.3, 4000.0, -1e7)]
    {
        let (sandbox, exact) = lender(weight, year_weight, bias);
        let checked = sandbox.run(&format!("check m.onnx {CLAIM} --json")).exits(0).json();
        let margin = checked["claims"][0]["margin"].as_f64().unwrap();
        assert!(0.99 * exact <= margin && margin <= exact, "{margin} against {exact}");
        sandbox.run("commit m.onnx -o m --publish-units").exits(0);
        let proved = sandbox.run(&format!("{PROVE} {CLAIM} -o a.cert --json")).exits(0).json();
        assert_eq!(proved["claims"][0]["margin"], margin);
        sandbox.run(&format!("{VERIFY} a.cert {CLAIM}")).exits(0).says("Units:");
    }
}

#[test]
fn units_become_public_only_on_request_and_with_a_note() {
    let (sandbox, _) = lender(1e-8, 0.0, -0.06);
    let plain = sandbox.run("commit m.onnx -o m --json").exits(0);
    assert!(
        plain.json()["model"]["units"].is_null() && plain.err.contains("--publish-units"),
        "{}",
        plain.err
    );
    sandbox.refuses(&format!("{PROVE} {CLAIM} -o a.cert"), &["\"income\"", "--publish-units"]);
    sandbox.write("rows.csv", "income,year\n1000000,2024\n");
    assert!(sandbox.run(&format!("{PROVE} {CLAIM} -o a.cert")).exits(1).err.contains("has no units"));
    assert!(
        sandbox.run("commit m.onnx -o n --publish-units").exits(0).err.contains("within a factor of two")
    );
    lender(0.3, 4000.0, -1e7).0.refuses("commit m.onnx -o m", &["--publish-units"]);
}

#[test]
fn sealed_rows_meet_a_commitment_with_units() {
    let (sandbox, _) = lender(1e-8, 0.0, -0.06);
    sandbox.run("commit m.onnx -o m --publish-units").exits(0);
    sandbox.run("seal rows.csv -o s").exits(0);
    for (radius, code) in [(900_000, 0), (1_100_000, 3)] {
        sandbox
            .run(&format!("{PROVE} --sealed s.opening --eps income={radius} --partial -o a.cert"))
            .exits(0);
        sandbox.run(&format!("{VERIFY} a.cert")).exits(code);
    }
}

#[test]
fn units_tell_nothing_of_a_dropped_category_or_an_imputed_value() {
    let model = &with_pipeline("drop_first").run("commit m.onnx -o m --publish-units --json").json()["model"];
    let (names, units) = (model["features"].as_array().unwrap(), &model["units"]);
    let flags =
        Vec::from_iter((0..names.len()).filter(|&input| names[input].as_str().unwrap().contains('=')));
    assert_eq!(flags.len(), 8);
    assert!(flags.into_iter().all(|flag| units["inputs"][flag] == -units["biases"].as_i64().unwrap()));
}
