//! The commitment file: the model's public description, then the hiding commitment with its own proof.

use alloc::{string::ToString, vec::Vec};

use super::architecture::{read_architecture, write_architecture};
use super::bytes::{Reader, Writer};
use super::columns::{read_columns, write_columns};
use super::error::Result;
use super::{Kind, Version, pack, unpack};
use crate::statement::{MAX_AXES, Model};

/// A commitment file's content. Decoding it checks no proof.
#[derive(Clone, Debug, PartialEq)]
pub struct Commitment<'a> {
    pub model: Model,
    pub proof: &'a [u8],
}

impl<'a> Commitment<'a> {
    /// The first version that can describe the model. No other is valid, so a model has one encoding.
    pub fn version(model: &Model) -> Version {
        if model.architecture.as_chain().is_some() && model.columns.is_empty() {
            Version::One
        } else {
            Version::Two
        }
    }

    /// What the commitment's proof is bound to: the version and all of the model's description.
    pub fn context(model: &Model) -> Vec<u8> {
        [Kind::Commitment.prefix(Self::version(model)), encode_model(model)].concat()
    }

    /// The file.
    pub fn encode(&self) -> Vec<u8> {
        pack(Kind::Commitment, Self::version(&self.model), &[&encode_model(&self.model), self.proof].concat())
    }

    /// Reads a file, and refuses a model beyond the limits.
    pub fn decode(file: &'a [u8]) -> Result<Self> {
        let (version, body) = unpack(Kind::Commitment, file)?;
        Reader::read(body, |reader| {
            let model = read_model(reader, version)?;
            model.validate().map_err(|error| reader.malformed(error.to_string()))?;
            if version != Self::version(&model) {
                return Err(reader.malformed("the model is not one of this format version"));
            }
            Ok(Self { model, proof: reader.rest() })
        })
    }
}

fn encode_model(model: &Model) -> Vec<u8> {
    let Model { architecture, input_shape, features, classes, columns } = model;
    let version = Commitment::version(model);
    let mut writer = Writer::default();
    write_architecture(&mut writer, architecture, version);
    writer.list(input_shape, |writer, &axis| writer.index(axis));
    writer.names(features.as_deref());
    writer.names(classes.as_deref());
    if version == Version::Two {
        write_columns(&mut writer, columns);
    }
    writer.finish()
}

fn read_model(reader: &mut Reader, version: Version) -> Result<Model> {
    let architecture = read_architecture(reader, version)?;
    let input_shape = reader.list(MAX_AXES, Reader::index)?;
    let (features, classes) = (reader.names()?, reader.names()?);
    let columns = if version == Version::Two { read_columns(reader)? } else { Vec::new() };
    Ok(Model { architecture, input_shape, features, classes, columns })
}
