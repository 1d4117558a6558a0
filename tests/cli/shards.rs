//! Certificates of several parts: shards, merging, resuming, and parts in the wrong place.

use std::{fs, sync::LazyLock};

use panda_verifier::format::Certificate;
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::{models, sandbox::*};

const JOB: &str = "prove m.onnx --secret m.secret --input many.csv --partial --method crown";
const PARTS: usize = 3;

/// A job of three parts with the same rows in each, proved as `1.shard` and `2.shard` and merged as `a.cert`.
/// Only the first claim of each part is true, so that the proofs are small.
fn job() -> Sandbox {
    static FILES: LazyLock<Files> = LazyLock::new(|| {
        let sandbox = Sandbox::new();
        sandbox.write("m.onnx", models::larger_input(1.0, 64));
        sandbox.run("commit m.onnx -o m").exits(0);
        let rows = |truths: usize, length: usize| {
            let part = "0,0.8,0.2\n".repeat(truths) + &"1,0.8,0.2\n".repeat(length - truths);
            sandbox.write("many.csv", format!("label,left,right\n{}", part.repeat(PARTS)));
        };
        // The first part of a long job shows how many claims fit in one.
        rows(0, 1000);
        let probe = sandbox.run(&format!("{JOB} --eps 0.1 --shard 1/3000 -o 1.shard --json")).exits(0).json();
        rows(1, probe["total"].as_u64().unwrap() as usize);
        for number in [1, 2] {
            let shard =
                sandbox.run(&format!("{JOB} --eps 0.1 --shard {number}/2 -o {number}.shard")).exits(0);
            // A shard knows nothing of the others' claims, so it words none as true.
            assert!(shard.out.contains("it is claimed") && !shard.out.contains("For "), "{}", shard.out);
        }
        fs::rename(sandbox.path("m.secret"), sandbox.path("away")).unwrap();
        sandbox.run("merge 2.shard 1.shard -o a.cert").exits(0);
        fs::rename(sandbox.path("away"), sandbox.path("m.secret")).unwrap();
        sandbox.files()
    });
    Sandbox::with(&FILES)
}

/// A shard or a saved part, byte for byte as docs/specification/formats.md has it.
fn version_2(kind: &[u8], fields: &[&[u8]]) -> Vec<u8> {
    let fields = fields.concat();
    [kind, &[2, 0], &(fields.len() as u64 + 32).to_le_bytes(), &fields, &Sha256::digest(&fields)].concat()
}

#[test]
fn a_shard_holds_its_counts_and_what_is_published_and_nothing_else() {
    let sandbox = job();
    let mut share = sandbox.certificate("a.cert");
    share.parts.remove(1);
    let counts = [1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0];
    assert!(
        sandbox.read("1.shard")
            == version_2(b"PANDASHD", &[&counts, &sandbox.statement("a.cert"), &share.encode()])
    );
}

#[test]
fn merged_shards_verify_as_one_certificate() {
    let sandbox = job();
    assert_eq!(sandbox.certificate("a.cert").parts.len(), PARTS);
    let verify = format!("{VERIFY} a.cert --input many.csv --eps 0.1 --at-least {PARTS} --json");
    let json = sandbox.run(&verify).exits(0).json();
    assert_eq!(json["certified"], PARTS);
    let shard = sandbox.run("inspect 2.shard --json").exits(0).json();
    assert_eq!(json!(shard["covered"].as_u64().unwrap() * PARTS as u64), json["total"]);
    sandbox.refuses(&format!("{VERIFY} 1.shard"), &["1.shard", "is a shard"]);
}

#[test]
fn more_shards_than_parts_still_merge() {
    let sandbox = Sandbox::proved();
    for (number, words) in [(1, "claims certified"), (2, "The other shards hold all the claims")] {
        sandbox.run(&format!("{PROVE} {CLAIMS} --shard {number}/2 -o {number}.shard")).exits(0).says(words);
    }
    sandbox.run("merge 1.shard 2.shard -o b.cert").exits(0);
    sandbox.run(&format!("{VERIFY} b.cert {CLAIMS}")).exits(0);
    sandbox.refuses(&format!("{PROVE} {CLAIMS} --shard 0/2 -o 0.shard"), &["from 1 to N"]);
}

#[test]
fn merge_names_what_is_missing_repeated_foreign_or_damaged() {
    let sandbox = job();
    sandbox.refuses("merge 1.shard -o b.cert", &["shard 2/2 is missing"]);
    sandbox.write("copy.shard", sandbox.read("1.shard"));
    sandbox.refuses("merge 1.shard copy.shard -o b.cert", &["1.shard and copy.shard", "2/2 is missing"]);
    sandbox.refuses("merge 1.shard 2.shard -o 2.shard", &["is an input"]);

    // Shares beyond the last part are empty, and so quick to make.
    sandbox.run(&format!("{JOB} --eps 0.2 --shard 9/9 -o claims.shard")).exits(0);
    sandbox.run(&format!("{JOB} --eps 0.1 --shard 9/9 -o split.shard")).exits(0);
    let other = Sandbox::proved();
    other.run(&format!("{PROVE} {CLAIMS} --shard 2/2 -o model.shard")).exits(0);
    sandbox.write("model.shard", other.read("model.shard"));
    let faults = [
        "claims.shard is foreign: it is about other claims",
        "split.shard is foreign: it is one of 9 shards, not of 2",
        "model.shard is foreign: it is about another commitment",
        "a.cert: this is a certificate",
    ];
    sandbox.refuses("merge claims.shard 1.shard split.shard 2.shard model.shard a.cert -o b.cert", &faults);

    let mut damaged = sandbox.read("2.shard");
    let in_proof = damaged.len() - 100;
    damaged[in_proof] ^= 1;
    sandbox.write("2.shard", damaged);
    sandbox.refuses("merge 1.shard 2.shard -o b.cert", &["2.shard: is damaged"]);
}

#[test]
fn parts_that_are_reordered_repeated_dropped_or_from_another_certificate_are_rejected() {
    let sandbox = job();
    let honest = sandbox.certificate("a.cert");
    for order in [&[1, 0, 2][..], &[0, 0, 2], &[0, 1], &[0, 1, 2, 2], &[]] {
        let parts = order.iter().map(|&index| honest.parts[index].clone()).collect();
        assert_eq!(sandbox.rejection(&Certificate { parts, ..honest.clone() }), "invalid-proof", "{order:?}");
    }

    // The other certificate's first part is about the very same claims.
    let rows = String::from_utf8(sandbox.read("many.csv")).unwrap();
    let first_part: Vec<_> = rows.lines().take(1 + honest.parts[0].boxes.len()).collect();
    sandbox.write("many.csv", first_part.join("\n"));
    sandbox.run(&format!("{JOB} --eps 0.1 -o b.cert")).exits(0);
    let (other, mut forged) = (sandbox.certificate("b.cert"), honest);
    assert!(forged.claims.claims.starts_with(&other.claims.claims));
    forged.parts[0] = other.parts[0].clone();
    assert_eq!(sandbox.rejection(&forged), "invalid-proof");
}

/// A folder in the place of the second part's file stops the run after its first part.
fn interrupted(options: &str) -> Sandbox {
    let sandbox = job();
    let obstacle = sandbox.path("b.cert.parts/000001.part");
    fs::create_dir_all(&obstacle).unwrap();
    sandbox.run(&format!("{JOB} {options} -o b.cert")).exits(2);
    fs::remove_dir(obstacle).unwrap();
    assert!(!sandbox.path("b.cert").exists());
    sandbox
}

#[test]
fn an_interrupted_run_resumes_from_its_finished_parts_and_cleans_up() {
    let sandbox = interrupted("--eps 0.1");
    let saved = sandbox.read("b.cert.parts/000000.part");
    let described = sandbox.run("inspect b.cert.parts/000000.part --json").exits(0).json();
    let run = sandbox.run(&format!("{JOB} --eps 0.1 -o b.cert --json")).exits(0);
    assert!(run.err.contains("resuming with 1 of 3 parts"), "{}", run.err);
    assert_eq!(run.json()["certified"], PARTS);
    assert!(!sandbox.path("b.cert.parts").exists());
    sandbox.run(&format!("{VERIFY} b.cert --at-least {PARTS}")).exits(0);

    let part = &sandbox.certificate("b.cert").parts[0];
    assert_eq!(described, json!({ "kind": "part", "version": 2, "covered": part.boxes.len() }));
    let job = sandbox.crown_job("a.cert");
    assert!(saved == version_2(b"PANDAPRT", &[&job, &[0; 4], &part.encode()]));
}

#[test]
fn parts_of_another_statement_are_proved_again() {
    let sandbox = interrupted("--eps 0.2");
    let run = sandbox.run(&format!("{JOB} --eps 0.1 -o b.cert")).exits(0);
    assert!(run.err.contains("other claims") && !run.err.contains("resuming"), "{}", run.err);
    sandbox.run(&format!("{VERIFY} b.cert --at-least {PARTS}")).exits(0);
}
