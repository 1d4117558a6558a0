//! The verifier accepts nothing but the files as they were written.

use panda_verifier::{
    format::{Certificate, Commitment, Fingerprint},
    statement::{Number, Radius},
    verify,
};
use rayon::prelude::*;

use crate::{models, sandbox::*};

/// Each byte of the open part of a file is altered, and about this many bytes across its proofs.
const PROOF_SAMPLES: usize = 60;

fn hundredths(digits: i128) -> Number {
    Number::new(digits, -2, 1).unwrap()
}

/// Copies of the file with one bit flipped in each.
fn flips(file: &[u8], proof_bytes: usize) -> impl ParallelIterator<Item = (usize, Vec<u8>)> {
    let open = file.len() - proof_bytes;
    let sampled = (open..file.len()).step_by((proof_bytes / PROOF_SAMPLES) | 1);
    let offsets: Vec<_> = (0..open).chain(sampled).chain([file.len() - 1]).collect();
    offsets.into_par_iter().map(|offset| {
        let mut altered = file.to_vec();
        altered[offset] ^= 1 << (offset % 8);
        (offset, altered)
    })
}

#[test]
fn another_commitment_is_rejected_even_to_the_same_model() {
    let sandbox = Sandbox::proved();
    let mut certificate = sandbox.certificate("a.cert");
    sandbox.run("commit m.onnx -o n").exits(0);
    sandbox.write("m.commitment", sandbox.read("n.commitment"));
    assert_eq!(sandbox.rejection(&certificate), "other-commitment");
    certificate.fingerprint = Fingerprint::of(&sandbox.read("n.commitment"));
    assert_eq!(sandbox.rejection(&certificate), "invalid-proof");
    sandbox.run("card a.cert --commitment n.commitment -o card").exits(1).says("REJECTED");
    assert!(!sandbox.path("card").exists());
}

#[test]
fn another_claim_is_rejected_even_if_it_is_true() {
    let sandbox = Sandbox::proved();
    let changes: [fn(&mut Certificate); 9] = [
        |forged| restate(forged, |claim| claim.radius = Radius::Uniform(hundredths(11))),
        |forged| restate(forged, |claim| claim.radius = Radius::Uniform(hundredths(9))),
        |forged| restate(forged, |claim| claim.radius = Radius::Euclidean(hundredths(10))),
        |forged| restate(forged, |claim| claim.centre[0] = hundredths(81)),
        |forged| restate(forged, |claim| claim.label = 1),
        |forged| restate(forged, |claim| claim.target = Some(1)),
        |forged| forged.claims.claims[0].name.push('!'),
        |forged| forged.claims.claims.swap(0, 1),
        |forged| forged.claims.features.as_mut().unwrap().swap(0, 1),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut forged = sandbox.certificate("a.cert");
        change(&mut forged);
        assert_eq!(sandbox.rejection(&forged), "invalid-proof", "change {index}");
    }
}

#[test]
fn a_flipped_bit_in_the_certificate_is_rejected() {
    let sandbox = Sandbox::proved();
    let (commitment, certificate) = (sandbox.read("m.commitment"), sandbox.read("a.cert"));
    assert!(verify(&commitment, &certificate).is_ok());
    flips(&certificate, sandbox.certificate("a.cert").parts[0].proofs[0].len())
        .for_each(|(offset, altered)| assert!(verify(&commitment, &altered).is_err(), "byte {offset}"));
}

#[test]
fn a_flipped_bit_in_the_commitment_is_rejected_even_under_its_new_fingerprint() {
    let sandbox = Sandbox::proved();
    let (commitment, certificate) = (sandbox.read("m.commitment"), sandbox.certificate("a.cert"));
    flips(&commitment, Commitment::decode(&commitment).unwrap().proof.len()).for_each(|(offset, altered)| {
        let renamed = Certificate { fingerprint: Fingerprint::of(&altered), ..certificate.clone() };
        for certificate in [&certificate, &renamed] {
            assert!(verify(&altered, &certificate.encode()).is_err(), "byte {offset}");
        }
    });
}

#[test]
fn a_cut_or_lengthened_file_is_unusable() {
    for name in ["a.cert", "m.commitment"] {
        let sandbox = Sandbox::proved();
        let whole = sandbox.read(name);
        let cut = [1, 9, 18, whole.len() / 2, whole.len() - 1].map(|length| whole[..length].to_vec());
        let longer = [&[0][..], b"\n", &whole].map(|more| [&whole, more].concat());
        for altered in cut.into_iter().chain(longer) {
            sandbox.write(name, altered);
            let run = sandbox.run(&format!("{VERIFY} a.cert --json")).exits(2);
            assert!(run.err.contains(name) && run.json()["valid"] == false, "{}", run.err);
        }
    }
}

#[test]
fn a_cut_or_lengthened_proof_in_a_well_formed_file_is_rejected() {
    let sandbox = Sandbox::proved();
    let honest = sandbox.certificate("a.cert");
    let length = honest.parts[0].proofs[0].len();
    for altered in [0, length - 32, length - 1, length + 1, length + 32] {
        let mut forged = honest.clone();
        forged.parts[0].proofs[0].resize(altered, 0);
        assert_eq!(sandbox.rejection(&forged), "invalid-proof");
    }
    for proofs in [0, 2] {
        let mut forged = honest.clone();
        forged.parts[0].proofs.resize(proofs, honest.parts[0].proofs[0].clone());
        assert_eq!(sandbox.rejection(&forged), "invalid-proof");
    }
}

#[test]
fn the_batches_of_one_claim_cannot_be_reordered_or_repeated() {
    let sandbox = Sandbox::new();
    sandbox.write("m.onnx", models::constant(8192));
    sandbox.write("row.csv", ["0"; 8192].join(","));
    sandbox.run("commit m.onnx -o m").exits(0);
    // These cases fill two batches, so that each proof has the length of the other.
    let values: Vec<String> = (0..204).map(|value| value.to_string()).collect();
    sandbox.run(&format!("{PROVE} --input row.csv --sensitive 0={} -o a.cert", values.join(","))).exits(0);
    sandbox.run(&format!("{VERIFY} a.cert")).exits(0);
    let honest = sandbox.certificate("a.cert");
    let [first, second] = &honest.parts[0].proofs[..] else { panic!("not two batches") };
    assert_eq!(first.len(), second.len());
    for proofs in [vec![second, first], vec![first, first], vec![first]] {
        let mut forged = honest.clone();
        forged.parts[0].proofs = proofs.into_iter().cloned().collect();
        assert_eq!(sandbox.rejection(&forged), "invalid-proof");
    }
}
