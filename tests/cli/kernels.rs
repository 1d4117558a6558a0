//! Choosing the kernels with `PANDA_KERNELS`.

use std::process::Command;

use crate::sandbox::*;

fn run_on(sandbox: &Sandbox, kernels: &str, arguments: &str) -> Run {
    sandbox.finish(Command::new(PANDA).args(arguments.split(' ')).env("PANDA_KERNELS", kernels))
}

#[test]
fn the_portable_kernels_prove_about_a_commitment_of_the_fastest() {
    let sandbox = Sandbox::proved();
    run_on(&sandbox, "portable", &format!("{PROVE} {CLAIMS} -o b.cert")).exits(0);
    sandbox.run(&format!("{VERIFY} b.cert")).exits(0).says("VERIFIED");
}

#[test]
fn unknown_kernels_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    let before = sandbox.files();
    let run = run_on(&sandbox, "turbo", "commit m.onnx -o m").exits(2);
    assert!(run.err.contains("PANDA_KERNELS is \"turbo\"") && run.err.contains("portable"), "{}", run.err);
    assert!(sandbox.files() == before);
}
