//! The shape of a file's inputs, where no model gives one.

use std::path::Path;

use panda_base::error::{Error, Result};

use super::{Format, MAX_FILE_BYTES, TableOptions, idx, is_index, npy, npz, read_header};
use crate::{file::read_limited, message::Reading, names::fold};

const REMEDY: &str = "--like MODEL.commitment gives the inputs' shape";

/// An array has a row for each index of its first axis. In a table with a header, each column is an input, but for
/// an index, the label and those that are ignored.
pub fn own_shape(path: &Path, table: &TableOptions) -> Result<Vec<usize>> {
    let shape = if path.is_dir() {
        Err("is a folder".into())
    } else {
        shape_of(path, &read_limited(path, MAX_FILE_BYTES)?, table)
    };
    let usable =
        shape.and_then(|shape| if shape.contains(&0) { Err("has no inputs".into()) } else { Ok(shape) });
    usable.map_err(|cause| Error::in_file(path, format_args!("{cause}; {REMEDY}")))
}

fn shape_of(path: &Path, bytes: &[u8], table: &TableOptions) -> Reading<Vec<usize>> {
    let set_aside = table.ignore_columns.len() + usize::from(table.label_column.is_some());
    let axes = match Format::of(bytes)? {
        Format::Png | Format::Jpeg => {
            return Err("is an image, whose channels can be laid out in several ways".into());
        }
        Format::Npy => npy::open(bytes)?.axes().to_vec(),
        Format::Idx => idx::open(bytes)?.axes().to_vec(),
        Format::Npz(archive) => npz::axes(archive, table)?,
        Format::Xlsx(_) | Format::Parquet | Format::Text => {
            let header = read_header(path, 1, table).ok_or("has no header")?;
            let is_named = |name: &str| {
                table.ignore_columns.iter().chain(&table.label_column).any(|own| fold(own) == fold(name))
            };
            let is_reserved =
                |name: &str| fold(name) == "target" || fold(name) == "label" && table.label_column.is_none();
            let indices =
                header.iter().take_while(|name| is_index(name)).filter(|name| !is_named(name)).count();
            let reserved = header.iter().filter(|name| is_reserved(name) && !is_named(name)).count();
            return Ok(vec![header.len().saturating_sub(indices + reserved + set_aside)]);
        }
    };
    match axes[..] {
        [] | [_] => Err("holds no list of rows".into()),
        [_, width] => Ok(vec![width.saturating_sub(set_aside)]),
        [_, ref row @ ..] => Ok(row.to_vec()),
    }
}
