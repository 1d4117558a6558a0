//! Reads a whole file, gzipped or not, within a limit.

use std::{fs::File, io::Read, path::Path};

use panda_base::{
    error::{Error, Result},
    held,
};
use zeroize::Zeroizing;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Whether it can be read more than once, as a pipe cannot.
pub(super) fn is_file(path: &Path) -> bool {
    held::is_input(path) || path.is_file()
}

/// The file's content, unpacked if it is gzip. `limit` holds before and after unpacking.
pub(super) fn read_limited(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::in_file(path, format_args!("cannot be read: {cause}"));
    let too_large =
        |state| Error::in_file(path, format_args!("{state} larger than the limit of {} MiB", limit >> 20));
    let mut bytes = match held::read(path) {
        Some(bytes) => bytes,
        None => {
            let file = File::open(path).map_err(unreadable)?;
            let length = file.metadata().map_err(unreadable)?.len();
            if length > limit {
                return Err(too_large("is"));
            }
            // It may hold weights, so it is not grown, which would leave copies.
            let mut bytes = Zeroizing::new(Vec::with_capacity(length as usize));
            file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
            bytes
        }
    };
    if bytes.len() as u64 > limit {
        return Err(too_large("is"));
    }
    if !bytes.starts_with(&GZIP_MAGIC) {
        return Ok(std::mem::take(&mut bytes));
    }
    let damaged = |cause| Error::in_file(path, format_args!("is damaged gzip: {cause}"));
    let unpacker = || flate2::read::MultiGzDecoder::new(bytes.as_slice()).take(limit + 1);
    // Measured first, so that a small file that unpacks without end costs no memory.
    let size = std::io::copy(&mut unpacker(), &mut std::io::sink()).map_err(damaged)?;
    if size > limit {
        return Err(too_large("unpacks to something"));
    }
    let mut unpacked = Vec::with_capacity(size as usize);
    unpacker().read_to_end(&mut unpacked).map_err(damaged)?;
    Ok(unpacked)
}
