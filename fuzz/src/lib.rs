//! What the targets share.

use std::{fmt::Display, fs, path::Path, sync::LazyLock};

use panda_verifier::format::{Certificate, Commitment, Fingerprint, Scheme};
use panda_verifier::relations::Depth;
use panda_verifier::statement::{Activation, Architecture, Layer, Link, Model, Pool, Tail, Volume, Window};

const HEADER_BYTES: usize = 18;
/// This many zeros stand for a proof. They decode as scalars and as points, so a small statement's proof is read
/// to its end, and is then refused as too long without the slow last equation.
pub const ZEROS: usize = 40_000;
/// The certificates of `tests/frozen/v1` that are about small models.
const NAMES: [(&str, &str); 5] = [
    ("arctan", "ball"),
    ("leaky", "fairness"),
    ("relu", "target"),
    ("sigmoid", "property"),
    ("tanh", "property"),
];

/// A commitment, and a certificate that verifies against it.
pub struct Pair {
    pub commitment: Vec<u8>,
    pub certificate: Certificate,
}

pub static VALID: LazyLock<[Pair; NAMES.len()]> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/frozen/v1");
    let read = |name: String| fs::read(folder.join(name)).unwrap();
    NAMES.map(|(model, claims)| {
        let commitment = read(format!("{model}.commitment"));
        let certificate = Certificate::decode(&read(format!("{model}-{claims}.cert"))).unwrap();
        assert_eq!(certificate.fingerprint, Fingerprint::of(&commitment));
        Pair { commitment, certificate }
    })
});

/// Seeds the two targets with each valid file, whole and without its proofs. In the short form, nearly every
/// mutation falls on the statement. Version 2 has short seeds.
pub fn write_seeds() {
    let write = |target: &str, name: String, file: &[u8]| {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
        fs::create_dir_all(&folder).and_then(|()| fs::write(folder.join(name), file)).unwrap();
    };
    for ((name, _), Pair { commitment, certificate }) in NAMES.iter().zip(&*VALID) {
        let short = Commitment { proof: &[], ..Commitment::decode(commitment).unwrap() };
        write("commitment", format!("{name}-whole"), commitment);
        write("commitment", format!("{name}-short"), &short.encode());
        let mut short = certificate.clone();
        short.parts.iter_mut().flat_map(|part| &mut part.proofs).for_each(Vec::clear);
        write("certificate", format!("{name}-whole"), &certificate.encode());
        write("certificate", format!("{name}-short"), &short.encode());
        short.scheme = Scheme::Version2 { depth: Depth::new(1) };
        write("certificate", format!("{name}-version-2"), &short.encode());
    }
    write("commitment", "graph".into(), &Commitment { model: graph(), proof: &[] }.encode());
}

/// Two convolutions, a skip and a pool.
fn graph() -> Model {
    let (image, padded) = (Volume { grid: [6, 2], channels: 2 }, Window { padding: 1, ..Window::of(3) });
    let conv = |source| Link { source, windows: [padded; 2], groups: 1 };
    let skip = Link { source: 0, windows: [Window::POINT; 2], groups: 2 };
    let layer = |links, pool| Layer {
        links,
        neurons: image,
        bias_per_neuron: false,
        activation: Activation::Relu,
        pool,
    };
    let pool = Pool { windows: [Window { stride: 2, ..padded }; 2], grid: [3, 1] };
    let pooled = layer(vec![skip, conv(1)], Some(pool));
    let last = Layer::dense(2, pooled.output(), 2, Activation::Identity);
    let layers = vec![layer(vec![conv(0)], None), pooled, last];
    let architecture =
        Architecture { input: image, channels_first: true, layers, tail: Tail::None, units: None };
    Model {
        architecture,
        input_shape: vec![image.cells()],
        features: None,
        classes: None,
        columns: Vec::new(),
    }
}

/// The file with the length in its header put right.
pub fn with_true_length(file: &[u8]) -> Vec<u8> {
    let Some((header, body)) = file.split_at_checked(HEADER_BYTES) else { return file.to_vec() };
    [&header[..HEADER_BYTES - 8], &(body.len() as u64).to_le_bytes(), body].concat()
}

/// No text of a file may steer a terminal through a message.
pub fn assert_printable(message: impl Display) {
    let message = message.to_string();
    assert!(!message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
}
