//! The bytes of commitments, seals and certificates. Every value has exactly one encoding.

mod annotations;
mod architecture;
mod bundle;
mod bytes;
mod certificate;
mod claims;
mod columns;
mod commitment;
mod envelope;
mod error;
mod fingerprint;
mod schedule;
mod seal;

pub use bundle::Bundle;
pub use certificate::{Certificate, Part, Scheme};
pub use commitment::Commitment;
pub use envelope::{Kind, Version, pack, unpack};
pub use error::FormatError;
pub use fingerprint::Fingerprint;
pub use schedule::Schedule;

#[cfg(test)]
mod tests;
