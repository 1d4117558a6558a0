//! The Python package: its environment in `target/python`, its checks, its wheel and its benchmark.

use std::{
    env::consts::{DLL_PREFIX, DLL_SUFFIX},
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result};

use crate::{
    shell::{self, Run, cargo, command},
    web,
};

const PACKAGES: &str = "xtask/python-packages.txt";
const VIEWER: [&str; 6] = ["widget.js", "worker.js", "panda.js", "panda.wasm", "page.css", "icon.svg"];

fn package() -> PathBuf {
    shell::root().join("python/panda_zk")
}

pub fn interpreter() -> PathBuf {
    shell::target().join("python").join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" })
}

/// `python -m LINE`, which imports the package from the checkout.
fn module(line: &str) -> Command {
    let mut python = command(interpreter());
    python.arg("-m").args(line.split(' ')).env("PYTHONPATH", shell::root().join("python"));
    python
}

/// Installs what the list names, unless that is what was last installed.
fn install_packages() -> Result<()> {
    let (environment, list) = (shell::target().join("python"), fs::read(shell::root().join(PACKAGES))?);
    let installed = environment.join("installed.txt");
    if interpreter().exists() && fs::read(&installed).is_ok_and(|last| last == list) {
        return Ok(());
    }
    eprintln!("Installing the packages of {PACKAGES} into {}", environment.display());
    let python = if cfg!(windows) { "python" } else { "python3" };
    let created = command(python).args(["-m", "venv"]).arg(&environment).run();
    created.context("this task needs Python 3.10 or later, with venv")?;
    module("pip install --quiet --disable-pip-version-check --no-compile --requirement")
        .arg(PACKAGES)
        .run()?;
    Ok(fs::write(installed, list)?)
}

/// With `--examples`, cargo resolves features as it does for the tests, and so both use the same libraries.
fn build_module_for_tests() -> Result<()> {
    cargo().arg("build").args(shell::NATIVE_CRATES).args(["--lib", "--bins", "--examples"]).run()?;
    place_module("debug")
}

fn place_module(profile_folder: &str) -> Result<()> {
    let built = shell::target().join(profile_folder).join(format!("{DLL_PREFIX}panda_python{DLL_SUFFIX}"));
    let placed = package().join(if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" });
    // A running Python may have the old file mapped.
    let _ = fs::remove_file(&placed);
    shell::copy(&built, &placed)
}

/// Needs [`web::build`] first.
pub fn place_viewer() -> Result<()> {
    let folder = package().join("viewer");
    shell::empty_folder(&folder)?;
    VIEWER.iter().try_for_each(|name| shell::copy_into(&web::folder().join(name), &folder))
}

pub fn lint() -> Result<()> {
    install_packages()?;
    module("ruff check --no-cache").run()?;
    module("ruff format --no-cache --check python examples/receipts").run()?;
    module("mypy").run()?;
    build_module_for_tests()?;
    module("mypy.stubtest --mypy-config-file mypy.ini panda_zk._native").run()
}

/// Needs [`web::build`] first.
pub fn test() -> Result<()> {
    install_packages()?;
    build_module_for_tests()?;
    place_viewer()?;
    module("pytest --quiet").run()
}

/// All of pytest, with the tests that are otherwise skipped for want of PyTorch.
pub fn test_with_torch() -> Result<()> {
    install_packages()?;
    module("pip install --disable-pip-version-check torch onnxscript").run()?;
    web::build()?;
    test()
}

/// Writes this platform's wheel and the sdist. Needs [`web::build`] first.
pub fn dist(output: &Path) -> Result<()> {
    install_packages()?;
    place_viewer()?;
    module("maturin build --release --locked --out").arg(output).run()?;
    module("maturin sdist --out").arg(output).run()
}

pub fn bench_receipts(options: &[&str]) -> Result<()> {
    install_packages()?;
    cargo().args(["build", "--release", "--locked", "--package=panda-python"]).run()?;
    place_module("release")?;
    let mut python = command(interpreter());
    python
        .env("PYTHONPATH", shell::root().join("python"))
        .arg("examples/receipts/bench.py")
        .args(options)
        .run()
}
