use alloc::{string::ToString, vec, vec::Vec};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::FULL;
use crate::format::bytes::Reader;
use crate::format::envelope::HEADER_BYTES;
use crate::format::*;
use crate::relations::Depth;
use crate::statement::tests::*;
use crate::statement::*;

fn commitment() -> Commitment<'static> {
    let mut model = Model { classes: names("no,jä"), input_shape: vec![2, 3], ..census() };
    let activations =
        [Activation::LeakyRelu(0.25), Activation::Sigmoid, Activation::Tanh, Activation::Arctan];
    let mut chain = model.architecture.as_chain().unwrap();
    chain.hidden.extend(activations.map(|activation| HiddenLayer { width: 300, activation }));
    model.architecture = chain.into();
    Commitment { model, proof: b"proof" }
}

/// It has every kind of value.
fn certificate() -> Certificate {
    let range = Sensitive::Range { feature: 1, range: interval("-1e400", "9223372036854775807/4294967291") };
    let choice = Sensitive::Choice { features: vec![2, 3], hot: vec![None, Some(3)] };
    let claims: [Claim; 4] = [
        fair().into(),
        Decision {
            clip: Some(interval("0", "1")),
            sensitive: vec![range, choice],
            ..robust(numbers("2/255 -0.5"))
        }
        .into(),
        Decision { radius: Radius::Euclidean(Number::ONE), target: Some(200), ..robust(numbers("1")) }.into(),
        exclusion(vec![vec![row("1 -1", "0"), row("0 2", "1e-9")], vec![row("1", "0")]]).into(),
    ];
    let parts = vec![
        Part { boxes: vec![1, 0, 1], proofs: vec![vec![1, 2, 3]] },
        Part { boxes: vec![1], proofs: vec![vec![4; 130], vec![5]] },
    ];
    Certificate {
        fingerprint: Fingerprint([7; 32]),
        scheme: FULL,
        claims: ClaimSet { features: names("a,b"), ..set(claims) },
        parts,
    }
}

#[test]
fn a_chain_has_version_2_exactly_if_it_has_coded_columns() {
    let mut model = coded_census();
    model.columns.push(CodedColumn {
        name: "age".into(),
        categories: vec![],
        coding: Coding::Optional { input: 0, flag: 1 },
    });
    let coded = Commitment { model, proof: b"proof" };
    assert_eq!(Commitment::version(&census()), Version::One);
    assert_eq!(unpack(Kind::Commitment, &coded.encode()).unwrap().0, Version::Two);
    assert_eq!(Commitment::decode(&coded.encode()), Ok(coded.clone()));

    let mut swapped = coded.model.clone();
    swapped.columns[0].categories.reverse();
    assert_ne!(Commitment::context(&swapped), Commitment::context(&coded.model));
}

#[test]
fn files_decode_to_what_was_encoded() {
    for tail in [Tail::None, Tail::Sigmoid, Tail::Softmax, Tail::ArgMax] {
        let mut commitment = commitment();
        commitment.model.architecture.tail = tail;
        assert_eq!(Commitment::decode(&commitment.encode()), Ok(commitment));
    }
    let too_new = Certificate { scheme: Scheme::Version1, ..certificate() }.encode();
    assert!(Certificate::decode(&too_new).is_err(), "version 1 has no choice of categories");
    let old = Certificate { scheme: Scheme::Version1, claims: set(vec![fair(); 4]), ..certificate() };
    assert_eq!(Certificate::decode(&old.encode()), Ok(old));
    for scheme in [Scheme::Version2 { depth: Depth::new(0) }, FULL] {
        let certificate = Certificate { scheme, ..certificate() };
        assert_eq!(Certificate::decode(&certificate.encode()), Ok(certificate));
    }
    assert_eq!(certificate().certified(), [true, false, true, true]);
    let part = certificate().parts.remove(1);
    assert_eq!(Part::decode(&part.encode()), Ok(part));
}

#[test]
fn the_bytes_are_those_of_the_manual() {
    let model = model(300, 2, Tail::Softmax);
    let description = [0xac, 2, 2, 20, 0, 20, 0, 2, 2, 1, 0xac, 2, 0, 0];
    assert_eq!(Commitment::context(&model), [b"PANDACOM\x01\0".as_slice(), &description].concat());
    let file = Commitment { model, proof: b"p" }.encode();
    assert_eq!(file, [b"PANDACOM\x01\0\x0f\0\0\0\0\0\0\0".as_slice(), &description, b"p"].concat());

    let parts = vec![Part { boxes: vec![1], proofs: vec![b"p".to_vec()] }];
    let claims = set([robust(numbers("-0.5 0.01 -0.5"))]);
    let claim = [1, 3, 0, 9, 1, 1, 0, 2, 3, 1, 1, 0, 2, 0, 0, 1, 0, 0];
    let third = Scheme::Version2 { depth: Depth::new(3) };
    for (scheme, depth) in [(Scheme::Version1, &[][..]), (third, &[3]), (FULL, &[0x80, 1])] {
        let (claims, parts) = (claims.clone(), parts.clone());
        let file = Certificate { fingerprint: Fingerprint([7; 32]), scheme, claims, parts }.encode();
        // Version 2 also says that the rows are not sealed, and have no annotations.
        let (sealed, notes): (&[u8], &[u8]) = if depth.is_empty() { (&[], &[]) } else { (&[0], &[0, 0]) };
        let body =
            [&[7; 32], depth, sealed, b"\0\x01\x05row 1", &claim, notes, b"\x01\x01\x01\x01\x01p"].concat();
        assert_eq!(unpack(Kind::Certificate, &file), Ok((scheme.version(), body.as_slice())));
    }
}

/// Flipped bits, then random edits with the header's length made to fit.
pub(super) fn mutants(kind: Kind, file: &[u8]) -> Vec<Vec<u8>> {
    let (version, _) = unpack(kind, file).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(8);
    let flipped = (0..file.len() * 8).map(|bit| {
        let mut mutant = file.to_vec();
        mutant[bit / 8] ^= 1 << (bit % 8);
        mutant
    });
    let edited = (0..20_000).map(|_| {
        let mut body = file[HEADER_BYTES..].to_vec();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..body.len());
            let byte = [0, 1, 2, 0x80, 0xff, rng.random()][rng.random_range(0..6)];
            body.splice(at..at + rng.random_range(0..2), vec![byte; rng.random_range(0..3)]);
        }
        pack(kind, version, &body)
    });
    flipped.chain(edited).collect()
}

#[test]
fn whatever_decodes_has_no_other_encoding_and_is_safe_to_use() {
    let (mut commitments, mut certificates) = (0, 0);
    for file in mutants(Kind::Commitment, &commitment().encode()) {
        let Ok(decoded) = Commitment::decode(&file) else { continue };
        assert_eq!(decoded.encode(), file);
        commitments += 1;
    }
    let models = [census(), model(2, 2, Tail::Sigmoid), model(1, 201, Tail::None)];
    for file in mutants(Kind::Certificate, &certificate().encode()) {
        let Ok(decoded) = Certificate::decode(&file) else { continue };
        assert_eq!(decoded.encode(), file);
        for claim in &decoded.claims.claims {
            let words = Wording::new(None, &decoded.claims).claim(claim, Standing::Unchecked);
            assert_eq!(escape(&words), words);
            for model in &models {
                assert_eq!(
                    claim.cases(&model.architecture).is_ok(),
                    set([claim.clone()]).validate(model).is_ok()
                );
            }
        }
        certificates += 1;
    }
    assert!(commitments > 500 && certificates > 500);
}

#[test]
fn a_number_has_one_form() {
    let read = |bytes: &[u8]| Reader::read(bytes, |reader| reader.list(9, Reader::number));
    assert_eq!(read(&[2, 0, 2, 2, 1, 1]), Ok(numbers("10 10")));
    let invalid: [&[u8]; 9] = [
        &[1, 0, 20, 0, 1],
        &[1, 0, 2, 0, 2],
        &[1, 0, 6, 0, 3],
        &[1, 0, 0, 2, 1],
        &[1, 0, 2, 0, 0],
        &[1, 0, 0x82, 0, 0, 1],
        &[1, 0, 0x82, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 2, 0, 1],
        &[2, 0, 2, 0, 1, 0, 2, 0, 1],
        &[2, 0, 2, 0, 1, 2],
    ];
    for bytes in invalid {
        assert_eq!(read(bytes).map_err(|error| error.code()), Err("malformed"), "{bytes:?}");
    }
}

#[test]
fn a_cut_or_lengthened_file_is_named_as_such() {
    let mut file = certificate().encode();
    for length in 1..file.len() {
        assert_eq!(Certificate::decode(&file[..length]).unwrap_err().code(), "truncated");
    }
    let offset = file.len();
    file.extend([0; 3]);
    assert_eq!(Certificate::decode(&file), Err(FormatError::TrailingBytes { count: 3 }));
    let resealed = Certificate::decode(&pack(Kind::Certificate, Version::Two, &file[HEADER_BYTES..]));
    assert_eq!(resealed, Err(FormatError::Malformed { offset, cause: "bytes are left over".into() }));
}

#[test]
fn what_stands_in_place_of_a_file_is_named() {
    let lfs = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n";
    let files: [(&[u8], &str, &str); 8] = [
        (b"", "empty", "empty"),
        (b"\xef\xbb\xbf\n <!DOCTYPE html><title>404</title>", "html", "HTML page"),
        (lfs, "git-lfs", "Git LFS pointer"),
        (b"\x08\x07\x12\x07pytorch", "unknown-kind", "not a PANDA certificate"),
        (&commitment().encode(), "wrong-kind", "a commitment, not a certificate"),
        (&pack(Kind::Secret, Version::One, b""), "wrong-kind", "a secret, not a certificate"),
        (b"PANDACRT\x03\0", "newer-version", "format version 3, but this PANDA reads up to version 2"),
        (b"PANDACRT\0\0", "malformed", "no version 0"),
    ];
    for (file, code, words) in files {
        let error = Certificate::decode(file).unwrap_err();
        assert!(error.code() == code && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_tiny_file_that_declares_much_is_refused() {
    let huge = [0xff, 0xff, 0xff, 0xff, 0x0f];
    for before in [&[][..], &[0, 0], &[0, 1], &[0, 0, 1], &[0, 0, 1, 0, 0], &[0, 0, 1, 0, 1], &[0, 0, 0]] {
        let file = pack(Kind::Certificate, Version::Two, &[&[0; 32], before, &huge].concat());
        assert!(
            Certificate::decode(&file).unwrap_err().to_string().contains("4294967295, but can be at most")
        );
    }
    let vast = Commitment { model: unnamed(chain(&[MAX_CHAIN_WIDTH; 3], Tail::None)), proof: &[] };
    assert!(Commitment::decode(&vast.encode()).unwrap_err().to_string().contains("weights; the limit"));
    let endless = [b"PANDACOM\x01\0".as_slice(), &[0xff; 8]].concat();
    assert_eq!(Commitment::decode(&endless).unwrap_err().code(), "truncated");
}

#[test]
fn a_pixel_takes_under_two_bytes() {
    let mut rng = ChaCha8Rng::seed_from_u64(9);
    let mut pixel =
        || Number::new(rng.random_range(0..256) * 3_921_568_627_451 - 5 * 10i128.pow(14), -15, 1).unwrap();
    let claims = set((0..100).map(|_| robust((0..784).map(|_| pixel()).collect())));
    let file =
        Certificate { fingerprint: Fingerprint([0; 32]), scheme: FULL, claims, parts: vec![] }.encode();
    assert!(file.len() < 125_000, "{} bytes", file.len());
}

#[test]
fn a_fingerprint_is_the_sha_256_in_hex() {
    let hex = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert_eq!(Fingerprint::of(b"abc").to_string(), hex);
    assert_eq!(alloc::format!(" {}\n", hex.to_uppercase()).parse(), Ok(Fingerprint::of(b"abc")));
    for text in ["", &hex[..63], &[hex, "0"].concat(), &hex.replace('b', "g"), &hex.replacen('b', "+", 1)] {
        assert!(text.parse::<Fingerprint>().is_err(), "{text}");
    }
}
