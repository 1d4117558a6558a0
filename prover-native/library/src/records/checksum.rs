//! A checksum for the files that no proof protects, so that damage is told from a mismatch.

use std::path::Path;

use panda_base::error::{Error, Result};
use panda_verifier::format::{self, Kind, Version};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

/// A file of the fields end to end, then their SHA-256.
pub(super) fn pack(kind: Kind, version: Version, fields: &[&[u8]]) -> Vec<u8> {
    let sum = fields.iter().fold(Sha256::new(), Sha256::chain_update).finalize();
    format::pack(kind, version, &Zeroizing::new([fields, &[&sum]].concat().concat()))
}

/// The fields that are still to be read.
pub(super) struct Fields<'a> {
    path: &'a Path,
    pub(super) version: Version,
    pub(super) rest: &'a [u8],
}

impl<'a> Fields<'a> {
    pub(super) fn unpack(kind: Kind, path: &'a Path, file: &'a [u8]) -> Result<Self> {
        let (version, body) = format::unpack(kind, file).map_err(|cause| Error::in_file(path, cause))?;
        match body.split_last_chunk::<32>() {
            Some((rest, sum)) if Sha256::digest(rest)[..] == sum[..] => Ok(Self { path, version, rest }),
            _ => Err(Error::in_file(path, "is damaged: its checksum does not match")),
        }
    }

    pub(super) fn take<const N: usize>(&mut self) -> Result<&'a [u8; N]> {
        let (field, rest) =
            self.rest.split_first_chunk().ok_or_else(|| self.damaged("a field is missing"))?;
        self.rest = rest;
        Ok(field)
    }

    /// The checksum does not cover the header, so its version is compared with that of the file inside.
    pub(super) fn expect_version(&self, version: Version) -> Result<()> {
        if self.version == version {
            return Ok(());
        }
        Err(self.damaged("its format version is not that of its content"))
    }

    /// Bytes that follow their length.
    pub(super) fn take_bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.take_u32()? as usize;
        let (field, rest) =
            self.rest.split_at_checked(length).ok_or_else(|| self.damaged("a field is cut short"))?;
        self.rest = rest;
        Ok(field)
    }

    pub(super) fn damaged(&self, cause: &str) -> Error {
        Error::in_file(self.path, format_args!("is damaged: {cause}"))
    }

    pub(super) fn take_u32(&mut self) -> Result<u32> {
        self.take().map(|bytes| u32::from_le_bytes(*bytes))
    }
}
