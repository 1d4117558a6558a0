//! Turns a claim into the integer cases that a proof covers, refusing one that says nothing.
//!
//! Every rounding enlarges the input region or an unsafe region, so the cases imply the claim.

mod halfspace;
mod neighbourhood;
mod prediction;
mod property;
mod region;
mod sealed;

use alloc::vec::Vec;

pub use self::region::sealed_ball_offset;
pub use self::sealed::{Menu, MenuItem, SealedRules};
use super::error::{Result, require};
use super::{Architecture, Case, Claim, ClaimBody};

/// Most cases that one claim expands to.
pub const MAX_CASES: usize = 1 << 16;
/// Most inputs over all cases of one claim.
const MAX_CASE_INPUTS: u64 = 1 << 22;
/// Most unsafe regions over all cases of one claim about a row.
const MAX_CASE_RIVALS: u64 = 1 << 19;

impl Claim {
    /// The claim holds if all its cases do. Refuses a claim that does not fit or says nothing.
    pub fn cases(&self, architecture: &Architecture) -> Result<Vec<Case>> {
        self.body.cases(architecture).map_err(|error| error.in_claim(&self.name))
    }
}

impl ClaimBody {
    fn cases(&self, architecture: &Architecture) -> Result<Vec<Case>> {
        let count = self.count_cases(architecture)?;
        match self {
            Self::Property(exclusions) => exclusions.iter().map(|one| one.case(architecture)).collect(),
            Self::Prediction(prediction) => {
                (0..count).map(|index| prediction.case(architecture, index, usize::MAX)).collect()
            }
        }
    }

    /// The cost of all cases, found in time that follows the claim's size and not their number.
    /// It fails exactly if `cases` does.
    pub(crate) fn cost(&self, architecture: &Architecture, case_cost: impl Fn(&Case) -> u64) -> Result<u64> {
        let count = self.count_cases(architecture)?;
        match self {
            Self::Property(exclusions) => exclusions
                .iter()
                .try_fold(0u64, |sum, one| Ok(sum.saturating_add(case_cost(&one.case(architecture)?)))),
            Self::Prediction(prediction) => {
                Ok(prediction.case_cost(architecture, case_cost)?.saturating_mul(count as u64))
            }
        }
    }

    fn count_cases(&self, architecture: &Architecture) -> Result<usize> {
        let mut limit = (MAX_CASE_INPUTS / architecture.inputs().max(1) as u64).min(MAX_CASES as u64);
        let count = match self {
            Self::Property(exclusions) => exclusions.len() as u64,
            Self::Prediction(prediction) => {
                prediction.around.validate(architecture, prediction.centre.as_deref())?;
                prediction.validate_goal(architecture)?;
                if prediction.goal.target().is_none() {
                    limit = limit.min(MAX_CASE_RIVALS / (prediction.count_unsafe_regions(architecture) + 1));
                }
                prediction.around.count_regions()
            }
        };
        require!(count > 0, "it has no input region, so it says nothing");
        require!(count <= limit, "it expands to more than {limit} cases, the limit for this model");
        Ok(count as usize)
    }
}
