//! Reads our own files.

use std::{fs::File, io::Read, path::Path};

use panda_base::{
    error::{Error, Result},
    held,
};
use panda_library::records::{Opening, Secret};
use panda_verifier::{format::Kind, statement::Seal};
use zeroize::Zeroizing;

const MAX_BYTES: u64 = 4 << 30;
/// Enough to tell what a file is, and for most secrets that come through a pipe, which has no length.
const HEAD_BYTES: u64 = 64 << 10;

/// One of our files, byte for byte. Of any other file only the start is read,
/// from which a decoder tells what is wrong with it. The bytes are wiped, as they may be a secret's.
pub fn read(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    if let Some(bytes) = held::read(path) {
        return Ok(bytes);
    }
    let unreadable = |cause| Error::in_file(path, format_args!("cannot be read: {cause}"));
    let (file, head) = head(path).map_err(unreadable)?;
    if Kind::of(&head).is_none() {
        return Ok(head);
    }
    let too_large =
        || Error::in_file(path, format_args!("is larger than the limit of {} GiB", MAX_BYTES >> 30));
    let length = file.metadata().map_err(unreadable)?.len().max(head.len() as u64);
    if length > MAX_BYTES {
        return Err(too_large());
    }
    // A buffer that grew would leave a copy in freed memory.
    let mut bytes = Zeroizing::new(Vec::new());
    bytes.try_reserve_exact(length as usize).map_err(|cause| unreadable(cause.into()))?;
    bytes.extend_from_slice(&head);
    file.take(MAX_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
}

pub fn read_secret(path: &Path) -> Result<Secret> {
    Secret::decode(path, &read(path)?)
}

pub fn read_opening(path: &Path) -> Result<Opening> {
    Opening::decode(path, &read(path)?)
}

pub fn read_seal(path: &Path) -> Result<Seal> {
    Seal::decode(&read(path)?).map_err(|cause| Error::in_file(path, cause))
}

/// Which of our files this is, if any.
pub(crate) fn kind_of(path: &Path) -> std::io::Result<Option<Kind>> {
    head(path).map(|(_, head)| Kind::of(&head))
}

/// Which of our files the name's ending stands for.
pub fn kind_by_name(path: &Path) -> Option<Kind> {
    match path.extension()?.to_str()? {
        "commitment" => Some(Kind::Commitment),
        "cert" => Some(Kind::Certificate),
        "secret" => Some(Kind::Secret),
        "seal" => Some(Kind::Seal),
        "opening" => Some(Kind::Opening),
        "shard" => Some(Kind::Shard),
        "part" => Some(Kind::Part),
        _ => None,
    }
}

/// Whether the file starts with UTF-8 text.
pub(super) fn is_text(path: &Path) -> std::io::Result<bool> {
    let (_, head) = head(path)?;
    // The head may end inside a character.
    Ok(!head.contains(&0) && str::from_utf8(&head).err().is_none_or(|fault| fault.error_len().is_none()))
}

fn head(path: &Path) -> std::io::Result<(File, Zeroizing<Vec<u8>>)> {
    let (file, mut head) = (File::open(path)?, Zeroizing::new(Vec::with_capacity(HEAD_BYTES as usize)));
    (&file).take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok((file, head))
}
