//! The bytes of what is public about each row beside its inputs.

use super::bytes::{Reader, Writer};
use super::error::Result;
use crate::statement::{Annotations, Attribute, MAX_CLAIMS, MAX_NAME_BYTES, MAX_PUBLIC_COLUMNS};

pub(super) fn write_annotations(writer: &mut Writer, Annotations { labels, attributes }: &Annotations) {
    writer
        .option(labels.as_ref(), |writer, labels| writer.list(labels, |writer, &label| writer.number(label)));
    writer.list(attributes, |writer, Attribute { name, values, rows }| {
        writer.bytes(name.as_bytes());
        writer.list(values, |writer, value| writer.bytes(value.as_bytes()));
        writer.list(rows, |writer, &place| writer.index(place));
    });
}

pub(super) fn read_annotations(reader: &mut Reader) -> Result<Annotations> {
    let labels = reader.option(|reader| reader.list(MAX_CLAIMS, Reader::number))?;
    let attributes = reader.list(MAX_PUBLIC_COLUMNS, |reader| {
        Ok(Attribute {
            name: reader.text(MAX_NAME_BYTES)?,
            values: reader.list(MAX_CLAIMS, |reader| reader.text(MAX_NAME_BYTES))?,
            rows: reader.list(MAX_CLAIMS, Reader::index)?,
        })
    })?;
    Ok(Annotations { labels, attributes })
}
