//! Files that are damaged, hostile, or only written in an unusual way.

use std::{fs, io::Write, path::Path};

use panda_base::error::Result;
use panda_base::network::Network;
use rand::{Rng, SeedableRng, seq::IndexedMutRandom};
use rand_chacha::ChaCha8Rng;
use rten_onnx::onnx::ModelProto;
use rten_onnx::protobuf::varint::encode_varint;

use super::{fixture, models_in};
use crate::onnx::Lowering::Kernels;
use crate::onnx::{read_model, read_model_bytes};

fn read(bytes: &[u8]) -> Result<Network> {
    read_model_bytes(Path::new("model.onnx"), bytes, Kernels)
}

#[track_caller]
fn assert_refused(result: Result<Network>, phrase: &str) {
    let message = result.err().expect("a refusal").to_string();
    assert!(message.contains(phrase), "{message}");
}

/// A delimited Protocol Buffers field.
fn field(number: u8, content: &[u8]) -> Vec<u8> {
    [&[number << 3 | 2], encode_varint(content.len() as u64, &mut [0; 10]), content].concat()
}

#[test]
fn a_file_that_is_cut_short_is_never_another_network() {
    for name in ["pytorch/mlp_script.onnx", "sklearn/mlp_text_labels.onnx"] {
        let bytes = fs::read(fixture(name)).unwrap();
        let whole = read(&bytes).unwrap();
        for length in 0..bytes.len() {
            assert!(read(&bytes[..length]).ok().is_none_or(|network| network == whole), "{name} at {length}");
        }
        assert_refused(read(&bytes[..bytes.len() / 2]), "cut short");
    }
}

#[test]
fn hostile_framing_is_refused() {
    let exabytes = [0x3a, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f];
    assert_refused(read(&exabytes), "cut short");
    assert_refused(read(&[0xff; 32]), "does not end");
    assert_refused(read(&field(7, &field(5, &field(7, &[0xff; 32])))), "does not end");
    assert_refused(read(&field(7, &field(1, &[]).repeat(1 << 20))), "than the limit");
    assert_refused(read(&field(7, &field(5, &field(1, &vec![0; 1 << 25])))), "than the limit");
    let nested = (0..2000).fold(Vec::new(), |graph, _| field(1, &field(5, &field(6, &graph))));
    assert_refused(read(&field(7, &nested)), "no output");
    let model = fs::read(fixture("operators/relu.onnx")).unwrap();
    assert_refused(read(&model.repeat(2)), "stands twice");
}

#[test]
fn framing_that_runtimes_read_in_their_own_way_is_refused() {
    // Cut to 32 bits, this is the tag of a node's attribute.
    let long_tag = [0xaa, 0x80, 0x80, 0x80, 0x10, 0];
    assert_refused(read(&field(7, &field(1, &long_tag))), "number is out of range");
    let external_then_unknown = [0x70, 1, 0x70, 7];
    assert_refused(read(&field(7, &field(5, &external_then_unknown))), "stands twice");
    let input = |declared: &[u8]| field(7, &field(11, &field(2, declared)));
    let size_then_name = [vec![0x08, 2], field(2, b"batch")].concat();
    assert_refused(read(&input(&field(1, &field(2, &field(1, &size_then_name))))), "stands twice");
    let tensor_then_sequence = [field(1, &[]), field(4, &[])].concat();
    assert_refused(read(&input(&tensor_then_sequence)), "stands twice");
}

#[test]
fn other_formats_are_named() {
    assert_refused(read(b""), "it is empty");
    assert_refused(read(b"PK\x03\x04\x14\x00"), "export the model to ONNX");
    assert_refused(read(b"\x89HDF\r\n\x1a\n"), "HDF5");
    let call = field(7, &field(1, &field(5, &[field(1, b"config_proto"), field(4, b"\x82\x01")].concat())));
    assert_refused(read(&call), "a TensorFlow node that its exporter could not convert");
    assert_refused(read(b"\x80\x04\x95\x10"), "pickle");
    assert_refused(read(b"version https://git-lfs.github.com/spec/v1\n"), "git lfs pull");
    let by_content: [(&[u8], &str); 16] = [
        (b"// A network\r\n// of two layers\r\n2,3,1,8,\r\n3,8,1,\r\n", ".nnet format; convert it to ONNX"),
        (b"// A program\nint main() {}\n", "it is text"),
        (b"0.5,0.25\n", "it is text"),
        (b"\x40\0\0\0\0\0\0\0{\"w\":{", "safetensors"),
        (b"\x1c\0\0\0TFL3\0\0", "TensorFlow Lite"),
        (b"\x14\0\0\0ORTM\0\0", "onnxruntime's own format"),
        (b"GGUF\x03\0\0\0", "GGUF"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (b"\x93NUMPY\x01\0", "NumPy"),
        (b"\x78\x5e\xed\x01", "joblib"),
        (b"{\"class_name\": \"Sequential\"}", "JSON"),
        (b"<?xml version=\"1.0\"?><PMML/>", "XML"),
        (b"\n\n<!DOCTYPE html>\n<html>", "a web page"),
        (b"<\n   ir_version: 9,\n", "ONNX written as text"),
        (b"; A property\n(declare-const X_0 Real)\n", "--vnnlib"),
        (b"\x08\x01\x12\x00", "or is damaged"),
    ];
    for (bytes, phrase) in by_content {
        assert_refused(read(bytes), phrase);
    }
    assert_refused(read_model(&fixture("keras"), Kernels), "is a folder");
}

#[test]
fn a_name_tells_the_format_only_of_a_file_that_is_not_onnx() {
    let model = fs::read(fixture("operators/relu.onnx")).unwrap();
    let by_name: [(&str, &[u8], &str); 4] = [
        ("a.NNET", b"2,3,1,8,\n", ".nnet format"),
        ("a.pyt", b"ReLU\n[[1.0]]\n", "ERAN"),
        ("saved_model.pb", b"\x08\x01\x12\x00", "TensorFlow"),
        ("a.mlmodel", b"\x08\x04\x12\x00", "Core ML"),
    ];
    for (name, bytes, phrase) in by_name {
        assert_refused(read_model_bytes(Path::new(name), bytes, Kernels), phrase);
        assert!(read_model_bytes(Path::new(name), &model, Kernels).is_ok());
    }
}

#[test]
fn packed_lists_are_read() {
    let floats = [0.5f32, -2.0].map(f32::to_le_bytes).concat();
    let node = |operator: &[u8], inputs: &[&[u8]], output: &[u8], attribute: Vec<u8>| {
        let inputs = inputs.iter().flat_map(|name| field(1, name)).collect();
        field(1, &[inputs, field(2, output), field(4, operator), attribute].concat())
    };
    let attribute =
        |name: &[u8], number, list: &[u8]| field(5, &[field(1, name), field(number, list)].concat());
    let weights = [field(1, &[1, 2]), vec![0x10, 1], field(4, &floats), field(8, b"w")].concat();
    let row_of_two =
        [vec![0x08, 1], field(2, &[field(1, &[0x08, 1]), field(1, &[0x08, 2])].concat())].concat();
    let graph = [
        node(b"Constant", &[], b"b", attribute(b"value_floats", 7, &floats)),
        node(b"Transpose", &[b"w"], b"t", attribute(b"perm", 8, &[1, 0])),
        node(b"Gemm", &[b"b2", b"t"], b"y", Vec::new()),
        node(b"Add", &[b"x", b"b"], b"b2", Vec::new()),
        field(5, &weights),
        field(11, &[field(1, b"x"), field(2, &field(1, &row_of_two))].concat()),
        field(12, &field(1, b"y")),
    ];
    let network = read(&[field(7, &graph.concat()), field(8, &[0x10, 13])].concat()).unwrap();
    assert_eq!(network.parameters[0].kernels, [[0.5, -2.0]]);
    assert_eq!(network.parameters[0].bias, [4.25]);
}

#[test]
fn gzip_gives_the_same_network() {
    let (plain, folder) = (fixture("keras/cnn_export.onnx"), tempfile::tempdir().unwrap());
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&fs::read(&plain).unwrap()).unwrap();
    let packed = folder.path().join("model.onnx.gz");
    fs::write(&packed, packer.finish().unwrap()).unwrap();
    assert!(read_model(&packed, Kernels).unwrap() == read_model(&plain, Kernels).unwrap());
}

#[test]
fn bytes_alone_have_no_external_data() {
    assert_refused(read(&fs::read(fixture("operators/external_data.onnx")).unwrap()), "no file is given");
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_external_data_out_of_the_folder() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("model.onnx");
    fs::copy(fixture("operators/external_data.onnx"), &model).unwrap();
    let data = "external_data.onnx.data";
    std::os::unix::fs::symlink(fixture("operators").join(data), folder.path().join(data)).unwrap();
    assert_refused(read_model(&model, Kernels), "outside the model's folder");
}

/// Changes one size, attribute, index or connection, and leaves the framing whole.
fn mutate(model: &mut ModelProto, random: &mut ChaCha8Rng) -> Option<()> {
    let numbers = [i64::MIN, -7, -2, -1, 0, 0, 1, 1, 2, 3, 5, 1 << 24, 1 << 33, i64::MAX];
    let number = numbers[random.random_range(0..numbers.len())];
    let graph = model.graph.as_mut()?;
    let names: Vec<_> = graph.node.iter().flat_map(|node| node.input.clone()).collect();
    let other = graph.node.choose_mut(random)?.op_type.clone();
    let node = graph.node.choose_mut(random)?;
    match random.random_range(0..10) {
        0 => node.attribute.choose_mut(random)?.i = Some(number),
        1 => *node.attribute.choose_mut(random)?.ints.choose_mut(random)? = number,
        2 => node.attribute.choose_mut(random)?.ints.push(number),
        3 => *node.input.choose_mut(random)? = names[random.random_range(0..names.len())].clone(),
        4 => node.op_type = other,
        5 => model.opset_import.first_mut()?.version = Some(random.random_range(1..30)),
        6 => {
            let bytes = graph.initializer.choose_mut(random)?.raw_data.as_mut()?.get_mut();
            *bytes.as_chunks_mut().0.choose_mut(random)? = number.to_le_bytes();
        }
        7 => {
            let tensor = graph.initializer.choose_mut(random)?;
            *tensor.dims.choose_mut(random)? = 0;
            tensor.raw_data = None;
            tensor.float_data.clear();
        }
        choice => {
            let shape = graph.input.first_mut()?.r#type.as_mut()?.tensor_type.as_mut()?.shape.as_mut()?;
            if choice == 8 {
                shape.dim.pop();
            } else {
                shape.dim.choose_mut(random)?.dim_value = Some(number);
            }
        }
    }
    Some(())
}

fn assert_well_formed(Network { architecture, parameters, .. }: &Network) {
    architecture.validate().unwrap();
    assert_eq!(architecture.layers.len(), parameters.len());
    for (layer, numbers) in architecture.layers.iter().zip(parameters) {
        let sizes = layer.links.iter().map(|link| layer.neurons.channels * architecture.fan_in(link));
        assert!(numbers.kernels.iter().map(Vec::len).eq(sizes));
        assert_eq!(numbers.bias.len(), layer.neurons.channels * layer.biases_per_channel());
        assert!(numbers.kernels.iter().flatten().chain(&numbers.bias).all(|number| number.is_finite()));
    }
}

#[test]
fn a_changed_model_is_refused_or_well_formed() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let (mut accepted, mut refused) = (0, 0);
    for path in ["operators", "batches", "pytorch", "keras", "sklearn"]
        .into_iter()
        .flat_map(|name| models_in(&fixture(name)))
    {
        let original = fs::read(path).unwrap();
        for round in 0..48 {
            let mut model = ModelProto::parse_buf(&original).unwrap();
            for _ in 0..=round % 3 {
                while mutate(&mut model, &mut random).is_none() {}
            }
            let mut bytes = model.write_buf().unwrap();
            if round % 4 == 0 {
                *bytes.choose_mut(&mut random).unwrap() = random.random();
            }
            let Ok(network) = read(&bytes) else {
                refused += 1;
                continue;
            };
            accepted += 1;
            assert_well_formed(&network);
        }
    }
    assert!(accepted > 1000 && refused > 1000, "{accepted} accepted, {refused} refused");
}
