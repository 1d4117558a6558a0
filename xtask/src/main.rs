//! Project tasks: `cargo xtask TASK`.

mod checks;
mod demo;
mod dist;
mod python;
mod shell;
mod toolchain;
mod web;

use std::process::ExitCode;

use anyhow::{Result, bail};

use crate::shell::Run;

const USAGE: &str = "usage: cargo xtask TASK

  demo                commit, prove and verify the example, natively and in a browser
  test                run the Rust, Python and browser tests
  test --torch        install PyTorch, and run the Python tests with those that need it
  lint                run rustfmt, clippy, ruff, mypy, ESLint and tsc, and build the verifier without std
  web [--no-example]  build the page, the widget and the npm package into web/dist
  python-viewer       build the viewer into the Python package, for `pip install .` or maturin
  dist                build the release archive, the wheel, the sdist and the npm tarball into target/dist
  bench [OPTIONS]     measure time, memory and size; `cargo xtask bench --help` lists the options
  bench receipts      measure one receipt of examples/receipts";

fn run(arguments: &[&str]) -> Result<()> {
    match arguments {
        ["demo"] => demo::run(),
        ["test"] => checks::test(),
        ["test", "--torch"] => python::test_with_torch(),
        ["lint"] => checks::lint(),
        ["web"] => web::build().and_then(|()| web::add_example(&shell::build_panda()?)),
        ["web", "--no-example"] => web::build(),
        ["python-viewer"] => web::build().and_then(|()| python::place_viewer()),
        ["dist"] => dist::build(),
        ["bench", "receipts", options @ ..] => python::bench_receipts(options),
        ["bench", options @ ..] => bench(options),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("no such task: {}\n\n{USAGE}", arguments.join(" ")),
    }
}

fn bench(options: &[&str]) -> Result<()> {
    if !options.iter().any(|option| ["--help", "-h"].contains(option)) {
        web::build()?;
    }
    shell::cargo().args(["bench", "--package", "panda-prover", "--bench", "whole", "--"]).args(options).run()
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
