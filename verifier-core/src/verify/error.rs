//! The two ways in which verification fails.

use alloc::{string::String, string::ToString, vec::Vec};
use core::fmt;

use serde::{Serialize, Serializer};

use crate::format::{Fingerprint, FormatError, Kind};
use crate::proof::Rejection;
use crate::statement::StatementError;

/// Why a certificate is not accepted. Its JSON has `valid: false` and lists no claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Nothing could be checked.
    Unreadable {
        #[doc(hidden)]
        file: Kind,
        #[doc(hidden)]
        cause: FormatError,
    },
    /// The files were read, and prove nothing about the commitment with this fingerprint.
    Rejected {
        /// Of the commitment that was given.
        fingerprint: Fingerprint,
        #[doc(hidden)]
        reason: Reason,
    },
}

/// Why readable files are rejected.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    UnexpectedFingerprint {
        expected: Fingerprint,
    },
    /// The certificate names another commitment.
    OtherCommitment {
        named: Fingerprint,
    },
    /// The certificate is not about the expected seal, but about another or about public rows.
    OtherData {
        found: Option<Fingerprint>,
    },
    InvalidClaims(StatementError),
    /// The claims are not the wanted ones.
    OtherClaims {
        differences: Vec<String>,
    },
    /// The parts, their flags or their proofs are not as many as the claims need.
    Incomplete,
    InvalidCommitment(Rejection),
    /// The last equation gathers the commitment's proof too, so either file may be at fault.
    InvalidProof(Rejection),
}

impl Error {
    /// A fixed word for programs.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Unreadable { cause, .. } => cause.code(),
            Self::Rejected { reason, .. } => match reason {
                Reason::UnexpectedFingerprint { .. } => "unexpected-fingerprint",
                Reason::OtherCommitment { .. } => "other-commitment",
                Reason::OtherData { .. } => "other-data",
                Reason::InvalidClaims(_) => "invalid-claims",
                Reason::OtherClaims { .. } => "other-claims",
                Reason::InvalidCommitment(_) => "invalid-commitment",
                Reason::Incomplete | Reason::InvalidProof(_) => "invalid-proof",
            },
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable { file, cause } => write!(f, "cannot read the {}: {cause}", file.name()),
            Self::Rejected { reason, .. } => reason.fmt(f),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnexpectedFingerprint { expected } => {
                write!(f, "the commitment does not have the expected fingerprint, {expected}")
            }
            Self::OtherCommitment { named } => {
                write!(f, "the certificate is about another commitment, with fingerprint {named}")
            }
            Self::OtherData { found: Some(found) } => {
                write!(f, "the certificate is about other sealed data, with fingerprint {found}")
            }
            Self::OtherData { found: None } => f.write_str("the certificate is about no sealed data"),
            Self::InvalidClaims(error) => write!(f, "the certificate's claims are not valid: {error}"),
            Self::OtherClaims { differences } => {
                write!(f, "the certificate is about other claims: {}", differences.join("; "))
            }
            Self::Incomplete => f.write_str("the certificate's proofs do not match its claims in number"),
            Self::InvalidCommitment(rejection) => write!(f, "in the commitment, {rejection}"),
            Self::InvalidProof(rejection) => rejection.fmt(f),
        }
    }
}

impl core::error::Error for Error {}

/// It has the fields of a report that scripts read, so that they need no second path.
#[derive(Serialize)]
struct Failure {
    valid: bool,
    verdict: &'static str,
    cause: &'static str,
    reason: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fingerprint: Option<Fingerprint>,
    certified: usize,
    total: usize,
    claims: Vec<()>,
}

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (verdict, file, fingerprint) = match *self {
            Self::Unreadable { file, .. } => ("unreadable", Some(file.name()), None),
            Self::Rejected { fingerprint, .. } => ("rejected", None, Some(fingerprint)),
        };
        let (cause, reason) = (self.code(), self.to_string());
        Failure {
            valid: false,
            verdict,
            cause,
            reason,
            file,
            fingerprint,
            certified: 0,
            total: 0,
            claims: Vec::new(),
        }
        .serialize(serializer)
    }
}
