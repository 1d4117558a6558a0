//! What the owner keeps of a commitment.

use std::path::Path;

use panda_base::error::{Error, Result};
use panda_verifier::{
    format::{Commitment, Fingerprint, Kind},
    statement::Model,
};
use zeroize::Zeroizing;

use super::checksum::{self, Fields};

/// The seed of a commitment's blinders, and what tells which model and commitment it is for.
/// It has no `Debug`, so that it cannot reach a log or a message.
pub struct Secret {
    /// Boxed, so that moving the secret leaves no copy behind.
    pub(crate) seed: Box<Zeroizing<[u8; 32]>>,
    pub(crate) weights_digest: [u8; 32],
    pub(crate) fingerprint: Fingerprint,
    pub(crate) model: Model,
}

impl Secret {
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    /// What the commitment says in the open.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// `path` is only for messages.
    pub fn decode(path: &Path, file: &[u8]) -> Result<Self> {
        let mut fields = Fields::unpack(Kind::Secret, path, file)?;
        let mut seed = Box::new(Zeroizing::new([0; 32]));
        seed.copy_from_slice(fields.take::<32>()?);
        let (fingerprint, weights_digest) = (Fingerprint(*fields.take()?), *fields.take()?);
        let header = Commitment::decode(fields.rest).map_err(|cause| Error::in_file(path, cause))?;
        fields.expect_version(Commitment::version(&header.model))?;
        Ok(Self { seed, weights_digest, fingerprint, model: header.model })
    }

    /// It has the format version of its commitment.
    pub fn encode(&self) -> Zeroizing<Vec<u8>> {
        let header = Commitment { model: self.model.clone(), proof: &[] }.encode();
        let fields = [&self.seed[..], &self.fingerprint.0, &self.weights_digest, &header];
        Zeroizing::new(checksum::pack(Kind::Secret, Commitment::version(&self.model), &fields))
    }
}

impl Drop for Secret {
    /// Hashers leave the seed on the stack.
    fn drop(&mut self) {
        zeroize::zeroize_stack::<65_536>();
    }
}
