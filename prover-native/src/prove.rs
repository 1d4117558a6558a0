//! `panda prove`

use std::path::{Path, PathBuf};

use clap::Args;
use panda_base::{error::Result, timing::phase};
use panda_files::{Checkpoints, Output, read_secret};
use panda_library::{
    records::ShardNumber,
    workflow::{self, Job, Progress, Prover, Size},
};
use serde::Serialize;

use super::{
    Status,
    console::Console,
    depth::{self, DepthName},
    disclosures::disclosures,
    options::{Bounds, Memory, ModelOutput},
    preview::note_if_regressor,
    progress::with_progress,
    stated::OwnersClaims,
    tally::{Entry, Tally, admit_column},
};

const EXAMPLES: &str = "\
Examples:
  panda prove model.onnx --secret model.secret --vnnlib property.vnnlib -o property.cert
  panda prove model.onnx --secret model.secret --input test.csv --eps 0.01 --partial -o test.cert
  panda prove model.onnx --secret model.secret --sealed patients.opening --eps 0.01 --partial -o patients.cert
  panda prove model.onnx --secret model.secret --input test.csv --eps 0.01 --partial --shard 3/10 -o 3.shard

An interrupted run resumes when the same command is given again.";

const LACKS_UNITS: &str = "the proof's plain grid does not suit these magnitudes, and this commitment has no units. \
    One that is made with --publish-units may certify more; `panda check` shows what it would";

const EMPTY_SHARD: &str = "The other shards hold all the claims. `panda merge` needs this one all the same.";

/// Prove claims about a committed model, in zero knowledge
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Prove {
    #[arg(value_name = "MODEL.onnx", help = "The network that was committed")]
    model: PathBuf,

    /// The secret that `commit` wrote
    #[arg(long, value_name = "NAME.secret")]
    secret: PathBuf,

    /// The certificate to write
    #[arg(short, long, value_name = "FILE.cert")]
    output: PathBuf,

    #[command(flatten)]
    reading: ModelOutput,

    #[command(flatten)]
    bounds: Bounds,

    /// Write the certificate even if some claims are not certified; it lists them as such
    #[arg(long)]
    partial: bool,

    /// Like --partial, but only if this many claims are certified
    #[arg(long, value_name = "N", conflicts_with = "shard")]
    at_least: Option<usize>,

    /// Prove share K of N only; `panda merge` joins the shards
    #[arg(long, value_name = "K/N")]
    shard: Option<ShardNumber>,

    #[command(flatten)]
    memory: Memory,

    #[command(flatten)]
    claims: OwnersClaims,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    tally: &'a Tally,
    depth: DepthName,
    fingerprint: String,
    /// With a share, the counts and claims are its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<String>,
    /// Null if nothing was written.
    output: Option<String>,
    bytes: Option<usize>,
}

/// Reads a model and the secret of a commitment to it.
pub fn load_prover(
    model: &Path,
    secret_file: &Path,
    model_output: Option<&str>,
    progress: &dyn Progress,
) -> Result<Prover> {
    let secret = read_secret(secret_file)?;
    let grid = workflow::load_committed_model(model, model_output, &secret, progress)?;
    Prover::new(grid, model, secret, secret_file)
}

impl Prove {
    pub(super) fn run(self, console: Console) -> Result<Status> {
        let given = [self.model.as_path(), &self.secret];
        let inputs: Vec<&Path> = given.into_iter().chain(self.claims.files()).collect();
        let output = Output::replacing(&self.output, &inputs)?;
        let checkpoints = Checkpoints::beside(&output)?;
        let kept = if let Console::Caller(caller) = console { caller.prover() } else { None };
        let model_output = self.reading.model_output.as_deref();
        let prover = match kept {
            Some(prover) => prover,
            None => &with_progress(console, |progress| {
                load_prover(&self.model, &self.secret, model_output, progress)
            })?,
        };
        let fingerprint = prover.secret().fingerprint().to_string();
        let (model, network) = (prover.secret().model(), prover.grid().network());
        let (strategy, by) = (self.bounds.strategy(&model.architecture), self.claims.options.by.as_deref());
        let (tally, written) = with_progress(console, |progress| {
            let opening = self.claims.opening()?;
            let stated = self.claims.read(opening.as_ref(), model, network, false)?;
            admit_column(model, &stated.set, by)?;
            let depth_note = depth::default_note(&self.bounds, strategy.depth);
            let disclosed = disclosures(&stated, opening.as_ref(), self.bounds.split);
            let notes = stated.notes.iter().cloned().chain(depth_note).chain(disclosed);
            notes.for_each(|note| progress.note(&note));
            note_if_regressor(model, &self.claims.options, progress);
            let job = Job {
                strategy,
                boxes: self.bounds.split,
                revealed: stated.revealed.as_ref(),
                at_least: self.at_least.or(self.partial.then_some(0)),
                share: self.shard,
                saved_parts: &checkpoints,
                memory: self.memory.limit(),
            };
            let proved = prover.prove(stated.set.clone(), &job, progress)?;
            if let Some(file) = &proved.file {
                phase("write", || output.write(file))?;
                if let Err(cause) = checkpoints.clear() {
                    progress.note(&format!("{checkpoints} is no longer needed but stays: {cause}"));
                }
            }
            let has_failures = proved.claims.iter().any(|(_, outcome)| !outcome.certified());
            if has_failures
                && model.architecture.units.is_none()
                && workflow::rounding_matters(prover.grid(), &[], stated.claims(), strategy).is_some()
            {
                progress.note(LACKS_UNITS);
            }
            let entries = proved.claims.into_iter().map(|(name, outcome)| Entry::new(name, outcome));
            Ok((Tally::new(model, &stated.set, entries.collect(), by)?, proved.file.map(|file| file.len())))
        })?;
        let output = written.map(|_| self.output.display().to_string());
        let shard = self.shard.map(|share| share.to_string());
        let json = Json {
            tally: &tally,
            depth: DepthName(strategy.depth),
            fingerprint,
            shard,
            output,
            bytes: written,
        };
        console.show(&json, || {
            let mut lines =
                if tally.total == 0 { vec![EMPTY_SHARD.into()] } else { tally.lines(self.at_least) };
            lines.push(self.closing_line(written));
            lines
        })?;
        Ok(if written.is_some() { Status::Success } else { Status::Failure })
    }

    fn closing_line(&self, written: Option<usize>) -> String {
        let path = self.output.display();
        match (written.map(|bytes| Size(bytes as u64)), self.shard) {
            (Some(size), None) => format!("Wrote {path} ({size}). It holds the claims, but no margins."),
            (Some(size), Some(share)) => format!("Wrote shard {share} to {path} ({size})."),
            (None, _) if self.at_least.is_some() => {
                "Nothing was written. `panda check` tells why claims fail.".into()
            }
            (None, _) => {
                "Nothing was written. `panda check` tells why claims fail, and --partial lists them as \
                          not certified."
                    .into()
            }
        }
    }
}
