//! Certificates about sealed rows.

use panda_verifier::statement::{Radius, SealedLabels};
use serde_json::json;

use crate::{models, privacy::assert_nothing_shared, sandbox::*, tables::with_pipeline};

/// At radius 0.1, the third row is too close to call and the fourth is mislabelled.
const ROWS: &str = "label,left,right\n0,0.8125,0.2\n1,0.3,0.7\n0,0.55,0.45\n0,0.1,0.9\n";
const SEALED: &str = "--sealed s.opening --eps 0.1 --partial";

/// With `s.seal` of `rows.csv`.
fn sealed(options: &str) -> Sandbox {
    let sandbox = Sandbox::proved();
    sandbox.write("rows.csv", ROWS);
    sandbox.run(&format!("seal rows.csv -o s {options}")).exits(0);
    sandbox
}

#[test]
fn sealed_rows_get_the_counts_of_public_ones() {
    let sandbox = sealed("");
    let claims =
        ["--eps 0.1", "--eps 0", "--eps 0.1 --norm 2", "--eps 0.25 --clip 0.1,0.9", "--eps 0.1 --split 2"];
    for (claim, count) in claims.into_iter().zip([2, 3, 2, 1, 2]) {
        let public = sandbox.run(&format!("check m.onnx --input rows.csv {claim} --json")).json();
        let proved = sandbox
            .run(&format!("{PROVE} --sealed s.opening {claim} --partial -o s.cert --json"))
            .exits(0)
            .json();
        assert_eq!(column(&proved, "certified"), column(&public, "certified"), "{claim}");
        let report = sandbox.run(&format!("{VERIFY} s.cert --seal s.seal --json")).exits(3).json();
        assert_eq!((&report["certified"], &report["total"]), (&json!(count), &json!(4)), "{claim}");
    }
}

#[test]
fn a_certificate_shows_no_value_label_or_name_and_says_whose_data_it_is() {
    let sandbox = sealed("");
    let proved = sandbox.run(&format!("{PROVE} {SEALED} -o s.cert")).exits(0);
    assert!(proved.err.contains("shows which shuffled rows it certifies"), "{}", proved.err);
    sandbox
        .run(&format!("{VERIFY} s.cert"))
        .exits(3)
        .says("only as good as whoever made it")
        .says("The owner chose");
    let report = sandbox.run(&format!("{VERIFY} s.cert --json")).json();
    for field in ["centre", "label"] {
        assert_eq!(column(&report, field), json!([null, null, null, null]));
    }
    assert_eq!(
        column(&report, "name"),
        json!(["sealed row 1", "sealed row 2", "sealed row 3", "sealed row 4"])
    );
    assert_eq!(report["data_fingerprint"], sandbox.run("inspect s.seal --json").json()["data_fingerprint"]);
}

#[test]
fn two_seals_with_the_same_public_columns_have_equal_lengths_and_share_nothing_else() {
    let sandbox = Sandbox::proved();
    let [first, second] =
        [("s", "0,0.8,0.2\n0,0.9,0\n"), ("t", "0,1000,-7\n0,0.333333,0.001\n")].map(|(name, rows)| {
            sandbox.write("rows.csv", format!("label,left,right\n{rows}"));
            sandbox.run(&format!("seal rows.csv -o {name} --public label")).exits(0);
            sandbox.run(&format!("{PROVE} --sealed {name}.opening --eps 0.1 -o {name}.cert")).exits(0);
            sandbox.certificate(&format!("{name}.cert"))
        });
    for ending in ["seal", "cert"] {
        assert_eq!(sandbox.read(&format!("s.{ending}")).len(), sandbox.read(&format!("t.{ending}")).len());
    }
    let [ours, theirs] =
        [&first, &second].map(|certificate| &certificate.claims.sealed.as_ref().unwrap().seal);
    assert_eq!(ours.table, theirs.table);
    assert_nothing_shared(&ours.proof, &theirs.proof);
    assert_nothing_shared(&first.parts[0].proofs.concat(), &second.parts[0].proofs.concat());
}

#[test]
fn rows_are_shuffled_and_the_owner_sees_them_in_their_own_order() {
    let sandbox = Sandbox::proved();
    let rows: String = (0..40).map(|row| format!("{},0.8,0.2\n", row / 20)).collect();
    sandbox.write("rows.csv", format!("label,left,right\n{rows}"));
    let sealing = sandbox.run("seal rows.csv -o s").exits(0);
    assert!(sealing.err.contains("39 of the 40 rows repeat"), "{}", sealing.err);
    let proved = sandbox.run(&format!("{PROVE} {SEALED} -o s.cert --json")).exits(0).json();
    let in_order = Vec::from_iter((0..40).map(|row| row < 20));
    assert_eq!(column(&proved, "certified"), json!(in_order));
    // They agree once in 10^11 runs.
    assert_ne!(sandbox.certificate("s.cert").certified(), in_order);
}

#[test]
fn another_seal_or_another_claim_about_it_is_rejected() {
    let sandbox = sealed("--public label");
    sandbox.run("seal rows.csv -o t --public label").exits(0);
    sandbox.run(&format!("{PROVE} {SEALED} -o s.cert")).exits(0);
    for (certificate, seal) in [("s", "t"), ("a", "s")] {
        sandbox.run(&format!("{VERIFY} {certificate}.cert --seal {seal}.seal")).exits(1).says("REJECTED");
    }
    sandbox
        .run(&format!("{VERIFY} s.cert --seal s.seal --eps 0.1"))
        .exits(3)
        .says("exactly the claims that you gave");
    sandbox.run(&format!("{VERIFY} s.cert --seal s.seal --eps 0.2")).exits(1).says("the radius is 0.1");

    let other = panda_verifier::statement::Seal::decode(&sandbox.read("t.seal")).unwrap();
    for change in 0..4 {
        let mut forged = sandbox.certificate("s.cert");
        let mut claims = *forged.claims.sealed.unwrap();
        match change {
            0 => claims.seal = other.clone(),
            1 => std::sync::Arc::make_mut(&mut claims.around).radius = Radius::Uniform(1.into()),
            2 => claims.seal.table.annotations.labels = Some(vec![2.into(); 4]),
            _ => claims.labels = SealedLabels::Decisions(vec![1; 4]),
        }
        forged.claims = claims.into_set().unwrap();
        assert_eq!(sandbox.rejection(&forged), "invalid-proof", "change {change}");
    }
}

#[test]
fn one_seal_serves_another_model_and_shards() {
    let sandbox = sealed("");
    sandbox.write("n.onnx", models::constant(2));
    sandbox.run("commit n.onnx -o n").exits(0);
    for shard in [1, 2] {
        sandbox
            .run(&format!("prove n.onnx --secret n.secret {SEALED} --shard {shard}/2 -o {shard}.shard"))
            .exits(0);
    }
    sandbox.run("merge 1.shard 2.shard -o n.cert").exits(0);
    sandbox
        .run("verify n.cert --commitment n.commitment --seal s.seal")
        .exits(3)
        .says("For 3 of 4 sealed inputs");
}

#[test]
fn whoever_holds_the_rows_can_check_the_seal() {
    let sandbox = sealed("");
    let check = "seal held.csv --check s.seal --opening s.opening";
    sandbox.write("held.csv", "right,left,label\n0.9,0.1,0\n0.2,0.8125,0\n0.7,0.3,1\n0.45,0.55,0\n");
    sandbox.run(check).exits(0).says("holds exactly these rows");
    let others = [
        ROWS.replace("0.8125", "0.8126"),
        ROWS.replace("1,0.3", "0,0.3"),
        ROWS.replace("0.1,0.9", "0.55,0.45"),
        format!("{ROWS}0,1,0\n"),
    ];
    for rows in others {
        sandbox.write("held.csv", rows);
        sandbox.run(check).exits(1).says("DIFFERS");
    }
    sandbox.write("held.csv", ROWS.replace('\n', ",7\n").replacen('7', "extra", 1));
    sandbox.run(check).exits(0).says("WITHOUT their columns \"extra\"");
    sandbox.run("seal rows.csv -o t").exits(0);
    sandbox.refuses("seal rows.csv --check s.seal --opening t.opening", &["t.opening", "another seal"]);
}

#[test]
fn an_opening_is_guarded_as_a_secret_is() {
    let sandbox = sealed("");
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&sandbox.path("s.opening").metadata().unwrap()) & 0o077,
        0
    );
    sandbox.refuses("seal rows.csv -o s", &["exists"]);
    sandbox.refuses(&format!("{PROVE} {CLAIMS} -o s.opening"), &["s.opening"]);
    assert!(!sandbox.run("inspect s.opening").exits(0).out.contains("8125"));
}

#[test]
fn no_column_becomes_public_by_a_likeness_of_names() {
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", "ward,ward_days,ward_bill\nA,3,1200\nB,1,80\n");
    sandbox.refuses("seal rows.csv -o s --ignore-columns ward --public ward", &["ward_days", "rename"]);
    sandbox.write("rows.csv", "ward_days,ward_bill\n3,1200\n1,80\n");
    sandbox.refuses("seal rows.csv -o s --public ward", &["no one-hot group"]);
    sandbox.write("rows.csv", "pay,pay_last,pay_next\n5,3,1200\n6,1,80\n");
    let json = sandbox.run("seal rows.csv -o s --label-column pay --public pay --json").exits(0);
    assert_eq!(json.json()["public_columns"], json!(["label"]));
    assert!(json.err.contains("may point to a person"), "{}", json.err);
}

#[test]
fn a_commitment_cannot_change_what_sealed_rows_mean() {
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", "left,right\n0,0.5\n1,0.25\n");
    sandbox.run("commit m.onnx -o m --features rows.csv --categories left=Male,Female").exits(0);
    sandbox.refuses("seal rows.csv -o s --like m.commitment", &["holds codes"]);
    sandbox.run("commit m.onnx -o n --features rows.csv --categories left=0,1").exits(0);
    sandbox.run("seal rows.csv -o s --like n.commitment --categories left=0,1").exits(0);
    sandbox.run("prove m.onnx --secret n.secret --sealed s.opening --eps 0.1 -o s.cert").exits(0);
    sandbox
        .refuses("verify s.cert --commitment n.commitment --seal s.seal --eps 0.1", &["--eps does not move"]);
}

#[test]
fn a_pipelines_people_are_sealed_and_prove_says_what_flags_give_away() {
    let sandbox = with_pipeline("drop_first");
    sandbox.run("commit m.onnx -o m").exits(0);
    sandbox.run("seal rows.csv -o s --like m.commitment").exits(0);
    let claims = "--sensitive sex --sensitive race";
    let public = sandbox.run(&format!("check m.onnx --input rows.csv {claims} --json")).json();
    let proved = sandbox.run(&format!("{PROVE} --sealed s.opening {claims} --partial -o s.cert")).exits(0);
    assert!(!proved.err.contains("GIVES AWAY"), "{}", proved.err);
    assert_eq!(sandbox.run(&format!("{VERIFY} s.cert --json")).json()["certified"], public["certified"]);
    let narrow = sandbox
        .run(&format!("{PROVE} --sealed s.opening --sensitive age=18..40 --partial -o s.cert"))
        .exits(0);
    assert!(narrow.err.contains("own value of 1 row") && narrow.err.contains("GIVES AWAY"), "{}", narrow.err);
}

#[test]
fn a_forecast_names_no_sealed_row() {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", models::cancelling());
    sandbox.write("rows.csv", "x\n0\n");
    sandbox.run("seal rows.csv -o s").exits(0);
    let checked = sandbox.run("check m.onnx --sealed s.opening --eps 1 --json").exits(1).json();
    assert_eq!(checked["split_forecast"][0]["name"], "a sealed row");
}
