//! `panda card`

use std::path::PathBuf;

use clap::Args;
use panda_base::error::Result;
use panda_files::{
    self,
    card::{self, Preview, Verified},
};
use panda_verifier::format::Fingerprint;
use serde_json::json;

use super::{
    Status,
    console::{Console, count},
    progress::with_progress,
    tally::unusable_column,
    verify::{Against, Verdict},
};

const EXAMPLES: &str = "\
Examples:
  panda card test.cert --commitment model.commitment -o card --serve
  panda card *.cert --commitment model.commitment -o card --url https://example.org/card/
  panda card patients.cert --commitment model.commitment --seal patients.seal --by sex -o card";

/// Verify certificates, then write a folder to publish: viewer, files, badge and snippets
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Card {
    #[arg(value_name = "FILE.cert", required = true, help = "The certificates")]
    certificates: Vec<PathBuf>,

    #[command(flatten)]
    against: Against,

    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// The model's name on the page and in the snippets
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// Show counts and rates for each value of this column, in the certificates that have it
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,

    /// Where the folder will be published, for the snippets' links
    #[arg(long)]
    url: Option<String>,

    /// A hosted viewer, or the npm package's folder [default: the one in this binary, if any]
    #[arg(long, value_name = "URL|FOLDER")]
    pub viewer: Option<String>,

    /// Then preview the folder on this machine alone
    #[arg(long)]
    serve: bool,

    /// The preview's port [default: any free one]
    #[arg(long, value_name = "N", requires = "serve")]
    port: Option<u16>,
}

impl Card {
    pub(super) fn run(self, console: Console) -> Result<Status> {
        let commitment = self.against.read()?;
        let mut verified = Vec::new();
        if let Err(error) = self.verify_all(&commitment, &mut verified, console)? {
            return self.against.refuse(&self.certificates[verified.len()], &error, console);
        }
        let ungrouped = self.by.as_deref().map(|column| group_all(&mut verified, column)).transpose()?;
        let card = card::Card {
            commitment: &commitment,
            certificates: &verified,
            viewer: self.viewer.as_deref(),
            url: self.url.as_deref(),
            title: self.title.as_deref(),
        };
        let files: Vec<_> = card.write(&self.output)?.iter().map(|path| path.display().to_string()).collect();
        let preview = self.serve.then(|| Preview::bind(&self.output, self.port.unwrap_or(0))).transpose()?;
        let address = preview.as_ref().map(Preview::url);
        let json = json!({
            "valid": true,
            "fingerprint": Fingerprint::of(&commitment),
            "files": files,
            "preview": address,
        });
        console.show(&json, || {
            let certificates = count(verified.len(), "certificate");
            let mut lines = vec![format!("Verified {certificates}, and wrote:")];
            lines.extend(files.iter().map(|file| format!("  {file}")));
            lines.extend(ungrouped.into_iter().flatten());
            lines.extend(card.advice());
            lines.push(match &address {
                Some(address) => format!("Preview at {address} (Ctrl-C ends it)"),
                None => format!("Publish {} on any static host; --serve previews it.", self.output.display()),
            });
            lines
        })?;
        if let Some(preview) = preview {
            preview.run();
        }
        Ok(Status::Success)
    }

    /// Stops at the first certificate that is not accepted.
    fn verify_all(
        &self,
        commitment: &[u8],
        verified: &mut Vec<Verified>,
        console: Console,
    ) -> Result<Verdict<()>> {
        with_progress(console, |progress| {
            progress.begin("Verifying", self.certificates.len());
            let mut verifier = match self.against.open(commitment, self.against.read_seal()?.as_ref()) {
                Ok(verifier) => verifier,
                Err(error) => return Ok(Err(error)),
            };
            for path in &self.certificates {
                let bytes = panda_files::read(path)?.to_vec();
                match verifier.verify(&bytes) {
                    Ok(report) => verified.push(Verified { path: path.clone(), bytes, report, by: None }),
                    Err(error) => return Ok(Err(error)),
                }
                progress.advance(1);
            }
            Ok(Ok(()))
        })
    }
}

/// A card may mix rows with properties, so one certificate with the column is enough. Gives a line for each other.
fn group_all(verified: &mut [Verified], column: &str) -> Result<Vec<String>> {
    let mut causes = Vec::new();
    for certificate in verified.iter_mut() {
        match certificate.report.group_by(column) {
            Ok(()) => certificate.by = Some(column.into()),
            Err(cause) => causes.push(format!("{}: {cause}", certificate.path.display())),
        }
    }
    if causes.len() == verified.len() {
        return Err(unusable_column(causes.join("; ")));
    }
    Ok(causes.iter().map(|cause| format!("--by does not apply to {cause}.")).collect())
}
