//! Secret random scalars.

use panda_base::error::{Error, Result};
use panda_verifier::algebra::Scalar;
use panda_verifier::proof::uniform_scalar;
use sha2::{Digest, Sha512};
use zeroize::Zeroizing;

/// From the operating system. It is boxed, so that moving it leaves no copy behind.
pub(crate) fn fresh_seed() -> Result<Box<Zeroizing<[u8; 32]>>> {
    let mut seed = Box::new(Zeroizing::new([0; 32]));
    getrandom::fill(seed.as_mut_slice())
        .map_err(|cause| Error::new(format!("the operating system gives no randomness: {cause}")))?;
    Ok(seed)
}

/// SHA-512 of a label, a seed and a counter. A stored secret depends on this staying as it is.
pub(super) struct Stream {
    /// Boxed, so that moving the stream leaves no copy behind.
    seed: Box<Zeroizing<[u8; 32]>>,
    counter: u64,
}

impl Stream {
    pub fn new(seed: &[u8; 32]) -> Self {
        let mut stream = Self { seed: Box::default(), counter: 0 };
        stream.seed.copy_from_slice(seed);
        stream
    }

    pub fn fresh() -> Result<Self> {
        Ok(Self { seed: fresh_seed()?, counter: 0 })
    }

    /// The scalar with this number, from 0.
    pub fn scalar_at(&mut self, number: usize) -> Scalar {
        self.counter = number as u64;
        self.scalar()
    }

    // Its frame must lie where `drop` wipes.
    #[inline(never)]
    pub fn scalar(&mut self) -> Scalar {
        let hasher = Sha512::new_with_prefix(b"PANDA 1 blinder").chain_update(self.seed.as_slice());
        let bytes = Zeroizing::new(hasher.chain_update(self.counter.to_le_bytes()).finalize().into());
        self.counter += 1;
        uniform_scalar(&bytes)
    }

    pub fn scalars(&mut self, count: usize) -> impl ExactSizeIterator<Item = Scalar> {
        (0..count).map(|_| self.scalar())
    }
}

impl Drop for Stream {
    /// The hasher leaves the seed on the stack.
    fn drop(&mut self) {
        zeroize::zeroize_stack::<65_536>();
    }
}
