//! The owner's claims, about public rows, properties or a seal.

use std::path::{Path, PathBuf};

use clap::Args;
use panda_base::{error::Result, network::Network, timing::phase};
use panda_library::{records::Opening, workflow::Revealed};
use panda_readers::claims::{
    ClaimOptions, read_centres, read_claims, read_sealed_claims, require_aim, sealed_notes,
};
use panda_verifier::statement::{Claim, ClaimSet, Model};

#[derive(Args)]
pub struct OwnersClaims {
    /// In place of --input: the rows of a seal, which stay private
    #[arg(long, value_name = "NAME.opening", conflicts_with_all = ["input", "vnnlib"], help_heading = "Claims")]
    sealed: Option<PathBuf>,

    #[command(flatten)]
    pub options: ClaimOptions,
}

/// Claims that have been read.
pub struct Stated<'a> {
    /// As a certificate holds them.
    pub set: ClaimSet,
    pub revealed: Option<Revealed<'a>>,
    /// Whether rows are called after their files in the certificate.
    pub names_files: bool,
    pub notes: Vec<String>,
}

impl OwnersClaims {
    /// The files that an output must not replace.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let options = &self.options;
        options
            .vnnlib
            .iter()
            .chain(&options.input)
            .chain(&options.labels)
            .chain(&self.sealed)
            .map(PathBuf::as_path)
    }

    pub fn opening(&self) -> Result<Option<Opening>> {
        self.sealed
            .as_deref()
            .map(|path| phase("read opening", || panda_files::read_opening(path)))
            .transpose()
    }

    /// A search over the radius needs no `--eps`.
    pub fn read<'a>(
        &self,
        opening: Option<&'a Opening>,
        model: &Model,
        network: &Network,
        searches: bool,
    ) -> Result<Stated<'a>> {
        phase("read claims", || {
            let Some(opening) = opening else {
                let read =
                    if searches { read_centres } else { read_claims }(&self.options, model, Some(network))?;
                return Ok(Stated {
                    set: read.set,
                    revealed: None,
                    names_files: read.names_files,
                    notes: read.notes,
                });
            };
            if !searches {
                require_aim("--sealed", &self.options)?;
            }
            let (set, claims) =
                read_sealed_claims(&self.options, model, (&opening.seal, &opening.rows), network)?;
            let revealed =
                set.sealed.as_ref().map(|sealed| Revealed::new(opening, sealed, claims, &model.architecture));
            Ok(Stated {
                revealed: revealed.transpose()?,
                notes: set.sealed.iter().flat_map(|sealed| sealed_notes(model, sealed)).collect(),
                names_files: false,
                set,
            })
        })
    }
}

impl Stated<'_> {
    /// With their rows in the open, and under those rows' own names.
    pub fn claims(&self) -> &[Claim] {
        self.revealed.as_ref().map_or(&self.set.claims, |revealed| &revealed.claims)
    }
}
