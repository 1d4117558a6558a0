//! Options that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use panda_base::error::{Error, Result};
use panda_library::{
    plan::{Method, Strategy},
    workflow::{Boxes, Loaded, MemoryLimit, Progress, Scaling, depth_for, public_model},
};
use panda_readers::{
    claims::{TableOptions, read_feature_names},
    onnx::{Choices, FixedBatch, Header, Lowering},
};
use panda_verifier::{
    relations::Depth,
    statement::{Architecture, Model},
};

#[derive(Args, Default)]
pub struct Names {
    /// Take the inputs' names from this table's header
    #[arg(long, value_name = "FILE.csv")]
    pub features: Option<PathBuf>,

    /// The classes' names, from class 0 on; by default the labels in the model's file
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    classes: Option<Vec<String>>,
}

impl Names {
    /// What a commitment to the model at `path` shows. Without --features, the file's own names count.
    pub fn model(&self, path: &Path, loaded: &Loaded, table: &TableOptions) -> Result<Model> {
        let (network, labels) = (loaded.grid.network(), loaded.labels.clone());
        let count = loaded.header.as_ref().map_or(network.architecture.inputs(), Header::columns);
        let given =
            self.features.as_deref().map(|file| read_feature_names(file, count, table)).transpose()?;
        let (features, columns) = match &loaded.header {
            Some(header) => header
                .bind(given)
                .map_err(|cause| Error::in_file(self.features.as_deref().unwrap_or(path), cause))?,
            None => (given, Vec::new()),
        };
        let classes: Option<Vec<String>> =
            self.classes.as_ref().map(|names| names.iter().map(|name| name.trim().into()).collect());
        if let Some((names, labels)) = classes.as_ref().zip(labels.as_ref())
            && names.iter().zip(labels).any(|(name, label)| name != label && labels.contains(name))
        {
            return Err(Error::new(format!(
                "--classes: the model's file lists its classes in the order {labels:?}"
            )));
        }
        public_model(network, features, classes.or(labels), columns)
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum MethodName {
    /// CROWN, then optimised slopes where that fails
    #[default]
    #[value(alias = "alpha-crown")]
    Alpha,
    /// CROWN alone, which is quicker where claims fail
    Crown,
}

#[derive(Args)]
pub struct Bounds {
    /// How the bounds are found
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    method: MethodName,

    /// How many layers each hidden bound looks back; 0 is interval arithmetic [default: by the network's size]
    #[arg(long, value_name = "N|full", allow_negative_numbers = true)]
    pub depth: Option<Depth>,

    /// Cut each case into N hidden boxes, for wide claims with few free inputs. `auto` takes, for each claim,
    /// the least power of two up to 1024 that works
    #[arg(
        long,
        value_name = "N|auto",
        default_value = "1",
        hide_default_value = true,
        allow_negative_numbers = true
    )]
    pub split: Boxes,
}

impl Bounds {
    pub fn method(&self) -> Method {
        match self.method {
            MethodName::Alpha => Method::Alpha,
            MethodName::Crown => Method::Crown,
        }
    }

    pub fn strategy(&self, architecture: &Architecture) -> Strategy {
        Strategy { method: self.method(), depth: depth_for(architecture, self.depth) }
    }
}

#[derive(Args)]
pub struct ModelOutput {
    /// The output that claims are about, if the model's file has several
    #[arg(long, value_name = "NAME")]
    pub model_output: Option<String>,
}

#[derive(Args)]
pub struct ModelOptions {
    #[command(flatten)]
    output: ModelOutput,

    /// Lower convolutions to dense layers, which hides their structure but costs more
    #[arg(long)]
    dense: bool,

    /// Fit large or tiny magnitudes to the proof's grid. Powers of two become public that give the greatest weight of each
    /// input, and the size of the first biases and the outputs, to within a factor of two
    #[arg(long)]
    pub publish_units: bool,
}

impl ModelOptions {
    pub fn scaling(&self, otherwise: Scaling) -> Scaling {
        if self.publish_units { Scaling::Always } else { otherwise }
    }

    pub fn choices(&self) -> Choices<'_> {
        let lowering = if self.dense { Lowering::Dense } else { Lowering::Kernels };
        Choices { lowering, output: self.output.model_output.as_deref() }
    }
}

#[derive(Args)]
pub struct Memory {
    /// Start even if the work seems not to fit in memory
    #[arg(long)]
    no_memory_check: bool,
}

impl Memory {
    pub fn limit(&self) -> MemoryLimit {
        if self.no_memory_check { MemoryLimit::NONE } else { MemoryLimit::of_this_process() }
    }
}

/// A file does not say that its first axis is a batch, or in which order its inputs count.
pub fn note_reading(model: &Path, loaded: &Loaded, progress: &dyn Progress) {
    if let Some(note) = loaded.header.as_ref().and_then(Header::note) {
        progress.note(&format!("{}: {note}", model.display()));
    }
    if let Some(FixedBatch { rows, .. }) = loaded.fixed_batch {
        progress.note(&format!(
            "{}: takes a fixed batch of {rows}, and is read as the network of one row",
            model.display()
        ));
    }
}
