//! What is decided before any proof is read, and the JSON. Tests with real proofs are in the prover's crate.

use alloc::{string::ToString, vec, vec::Vec};

use serde_json::{json, to_value};

use super::*;
use crate::format::Part;
use crate::relations::Depth;
use crate::statement::tests::*;
use crate::statement::*;

const SCHEME: Scheme = Scheme::Version2 { depth: Depth::FULL };

fn files() -> (Vec<u8>, Certificate) {
    let commitment = Commitment { model: census(), proof: &[] }.encode();
    let parts = vec![Part { boxes: vec![1, 0], proofs: vec![vec![]] }];
    let certificate = Certificate {
        fingerprint: Fingerprint::of(&commitment),
        scheme: SCHEME,
        claims: set([fair(), fair()]),
        parts,
    };
    (commitment, certificate)
}

#[test]
fn each_mismatch_is_a_rejection_with_its_own_cause() {
    let (commitment, base) = files();
    let cause = |edit: fn(&mut Certificate)| {
        let mut certificate = base.clone();
        edit(&mut certificate);
        let error = verify(&commitment, &certificate.encode()).unwrap_err();
        assert!(matches!(error, Error::Rejected { fingerprint, .. } if fingerprint == base.fingerprint));
        error.code()
    };
    assert_eq!(cause(|_| ()), "invalid-commitment");
    assert_eq!(cause(|c| c.fingerprint.0[31] ^= 1), "other-commitment");
    assert_eq!(cause(|c| c.claims.claims[1].body = ClaimBody::Property(vec![])), "invalid-claims");
    assert_eq!(cause(|c| (c.claims.claims, c.parts) = (vec![], vec![])), "invalid-claims");
    assert_eq!(cause(|c| c.parts.clear()), "invalid-proof");
    assert_eq!(cause(|c| c.parts.push(c.parts[0].clone())), "invalid-proof");
}

#[test]
fn version_1_has_no_certificates_about_a_graph() {
    let commitment = Commitment { model: unnamed(residual()), proof: &[] }.encode();
    let cause = |scheme| {
        let (fingerprint, claims) = (Fingerprint::of(&commitment), set([robust(vec![Number::ZERO; 192])]));
        let certificate = Certificate { fingerprint, scheme, claims, parts: vec![] };
        verify(&commitment, &certificate.encode()).unwrap_err().code()
    };
    assert_eq!([Scheme::Version1, SCHEME].map(cause), ["invalid-claims", "invalid-proof"]);
}

#[test]
fn another_fingerprint_or_other_claims_than_wanted_are_rejected() {
    let (commitment, certificate) = files();
    let unexpected = Verifier::open(&commitment, Some(Fingerprint([0; 32]))).err().unwrap();
    assert_eq!(unexpected.code(), "unexpected-fingerprint");
    let mut verifier = Verifier::open(&commitment, Some(certificate.fingerprint)).unwrap();
    let wanted = Wanted { claims: set([fair()]), open_labels: vec![] };
    let error = verifier.verify_wanted(&certificate.encode(), &wanted).unwrap_err();
    let reason = "the certificate is about other claims: the number of claims is 2 in the certificate, not 1";
    let expected = json!({"valid": false, "verdict": "rejected", "cause": "other-claims", "reason": reason,
        "fingerprint": certificate.fingerprint.to_string(), "certified": 0, "total": 0, "claims": []});
    assert_eq!(to_value(error).unwrap(), expected);
}

#[test]
fn an_unreadable_file_is_named() {
    let (commitment, certificate) = files();
    let reason = "cannot read the commitment: this is a certificate, not a commitment";
    let expected = json!({"valid": false, "verdict": "unreadable", "cause": "wrong-kind", "reason": reason,
        "file": "commitment", "certified": 0, "total": 0, "claims": []});
    assert_eq!(to_value(verify(&certificate.encode(), &commitment).unwrap_err()).unwrap(), expected);
    let cut = verify(&commitment, &certificate.encode()[..40]);
    assert!(matches!(cut, Err(Error::Unreadable { file: Kind::Certificate, .. })));
}

#[test]
fn the_report_has_the_fields_of_the_manual() {
    let model = Model { classes: names("no,yes\n"), ..model(2, 2, Tail::None) };
    let sensitive = vec![Sensitive::Range { feature: 0, range: interval("0", "1") }];
    let radius = Radius::PerFeature(vec![(1, number("2"))]);
    let mut claims = set([
        Claim::from(Decision { clip: Some(interval("0", "1e400")), ..robust(numbers("0.5 1")) }),
        Decision { sensitive, radius, label: 0, target: Some(1), ..robust(numbers("0 1")) }.into(),
        exclusion(vec![vec![row("1 -1", "0")]]).into(),
    ]);
    (claims.features, claims.claims[0].name) = (names("a\u{202e},b"), "\u{1b}[2K".into());
    let parts = [vec![1, 0], vec![1]].map(|boxes| Part { boxes, proofs: vec![] }).to_vec();
    let report = Report::new(
        &model,
        Certificate { fingerprint: Fingerprint([0xab; 32]), scheme: SCHEME, claims, parts },
    );
    let words: Vec<_> = report.claims.iter().map(|claim| claim.statement.as_str()).collect();
    assert!(
        words[0].starts_with("Every")
            && words[1].starts_with("Not certified")
            && words[2].starts_with("No input")
    );
    let scope = [
        "Nothing is shown about the other 1, for or against.",
        "The claims are not alike, so some may say much less than others.",
        "A property covers only its own region of inputs, which may be very small.",
        "The highest of the model's 2 outputs is read as its class. Nothing is shown about how far any one \
         output moves, or whether it passes a threshold.",
    ];
    let relu = json!({"width": 20, "activation": "ReLU", "description": "dense, 20 neurons, ReLU"});
    let expected = json!({
        "valid": true, "fingerprint": "ab".repeat(32), "certified": 2, "total": 3,
        "summary": "2 of 3 claims certified", "scope": scope,
        "claimed_features": [r"a\u{202e}", "b"],
        "model": {"inputs": 2, "input_shape": [2], "layers": [relu, relu, {"width": 2, "description": "dense, 2 outputs"}],
            "tail": "none", "committed_parameters": 522,
            "parameters": 522, "description": model.architecture.to_string(), "classes": ["no", r"yes\u{a}"]},
        "claims": [
            {"name": r"\u{1b}[2K", "certified": true, "statement": words[0], "kind": "robustness", "label": 1,
                "label_name": r"yes\u{a}", "norm": "inf", "radius": 0.01, "clip": [0.0, f64::MAX], "centre": [0.5, 1.0]},
            {"name": "row 1", "certified": false, "statement": words[1], "kind": "fairness", "label": 0,
                "label_name": "no", "target": 1, "norm": "inf", "centre": [0.0, 1.0],
                "radii": [{"feature": 1, "radius": 2.0}],
                "sensitive": [{"kind": "range", "feature": 0, "low": 0.0, "high": 1.0}]},
            {"name": "p.vnnlib", "certified": true, "statement": words[2], "kind": "property",
                "cases": [{"lower": [-0.1, 1.0], "upper": [0.3, 1.0], "unsafe_regions": [["Y_0 <= Y_1"]]}]},
        ],
    });
    assert_eq!(to_value(&report).unwrap(), expected);
}
