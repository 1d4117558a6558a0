//! What the holder of a table keeps of a seal, and hands to the owner of a model.

use std::{collections::HashSet, path::Path};

use panda_base::{
    error::{Error, Result},
    table::TableRow,
};
use panda_verifier::{
    format::{Kind, Version},
    statement::{Number, Seal, sealed_cell},
};
use zeroize::Zeroizing;

use super::checksum::{self, Fields};

/// The digits, the exponent and the divisor.
const NUMBER_BYTES: usize = 8 + 2 + 4;

/// A seal, its rows, and the seed of its blinders. It has no `Debug`, so that it cannot reach a log or a message.
pub struct Opening {
    /// Boxed, so that moving the opening leaves no copy behind.
    pub(crate) seed: Box<Zeroizing<[u8; 32]>>,
    pub seal: Seal,
    /// By which the rows' files were read.
    pub input_shape: Vec<usize>,
    /// In the seal's order, and without their attributes, which the seal holds. Each number fits a cell.
    pub rows: Vec<TableRow>,
}

impl Opening {
    /// The number of rows whose inputs an earlier row has too.
    pub fn repeats(&self) -> usize {
        self.rows.len() - self.rows.iter().map(|row| &row.inputs).collect::<HashSet<_>>().len()
    }

    /// `path` is only for messages.
    pub fn decode(path: &Path, file: &[u8]) -> Result<Self> {
        let mut fields = Fields::unpack(Kind::Opening, path, file)?;
        fields.expect_version(Version::Two)?;
        let mut seed = Box::new(Zeroizing::new([0; 32]));
        seed.copy_from_slice(fields.take::<32>()?);
        let seal = Seal::decode(fields.take_bytes()?).map_err(|cause| Error::in_file(path, cause))?;
        let axes = (0..fields.take_u32()?).map(|_| fields.take_u32().map(|length| length as usize));
        let input_shape: Vec<usize> = axes.collect::<Result<_>>()?;
        let table = &seal.table;
        if input_shape.iter().try_fold(1usize, |size, &length| size.checked_mul(length)) != Some(table.inputs)
        {
            return Err(fields.damaged("its shape does not hold the seal's inputs"));
        }
        let mut rows = Vec::new();
        for _ in 0..table.rows {
            let name = String::from_utf8_lossy(fields.take_bytes()?).into_owned();
            let inputs = (0..table.inputs).map(|_| take_number(&mut fields)).collect::<Result<_>>()?;
            let label = table.has_labels().then(|| take_number(&mut fields)).transpose()?;
            rows.push(TableRow { name, inputs, label, attributes: Vec::new() });
        }
        if !fields.rest.is_empty() {
            return Err(fields.damaged("bytes follow its last row"));
        }
        Ok(Self { seed, seal, input_shape, rows })
    }

    pub fn encode(&self) -> Zeroizing<Vec<u8>> {
        let length = |length: usize| (length as u32).to_le_bytes();
        // Made as large as it gets, since a buffer that grew would leave a copy in freed memory.
        let room =
            self.rows.iter().map(|row| 4 + row.name.len() + NUMBER_BYTES * (row.inputs.len() + 1)).sum();
        let mut rows = Zeroizing::new(Vec::with_capacity(room));
        for TableRow { name, inputs, label, .. } in &self.rows {
            rows.extend(length(name.len()).iter().chain(name.as_bytes()));
            for (digits, exponent, divisor) in inputs.iter().chain(label).map(|number| number.parts()) {
                rows.extend(
                    digits.to_le_bytes().iter().chain(&exponent.to_le_bytes()).chain(&divisor.to_le_bytes()),
                );
            }
        }
        let (seal, axes) =
            (self.seal.encode(), [self.input_shape.len()].into_iter().chain(self.input_shape.clone()));
        let shape: Vec<u8> = axes.flat_map(length).collect();
        let fields = [&self.seed[..], &length(seal.len()), &seal, &shape, &rows];
        Zeroizing::new(checksum::pack(Kind::Opening, Version::Two, &fields))
    }
}

fn take_number(fields: &mut Fields) -> Result<Number> {
    let (digits, exponent) = (i64::from_le_bytes(*fields.take()?), i16::from_le_bytes(*fields.take()?));
    let number = Number::new(digits.into(), exponent.into(), fields.take_u32()?.into());
    number
        .filter(|&number| sealed_cell(number).is_some())
        .ok_or_else(|| fields.damaged("a number fits no cell"))
}

impl Drop for Opening {
    /// Hashers leave the seed on the stack.
    fn drop(&mut self) {
        zeroize::zeroize_stack::<65_536>();
    }
}
