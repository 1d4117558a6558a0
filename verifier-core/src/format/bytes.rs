//! Writes and reads the values that bodies are made of.
//!
//! A number is spelled out once; after that, its place in the order of first appearance stands for it.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{format, string::String, vec::Vec};

use super::FormatError;
use super::envelope::HEADER_BYTES;
use super::error::Result;
use crate::statement::{MAX_INPUTS, MAX_NAME_BYTES, Number};

type NumberParts = (i64, i16, u32);

#[derive(Default)]
pub(super) struct Writer {
    output: Vec<u8>,
    places: BTreeMap<NumberParts, usize>,
}

impl Writer {
    pub(super) fn finish(self) -> Vec<u8> {
        self.output
    }

    pub(super) fn raw(&mut self, bytes: &[u8]) {
        self.output.extend_from_slice(bytes);
    }

    /// LEB128.
    fn unsigned(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.output.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.output.push(value as u8);
    }

    /// Zigzag: 0, -1, 1, -2 and so on.
    pub(super) fn signed(&mut self, value: i64) {
        self.unsigned((value << 1 ^ value >> 63) as u64);
    }

    pub(super) fn index(&mut self, value: usize) {
        self.unsigned(value as u64);
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.index(bytes.len());
        self.raw(bytes);
    }

    pub(super) fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.index(items.len());
        items.iter().for_each(|item| write(self, item));
    }

    pub(super) fn option<T>(&mut self, item: Option<T>, write: impl FnOnce(&mut Self, T)) {
        self.index(item.is_some().into());
        if let Some(item) = item {
            write(self, item);
        }
    }

    pub(super) fn names(&mut self, names: Option<&[String]>) {
        self.option(names, |writer, names| writer.list(names, |writer, name| writer.bytes(name.as_bytes())));
    }

    pub(super) fn number(&mut self, number: Number) {
        let parts @ (digits, exponent, divisor) = number.parts();
        if let Some(&place) = self.places.get(&parts) {
            return self.index(place);
        }
        self.places.insert(parts, self.places.len() + 1);
        self.index(0);
        self.signed(digits);
        self.signed(exponent.into());
        self.unsigned(divisor.into());
    }
}

/// Allocates only for what it has read, never for what a count declares.
pub(super) struct Reader<'a> {
    rest: &'a [u8],
    /// The offset in the file at which the body ends.
    end: usize,
    numbers: Vec<Number>,
    seen: BTreeSet<NumberParts>,
}

impl<'a> Reader<'a> {
    /// Reads a whole body.
    pub(super) fn read<T>(body: &'a [u8], read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut reader =
            Self { rest: body, end: HEADER_BYTES + body.len(), numbers: Vec::new(), seen: BTreeSet::new() };
        let value = read(&mut reader)?;
        if reader.rest.is_empty() { Ok(value) } else { Err(reader.malformed("bytes are left over")) }
    }

    pub(super) fn malformed(&self, cause: impl Into<String>) -> FormatError {
        FormatError::Malformed { offset: self.end - self.rest.len(), cause: cause.into() }
    }

    pub(super) fn rest(&mut self) -> &'a [u8] {
        core::mem::take(&mut self.rest)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (array, rest) =
            self.rest.split_first_chunk().ok_or_else(|| self.malformed("a value is missing"))?;
        self.rest = rest;
        Ok(*array)
    }

    fn unsigned(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let [byte] = self.array()?;
            let bits = u64::from(byte & 0x7f);
            if (byte == 0 && shift > 0) || bits << shift >> shift != bits {
                break;
            }
            value |= bits << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(self.malformed("an integer is too large or not in its shortest form"))
    }

    pub(super) fn signed(&mut self) -> Result<i64> {
        let value = self.unsigned()?;
        Ok((value >> 1) as i64 ^ -((value & 1) as i64))
    }

    /// An integer of at most `limit`, so that 32-bit and 64-bit targets read the same files.
    pub(super) fn at_most(&mut self, limit: usize, what: &str) -> Result<usize> {
        let value = self.unsigned()?;
        let within = usize::try_from(value).ok().filter(|&value| value <= limit);
        within.ok_or_else(|| self.malformed(format!("{what} is {value}, but can be at most {limit}")))
    }

    /// A width, or the index of an input, an output or a class.
    pub(super) fn index(&mut self) -> Result<usize> {
        self.at_most(MAX_INPUTS, "a width or an index")
    }

    /// Which of so many alternatives follows.
    pub(super) fn tag(&mut self, alternatives: usize) -> Result<usize> {
        self.at_most(alternatives - 1, "a tag")
    }

    pub(super) fn bytes(&mut self, limit: usize) -> Result<&'a [u8]> {
        let length = self.at_most(limit.min(self.rest.len()), "a length")?;
        let (bytes, rest) =
            self.rest.split_at_checked(length).ok_or_else(|| self.malformed("bytes are missing"))?;
        self.rest = rest;
        Ok(bytes)
    }

    pub(super) fn text(&mut self, limit: usize) -> Result<String> {
        let bytes = self.bytes(limit)?;
        str::from_utf8(bytes).map(String::from).map_err(|_| self.malformed("a name is not UTF-8"))
    }

    pub(super) fn list<T>(
        &mut self,
        limit: usize,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        // Every item takes a byte at least.
        let count = self.at_most(limit.min(self.rest.len()), "a count")?;
        let mut items: Vec<T> = (0..count).map(|_| read(self)).collect::<Result<_>>()?;
        items.shrink_to_fit();
        Ok(items)
    }

    pub(super) fn option<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        if self.tag(2)? == 1 { read(self).map(Some) } else { Ok(None) }
    }

    pub(super) fn names(&mut self) -> Result<Option<Vec<String>>> {
        self.option(|reader| reader.list(MAX_INPUTS, |reader| reader.text(MAX_NAME_BYTES)))
    }

    pub(super) fn number(&mut self) -> Result<Number> {
        let place = self.at_most(self.numbers.len(), "a number's place")?;
        if let Some(&known) = place.checked_sub(1).and_then(|at| self.numbers.get(at)) {
            return Ok(known);
        }
        let (digits, exponent, divisor) = (self.signed()?, self.signed()?, self.unsigned()?);
        let number =
            i32::try_from(exponent).ok().and_then(|exponent| Number::new(digits.into(), exponent, divisor));
        let canonical = number.filter(|number| {
            let parts = number.parts();
            (parts.0, parts.1.into(), parts.2.into()) == (digits, exponent, divisor)
                && self.seen.insert(parts)
        });
        let number = canonical.ok_or_else(|| self.malformed("a number is not in its one valid form"))?;
        self.numbers.push(number);
        Ok(number)
    }
}
