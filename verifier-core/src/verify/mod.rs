//! Checks a certificate against a commitment, from the files' bytes to the report.

mod error;

use alloc::vec::Vec;

pub use error::{Error, Reason};

use crate::format::{Bundle, Certificate, Commitment, Fingerprint, Kind, Schedule, Scheme};
use crate::proof::Rejection;
use crate::protocol::Checker;
use crate::report::Report;
use crate::statement::{Model, Wanted};
use crate::v1;

/// Checks one certificate. A report means that the proof is valid; it lists which claims are certified.
pub fn verify(commitment: &[u8], certificate: &[u8]) -> Result<Report, Error> {
    Verifier::open(commitment, None)?.verify(certificate)
}

/// Checks any number of certificates about one commitment, and the commitment's own proof only once.
pub struct Verifier<'a> {
    commitment: Commitment<'a>,
    fingerprint: Fingerprint,
    expected_data: Option<Fingerprint>,
    /// Present once a certificate, and with it the commitment's proof, has been accepted.
    settled: Option<Checker>,
}

/// A commitment whose own proof has been accepted. Unlike a [`Verifier`], it can outlive the file.
#[doc(hidden)]
pub struct Settled {
    fingerprint: Fingerprint,
    checker: Checker,
}

impl<'a> Verifier<'a> {
    /// Reads a commitment, and rejects it unless it has the `expected` fingerprint. No proof is checked yet.
    pub fn open(file: &'a [u8], expected: Option<Fingerprint>) -> Result<Self, Error> {
        let commitment =
            Commitment::decode(file).map_err(|cause| Error::Unreadable { file: Kind::Commitment, cause })?;
        let fingerprint = Fingerprint::of(file);
        match expected.filter(|&expected| expected != fingerprint) {
            Some(expected) => {
                Err(Error::Rejected { fingerprint, reason: Reason::UnexpectedFingerprint { expected } })
            }
            None => Ok(Self { commitment, fingerprint, expected_data: None, settled: None }),
        }
    }

    /// From now on, rejects every certificate that is not about the seal with this fingerprint.
    pub fn expect_data(&mut self, fingerprint: Fingerprint) {
        self.expected_data = Some(fingerprint);
    }

    /// Skips the commitment's own proof, if it is the one that an earlier verifier accepted.
    #[doc(hidden)]
    pub fn resume(&mut self, earlier: &Settled) {
        if earlier.fingerprint == self.fingerprint {
            self.settled = Some(earlier.checker.clone());
        }
    }

    /// `None` until a certificate has been accepted.
    #[doc(hidden)]
    pub fn into_settled(self) -> Option<Settled> {
        Some(Settled { fingerprint: self.fingerprint, checker: self.settled? })
    }

    /// What the commitment says in the open.
    #[doc(hidden)]
    pub fn model(&self) -> &Model {
        &self.commitment.model
    }

    /// The commitment's fingerprint.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    /// Checks a certificate about this commitment.
    pub fn verify(&mut self, certificate: &[u8]) -> Result<Report, Error> {
        self.report(certificate, None)
    }

    /// Also rejects a certificate that is not about exactly the wanted claims.
    #[doc(hidden)]
    pub fn verify_wanted(&mut self, certificate: &[u8], wanted: &Wanted) -> Result<Report, Error> {
        self.report(certificate, Some(wanted))
    }

    fn report(&mut self, file: &[u8], wanted: Option<&Wanted>) -> Result<Report, Error> {
        let mut certificate = Certificate::decode(file)
            .map_err(|cause| Error::Unreadable { file: Kind::Certificate, cause })?;
        let checked = self.check(&certificate, file.len(), wanted);
        self.settled =
            Some(checked.map_err(|reason| Error::Rejected { fingerprint: self.fingerprint, reason })?);
        // The claims' names, and what is said beside public rows, are the owner's word. An auditor's own replace them.
        if let Some(wanted) = wanted {
            certificate.claims.annotations = wanted.claims.annotations.clone();
            for (claim, own) in certificate.claims.claims.iter_mut().zip(&wanted.claims.claims) {
                claim.name.clone_from(&own.name);
            }
        }
        let mut report = Report::new(self.model(), certificate);
        // The report shows the owner's names for the inputs, but they must not decide an auditor's groups.
        if let Some(wanted) = wanted {
            report.group_inputs_as(wanted.claims.features.clone());
        }
        Ok(report)
    }

    fn check(
        &self,
        certificate: &Certificate,
        file_bytes: usize,
        wanted: Option<&Wanted>,
    ) -> Result<Checker, Reason> {
        let Commitment { model, proof } = &self.commitment;
        if certificate.fingerprint != self.fingerprint {
            return Err(Reason::OtherCommitment { named: certificate.fingerprint });
        }
        let sealed = certificate.claims.sealed.as_deref();
        let data = self.expected_data.and(sealed).map(|sealed| sealed.seal.fingerprint());
        if data != self.expected_data {
            return Err(Reason::OtherData { found: data });
        }
        let schedule = Schedule::new(model, self.fingerprint, certificate.scheme, &certificate.claims)
            .map_err(Reason::InvalidClaims)?;
        let differences = wanted.map(|wanted| wanted.differences(&certificate.claims, model));
        if let Some(differences) = differences.filter(|differences| !differences.is_empty()) {
            return Err(Reason::OtherClaims { differences });
        }
        if certificate.parts.len() != schedule.parts().len() {
            return Err(Reason::Incomplete);
        }
        let mut checker = match &self.settled {
            Some(checker) => checker.clone(),
            None => Checker::new(&model.architecture, &Commitment::context(model), proof)
                .map_err(Reason::InvalidCommitment)?,
        };
        if !schedule.fits(&certificate.boxes(), file_bytes) {
            return Err(Reason::InvalidProof(Rejection::TooShort));
        }
        if let Some(sealed) = sealed {
            let rules = sealed.rules(&model.architecture).map_err(Reason::InvalidClaims)?;
            checker
                .add_seal(&sealed.seal.table.context(), &sealed.seal, rules)
                .map_err(Reason::InvalidProof)?;
        }
        for (index, part) in certificate.parts.iter().enumerate() {
            let mut proofs = part.proofs.iter().map(Vec::as_slice).enumerate();
            for bundle in schedule.bundles(index, &part.boxes).map_err(|_| Reason::Incomplete)? {
                add_bundle(
                    &mut checker,
                    certificate.scheme,
                    &bundle.map_err(Reason::InvalidClaims)?,
                    &mut proofs,
                )?;
            }
            if proofs.next().is_some() {
                return Err(Reason::Incomplete);
            }
        }
        checker.finish().map_err(Reason::InvalidProof)
    }
}

/// Takes the bundle's proofs from those of its part, each with its number there.
fn add_bundle<'a>(
    checker: &mut Checker,
    scheme: Scheme,
    bundle: &Bundle,
    proofs: &mut impl Iterator<Item = (usize, &'a [u8])>,
) -> Result<(), Reason> {
    let mut next = |shared| {
        proofs.next().map(|(number, proof)| (bundle.context(number, shared), proof)).ok_or(Reason::Incomplete)
    };
    let shared = if bundle.shared.is_empty() { None } else { Some(next(None)?) };
    match &shared {
        Some((context, proof)) => {
            checker.add_shared(context, bundle.seal_lines.clone(), bundle.shared, proof)
        }
        None => checker.open_lines(bundle.seal_lines.clone()),
    }
    .map_err(Reason::InvalidProof)?;
    let shared = shared.map(|(_, proof)| proof);
    for places in &bundle.covers {
        let (context, proof) = next(shared)?;
        checker.add_cover(&context, &bundle.cover(places), proof).map_err(Reason::InvalidProof)?;
    }
    for batch in bundle.batches() {
        let ((context, proof), cases) = (next(shared)?, bundle.cases(&batch));
        match scheme {
            Scheme::Version1 => v1::add_batch(checker, &context, &cases, proof),
            Scheme::Version2 { depth } => checker.add_batch(&context, depth, &cases, proof),
        }
        .map_err(Reason::InvalidProof)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests;
