//! The `panda` command.

#![forbid(unsafe_code)]

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(panda_prover::main(std::env::args_os(), None) as u8)
}
