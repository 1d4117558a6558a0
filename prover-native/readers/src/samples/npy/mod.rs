//! Reads NumPy's `.npy` arrays, and others that differ only in their header.

mod header;

pub use header::{Element, Header, Kind};
use panda_verifier::statement::{MAX_CLAIMS, MAX_NAME_BYTES, Number};

use super::{Request, Samples, array::Cut};
use crate::{
    message::Reading,
    number::{from_float, from_integer},
    shape,
};

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// A header, and exactly the bytes that it describes.
pub struct Array<'a> {
    header: Header,
    data: &'a [u8],
}

pub fn open(bytes: &[u8]) -> Reading<Array<'_>> {
    let (header, data) = header::split(bytes)?;
    Array::new(header, data)
}

impl<'a> Array<'a> {
    pub fn new(header: Header, data: &'a [u8]) -> Reading<Self> {
        let (axes, width) = (&header.axes, header.element.bytes);
        let cause = match shape::size(axes).saturating_mul(width) {
            length if length == data.len() => return Ok(Self { header, data }),
            length if length > data.len() => "is cut short",
            _ => "has more after its array",
        };
        Err(format!("{cause}: {} bytes do not make shape {axes:?} at {width} an element", data.len()))
    }

    pub fn axes(&self) -> &[usize] {
        &self.header.axes
    }

    pub fn samples(&self, request: &Request) -> Reading<Samples> {
        let Header { element, axes, .. } = &self.header;
        if matches!(element.kind, Kind::Text { .. }) {
            return Err("holds text; convert it with `.astype(\"float64\")`".into());
        }
        let samples = Cut::new(axes, request)?.apply(|position| self.number(position), shape::size(axes))?;
        Ok(Samples { holds_bytes: element.kind == Kind::Unsigned && element.bytes == 1, ..samples })
    }

    /// The array as a list of classes.
    pub fn labels(&self) -> Reading<Vec<String>> {
        let Header { element, axes, .. } = &self.header;
        if shape::squeezed(axes).len() > 1 {
            return Err(format!(
                "an array of shape {axes:?} is not a list of labels; if it is one-hot, save its `argmax(axis=1)`"
            ));
        }
        if shape::size(axes) > MAX_CLAIMS {
            return Err(format!("has more labels than the limit of {MAX_CLAIMS}"));
        }
        let label =
            |position| {
                match element.kind {
            Kind::Text { unit } => text(self.stored(position), unit, element.is_big_endian).ok_or_else(|| {
                format!("the element at [{position}] is not Unicode text of at most {MAX_NAME_BYTES} bytes")
            }),
            Kind::Bool => Ok((self.stored(position) != [0]).to_string()),
            _ => self.number(position).map(|number| number.to_string()),
        }
            };
        (0..shape::size(axes)).map(label).collect()
    }

    fn stored(&self, position: usize) -> &[u8] {
        let Header { element, is_fortran, axes } = &self.header;
        let stored = if *is_fortran { reversed_axes(position, axes) } else { position };
        &self.data[stored * element.bytes..][..element.bytes]
    }

    fn number(&self, position: usize) -> Reading<Number> {
        decode(self.header.element, self.stored(position)).ok_or_else(|| {
            format!("the element at {:?} is NaN or infinite", index(position, &self.header.axes))
        })
    }
}

/// UTF-32 or, with a `unit` of one byte, UTF-8. Zeros pad it.
fn text(bytes: &[u8], unit: usize, is_big_endian: bool) -> Option<String> {
    let code = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let text: String = match unit {
        1 => str::from_utf8(bytes).ok()?.into(),
        _ => bytes.as_chunks().0.iter().map(|&unit| char::from_u32(code(unit))).collect::<Option<_>>()?,
    };
    Some(text.trim_end_matches('\0')).filter(|text| text.len() <= MAX_NAME_BYTES).map(String::from)
}

/// An element's value, if it is finite.
fn decode(element: Element, bytes: &[u8]) -> Option<Number> {
    let (shift_in, bytes) = (|bits, &byte| bits << 8 | u64::from(byte), bytes.iter());
    let bits = if element.is_big_endian { bytes.fold(0, shift_in) } else { bytes.rev().fold(0, shift_in) };
    let spare_bits = 64usize.saturating_sub(8 * element.bytes);
    match (element.kind, element.bytes) {
        (Kind::Text { .. }, _) => None,
        (Kind::Bool, _) => Some(i32::from(bits != 0).into()),
        (Kind::Unsigned, _) => from_integer(bits.into()),
        (Kind::Signed, _) => from_integer(((bits << spare_bits) as i64 >> spare_bits).into()),
        // Widened first, as a model would: a half's own shortest decimal is off in the fourth digit.
        (Kind::Float, 2) => from_float(half::f16::from_bits(bits as u16).to_f32()),
        (Kind::Float, 4) => from_float(f32::from_bits(bits as u32)),
        (Kind::Float, _) => from_float(f64::from_bits(bits)),
    }
}

/// Where column-major order keeps the element that row-major order has at `position`.
fn reversed_axes(position: usize, axes: &[usize]) -> usize {
    let step = |(rest, stored), &length: &usize| (rest / length, stored * length + rest % length);
    axes.iter().rev().fold((position, 0), step).1
}

fn index(position: usize, axes: &[usize]) -> Vec<usize> {
    (0..axes.len()).map(|axis| position / shape::size(&axes[axis + 1..]) % axes[axis]).collect()
}
