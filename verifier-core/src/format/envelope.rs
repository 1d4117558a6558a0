//! The header that every file starts with: its kind, the format's version and the body's length.

use alloc::vec::Vec;
use core::cmp::Ordering;

use super::FormatError;
use super::error::Result;

pub(super) const HEADER_BYTES: usize = 18;

/// A version of the file formats and of the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    One = 1,
    Two = 2,
}

impl Version {
    pub const LATEST: Self = Self::Two;
}

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Commitment,
    Certificate,
    Secret,
    /// One share of a certificate's parts.
    Shard,
    /// One finished part, kept so that a run can resume.
    Part,
    Seal,
    /// A seal's rows and blinders.
    Opening,
}

impl Kind {
    /// The kind that a file's first bytes declare.
    pub fn of(file: &[u8]) -> Option<Self> {
        let kinds = [
            Self::Commitment,
            Self::Certificate,
            Self::Secret,
            Self::Shard,
            Self::Part,
            Self::Seal,
            Self::Opening,
        ];
        kinds.into_iter().find(|kind| file.starts_with(kind.magic()))
    }

    /// The noun for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Commitment => "commitment",
            Self::Certificate => "certificate",
            Self::Secret => "secret",
            Self::Shard => "shard",
            Self::Part => "saved part",
            Self::Seal => "seal",
            Self::Opening => "seal's opening",
        }
    }

    fn magic(self) -> &'static [u8; 8] {
        match self {
            Self::Commitment => b"PANDACOM",
            Self::Certificate => b"PANDACRT",
            Self::Secret => b"PANDASEC",
            Self::Shard => b"PANDASHD",
            Self::Part => b"PANDAPRT",
            Self::Seal => b"PANDASEL",
            Self::Opening => b"PANDAOPN",
        }
    }

    /// The kind and the version, which start a file and every context derived from it.
    pub(super) fn prefix(self, version: Version) -> Vec<u8> {
        [self.magic().as_slice(), &(version as u16).to_le_bytes()].concat()
    }
}

/// The file with this body. It is allocated once, so wiping it leaves no copy of a secret.
pub fn pack(kind: Kind, version: Version, body: &[u8]) -> Vec<u8> {
    [kind.prefix(version).as_slice(), &(body.len() as u64).to_le_bytes(), body].concat()
}

/// The version and the body of a whole file of this kind.
pub fn unpack(expected: Kind, file: &[u8]) -> Result<(Version, &[u8])> {
    let length = file.len() as u64;
    let cut_header = FormatError::Truncated { length, expected: None };
    let rest = match (file.strip_prefix(expected.magic()), Kind::of(file)) {
        (Some(rest), _) => rest,
        (None, Some(found)) => return Err(FormatError::WrongKind { expected, found }),
        _ if file.is_empty() => return Err(FormatError::Empty),
        _ if expected.magic().starts_with(file) => return Err(cut_header),
        _ => return Err(recognise(file).unwrap_or(FormatError::UnknownKind { expected })),
    };
    let (version, rest) = rest.split_first_chunk().ok_or(cut_header.clone())?;
    let version = match u16::from_le_bytes(*version) {
        0 => return Err(FormatError::Malformed { offset: 8, cause: "there is no version 0".into() }),
        1 => Version::One,
        2 => Version::Two,
        found => return Err(FormatError::NewerVersion { found }),
    };
    let (declared, body) = rest.split_first_chunk().ok_or(cut_header)?;
    let declared = u64::from_le_bytes(*declared).saturating_add(HEADER_BYTES as u64);
    match length.cmp(&declared) {
        Ordering::Less => Err(FormatError::Truncated { length, expected: Some(declared) }),
        Ordering::Greater => Err(FormatError::TrailingBytes { count: length - declared }),
        Ordering::Equal => Ok((version, body)),
    }
}

/// What a download often gives in place of a file.
fn recognise(file: &[u8]) -> Option<FormatError> {
    let text = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file).trim_ascii_start();
    let starts =
        |start: &str| text.get(..start.len()).is_some_and(|t| t.eq_ignore_ascii_case(start.as_bytes()));
    if starts("version https://git-lfs.") {
        return Some(FormatError::GitLfsPointer);
    }
    ["<!doctype html", "<html", "<head", "<body", "<!--"].into_iter().any(starts).then_some(FormatError::Html)
}
