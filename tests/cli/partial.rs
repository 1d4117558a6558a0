//! Claims that are not certified, and an auditor's own claims.

use panda_verifier::statement::{Number, Radius};
use serde_json::json;

use crate::sandbox::*;

/// The second row is too close to the boundary, and the fourth is misclassified.
const MIXED: &str = "label,left,right\n0,0.8,0.2\n0,0.55,0.45\n1,0.3,0.7\n1,0.9,0.1\n";

#[test]
fn a_claim_that_fails_gives_its_margin_and_no_file() {
    let sandbox = Sandbox::proved();
    sandbox.write("mixed.csv", MIXED);
    let before = sandbox.files();
    for options in ["-o b.cert", "-o a.cert", "-o b.cert --at-least 3", "-o b.cert --at-least 3 --partial"] {
        let prove = format!("{PROVE} --input mixed.csv --eps 0.1 {options}");
        sandbox.run(&prove).exits(1).says("margin -0.100").says("Nothing was written");
        let json = sandbox.run(&format!("{prove} --json")).exits(1).json();
        assert_eq!(
            (column(&json, "certified"), &json["output"]),
            (json!([true, false, true, false]), &json!(null))
        );
    }
    assert!(sandbox.files() == before);
}

#[test]
fn a_partial_certificate_lists_what_is_not_certified() {
    let sandbox = Sandbox::proved();
    sandbox.write("mixed.csv", MIXED);
    for option in ["--partial", "--at-least 2"] {
        sandbox.run(&format!("{PROVE} --input mixed.csv --eps 0.1 {option} -o b.cert")).exits(0);
        let json = sandbox.run(&format!("{VERIFY} b.cert --json")).exits(3).json();
        assert_eq!(
            (&json["valid"], column(&json, "certified")),
            (&json!(true), json!([true, false, true, false]))
        );
    }
    let run =
        sandbox.run(&format!("{VERIFY} b.cert")).exits(3).says("For 2 of 4 inputs, the class stays the same");
    assert!(!run.out.contains("VERIFIED"));
    sandbox.run(&format!("{VERIFY} b.cert --at-least 2")).exits(0);
    sandbox.run(&format!("{VERIFY} b.cert --at-least 3")).exits(3);
    sandbox.run(&format!("{VERIFY} a.cert --at-least 3")).exits(3).says("FEWER than the 3");

    for flags in [[1, 1, 1, 0], [0, 1, 1, 0], [1, 0, 0, 0]] {
        let mut forged = sandbox.certificate("b.cert");
        forged.parts[0].boxes = flags.into();
        assert_eq!(sandbox.rejection(&forged), "invalid-proof");
    }
    let mut dropped = sandbox.certificate("b.cert");
    dropped.claims.claims.pop();
    dropped.parts[0].boxes.pop();
    assert_eq!(sandbox.rejection(&dropped), "invalid-proof");
}

#[test]
fn a_certificate_that_certifies_nothing_still_binds_its_claims() {
    let sandbox = Sandbox::proved();
    sandbox.run(&format!("{PROVE} --input rows.csv --eps 0.5 --partial -o b.cert")).exits(0);
    sandbox.run(&format!("{VERIFY} b.cert")).exits(3).says("For none of 2");
    let mut renamed = sandbox.certificate("b.cert");
    renamed.claims.claims[0].name.push('!');
    assert_eq!(sandbox.rejection(&renamed), "invalid-proof");
    let mut narrowed = sandbox.certificate("b.cert");
    restate(&mut narrowed, |claim| claim.radius = Radius::Uniform(Number::ZERO));
    assert_eq!(sandbox.rejection(&narrowed), "invalid-proof");
}

#[test]
fn an_auditor_learns_whether_the_claims_are_exactly_theirs() {
    let sandbox = Sandbox::proved();
    let audit = |rows: &str, options: &str| {
        sandbox.write("audit.csv", rows);
        sandbox.run(&format!("{VERIFY} a.cert --input audit.csv {options} --json"))
    };
    let same = "label,left,right\n0,0.80,0.2\n1,0.3,0.7\n";
    audit(same, "--eps 1/10").exits(0);
    let open = audit("left,right\n0.8,0.2\n0.3,0.7\n", "--eps 0.1").exits(0).json();
    assert_eq!(column(&open, "label"), json!([0, 1]));

    let others = [
        (same, "--eps 0.11"),
        (same, "--eps 0.09"),
        (same, "--eps 0.1 --norm 2"),
        (same, "--eps 0.1 --clip 0,1"),
        (same, "--eps 0.1 --target 2"),
        ("label,left,right\n0,0.8,0.2\n0,0.3,0.7\n", "--eps 0.1"),
        ("label,left,right\n0,0.8,0.2\n1,0.3,0.71\n", "--eps 0.1"),
        ("label,left,right\n0,0.8,0.2\n", "--eps 0.1"),
        ("label,left,right\n0,0.8,0.2\n1,0.3,0.7\n1,0.1,0.9\n", "--eps 0.1"),
    ];
    for (rows, options) in others {
        assert_eq!(audit(rows, options).exits(1).json()["cause"], "other-claims", "{rows} {options}");
    }
    sandbox.refuses(&format!("{VERIFY} a.cert --eps 0.1"), &["--input"]);
}
