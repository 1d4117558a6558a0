//! `panda verify`

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use panda_base::{
    error::{Error, Result},
    timing::phase,
};
use panda_library::workflow::Progress;
use panda_readers::claims::{Audit, ClaimOptions, Given, read_audit, read_sealed_audit, require_aim};
use panda_verifier::{
    Report, Verifier,
    format::{Fingerprint, Kind},
    statement::{Model, Seal, quote},
};
use serde::Serialize;
use zeroize::Zeroizing;

use super::{
    Status,
    console::Console,
    groups::group_lines,
    layers::architecture_lines,
    progress::with_progress,
    tally::{asked, in_boxes, unusable_column},
};

const EXAMPLES: &str = "\
Examples:
  panda verify test.cert --commitment model.commitment
  panda verify test.cert --commitment model.commitment --input test.csv --eps 0.01 --at-least 90
  panda verify patients.cert --commitment model.commitment --seal patients.seal --by sex

Given claims, verify also checks that the certificate is about exactly those, and says how it
read them and what they leave to the owner.";

const OWNERS_LABELS: &str = "you gave a target but no label, so the owner chose the label, which need not be \
    the model's prediction; give --label or a label column to fix it";

const OWNERS_CLAIMS: &str = "The owner chose these claims, their inputs and all names. To check claims of \
    your own, give them with --input or --vnnlib.";

const OWNERS_SEAL: &str = "The owner chose these claims and this seal. To check that it is the data's holder's, give \
    theirs with --seal.";

const YOUR_CLAIMS: &str = "The certificate is about exactly the claims that you gave, read as follows.";

const YOUR_SEAL: &str = "The certificate is about every row of your seal.";

/// After more claims than this, the verdict has scrolled away and is repeated.
const SCREENFUL: usize = 12;
/// Long names scroll it away too, and a name that wraps can look like a verdict.
const LONGEST_NAME: usize = 60;

/// Check a certificate against a commitment; needs no model
#[derive(Args)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("rows").args(["input", "seal"]).multiple(true)))]
pub struct Verify {
    #[arg(value_name = "FILE.cert", help = "The certificate")]
    certificate: PathBuf,

    #[command(flatten)]
    against: Against,

    /// Exit with 0 if the proof is valid and this many claims are certified
    #[arg(long, value_name = "N")]
    at_least: Option<usize>,

    /// Your names for the classes, from class 0 on; the commitment may bind no others
    #[arg(
        long,
        value_name = "A,B,...",
        value_delimiter = ',',
        allow_hyphen_values = true,
        requires = "rows"
    )]
    classes: Option<Vec<String>>,

    #[command(flatten)]
    claims: ClaimOptions,
}

/// A valid certificate.
#[derive(Serialize)]
struct Accepted {
    #[serde(flatten)]
    report: Report,
    /// Present if the auditor gave claims.
    #[serde(skip_serializing_if = "Option::is_none")]
    given: Option<Given>,
}

/// The commitment that certificates are checked against.
#[derive(Args)]
pub struct Against {
    /// The model's published commitment
    #[arg(long, value_name = "NAME.commitment")]
    commitment: PathBuf,

    /// Reject any commitment but the one with this fingerprint
    #[arg(long, value_name = "HEX")]
    fingerprint: Option<Fingerprint>,

    /// Reject any certificate that is not about the rows of this seal
    #[arg(long, value_name = "NAME.seal")]
    seal: Option<PathBuf>,

    /// Reject any certificate that is not about the seal with this fingerprint
    #[arg(long, value_name = "HEX", conflicts_with = "seal")]
    data_fingerprint: Option<Fingerprint>,
}

/// The verifier's answer, unless a file could not even be opened.
pub type Verdict<T> = Result<T, panda_verifier::Error>;

impl Against {
    pub fn read(&self) -> Result<Zeroizing<Vec<u8>>> {
        panda_files::read(&self.commitment)
    }

    pub fn read_seal(&self) -> Result<Option<Seal>> {
        self.seal.as_deref().map(panda_files::read_seal).transpose()
    }

    pub fn open<'a>(&self, commitment: &'a [u8], seal: Option<&Seal>) -> Verdict<Verifier<'a>> {
        let mut verifier = Verifier::open(commitment, self.fingerprint)?;
        seal.map(Seal::fingerprint)
            .or(self.data_fingerprint)
            .into_iter()
            .for_each(|data| verifier.expect_data(data));
        Ok(verifier)
    }

    /// Tells why the certificate is not accepted.
    pub(super) fn refuse(
        &self,
        certificate: &Path,
        error: &panda_verifier::Error,
        console: Console,
    ) -> Result<Status> {
        match error {
            panda_verifier::Error::Unreadable { file, cause } => {
                console.show(error, Vec::new)?;
                Err(Error::in_file(
                    if *file == Kind::Commitment { &self.commitment } else { certificate },
                    cause,
                ))
            }
            rejection => {
                let files =
                    format!("{} proves nothing about {}.", certificate.display(), self.commitment.display());
                console.show(error, || vec![format!("REJECTED: {rejection}."), files])?;
                Ok(Status::Failure)
            }
        }
    }
}

impl Verify {
    pub(super) fn run(self, console: Console) -> Result<Status> {
        let mut accepted = match with_progress(console, |progress| self.verdict(progress))? {
            Ok(accepted) => accepted,
            Err(error) => return self.against.refuse(&self.certificate, &error, console),
        };
        self.claims
            .by
            .iter()
            .try_for_each(|column| accepted.report.group_by(column))
            .map_err(unusable_column)?;
        console.show(&accepted, || self.lines(&accepted))?;
        let report = accepted.report;
        let enough = report.certified >= self.at_least.unwrap_or(report.total);
        Ok(if enough { Status::Success } else { Status::PartlyCertified })
    }

    fn verdict(&self, progress: &dyn Progress) -> Result<Verdict<Accepted>> {
        let (commitment, certificate) = (self.against.read()?, panda_files::read(&self.certificate)?);
        progress.begin("Verifying", 1);
        let seal = self.against.read_seal()?;
        let mut verifier = match self.against.open(&commitment, seal.as_ref()) {
            Ok(verifier) => verifier,
            Err(error) => return Ok(Err(error)),
        };
        if self.claims.is_empty() && self.classes.is_none() {
            let verdict = phase("verify", || verifier.verify(&certificate));
            return Ok(verdict.map(|report| Accepted { report, given: None }));
        }
        let audit = phase("read claims", || self.audit(verifier.model(), seal.as_ref()))?;
        audit.notes.iter().for_each(|note| progress.note(note));
        if audit.wanted.leaves_a_choice(verifier.model()) {
            progress.note(OWNERS_LABELS);
        }
        let verdict = phase("verify", || verifier.verify_wanted(&certificate, &audit.wanted));
        Ok(verdict.map(|report| Accepted { given: Some(audit.given(&report)), report }))
    }

    fn audit(&self, model: &Model, seal: Option<&Seal>) -> Result<Audit> {
        match seal {
            Some(seal) => {
                require_aim("a claim about a seal", &self.claims)?;
                read_sealed_audit(&self.claims, self.classes.as_deref(), model, seal)
            }
            None if self.against.data_fingerprint.is_some() => Err(Error::new(
                "claims about sealed rows need the seal itself: give --seal, not --data-fingerprint",
            )),
            None => read_audit(&self.claims, self.classes.as_deref(), model),
        }
    }

    fn lines(&self, Accepted { report, given }: &Accepted) -> Vec<String> {
        let standing =
            if report.certified == report.total { "VERIFIED" } else { "VALID, BUT NOT ALL CERTIFIED" };
        let verdict = format!("{standing}: {}{}.", report.summary, asked(report.certified, self.at_least));
        let mut lines = vec![verdict.clone(), report.bar()];
        lines.extend(report.scope.iter().cloned());
        lines.extend(report.breakdown.iter().flat_map(group_lines));
        lines.push(format!("Fingerprint: {}", report.fingerprint));
        lines.extend(report.data_fingerprint.map(|fingerprint| format!("Data:        {fingerprint}")));
        lines.extend(architecture_lines(&report.model));
        lines.push(self.whose_claims(report));
        if let Some(given) = given {
            lines.extend(given.lines());
            lines.push("Claims:".to_owned());
        }
        for claim in &report.claims {
            let standing = if claim.certified { "certified    " } else { "not certified" };
            lines.push(format!(
                "  {standing}  {}{}: {}",
                quote(&claim.name),
                in_boxes(claim.boxes.unwrap_or(1)),
                claim.statement
            ));
        }
        lines.extend((report.total > SCREENFUL || has_long_name(report)).then_some(verdict));
        lines
    }

    fn whose_claims(&self, report: &Report) -> String {
        match (
            report.data_fingerprint,
            self.against.seal.is_some() || self.against.data_fingerprint.is_some(),
        ) {
            (None, _) if self.claims.is_empty() => OWNERS_CLAIMS.to_owned(),
            (None, _) => YOUR_CLAIMS.to_owned(),
            (Some(_), false) => OWNERS_SEAL.to_owned(),
            (Some(_), true) if self.claims.is_empty() => {
                format!("{YOUR_SEAL} The owner chose what is claimed of them.")
            }
            (Some(_), true) => format!("{YOUR_SEAL} It makes exactly the claims that you gave."),
        }
    }
}

fn has_long_name(report: &Report) -> bool {
    let lists = [&report.model.features, &report.model.classes, &report.claimed_features];
    let claims = report.claims.iter().map(|claim| &claim.name);
    let categories =
        report.model.columns.iter().flat_map(|column| column.categories.iter().chain([&column.name]));
    lists
        .into_iter()
        .flatten()
        .flatten()
        .chain(claims)
        .chain(categories)
        .any(|name| name.len() > LONGEST_NAME)
}
