//! `panda_zk._native`: runs the command line's own code in this process. `panda_zk/_native.pyi` describes it.
//!
//! It knows no command and no option by name, so new ones need no change here.

#![forbid(unsafe_code)]

mod grammar;
mod job;
mod threads;

use std::{ffi::OsString, panic, path::PathBuf};

use panda_files::Output;
use pyo3::{exceptions::PyException, prelude::*};

pyo3::create_exception!(panda_zk._native, Failure, PyException, "Has the command line's message.");

/// As a Rust program has. Python's own, 1, would say that a certificate is rejected.
const PANIC_EXIT_CODE: u8 = 101;

fn failure(cause: panda_base::error::Error) -> PyErr {
    Failure::new_err(cause.to_string())
}

#[pyfunction]
fn main(words: Vec<OsString>, viewer: Option<OsString>) -> u8 {
    let viewer = viewer.and_then(|folder| folder.into_string().ok());
    panic::catch_unwind(|| panda_prover::main(words, viewer) as u8).unwrap_or(PANIC_EXIT_CODE)
}

#[pyfunction]
fn escape(text: &str) -> String {
    panda_verifier::statement::escape(text)
}

#[pyfunction]
fn save(python: Python, path: PathBuf, content: &[u8], private: bool) -> PyResult<()> {
    let write = || {
        let output =
            if private { Output::new(&path)?.for_owner_only() } else { Output::replacing(&path, &[])? };
        output.write(content)
    };
    python.detach(write).map_err(failure)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        Failure, escape,
        grammar::options,
        job::{Job, Prover},
        main, save,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
