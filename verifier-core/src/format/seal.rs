//! The seal file: the table's public description, then the hiding commitment to its rows with its own proof.

use alloc::{string::ToString, vec::Vec};

use super::annotations::{read_annotations, write_annotations};
use super::bytes::{Reader, Writer};
use super::columns::{read_columns, write_columns};
use super::error::Result;
use super::{Fingerprint, Kind, Version, pack, unpack};
use crate::protocol::seal_layout;
use crate::statement::{
    MAX_NAME_BYTES, MAX_PUBLIC_COLUMNS, MAX_SEALED_CELLS, PublicInputs, Seal, SealedTable,
};

/// Of a point that is not compressed.
const ROW_BYTES: u64 = 64;

impl SealedTable {
    /// What the seal's proof is bound to: the version and all of the table's description.
    pub fn context(&self) -> Vec<u8> {
        [Kind::Seal.prefix(Version::Two), self.encode()].concat()
    }

    fn encode(&self) -> Vec<u8> {
        let Self { rows, inputs, features, columns, classes, hides_labels, public_inputs, annotations } =
            self;
        let mut writer = Writer::default();
        writer.index(*rows);
        writer.index(*inputs);
        writer.names(features.as_deref());
        write_columns(&mut writer, columns);
        writer.names(classes.as_deref());
        writer.index((*hides_labels).into());
        writer.list(public_inputs, |writer, PublicInputs { name, values }| {
            writer.bytes(name.as_bytes());
            writer.list(values, |writer, &value| writer.number(value));
        });
        write_annotations(&mut writer, annotations);
        writer.finish()
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        let read_public = |reader: &mut Reader| {
            Ok(PublicInputs {
                name: reader.text(MAX_NAME_BYTES)?,
                values: reader.list(MAX_SEALED_CELLS, Reader::number)?,
            })
        };
        Ok(Self {
            rows: reader.index()?,
            inputs: reader.index()?,
            features: reader.names()?,
            columns: read_columns(reader)?,
            classes: reader.names()?,
            hides_labels: reader.tag(2)? == 1,
            public_inputs: reader.list(MAX_PUBLIC_COLUMNS, read_public)?,
            annotations: read_annotations(reader)?,
        })
    }
}

impl Seal {
    /// The file.
    pub fn encode(&self) -> Vec<u8> {
        pack(Kind::Seal, Version::Two, &[self.table.encode().as_slice(), &self.proof].concat())
    }

    /// Reads a file, and refuses a table beyond the limits or one whose rows the file has no room for. It checks
    /// no proof.
    pub fn decode(file: &[u8]) -> Result<Self> {
        let (version, body) = unpack(Kind::Seal, file)?;
        Reader::read(body, |reader| {
            if version == Version::One {
                return Err(reader.malformed("format version 1 has no seals"));
            }
            let table = SealedTable::read(reader)?;
            table.validate().map_err(|error| reader.malformed(error.to_string()))?;
            let proof = reader.rest().to_vec();
            if !seal_layout(&table).is_ok_and(|layout| layout.rows as u64 * ROW_BYTES <= proof.len() as u64) {
                return Err(reader.malformed("the seal is too short for its rows"));
            }
            Ok(Self { table, proof })
        })
    }

    /// The hash of the file.
    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint::of(&self.encode())
    }
}
