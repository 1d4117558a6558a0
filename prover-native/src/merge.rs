//! `panda merge`

use std::path::{Path, PathBuf};

use clap::Args;
use panda_base::error::Result;
use panda_files::Output;
use panda_library::{
    records::Shard,
    workflow::{self, Size},
};
use serde_json::json;

use super::{
    Status,
    console::{Console, count},
    progress::with_progress,
};

/// Join the shards of `prove --shard` into one certificate; needs no secret
#[derive(Args)]
#[command(after_help = "Example:\n  panda merge shards/*.shard -o test.cert")]
pub struct Merge {
    /// Every shard, in any order
    #[arg(value_name = "FILE.shard", required = true)]
    shards: Vec<PathBuf>,

    /// The certificate to write
    #[arg(short, long, value_name = "FILE.cert")]
    output: PathBuf,
}

impl Merge {
    pub(super) fn run(self, console: Console) -> Result<Status> {
        let inputs: Vec<_> = self.shards.iter().map(PathBuf::as_path).collect();
        let output = Output::replacing(&self.output, &inputs)?;
        let read = |path: &Path| Shard::decode(path, &panda_files::read(path)?);
        let certificate = with_progress(console, |progress| workflow::merge(&self.shards, read, progress))?;
        let file = certificate.encode();
        output.write(&file)?;
        let (flags, path) = (certificate.certified(), self.output.display());
        let listed = flags.iter().filter(|&&certified| certified).count();
        let json = json!({
            "listed_as_certified": listed,
            "total": flags.len(),
            "fingerprint": certificate.fingerprint.to_string(),
            "output": path.to_string(),
            "bytes": file.len(),
        });
        console.show(&json, || {
            let (shards, claims) = (count(self.shards.len(), "shard"), count(flags.len(), "claim"));
            vec![
                format!("Merged {shards}, which list {listed} of {claims} as certified."),
                format!("Wrote {path} ({}). `panda verify` checks its proofs.", Size(file.len() as u64)),
            ]
        })?;
        Ok(Status::Success)
    }
}
