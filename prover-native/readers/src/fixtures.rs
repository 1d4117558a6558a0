//! What the readers' tests share.

#[path = "../../../tests/support/decision.rs"]
mod decision;

use std::path::{Path, PathBuf};

use panda_verifier::statement::{Chain, Model, Number, Tail};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use self::decision::Decision;
use super::number::{exact, parse_rational};

pub fn model(input_shape: &[usize], outputs: usize) -> Model {
    let inputs = input_shape.iter().product();
    let architecture = Chain { inputs, hidden: Vec::new(), outputs, tail: Tail::None }.into();
    Model {
        architecture,
        input_shape: input_shape.to_vec(),
        features: None,
        classes: None,
        columns: Vec::new(),
    }
}

pub fn number(text: &str) -> Number {
    exact(&parse_rational(text).unwrap()).unwrap()
}

/// From numbers separated by spaces.
pub fn numbers(text: &str) -> Vec<Number> {
    text.split_whitespace().map(number).collect()
}

pub fn strings(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

/// A file that `tests/fixtures/data/make.py` wrote.
pub fn data_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/data").join(name)
}

pub fn data_file(name: &str) -> Vec<u8> {
    std::fs::read(data_path(name)).unwrap()
}

/// The options of a command line, split at spaces.
pub fn options<T: clap::Args>(line: &str) -> T {
    let command = T::augment_args(clap::Command::new("panda").no_binary_name(true));
    T::from_arg_matches(&command.try_get_matches_from(line.split_whitespace()).unwrap()).unwrap()
}

/// Copies of `bytes`, each with a few bytes changed, moved or removed.
pub fn damaged(bytes: &[u8], copies: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    (0..copies).map(move |_| {
        let mut copy = bytes.to_vec();
        for _ in 0..rng.random_range(1..5) {
            let at = rng.random_range(0..copy.len());
            let marks = b"()[]{}\",;|#.-e09 \t\r\n\xc3\xa0\xff\0";
            match rng.random_range(0..4) {
                0 => copy[at] = marks[rng.random_range(0..marks.len())],
                1 => copy.insert(at, bytes[rng.random_range(0..bytes.len())]),
                2 => copy[at..].rotate_left(1),
                _ => drop(copy.remove(at)),
            }
        }
        copy
    })
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T, impl ToString>, expected: &str) {
    let message = result.err().unwrap_or_else(|| panic!("accepted, but expected: {expected}")).to_string();
    assert!(message.contains(expected), "expected: {expected}\n   found: {message}");
}
