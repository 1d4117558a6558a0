//! Counts and rates by group.

use serde_json::{Value, json};

use crate::{models, sandbox::*};

/// The model picks class 1 where `left` is larger. The last row is a tie, which is never certified.
const ROWS: &str = "label,left,right,ward
1,3,1,A\n1,1,2,A\n0,4,1,A\n0,1,5,A
1,5,1,B\n0,1,6,B\n0,2,6,B\n1,2,2,B\n";

fn committed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", models::difference());
    sandbox.write("rows.csv", ROWS);
    sandbox.write("names.csv", "left,right\n");
    sandbox.run("commit m.onnx -o m --features names.csv").exits(0);
    sandbox
}

fn rate(low: f64, high: f64) -> Value {
    json!({ "low": low, "high": high })
}

#[test]
fn rates_are_the_same_for_public_and_sealed_rows_and_an_open_row_widens_them() {
    let sandbox = committed();
    sandbox.run("seal rows.csv -o s --like m.commitment --public ward,label").exits(0);
    let groups = json!([
        { "name": "A", "certified": 4, "total": 4, "selection_rate": rate(0.5, 0.5),
          "true_positive_rate": rate(0.5, 0.5), "false_positive_rate": rate(0.5, 0.5) },
        { "name": "B", "certified": 3, "total": 4, "selection_rate": rate(0.25, 0.5),
          "true_positive_rate": rate(0.5, 1.0), "false_positive_rate": rate(0.0, 0.0) },
    ]);
    for rows in ["--input rows.csv --by ward", "--sealed s.opening"] {
        sandbox.run(&format!("{PROVE} {rows} --publish-decisions --partial -o a.cert")).exits(0);
        let report = sandbox.run(&format!("{VERIFY} a.cert --by ward --json")).exits(3).json();
        assert_eq!(report["groups"], groups, "{rows}");
        assert_eq!(
            report["gaps"],
            json!({ "demographic_parity": rate(0.0, 0.25), "equalised_odds": rate(0.5, 0.5) })
        );
        sandbox
            .run(&format!("{VERIFY} a.cert"))
            .says("which may be wrong")
            .says("the count is no accuracy")
            .says("No proof covers \"ward\"")
            .says("25.0% to 50.0%")
            .says("above 0.");
    }
}

#[test]
fn certified_accuracy_is_counted_for_each_group_of_a_public_column_alone() {
    let sandbox = committed();
    sandbox.run("seal rows.csv -o s --like m.commitment --public right").exits(0);
    sandbox.run(&format!("{PROVE} --sealed s.opening --eps 0.1 --partial -o a.cert")).exits(0);
    let group = |name, certified, total| json!({ "name": name, "certified": certified, "total": total });
    let groups = json!([group("1", 2, 3), group("2", 0, 2), group("5", 1, 1), group("6", 2, 2)]);
    assert_eq!(sandbox.run(&format!("{VERIFY} a.cert --by right --json")).json()["groups"], groups);
    for hidden in ["left", "label", "ward"] {
        sandbox.refuses(&format!("{VERIFY} a.cert --by {hidden}"), &["does not make", hidden]);
    }
}

#[test]
fn labels_other_than_0_and_1_give_no_true_positive_rate() {
    let sandbox = committed();
    sandbox.write("rows.csv", ROWS.replace("\n0,", "\n2,"));
    sandbox.run("seal rows.csv -o s --like m.commitment --public ward,label").exits(0);
    sandbox.run(&format!("{PROVE} --sealed s.opening --publish-decisions --partial -o a.cert")).exits(0);
    let group = &sandbox.run(&format!("{VERIFY} a.cert --json")).json()["groups"][0];
    assert_eq!((&group["selection_rate"], &group["true_positive_rate"]), (&rate(0.5, 0.5), &Value::Null));
}

#[test]
fn the_owners_names_cannot_take_an_auditors_column() {
    let sandbox = Sandbox::proved();
    sandbox.write("owners.csv", "label,ward,other\n0,0.8,0.2\n1,0.3,0.7\n");
    sandbox.write("bare.csv", "0.8,0.2\n0.3,0.7\n");
    sandbox.write("meta.csv", "label,ward\n0,East\n1,West\n");
    let audit = "--input bare.csv --labels meta.csv --eps 0.1 --by ward";
    sandbox.run(&format!("{PROVE} --input owners.csv --eps 0.1 -o b.cert")).exits(0);
    let report = sandbox.run(&format!("{VERIFY} b.cert {audit} --json")).exits(0).json();
    assert_eq!([0, 1].map(|group| &report["groups"][group]["name"]), ["East", "West"]);
    sandbox
        .run(&format!("{VERIFY} b.cert --by ward"))
        .exits(0)
        .says("only whoever stated the claims says which one");

    sandbox.run("commit m.onnx -o n --features owners.csv").exits(0);
    sandbox.refuses(&format!("verify b.cert --commitment n.commitment {audit}"), &["--by", "rename"]);
}

#[test]
fn the_commitments_names_cannot_move_an_auditors_position() {
    let sandbox = Sandbox::proved();
    sandbox.write("names.csv", "X_1,X_0\n");
    sandbox.write("bare.csv", "0.8,0.2\n");
    sandbox.run("commit m.onnx -o n --features names.csv").exits(0);
    sandbox.refuses(
        "verify a.cert --commitment n.commitment --input bare.csv --eps 0.1 --by X_0",
        &["means input 0"],
    );
}

#[test]
fn an_audit_lists_only_the_decisions_that_are_certified() {
    let (sandbox, claims) = (committed(), "--input rows.csv --publish-decisions");
    sandbox.run(&format!("{PROVE} {claims} --partial -o a.cert")).exits(0);
    sandbox
        .run(&format!("{VERIFY} a.cert {claims}"))
        .exits(3)
        .says("certified: class 0 for 4 claims")
        .says("class 1 for 3 claims");
}
