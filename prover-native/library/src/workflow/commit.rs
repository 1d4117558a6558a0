//! From a model's file to a commitment and its secret.

use std::path::Path;

use panda_base::{
    error::{Error, Result},
    network::Network,
    timing::phase,
};
use panda_readers::onnx::{
    Choices, FixedBatch, Header, Labelled, Lowering, read_committed_model, read_labelled_model,
};
use panda_verifier::{
    format::{Commitment, Fingerprint},
    statement::{Architecture, CodedColumn, Model},
};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::{
    MemoryLimit, Progress,
    units::{has_large_weights, with_units},
};
use crate::{
    engine::{GridNetwork, fresh_seed},
    records::Secret,
};

const TOO_LARGE: &str = "--publish-units fits the model to the proof's grid, and makes public how large \
    each input's weights are";

/// Whether a network gets [`Units`](panda_verifier::statement::Units).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scaling {
    Never,
    Always,
    /// Only if its weights are beyond the limit without them.
    IfNeeded,
}

/// Reads an ONNX file as the secret's commitment holds it, and rounds its weights to the public grid.
pub fn load_committed_model(
    path: &Path,
    output: Option<&str>,
    secret: &Secret,
    progress: &dyn Progress,
) -> Result<GridNetwork> {
    let scaling = if secret.model.architecture.units.is_some() { Scaling::Always } else { Scaling::Never };
    let Loaded { grid, fixed_batch, .. } =
        load(path, scaling, || read_as_committed(path, output, &secret.model))?;
    if let Some(FixedBatch { rows, kept_whole: true }) = fixed_batch {
        progress.note(&format!(
            "{}: the commitment holds all {rows} rows of its fixed batch as one input, and their scores as \
             one list of classes; commit again to make claims about single rows",
            path.display()
        ));
    }
    Ok(grid)
}

/// A committed chain has its convolutions as dense layers, unless the model is a chain only once its kernels fold.
fn read_as_committed(path: &Path, output: Option<&str>, committed: &Model) -> Result<Labelled> {
    let read = |lowering| read_committed_model(path, Choices { lowering, output }, &committed.input_shape);
    match (Architecture { units: None, ..committed.architecture.clone() }).as_chain() {
        Some(_) => read(Lowering::Dense).or_else(|_| read(Lowering::Kernels)),
        None => read(Lowering::Kernels),
    }
}

/// A [`Labelled`] network on the grid.
pub struct Loaded {
    pub grid: GridNetwork,
    pub labels: Option<Vec<String>>,
    pub learned_slopes: bool,
    pub fixed_batch: Option<FixedBatch>,
    pub header: Option<Header>,
}

pub fn load_labelled_model(path: &Path, choices: Choices, scaling: Scaling) -> Result<Loaded> {
    load(path, scaling, || read_labelled_model(path, choices))
}

fn load(path: &Path, scaling: Scaling, read: impl FnOnce() -> Result<Labelled>) -> Result<Loaded> {
    phase("read model", || {
        let Labelled { network, classes, learned_slopes, fixed_batch, header } = read()?;
        network.architecture.validate().map_err(|cause| Error::in_file(path, cause))?;
        let is_scaled =
            scaling == Scaling::Always || scaling == Scaling::IfNeeded && has_large_weights(&network);
        let remedy = if is_scaled { "rescale that layer" } else { TOO_LARGE };
        let flags = header.as_ref().map(Header::flags).unwrap_or_default();
        let grid = GridNetwork::new(if is_scaled { with_units(network, &flags) } else { network })
            .map_err(|cause| Error::in_file(path, format_args!("{cause}; {remedy}")))?;
        Ok(Loaded { grid, labels: classes, learned_slopes, fixed_batch, header })
    })
}

/// What a commitment to the network, with these names, says in the open.
pub fn public_model(
    network: &Network,
    features: Option<Vec<String>>,
    classes: Option<Vec<String>>,
    columns: Vec<CodedColumn>,
) -> Result<Model> {
    let (architecture, input_shape) = (network.architecture.clone(), network.input_shape.clone());
    let model = Model { architecture, input_shape, features, classes, columns };
    model.validate().map_err(|cause| Error::new(cause.to_string()))?;
    Ok(model)
}

/// A fresh commitment's file and its secret. `model` comes from [`public_model`].
pub fn commit(
    grid: &GridNetwork,
    model: Model,
    memory: MemoryLimit,
    progress: &dyn Progress,
) -> Result<(Vec<u8>, Secret)> {
    memory.admit_commit(&model.architecture)?;
    progress.begin("Committing", 1);
    let seed = fresh_seed()?;
    let proof = phase("commit", || grid.prove_commitment(&seed, &Commitment::context(&model)))?;
    let file = Commitment { model: model.clone(), proof: &proof }.encode();
    let (fingerprint, weights_digest) = (Fingerprint::of(&file), weights_digest(grid, &seed));
    Ok((file, Secret { seed, weights_digest, fingerprint, model }))
}

/// Salted, so that it confirms no guess at the weights without the seed.
pub(super) fn weights_digest(grid: &GridNetwork, seed: &[u8; 32]) -> [u8; 32] {
    let salt = Sha256::new_with_prefix(b"PANDA weights salt").chain_update(seed).finalize();
    phase("digest weights", || grid.digest(&Zeroizing::new(salt.into())))
}
