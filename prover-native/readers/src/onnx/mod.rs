//! Reads an ONNX model and folds each chain of affine operations into one layer.
//!
//! The graph is run once on symbols: a tensor is a constant, or holds for each cell an affine form of
//! stages, which are the input and the results of activations, pools and the convolutions that stay kernels.
//! Whatever has no exact meaning in those terms is refused. A chain of activations is written out by `layers`,
//! and any other graph by `kernels`.
//!
//! An owner's secret is tied to the folded weights. The order of the floating-point operations is therefore
//! part of the file formats, and is the same on every machine.

mod accumulator;
mod batch;
mod call;
mod causes;
mod convolution;
mod ending;
mod fold;
mod foreign;
mod gates;
mod graph;
mod header;
mod idioms;
mod input;
mod kernels;
mod layers;
mod ops;
mod opset;
mod order;
mod plane;
mod schema;
mod shape;
mod sliding;
mod stage;
mod stored;
mod table;
mod tensor;
#[cfg(test)]
mod tests;
mod wire;

use std::path::Path;

use panda_base::error::{Error, Result};
use panda_base::held;
use panda_base::network::Network;
use panda_verifier::statement::{MAX_CHAIN_WIDTH, MAX_NEURONS};
use zeroize::Zeroizing;

pub use self::batch::FixedBatch;
use self::causes::Causes;
use self::graph::Folded;
pub use self::header::Header;
use self::order::name_of;
use self::tensor::Labels;
use super::file::read_limited;
use super::message::{excerpt, list};

/// The limit on a model's file, before and after gzip.
const MAX_FILE_BYTES: u64 = 1 << 30;

/// What becomes of a model's convolutions. A model with no convolution, pool or branch is the same under both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lowering {
    /// They stay kernels, in a graph of layers.
    #[default]
    Kernels,
    /// They fold into a chain of dense layers, which has no max pool and no skip connection.
    Dense,
}

impl Lowering {
    /// The most values that a layer can have.
    fn max_width(self) -> usize {
        match self {
            Self::Kernels => MAX_NEURONS,
            Self::Dense => MAX_CHAIN_WIDTH,
        }
    }
}

/// What the user says about how to read a model.
#[derive(Clone, Copy, Default)]
pub struct Choices<'a> {
    pub lowering: Lowering,
    /// The output that claims are about. Without it, all must be views of the same scores.
    pub output: Option<&'a str>,
}

impl From<Lowering> for Choices<'_> {
    fn from(lowering: Lowering) -> Self {
        Self { lowering, output: None }
    }
}

/// A network with the names that its file gives to the classes.
pub struct Labelled {
    pub network: Network,
    /// One per output. `None` if the file has no labels, or if they are the outputs' indices.
    pub classes: Option<Vec<String>>,
    /// Whether an activation's slope is a trained parameter, which the architecture would make public.
    pub learned_slopes: bool,
    pub fixed_batch: Option<FixedBatch>,
    /// Set if the file has several inputs, or encodes or imputes its input.
    pub header: Option<Header>,
}

/// Reads a model's file, gzipped or not, with any external data from its folder.
pub fn read_labelled_model<'a>(path: &Path, choices: impl Into<Choices<'a>>) -> Result<Labelled> {
    read_file(path, choices.into(), None)
}

/// The same, for a commitment that shows this input shape. One that holds a whole fixed batch as its input
/// gets that network, and not the network of one row.
pub fn read_committed_model<'a>(
    path: &Path,
    choices: impl Into<Choices<'a>>,
    input_shape: &[usize],
) -> Result<Labelled> {
    read_file(path, choices.into(), Some(input_shape))
}

fn read_file(path: &Path, choices: Choices, committed: Option<&[usize]>) -> Result<Labelled> {
    if path.is_dir() {
        return Err(Error::in_file(path, foreign::FOLDER));
    }
    let bytes = Zeroizing::new(read_limited(path, MAX_FILE_BYTES)?);
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = (!held::is_input(path)).then(|| folder.unwrap_or(Path::new(".")));
    read(path, &bytes, folder, choices, committed)
}

/// For a caller that knows classes by their indices alone.
pub fn read_model(path: &Path, lowering: Lowering) -> Result<Network> {
    Ok(read_labelled_model(path, lowering)?.network)
}

/// Reads a model that has no external data. `name` stands for it in messages.
pub fn read_model_bytes(name: &Path, bytes: &[u8], lowering: Lowering) -> Result<Network> {
    Ok(read(name, bytes, None, lowering.into(), None)?.network)
}

fn read(
    name: &Path,
    bytes: &[u8],
    folder: Option<&Path>,
    Choices { lowering, output }: Choices,
    committed: Option<&[usize]>,
) -> Result<Labelled> {
    let mut file = wire::parse(name, bytes).map_err(|cause| Error::in_file(name, cause))?;
    if let Some(wanted) = output {
        let outputs: Vec<_> = file.graph.output.iter().map(name_of).collect();
        if !outputs.contains(&wanted) {
            let cause =
                format!("--model-output: it has no output {}, only {}", excerpt(wanted), list(&outputs));
            return Err(Error::in_file(name, cause));
        }
        file.graph.output.retain(|output| name_of(output) == wanted);
    }
    file.idioms = idioms::rewrite(&mut file.graph);
    let Folded { network, labels, fixed_batch, header } =
        lower(&file, folder, lowering, committed).map_err(|causes| Error::in_file(name, causes))?;
    let named = |labels: &Labels| labels.iter().enumerate().any(|(index, label)| *label != index.to_string());
    let learned_slopes = file.graph.node.iter().any(|node| node.op_type.as_deref() == Some("PRelu"));
    let classes = labels.filter(named).map(|labels| labels.to_vec());
    Ok(Labelled { network, classes, learned_slopes, fixed_batch, header })
}

/// Dense layers take the place of kernels in two cases. A model that fits the limits only as a chain still loads.
/// And where the kernels come to a chain anyway, its commitment looks like a dense one, so it gets the same bits.
fn lower(
    file: &wire::File,
    folder: Option<&Path>,
    lowering: Lowering,
    committed: Option<&[usize]>,
) -> std::result::Result<Folded, Causes> {
    let folded = graph::run(file, folder, lowering, committed);
    let operators = || file.graph.node.iter().filter_map(|node| node.op_type.as_deref());
    let may_differ =
        lowering == Lowering::Kernels && operators().any(|name| matches!(name, "Conv" | "AveragePool"));
    let is_graph = folded.as_ref().is_ok_and(|folded| folded.network.architecture.as_chain().is_none());
    if may_differ
        && !is_graph
        && let Ok(dense) = graph::run(file, folder, Lowering::Dense, committed)
    {
        return Ok(dense);
    }
    folded
}
