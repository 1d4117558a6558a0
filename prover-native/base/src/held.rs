//! Files that a calling program holds in memory. Their names stand wherever a path can, and hide the disk's.

use std::{
    cell::RefCell,
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use zeroize::Zeroizing;

/// They may be weights.
pub type Bytes = Zeroizing<Vec<u8>>;

/// The files of one command.
#[derive(Default)]
pub struct Held {
    pub inputs: HashMap<PathBuf, Bytes>,
    /// Each is empty until the command writes it.
    pub outputs: HashMap<PathBuf, OnceLock<Bytes>>,
}

thread_local!(static HELD: RefCell<Arc<Held>> = RefCell::default());

/// From now on this thread sees these files.
pub fn enter(files: Arc<Held>) {
    HELD.set(files);
}

pub fn is_input(path: &Path) -> bool {
    HELD.with_borrow(|held| held.inputs.contains_key(path))
}

pub fn is_output(path: &Path) -> bool {
    HELD.with_borrow(|held| held.outputs.contains_key(path))
}

/// `None` if the path is one on disk.
pub fn read(path: &Path) -> Option<Bytes> {
    HELD.with_borrow(|held| held.inputs.get(path).cloned())
}

/// Whether the bytes were taken, which they are once for each output.
pub fn write(path: &Path, bytes: &[u8]) -> bool {
    HELD.with_borrow(|held| {
        held.outputs.get(path).is_some_and(|file| file.set(bytes.to_vec().into()).is_ok())
    })
}
