//! If one of these fails, owners' secrets may no longer fit their models. Change the reader, not the hash.
//! A new fixture changes a hash too: add it in a commit that changes no reader.

use panda_base::network::Network;
use panda_verifier::{format::Commitment, statement::Model};
use sha2::{Digest, Sha256};

use super::{fixture, models_in};
use crate::onnx::Lowering::{Dense, Kernels};
use crate::onnx::read_model;

fn add_numbers(hash: &mut Sha256, network: &Network) {
    for layer in &network.parameters {
        layer.kernels.iter().flatten().chain(&layer.bias).for_each(|value| hash.update(value.to_le_bytes()));
    }
}

fn digits(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn folded_weights_are_frozen_to_the_bit() {
    let mut hash = Sha256::new();
    add_numbers(&mut hash, &read_model(&fixture("operators/long_chain.onnx"), Dense).unwrap());
    assert_eq!(digits(hash), "5b49239acbcacc2d428b43ce182da45e9a55b24383f84e3426753a4b5c9d6767");
}

/// These are the weights of format version 1.
#[test]
fn convolutions_as_dense_layers_are_frozen_to_the_bit() {
    let mut hash = Sha256::new();
    for path in models_in(&fixture("layers")) {
        if let Ok(network) = read_model(&path, Dense) {
            add_numbers(&mut hash, &network);
        }
    }
    assert_eq!(digits(hash), "c25f04799239ffdcb4fd71c6bca0a2afb23c14e870f516139a88a42cbca53142");
}

#[test]
fn kernels_and_their_windows_are_frozen_to_the_bit() {
    let mut hash = Sha256::new();
    for path in [models_in(&fixture("layers")), models_in(&fixture("random"))].concat() {
        let network = read_model(&path, Kernels).unwrap();
        add_numbers(&mut hash, &network);
        let mut sizes = vec![usize::from(network.architecture.channels_first)];
        for layer in &network.architecture.layers {
            sizes.extend(layer.neurons.grid.into_iter().chain(layer.output().grid));
            sizes.extend(layer.links.iter().flat_map(|link| [link.source, link.groups]));
            for window in layer.links.iter().flat_map(|link| link.windows).chain(layer.pool_windows()) {
                sizes.extend([window.taps, window.stride, window.dilation, window.padding]);
            }
        }
        sizes.into_iter().for_each(|size| hash.update((size as u64).to_le_bytes()));
    }
    assert_eq!(digits(hash), "e969056b0c9349d2f4aa8b1120e3f101394128f0af05c10a5053450c4d39463f");
}

/// A commitment's context holds all that it shows of the architecture.
#[test]
fn the_exporters_models_are_frozen_to_the_bit() {
    let mut hash = Sha256::new();
    let folders = ["activations", "batches", "keras", "operators", "pytorch", "sklearn", "../pipelines"];
    for path in folders.into_iter().flat_map(|folder| models_in(&fixture(folder))) {
        let Ok(network) = read_model(&path, Kernels) else { continue };
        add_numbers(&mut hash, &network);
        let Network { architecture, input_shape, .. } = network;
        let model = Model { architecture, input_shape, features: None, classes: None, columns: Vec::new() };
        hash.update(Commitment::context(&model));
    }
    assert_eq!(digits(hash), "219669fa3c6bf0f577682b0aa9683711354010fc070aa508f9650b86ed279205");
}
