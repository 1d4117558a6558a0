//! Certificates of every released format version verify, and altered copies do not.

use std::{fs, path::Path};

use panda_verifier::format::Certificate;
use panda_verifier::{Error, Fingerprint, Verifier, verify};
use serde_json::{Value, json};

fn read(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/frozen/v1").join(name)).unwrap()
}

fn rejection(commitment: &[u8], certificate: &Certificate) -> String {
    let error = verify(commitment, &certificate.encode()).unwrap_err();
    assert!(matches!(error, Error::Rejected { .. }), "{error}");
    error.to_string()
}

#[test]
fn certificates_of_version_1_verify() {
    let index: Vec<Value> = serde_json::from_slice(&read("index.json")).unwrap();
    assert_eq!(index.len(), 7);
    for entry in index {
        let file = |field: &str, ending| read(&format!("{}.{ending}", entry[field].as_str().unwrap()));
        let report = verify(&file("model", "commitment"), &file("certificate", "cert")).unwrap();
        let certified: Vec<bool> = report.claims.iter().map(|claim| claim.certified).collect();
        assert_eq!(json!(certified), entry["certified"]);
    }
}

#[test]
fn one_verifier_checks_each_of_several_certificates() {
    let commitment = read("relu.commitment");
    let mut verifier = Verifier::open(&commitment, Some(Fingerprint::of(&commitment))).unwrap();
    let mut altered = read("relu-target.cert");
    let place = altered.len() - 32;
    altered[place] ^= 1;
    let verdicts =
        [read("relu-box.cert"), altered, read("relu-target.cert")].map(|file| verifier.verify(&file).is_ok());
    assert_eq!(verdicts, [true, false, true]);
}

#[test]
fn a_proof_must_have_exactly_its_length_and_valid_values() {
    let commitment = read("arctan.commitment");
    let changed = |change: fn(&mut Vec<u8>)| {
        let mut certificate = Certificate::decode(&read("arctan-ball.cert")).unwrap();
        change(&mut certificate.parts[0].proofs[0]);
        rejection(&commitment, &certificate)
    };
    assert!(changed(|proof| proof.push(0)).contains("longer"));
    assert!(changed(|proof| proof.truncate(proof.len() - 1)).contains("shorter"));
    assert!(changed(|proof| proof[64] ^= 1).contains("byte 64 "));
    assert!(changed(|proof| proof.copy_within(..64, 64)).contains("do not hold"));
}

#[test]
fn parts_cannot_be_reordered_dropped_or_flagged_anew() {
    let changes: [fn(&mut Certificate); 4] = [
        |certificate| certificate.parts.swap(0, 1),
        |certificate| drop(certificate.parts.pop()),
        |certificate| certificate.parts[0].boxes.swap(0, 1),
        |certificate| certificate.parts[0].proofs.clear(),
    ];
    for change in changes {
        let mut certificate = Certificate::decode(&read("wide-parts.cert")).unwrap();
        assert!(certificate.parts.len() > 1);
        change(&mut certificate);
        rejection(&read("wide.commitment"), &certificate);
    }
}
