//! What would be certified and why not, without cryptography.

use std::sync::Arc;

use panda_base::{
    error::{Error, Result},
    network::Network,
    timing::phase,
};
use panda_verifier::statement::{Claim, ClaimBody, Label, Number, Prediction};

use super::{Assessor, Outcome, Progress, assess::Assessed};
use crate::search::{self, Evidence};

pub struct Finding {
    pub outcome: Outcome,
    /// Without a breach, a claim that is not certified may still be true.
    pub evidence: Option<Evidence>,
    /// For a claim about values: the least and the greatest that the bounds allow each output.
    pub ranges: Option<Vec<[f64; 2]>>,
}

impl Finding {
    /// Whether the claim is not certified, though nothing speaks against it.
    pub(super) fn is_open(&self) -> bool {
        matches!(self.outcome, Outcome::Short { .. } | Outcome::BoundsTooLarge) && self.evidence.is_none()
    }
}

/// Assesses each claim, and attacks those that fail. [`Workload::admit`](super::Workload::admit) comes first.
pub fn check(assessor: &Assessor, claims: &[Claim], progress: &dyn Progress) -> Result<Vec<Finding>> {
    progress.begin("Checking claims", claims.len());
    let network = assessor.grid.network();
    let examine = |claim: &Claim| {
        let assessed = assessor.assess(claim)?;
        let evidence = match assessed.outcome {
            Outcome::Short { .. } | Outcome::BoundsTooLarge => {
                attack(network, claim, assessed.suspect.as_ref())
            }
            _ => None,
        };
        let is_about_values = claim.body.prediction().is_some_and(|one| one.goal.distance().is_some());
        let ranges = is_about_values.then(|| output_ranges(assessor, &assessed)).flatten();
        Ok(Finding { outcome: assessed.outcome, evidence, ranges })
    };
    phase("assess", || assessor.for_claims(claims, progress, examine))
}

/// In the proof's own arithmetic.
fn output_ranges(assessor: &Assessor, assessed: &Assessed) -> Option<Vec<[f64; 2]>> {
    let leaves = assessed.cases.iter().flat_map(|(_, tree)| &tree.leaves);
    let bounded =
        leaves.map(|leaf| Some((&leaf.case, assessor.grid.margins(&leaf.case, &assessor.plan(leaf))?)));
    Some(search::output_ranges(bounded.collect::<Option<Vec<_>>>()?.into_iter()))
        .filter(|ranges| !ranges.is_empty())
}

/// A centre that itself misses the goal is the plainest counterexample, so it is tried first.
fn attack(network: &Network, claim: &Claim, suspect: Option<&(usize, Vec<f64>)>) -> Option<Evidence> {
    let has_plain_centre = |one: &&Prediction| one.covers_its_centre() && one.label != Label::Hidden;
    let at_centre = claim.body.prediction().filter(has_plain_centre).and_then(|prediction| {
        let point = Prediction { around: Arc::default(), ..prediction.clone() };
        search::attack(network, &Claim { name: claim.name.clone(), body: ClaimBody::Prediction(point) })
    });
    let at_suspect = suspect.and_then(|(case, point)| search::attack_at(network, claim, *case, point));
    match (at_centre, at_suspect) {
        (breach @ Some(Evidence::Breach(_)), _) | (_, breach @ Some(Evidence::Breach(_))) => breach,
        (at_centre, at_suspect) => search::attack(network, claim).or(at_centre).or(at_suspect),
    }
}

/// The largest radius that is certified around each claim's centre; `None` where not even 0 is.
pub fn max_radii(
    assessor: &Assessor,
    claims: &[Claim],
    progress: &dyn Progress,
) -> Result<Vec<Option<Number>>> {
    progress.begin("Searching radii", claims.len());
    let certified = |prediction, method| {
        let mut assessor = assessor.clone();
        assessor.strategy.method = method;
        let claim = Claim { name: String::new(), body: ClaimBody::Prediction(prediction) };
        assessor.assess(&claim).is_ok_and(|assessed| assessed.outcome.certified())
    };
    let widen = |claim: &Claim| match claim.body.prediction() {
        Some(prediction) => Ok(search::max_radius(prediction, assessor.strategy.method, certified)),
        None => Err(Error::new("a VNN-LIB property has no radius to search")),
    };
    phase("search radii", || assessor.for_claims(claims, progress, widen))
}
