//! Commitments to graphs.

use alloc::{string::ToString, vec};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::files::mutants;
use crate::format::*;
use crate::protocol::{default_depth, model_layout};
use crate::statement::tests::*;
use crate::statement::*;

#[test]
fn any_graph_decodes_to_itself() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..300 {
        let commitment = Commitment { model: unnamed(random_graph(&mut rng)), proof: b"proof" };
        assert_eq!(Commitment::decode(&commitment.encode()), Ok(commitment));
    }
}

#[test]
fn the_bytes_of_a_graph_are_those_of_the_manual() {
    let windows = [Window { taps: 3, stride: 2, dilation: 4, padding: 1 }, Window::POINT];
    let pool = Some(Pool { windows: [Window::of(2), Window::POINT], grid: [1, 7] });
    let plain = relu(vec![Link { source: 0, windows, groups: 3 }], Volume { grid: [2, 7], channels: 9 });
    let layers = vec![Layer { bias_per_neuron: true, pool, ..plain }];
    let architecture = graph(Volume { grid: [5, 7], channels: 3 }, layers, 10);
    let model = unnamed(Architecture { channels_first: true, tail: Tail::Softmax, ..architecture });
    let expected: [&[u8]; 7] = [
        b"PANDACOM\x02\0",
        &[5, 7, 3, 1, 2],
        &[1, 0, 3, 2, 4, 1, 1, 1, 1, 0, 3, 2, 7, 9, 1, 0],
        &[1, 2, 1, 1, 0, 1, 1, 1, 0, 1, 7],
        &[1, 1, 1, 1, 1, 0, 7, 1, 1, 0, 1, 1, 1, 10, 0, 5],
        &[0, 0],
        &[2, 1, 105, 0, 0, 0],
    ];
    assert_eq!(Commitment::context(&model), expected.concat());
}

#[test]
fn the_bytes_of_coded_columns_are_those_of_the_manual() {
    let expected = b"\x02\x03sex\x02\x06Female\x04Male\0\x02\x04race\x04\x01A\x01B\x01C\0\x01\x04\x01\x03\x01\x04\x01\x05\0";
    assert!(Commitment::context(&coded_census()).ends_with(expected));
}

#[test]
fn whatever_columns_decode_have_no_other_encoding() {
    let mut decoded = 0;
    for file in mutants(Kind::Commitment, &Commitment { model: coded_census(), proof: &[] }.encode()) {
        let Ok(commitment) = Commitment::decode(&file) else { continue };
        assert_eq!(commitment.encode(), file);
        decoded += 1;
    }
    assert!(decoded > 100, "{decoded}");
}

#[test]
fn a_model_is_refused_in_any_version_but_its_own() {
    let decode = |version, body: &[u8]| {
        let file = pack(Kind::Commitment, version, body);
        Commitment::decode(&file).map(drop).map_err(|error| error.to_string())
    };
    // Two inputs and three outputs, with a stride that no chain has, or without.
    let as_graph =
        |stride| [1, 1, 2, 0, 1, 1, 0, 1, stride, 1, 0, 1, 1, 1, 0, 1, 1, 1, 3, 0, 5, 0, 0, 0, 1, 2, 0, 0, 0];
    // A hidden layer of ReLUs, or one that has no activation.
    let as_chain = |activation| [2, 1, 4, activation, 3, 0, 1, 2, 0, 0];
    assert_eq!([decode(Version::Two, &as_graph(2)), decode(Version::One, &as_chain(0))], [Ok(()), Ok(())]);
    for outcome in [decode(Version::Two, &as_graph(1)), decode(Version::One, &as_chain(5))] {
        assert!(outcome.unwrap_err().contains("not one of this format version"));
    }
}

#[test]
fn whatever_graph_decodes_has_no_other_encoding_and_is_safe_to_use() {
    let mut decoded = 0;
    for file in mutants(Kind::Commitment, &Commitment { model: unnamed(residual()), proof: &[] }.encode()) {
        let Ok(commitment) = Commitment::decode(&file) else { continue };
        assert_eq!(commitment.encode(), file);
        let architecture = &commitment.model.architecture;
        assert!(model_layout(architecture).is_ok());
        assert_eq!(default_depth(architecture).on(architecture), default_depth(architecture));
        decoded += 1;
    }
    assert!(decoded > 500, "{decoded}");
}
