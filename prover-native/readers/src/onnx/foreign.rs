//! Says what a file is, once it has proved to be no ONNX model. No message shows any of its content.

use std::path::Path;

/// As much of a file as tells whether it is text, and of which kind.
const HEAD_BYTES: usize = 4096;
const TENSORFLOW_OPTIONS: &[u8] = b"config_proto";
const EXPORT: &str = "export the model to ONNX first";
const CONVERT: &str = "convert it to ONNX first";

pub(super) const FOLDER: &str = "is a folder, as TensorFlow and Core ML save models, and not an ONNX file; export the model to ONNX first";

/// What a file is, and what to do about it.
type Format = (&'static str, &'static str);

/// `cause` is why the file could not be read as ONNX.
pub(super) fn explain(name: &Path, bytes: &[u8], cause: &str) -> String {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    match (binary_format(head).or_else(|| text_format(head)), named_format(name)) {
        (Some((format, remedy)), _) => format!("is not an ONNX model: it is {format}; {remedy}"),
        (None, Some((format, remedy))) => {
            format!("is not an ONNX model ({cause}): by its name it is {format}; {remedy}")
        }
        (None, None) if is_text(head) => {
            format!("is not an ONNX model: it is text, and ONNX is binary; {EXPORT}")
        }
        // Such a node holds bytes where texts are expected.
        (None, None)
            if bytes.windows(TENSORFLOW_OPTIONS.len()).any(|window| window == TENSORFLOW_OPTIONS) =>
        {
            "holds a TensorFlow node that its exporter could not convert, as for a Conv2D with groups".into()
        }
        (None, None) => format!("is not an ONNX model, or is damaged: {cause}"),
    }
}

fn binary_format(head: &[u8]) -> Option<Format> {
    let has = |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(magic));
    Some(match head {
        [] => ("empty", "write or copy it again"),
        [0x80, 2..=5, ..] => ("a Python pickle", EXPORT),
        [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..] => ("compressed with zlib, as joblib saves", EXPORT),
        _ if has(0, b"PK\x03\x04") => ("a zip archive, as PyTorch and Keras save", EXPORT),
        _ if has(0, b"\x89HDF") => ("an HDF5 file, as Keras saves", EXPORT),
        _ if has(0, b"MATLAB ") => ("a MATLAB file", EXPORT),
        _ if has(0, b"\x93NUMPY") => ("a NumPy array, which holds no layers", EXPORT),
        _ if has(0, b"GGUF") => ("a GGUF file", EXPORT),
        _ if has(4, b"\0\0\0\0{\"") => ("a safetensors file, which holds weights but no layers", EXPORT),
        _ if has(4, b"TFL3") => ("a TensorFlow Lite model", CONVERT),
        _ if has(4, b"ORTM") => ("in onnxruntime's own format", "give the ONNX file that it was made from"),
        _ => return None,
    })
}

fn is_text(head: &[u8]) -> bool {
    head.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace()) && head.contains(&b'\n')
}

fn text_format(head: &[u8]) -> Option<Format> {
    let text = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start();
    let starts =
        |word: &str| text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
    let holds = |word: &str| text.windows(word.len()).any(|window| window == word.as_bytes());
    Some(match text {
        _ if starts("version https://git-lfs") => ("a Git LFS pointer", "run `git lfs pull`"),
        _ if starts("<!doctype html") || starts("<html") => ("a web page", "download the raw file"),
        _ if holds("ir_version:") => ("ONNX written as text", "save it in binary with `onnx.save`"),
        _ if holds("(declare-const") || holds("(declare-network") => {
            ("a VNN-LIB property", "give it with --vnnlib, after the model")
        }
        _ if is_nnet(text) => NNET,
        [b'<', b'?' | b'a'..=b'z' | b'A'..=b'Z', ..] => ("XML, as PMML and OpenVINO use", EXPORT),
        [b'{', b'"' | b'\n' | b'\r' | b' ', ..] => ("JSON", EXPORT),
        _ => return None,
    })
}

const NNET: Format = ("text in the .nnet format", CONVERT);

/// Comments come first, then the numbers of layers, inputs, outputs and neurons in the widest layer.
fn is_nnet(text: &[u8]) -> bool {
    let sizes = text.split(|&byte| byte == b'\n').find(|line| !line.starts_with(b"//")).unwrap_or_default();
    let sizes = sizes.split(|&byte| byte == b',').map(<[u8]>::trim_ascii).filter(|size| !size.is_empty());
    text.starts_with(b"//") && sizes.map(|size| size.iter().all(u8::is_ascii_digit)).eq([true; 4])
}

/// For formats whose first bytes do not give them away.
fn named_format(name: &Path) -> Option<Format> {
    Some(match name.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "nnet" => NNET,
        "pb" | "pbtxt" | "meta" | "ckpt" => ("a TensorFlow model", CONVERT),
        "tf" | "pyt" => ("a network in ERAN's text format", CONVERT),
        "mlmodel" => ("a Core ML model", CONVERT),
        "caffemodel" | "prototxt" => ("a Caffe model", CONVERT),
        "joblib" | "pkl" | "pickle" => ("a Python pickle", EXPORT),
        "data" | "onnx_data" => ("a model's external data", "give the ONNX file beside it"),
        _ => return None,
    })
}
