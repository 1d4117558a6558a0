//! The linters and the tests.

use std::{
    panic,
    path::{Path, PathBuf},
    thread,
};

use anyhow::Result;

use crate::{
    python,
    shell::{self, Run, cargo, command, npm},
    toolchain::{self, Toolchain},
    web,
};

/// The two halves share no folder, and each has long steps that use one core.
pub fn lint() -> Result<()> {
    cargo().args(["fmt", "--all", "--check"]).run()?;
    let toolchain = Toolchain::find_or_fetch()?;
    thread::scope(|scope| {
        let web = scope.spawn(|| lint_web(&toolchain));
        let native = lint_native();
        native.and(web.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
    })
}

fn lint_native() -> Result<()> {
    cargo().args(["clippy", "--workspace", "--all-targets", "--locked", "--", "-D", "warnings"]).run()?;
    lint_fuzz_targets()?;
    python::lint()
}

fn lint_web(toolchain: &Toolchain) -> Result<()> {
    build_verifier_without_std(toolchain)?;
    web::install_packages()?;
    web::write_bindings()?;
    npm().args(["run", "--silent", "lint"]).run()
}

pub fn test() -> Result<()> {
    // This builds `panda` too, for the command line's tests.
    cargo().arg("test").args(shell::NATIVE_CRATES).run()?;
    let panda = shell::panda_in("debug");
    web::build()?;
    web::add_example(&panda)?;
    python::test()?;
    run_node_tests(&panda, shell::files_ending(&shell::root().join("tests/web"), ".test.js")?)
}

pub fn run_node_tests(panda: &Path, files: Vec<PathBuf>) -> Result<()> {
    let options = ["--test", "--test-reporter=spec", "--test-concurrency=1"];
    command("node")
        .args(options)
        .args(files)
        .env("PANDA", panda)
        .env("PANDA_PYTHON", python::interpreter())
        .run()
}

/// They are a workspace of their own, which starts from the versions that the product is built with.
fn lint_fuzz_targets() -> Result<()> {
    shell::copy_into(&shell::root().join("Cargo.lock"), &shell::root().join("fuzz"))?;
    let manifest = ["--manifest-path", "fuzz/Cargo.toml"];
    cargo().arg("fmt").args(manifest).arg("--check").run()?;
    cargo().arg("clippy").args(manifest).args(["--no-default-features", "--", "-D", "warnings"]).run()
}

/// The target has a `std`, which a dependency could use unnoticed; so build against a copy that lacks it.
fn build_verifier_without_std(toolchain: &Toolchain) -> Result<()> {
    let sysroot = shell::target().join("wasm/sysroot-without-std");
    let libraries = toolchain::libraries_in(&sysroot);
    shell::empty_folder(&libraries)?;
    for library in shell::files_ending(&toolchain.libraries()?, "")? {
        let is_std = library.file_name().is_some_and(|name| name.to_string_lossy().starts_with("libstd-"));
        if library.is_file() && !is_std {
            shell::copy_into(&library, &libraries)?;
        }
    }
    let flags = format!("--sysroot={}", sysroot.display());
    toolchain.build("panda-verifier")?.env("CARGO_ENCODED_RUSTFLAGS", flags).run()
}
