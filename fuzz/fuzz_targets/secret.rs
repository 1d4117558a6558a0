//! A mutated secret, with its checksum put right.

#![no_main]

use std::path::Path;

use panda_fuzz::{assert_printable, with_true_length};
use panda_library::records::Secret;
use panda_verifier::format::{Kind, pack, unpack};
use sha2::{Digest, Sha256};

/// The seed and two hashes, which a whole commitment file follows.
const FIXED_BYTES: usize = 96;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    read(file);
    let file = with_true_length(file);
    let Ok((version, body)) = unpack(Kind::Secret, &file) else { return read(&file) };
    let Some((fields, _)) = body.split_last_chunk::<32>() else { return read(&file) };
    let (fixed, commitment) = fields.split_at(fields.len().min(FIXED_BYTES));
    let fields = [fixed, &with_true_length(commitment)].concat();
    read(&pack(Kind::Secret, version, &[&fields, &Sha256::digest(&fields)[..]].concat()));
});

fn read(file: &[u8]) {
    match Secret::decode(Path::new("fuzzed.secret"), file) {
        Ok(secret) => secret.model().validate().unwrap(),
        Err(error) => assert_printable(error),
    }
}
