//! What a valid certificate shows, as the command line's and the browser's JSON.
//!
//! Every string is escaped. Floats are for display, and can be rounded; the numbers in a claim's `statement` are exact.

mod claim;
mod column;
mod groups;
mod rates;

use alloc::{format, string::String, string::ToString, sync::Arc, vec::Vec};

use serde::Serialize;

pub use self::claim::{CaseReport, ClaimReport, FeatureRadius, SensitiveReport};
pub use self::column::ColumnReport;
pub use self::groups::{Breakdown, GroupReport};
pub use self::rates::{Gaps, Rate};
use crate::format::{Certificate, Fingerprint};
pub use crate::statement::Share;
use crate::statement::{
    Activation, ClaimSet, LABEL_COLUMN, Model, SealedTable, Summary, Units, Wording, escape,
};

/// The outcome of a valid proof.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Always true: anything else is an [`Error`](crate::Error).
    pub valid: bool,
    /// Of the commitment. Compare it with one from a source that you trust.
    pub fingerprint: Fingerprint,
    /// The number of claims that are proved. It can be less than `total`, and even 0.
    pub certified: usize,
    /// The number of claims that the certificate lists.
    pub total: usize,
    /// The counts with each repeated input or claim taken once, if repeats flatter the count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distinct: Option<Share>,
    /// Both counts and what was certified, in one sentence without its full stop.
    pub summary: String,
    /// Sentences to show under the summary, on what it covers and what it does not.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scope: Vec<String>,
    /// The network that the claims are about.
    pub model: ModelReport,
    /// Column names that the commitment does not bind, and so are only the owner's word.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub claimed_features: Option<Vec<String>>,
    /// Of the seal, if the rows are sealed. Compare it with one from whoever holds the data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_fingerprint: Option<Fingerprint>,
    /// The columns that a seal makes public for each of its shuffled rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub public_columns: Option<Vec<String>>,
    /// By the first public column, if the certificate has any, or by the one given to [`Report::group_by`].
    #[serde(flatten)]
    pub breakdown: Option<Breakdown>,
    /// In the certificate's order.
    pub claims: Vec<ClaimReport>,
    #[serde(skip)]
    verified: Arc<(Model, ClaimSet)>,
}

/// What a commitment says in the open.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelReport {
    /// The number of inputs.
    pub inputs: usize,
    /// The input tensor without its batch axis.
    pub input_shape: Vec<usize>,
    /// The hidden layers, then the outputs, which have no activation.
    pub layers: Vec<LayerReport>,
    /// What follows the last affine layer: `none`, `sigmoid`, `softmax` or `argmax`.
    pub tail: &'static str,
    /// Weights and biases, with convolutions counted as dense layers.
    pub parameters: usize,
    /// The weights and biases that the commitment holds, with each kernel counted once.
    pub committed_parameters: usize,
    /// The architecture in words.
    pub description: String,
    /// The inputs' names, if the commitment binds any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<Vec<String>>,
    /// The classes' names, if the commitment binds any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<Vec<String>>,
    /// The columns of text, and of numbers that may be missing, that the commitment binds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<ColumnReport>,
    /// Present if the owner made them public.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub units: Option<UnitsReport>,
}

/// The exponents of the powers of two in which the committed network counts. Claims are not in these units.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnitsReport {
    /// For each channel of the input, and so for each input of a table.
    pub inputs: Vec<i32>,
    /// Of the first layer's biases.
    pub biases: u32,
    /// The same for all outputs.
    pub outputs: i32,
}

/// One affine layer and what follows it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayerReport {
    /// The number of neurons.
    pub width: usize,
    /// Its usual name, such as `ReLU`, `LeakyReLU`, `sigmoid`, `tanh` or `arctan`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub activation: Option<&'static str>,
    /// The layer as people write it, such as `conv 3x3, 32 channels, ReLU, max pool 2x2`.
    pub description: String,
}

impl Report {
    /// Only for a certificate that has been verified against the model's commitment.
    pub(crate) fn new(model: &Model, certificate: Certificate) -> Self {
        let (flags, boxes) = (certificate.certified(), certificate.boxes());
        let verified = Arc::new((model.clone(), certificate.claims));
        let claims = &verified.1;
        let seal = claims.sealed.as_ref().map(|sealed| &sealed.seal);
        let certified = flags.iter().filter(|&&flag| flag).count();
        let wording = Wording::new(Some(model), claims);
        let Summary { headline, scope, distinct } = claims.summary(model, &flags);
        let spelled_out = claims.spelled_out(wording);
        let each = claims.claims.iter().zip(boxes).enumerate().map(|(index, (claim, boxes))| {
            if index < spelled_out {
                ClaimReport::new(model, wording, claim, boxes)
            } else {
                ClaimReport::brief(model, wording, claim, boxes)
            }
        });
        Self {
            valid: true,
            fingerprint: certificate.fingerprint,
            certified,
            total: claims.claims.len(),
            distinct,
            summary: headline,
            scope,
            model: ModelReport::new(model),
            claimed_features: claims.features.as_deref().filter(|_| model.features.is_none()).map(escape_all),
            data_fingerprint: seal.map(|seal| seal.fingerprint()),
            public_columns: seal.map(|seal| public_columns(&seal.table)),
            breakdown: Breakdown::by_default(model, claims, &flags),
            claims: each.collect(),
            verified: verified.clone(),
        }
    }

    /// Counts the claims for each value of a public column. The error says why there is no such column.
    pub fn group_by(&mut self, column: &str) -> Result<(), String> {
        let flags: Vec<bool> = self.claims.iter().map(|claim| claim.certified).collect();
        self.breakdown = Some(Breakdown::new(&self.verified.0, &self.verified.1, &flags, column)?);
        Ok(())
    }

    /// Sets the names by which later groups find the inputs, where the commitment binds none.
    pub(crate) fn group_inputs_as(&mut self, names: Option<Vec<String>>) {
        Arc::make_mut(&mut self.verified).1.features = names;
    }

    /// The certified share as a line of text. It leaves out repeats that flatter it.
    #[doc(hidden)]
    pub fn bar(&self) -> String {
        match self.distinct {
            Some(distinct) => format!("{} certified, without repeats", distinct.bar()),
            None => format!("{} certified", Share { certified: self.certified, total: self.total }.bar()),
        }
    }
}

impl ModelReport {
    /// Describes a valid model.
    #[doc(hidden)]
    pub fn new(model: &Model) -> Self {
        let architecture = &model.architecture;
        let layers =
            architecture.layers.iter().zip(architecture.layers_in_words()).map(|(layer, description)| {
                let activation = (layer.activation != Activation::Identity).then(|| layer.activation.name());
                LayerReport { width: layer.neurons.cells(), activation, description }
            });
        Self {
            inputs: architecture.inputs(),
            input_shape: model.input_shape.clone(),
            layers: layers.collect(),
            tail: architecture.tail.name(),
            parameters: usize::try_from(architecture.dense_parameters()).unwrap_or(usize::MAX),
            committed_parameters: architecture.stored_parameters() as usize,
            description: architecture.to_string(),
            features: model.features.as_deref().map(escape_all),
            classes: model.classes.as_deref().map(escape_all),
            columns: model.columns.iter().map(ColumnReport::new).collect(),
            units: architecture.units.clone().map(|Units { inputs, biases, outputs }| UnitsReport {
                inputs,
                biases,
                outputs,
            }),
        }
    }
}

/// The names of all that a seal shows of each row.
#[doc(hidden)]
pub fn public_columns(table: &SealedTable) -> Vec<String> {
    let inputs = table.public_inputs.iter().map(|column| column.name.as_str());
    let attributes = table.annotations.attributes.iter().map(|attribute| attribute.name.as_str());
    let label = table.annotations.labels.as_ref().map(|_| LABEL_COLUMN);
    inputs.chain(attributes).chain(label).map(escape).collect()
}

fn escape_all(names: &[String]) -> Vec<String> {
    names.iter().map(|name| escape(name)).collect()
}
