//! The certificate file: the commitment's fingerprint, the claims, and the parts that prove them.

use alloc::vec::Vec;

use super::bytes::{Reader, Writer};
use super::claims::{read_claims, write_claims};
use super::error::Result;
use super::{Fingerprint, Kind, Version, pack, unpack};
use crate::relations::{Depth, MAX_BOXES};
use crate::statement::{ClaimSet, MAX_CLAIMS, MAX_LAYERS};

/// Most proofs in one part.
const MAX_PROOFS: usize = 1 << 18;

/// How a certificate's proofs are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// They can be checked, but no longer made.
    Version1,
    Version2 {
        depth: Depth,
    },
}

impl Scheme {
    pub fn version(self) -> Version {
        match self {
            Self::Version1 => Version::One,
            Self::Version2 { .. } => Version::Two,
        }
    }

    pub fn depth(self) -> Depth {
        match self {
            Self::Version1 => Depth::FULL,
            Self::Version2 { depth } => depth,
        }
    }
}

/// All that a certificate says before its parts.
pub(super) fn write_statement(
    writer: &mut Writer,
    fingerprint: Fingerprint,
    scheme: Scheme,
    claims: &ClaimSet,
) {
    writer.raw(&fingerprint.0);
    if let Scheme::Version2 { depth } = scheme {
        writer.index(depth.levels());
    }
    write_claims(writer, claims, scheme.version());
}

/// A certificate file's content. Decoding it checks neither claims nor proofs.
#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    pub fingerprint: Fingerprint,
    pub scheme: Scheme,
    pub claims: ClaimSet,
    /// One for each range of [`Schedule::parts`](super::Schedule::parts).
    pub parts: Vec<Part>,
}

/// The outcome for a run of claims. Parts are proved independently of each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// For each claim of the run, the number of boxes that each of its cases is proved in, or 0 if it is not
    /// certified.
    pub boxes: Vec<usize>,
    /// Those of each of [`Schedule::bundles`](super::Schedule::bundles) in turn.
    pub proofs: Vec<Vec<u8>>,
}

impl Certificate {
    /// The file.
    pub fn encode(&self) -> Vec<u8> {
        let mut writer = Writer::default();
        write_statement(&mut writer, self.fingerprint, self.scheme, &self.claims);
        writer.list(&self.parts, |writer, part| part.write(writer));
        pack(Kind::Certificate, self.scheme.version(), &writer.finish())
    }

    /// Reads a file.
    pub fn decode(file: &[u8]) -> Result<Self> {
        let (version, body) = unpack(Kind::Certificate, file)?;
        Reader::read(body, |reader| {
            let fingerprint = Fingerprint(reader.array()?);
            let scheme = match version {
                Version::One => Scheme::Version1,
                Version::Two => {
                    Scheme::Version2 { depth: Depth::new(reader.at_most(MAX_LAYERS, "the depth")?) }
                }
            };
            let claims = read_claims(reader, version)?;
            let parts = reader.list(claims.claims.len(), Part::read)?;
            Ok(Self { fingerprint, scheme, claims, parts })
        })
    }

    /// The numbers of boxes of all parts, in the claims' order. They mean nothing until the certificate is verified.
    pub fn boxes(&self) -> Vec<usize> {
        self.parts.iter().flat_map(|part| &part.boxes).copied().collect()
    }

    /// For each claim, whether it has any box.
    pub fn certified(&self) -> Vec<bool> {
        self.boxes().into_iter().map(|boxes| boxes > 0).collect()
    }
}

impl Part {
    /// Its bytes as they stand in a certificate.
    pub fn encode(&self) -> Vec<u8> {
        let mut writer = Writer::default();
        self.write(&mut writer);
        writer.finish()
    }

    /// Reads what `encode` wrote.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        Reader::read(bytes, Self::read)
    }

    fn write(&self, writer: &mut Writer) {
        write_boxes(writer, &self.boxes);
        writer.list(&self.proofs, |writer, proof| writer.bytes(proof));
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self {
            boxes: reader.list(MAX_CLAIMS, |reader| reader.at_most(MAX_BOXES, "a number of boxes"))?,
            proofs: reader.list(MAX_PROOFS, |reader| Ok(reader.bytes(usize::MAX)?.to_vec()))?,
        })
    }
}

pub(super) fn write_boxes(writer: &mut Writer, boxes: &[usize]) {
    writer.list(boxes, |writer, &count| writer.index(count));
}
