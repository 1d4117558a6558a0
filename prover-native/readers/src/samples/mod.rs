//! Reads the rows and images that claims are centred on.

mod archive;
mod array;
mod columns;
mod csv;
mod idx;
mod image;
mod jpeg;
mod json;
mod listing;
mod npy;
mod npz;
mod options;
mod own_shape;
mod parquet;
mod pixels;
mod png;
#[cfg(test)]
mod tests;
mod xlsx;

use std::path::Path;

use archive::Archive;
pub(super) use columns::{Column, Role, is_index, is_likely_index};
pub(super) use csv::is_value;
pub(super) use listing::Listing;
pub use options::*;
pub(super) use own_shape::own_shape;
use panda_base::error::{Error, Result};
use panda_verifier::statement::{MAX_CLAIMS, Number};
pub(super) use pixels::{NO_RANGE, Scale, look_like_levels};

use super::{file::read_limited, message::Reading, shape, text};

const MAX_FILE_BYTES: u64 = 512 << 20;
/// Most rows times inputs, over all files.
const MAX_VALUES: usize = 1 << 26;
const MAX_COLUMNS: usize = 1 << 16;

/// What the model takes, and what the user said about the file.
pub(super) struct Request<'a> {
    pub input_shape: &'a [usize],
    /// The inputs' names, if they are known. Named columns are put in this order.
    pub features: Option<&'a [String]>,
    /// Other text that the file may hold, with each column's categories. It tells the code page, and what is no comment.
    pub mentioned: &'a [&'a str],
    /// For each input. Empty if all are numbers.
    pub contents: &'a [Content],
    pub table: &'a TableOptions,
    pub image: &'a ImageOptions,
}

/// What the cells of an input's column may hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Number,
    NumberOrMissing,
    Text,
}

impl Request<'_> {
    /// Whether this cell of an input goes into [`Sample::texts`].
    fn keeps_text(&self, input: usize, cell: &str) -> bool {
        match self.contents.get(input) {
            Some(Content::Text) => true,
            Some(Content::NumberOrMissing) => csv::is_missing(cell),
            _ => false,
        }
    }

    fn all_may_be_missing(&self) -> bool {
        // A column of text lists the empty category once, if it allows missing values.
        let empty_categories = self.mentioned.iter().filter(|text| text.is_empty()).count();
        let text_columns = self.contents.iter().filter(|&&content| content == Content::Text).count();
        !self.contents.is_empty()
            && !self.contents.contains(&Content::Number)
            && empty_categories >= text_columns
    }

    fn known_texts(&self) -> impl Iterator<Item = &str> {
        self.features.into_iter().flatten().map(String::as_str).chain(self.mentioned.iter().copied())
    }

    fn inputs(&self) -> usize {
        shape::size(self.input_shape)
    }

    pub fn check_rows(&self, rows: usize) -> Reading<()> {
        let most = MAX_CLAIMS.min(MAX_VALUES / self.inputs().max(1));
        if rows > most {
            return Err(format!("has more rows than the limit of {most} for this model; split the claims"));
        }
        Ok(())
    }

    fn decode<'b>(&self, bytes: &'b [u8]) -> Reading<text::Decoded<'b>> {
        let stated = self.table.encoding.as_deref().map(text::encoding_named).transpose()?;
        text::decode(bytes, stated, &Vec::from_iter(self.known_texts()))
    }
}

/// One input of the model. Classes are still text.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Sample {
    pub centre: Vec<Number>,
    /// Categories and missing values, by rising input. The centre has 0 in their place.
    pub texts: Vec<(usize, String)>,
    pub label: Option<String>,
    pub target: Option<String>,
    /// Where it stands in a table.
    pub line: Option<usize>,
}

impl Sample {
    /// Such as `line 7`, for the sample at `index` in its file.
    pub fn place(&self, index: usize) -> String {
        self.line.map_or_else(|| format!("row {}", index + 1), |line| format!("line {line}"))
    }
}

#[derive(Debug, Default)]
pub(super) struct Samples {
    /// The file's own names for the inputs, unless the request gave names.
    pub features: Option<Vec<String>>,
    pub rows: Vec<Sample>,
    /// What became of each column, in the file's order. An image or a whole array has none.
    pub columns: Vec<Column>,
    /// Set if the values were read as pixels.
    pub scale: Option<Scale>,
    pub is_image: bool,
    pub is_jpeg: bool,
    /// Whether the model's size decided how flat lists became rows.
    pub is_cut: bool,
    /// Whether it is an array of `uint8`.
    pub holds_bytes: bool,
    pub notes: Vec<String>,
}

/// At least one sample. The content decides the format, whatever the file is called.
pub(super) fn read(path: &Path, request: &Request) -> Result<Samples> {
    parse(&read_limited(path, MAX_FILE_BYTES)?, request).map_err(|cause| Error::in_file(path, cause))
}

enum Format<'a> {
    Png,
    Jpeg,
    Npy,
    Idx,
    Npz(Archive<'a>),
    Xlsx(Archive<'a>),
    Parquet,
    Text,
}

impl<'a> Format<'a> {
    fn of(bytes: &'a [u8]) -> Reading<Self> {
        Ok(match bytes {
            _ if bytes.starts_with(png::MAGIC) => Self::Png,
            _ if bytes.starts_with(jpeg::MAGIC) => Self::Jpeg,
            _ if bytes.starts_with(npy::MAGIC) => Self::Npy,
            _ if idx::is_idx(bytes) => Self::Idx,
            _ if parquet::is_parquet(bytes) => Self::Parquet,
            _ if bytes.starts_with(archive::MAGIC) => match Archive::open(bytes)? {
                archive if xlsx::is_workbook(&archive) => Self::Xlsx(archive),
                archive if npz::has_arrays(&archive) => Self::Npz(archive),
                archive => return Err(archive.unknown()),
            },
            _ => Self::Text,
        })
    }
}

pub(super) fn parse(bytes: &[u8], request: &Request) -> Reading<Samples> {
    let format = Format::of(bytes)?;
    if request.table.sheet.is_some() && !matches!(format, Format::Xlsx(_)) {
        return Err("is not an .xlsx workbook, so --sheet does not apply; leave it out".into());
    }
    if !request.table.arrays.is_empty() && !matches!(format, Format::Npz(_)) {
        return Err("is not an .npz archive, so --arrays does not apply; leave it out".into());
    }
    let mut samples = match format {
        Format::Png => return png::parse(bytes, request),
        Format::Jpeg => return jpeg::parse(bytes, request),
        Format::Npy => npy::open(bytes)?.samples(request)?,
        Format::Idx => idx::open(bytes)?.samples(request)?,
        Format::Npz(archive) => npz::parse(archive, request)?,
        Format::Xlsx(archive) => xlsx::Sheet::read(archive, request.table)?.samples(request)?,
        Format::Parquet => parquet::parse(bytes, request)?,
        Format::Text => parse_text(bytes, request)?,
    };
    if samples.rows.is_empty() {
        return Err("has no rows".into());
    }
    if *request.image != ImageOptions::default() {
        pixels::scale_rows(&mut samples, request)?;
    }
    Ok(samples)
}

fn parse_text(bytes: &[u8], request: &Request) -> Reading<Samples> {
    let file = request.decode(bytes)?;
    let text = text::trim_marks(&file.text);
    let read = if json::is_json(text) { json::parse(text, request) } else { csv::parse(text, request) };
    let mut samples = read.map_err(|cause| {
        if text.contains("(declare-") { "is a VNN-LIB property; give it to --vnnlib".into() } else { cause }
    })?;
    samples.notes.extend(file.guessed_page.map(guessed_page));
    Ok(samples)
}

fn guessed_page(page: &str) -> String {
    format!("read as {page}, in which it spells a known name; --encoding gives another")
}

/// All names in the header of a table for so many inputs.
pub(super) fn read_header(path: &Path, inputs: usize, table: &TableOptions) -> Option<Vec<String>> {
    let (bytes, image) = (read_limited(path, MAX_FILE_BYTES).ok()?, &ImageOptions::default());
    let request =
        Request { input_shape: &[inputs], features: None, mentioned: &[], contents: &[], table, image };
    match Format::of(&bytes).ok()? {
        Format::Xlsx(archive) => xlsx::Sheet::read(archive, table).ok()?.header(&request),
        Format::Parquet => parquet::header(&bytes),
        _ => csv::header(text::trim_marks(&request.decode(&bytes).ok()?.text), &request),
    }
}

/// The inputs' names in a table's header, or one a line.
pub(super) fn read_names(path: &Path, request: &Request) -> Result<Vec<String>> {
    names(&read_limited(path, MAX_FILE_BYTES)?, request).map_err(|cause| Error::in_file(path, cause))
}

fn names(bytes: &[u8], request: &Request) -> Reading<Vec<String>> {
    match Format::of(bytes)? {
        Format::Xlsx(archive) => xlsx::Sheet::read(archive, request.table)?.names(request),
        Format::Parquet => parquet::names(bytes, request),
        Format::Text => csv::names(text::trim_marks(&request.decode(bytes)?.text), request),
        _ => Err("holds no names; give a table with a header, or one name a line".into()),
    }
}

/// A file of labels. `classes` are the names that cannot be a header.
pub(super) fn read_labels(path: &Path, classes: &[String], request: &Request) -> Result<Listing> {
    labels(&read_limited(path, MAX_FILE_BYTES)?, classes, request)
        .map_err(|cause| Error::in_file(path, cause))
}

fn labels(bytes: &[u8], classes: &[String], request: &Request) -> Reading<Listing> {
    match Format::of(bytes)? {
        Format::Png | Format::Jpeg => Err("is an image, and no list of labels".into()),
        Format::Npy => npy::open(bytes)?.labels().map(Listing::plain),
        Format::Idx => idx::open(bytes)?.labels().map(Listing::plain),
        Format::Npz(archive) => npz::labels(archive),
        Format::Xlsx(archive) => {
            xlsx::Sheet::read(archive, &TableOptions::default())?.labels(classes, request)
        }
        Format::Parquet => parquet::labels(bytes),
        Format::Text => {
            let file = request.decode(bytes)?;
            let text = text::trim_marks(&file.text);
            let mut listing = if json::is_json(text) {
                json::labels(text)?
            } else {
                csv::labels(text, None, classes, request)?
            };
            listing.notes.extend(file.guessed_page.map(guessed_page));
            Ok(listing)
        }
    }
}
