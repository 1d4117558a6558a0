//! A finished part of a run, from which the run can resume.

use std::path::Path;

use panda_base::error::{Error, Result};
use panda_verifier::format::{Kind, Part, Version};

use super::checksum::{self, Fields};

/// It holds no secret and no margin.
pub struct SavedPart {
    /// That of the certificate which its proofs are for.
    pub version: Version,
    /// A digest of the fingerprint, the depth, the claims and the method.
    pub job: [u8; 32],
    pub index: u32,
    pub part: Part,
}

impl SavedPart {
    pub fn new(job: [u8; 32], index: u32, part: Part) -> Self {
        Self { version: Version::LATEST, job, index, part }
    }

    pub fn encode(&self) -> Vec<u8> {
        checksum::pack(Kind::Part, self.version, &[&self.job, &self.index.to_le_bytes(), &self.part.encode()])
    }

    /// `path` is only for messages.
    pub fn decode(path: &Path, file: &[u8]) -> Result<Self> {
        let mut fields = Fields::unpack(Kind::Part, path, file)?;
        let (job, index) = (*fields.take()?, fields.take_u32()?);
        let part = Part::decode(fields.rest).map_err(|cause| Error::in_file(path, cause))?;
        Ok(Self { version: fields.version, job, index, part })
    }
}
