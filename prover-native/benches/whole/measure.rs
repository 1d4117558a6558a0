//! Runs programs and takes their time and memory.

use std::io::{Read, Seek};
use std::{fs, path::Path, process::Command, time::Instant};

use crate::instances::Files;
use anyhow::{Context, Result, ensure};
use wait4::Wait4;

pub struct Run {
    pub seconds: f64,
    pub peak_bytes: f64,
    /// Standard output and standard error.
    pub output: String,
}

pub struct Ours {
    pub commit: Run,
    pub seal: Option<Run>,
    pub prove: Run,
    /// Not measured for sealed rows, which take long.
    pub prove_one_thread: Option<Run>,
    pub verify: Run,
    /// Of WebAssembly alone, if there is a browser.
    pub browser: Option<Run>,
    pub certificate_bytes: f64,
    pub commitment_bytes: f64,
}

/// `panda verify` exits with this for a valid certificate that leaves claims uncertified.
const PARTLY_CERTIFIED: i32 = 3;

pub fn run(command: &mut Command) -> Result<Run> {
    let mut log = tempfile::tempfile()?;
    // On Linux a child's peak starts at its parent's, so this process's is reset first.
    let _ = fs::write("/proc/self/clear_refs", "5");
    let start = Instant::now();
    let child = command.stdout(log.try_clone()?).stderr(log.try_clone()?).spawn();
    let end = child.with_context(|| format!("cannot run {command:?}"))?.wait4()?;
    let (seconds, mut output) = (start.elapsed().as_secs_f64(), String::new());
    log.rewind()?;
    log.read_to_string(&mut output)?;
    ensure!(matches!(end.status.code(), Some(0 | PARTLY_CERTIFIED)), "{command:?} failed:\n{output}");
    Ok(Run { seconds, peak_bytes: end.rusage.maxrss as f64, output })
}

fn median(runs: u8, mut once: impl FnMut() -> Result<Run>) -> Result<Run> {
    let mut runs = (0..runs).map(|_| once()).collect::<Result<Vec<_>>>()?;
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(runs.swap_remove(runs.len() / 2))
}

pub fn ours(files: &Files, folder: &Path, runs: u8) -> Result<Ours> {
    let [name, secret, commitment, certificate] =
        ["m", "m.secret", "m.commitment", "c.cert"].map(|name| folder.join(name));
    let panda = |subcommand: &str, file: &Path| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_panda"));
        command.arg(subcommand).arg(file);
        command
    };
    let commit = median(runs, || {
        for old in [&secret, &commitment].into_iter().filter(|file| file.exists()) {
            fs::remove_file(old)?;
        }
        run(panda("commit", &files.model).arg("-o").arg(&name))
    })?;
    let seal = files.sealing.split_first().map(|(rows, options)| {
        run(panda("seal", Path::new(rows)).args(options).arg("--like").arg(&commitment).arg("-o").arg(&name))
    });
    let seal = seal.transpose()?;
    let prove = |threads| {
        let mut command = panda("prove", &files.model);
        command.arg("--secret").arg(&secret).args(&files.claims).arg("-o").arg(&certificate).arg("--timings");
        if seal.is_some() {
            command.arg("--sealed").arg(name.with_extension("opening"));
        }
        median(runs, || run(command.env("RAYON_NUM_THREADS", threads)))
    };
    // Rayon takes 0 to mean every core.
    let (prove_one_thread, prove) = (seal.is_none().then(|| prove("1")).transpose()?, prove("0")?);
    let verify = median(runs, || run(panda("verify", &certificate).arg("--commitment").arg(&commitment)))?;

    let mut node = Command::new("node");
    let printed =
        run(node.arg("tests/web/bench.js").args([&commitment, &certificate]).arg(runs.to_string()))?.output;
    let browser = serde_json::from_str::<Option<(f64, f64)>>(&printed).context(printed)?;
    Ok(Ours {
        commit,
        seal,
        prove,
        prove_one_thread,
        verify,
        browser: browser.map(|(seconds, peak_bytes)| Run { seconds, peak_bytes, output: String::new() }),
        certificate_bytes: fs::metadata(certificate)?.len() as f64,
        commitment_bytes: fs::metadata(commitment)?.len() as f64,
    })
}
