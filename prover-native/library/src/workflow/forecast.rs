//! Whether splitting would certify claims that failed. It tries a few of them, within a fixed amount of work.

use panda_base::{error::Result, timing::phase};
use panda_verifier::statement::{Case, Claim};
use zeroize::Zeroizing;

use super::{Assessor, Boxes, Finding};
use crate::search::{self, Outlook};

const MOST_CLAIMS: usize = 3;
/// Of all those claims together.
const MOST_CASES: usize = 30;

/// What splitting seems to do for the first claims that failed and may be true.
pub struct Forecast {
    /// Each with the name of its claim.
    pub outlooks: Vec<(String, Outlook)>,
    /// The claims of that kind that have none.
    pub untried: usize,
}

/// It has no outlooks if cases are split already, or unless they are boxes with few free inputs.
pub fn forecast_split(assessor: &Assessor, claims: &[Claim], findings: &[Finding]) -> Result<Forecast> {
    let open = Vec::from_iter(claims.iter().zip(findings).filter(|(_, found)| found.is_open()));
    let (mut outlooks, mut cases_left) = (Vec::new(), MOST_CASES);
    for (claim, _) in open.iter().take(MOST_CLAIMS).filter(|_| assessor.boxes == Boxes::ONE) {
        let cases = assessor.cases(claim)?;
        let can_tell = cases.iter().all(|case| search::can_forecast(assessor.grid, case, assessor.strategy));
        if can_tell && cases.len() <= cases_left {
            cases_left -= cases.len();
            outlooks.push((claim.name.clone(), phase("forecast splitting", || outlook(assessor, cases))));
        }
    }
    Ok(Forecast { untried: open.len() - outlooks.len(), outlooks })
}

/// That of the worst case, since all get the same number of boxes.
fn outlook(assessor: &Assessor, mut cases: Vec<Case>) -> Outlook {
    if cases.iter().any(|case| case.private.label.is_some()) {
        let network = assessor.grid.network();
        let mut values = Zeroizing::new(search::bounded_values(network, &cases, assessor.strategy.depth));
        search::attacked_values(network, &cases, &mut values);
        cases = cases.iter().map(|case| search::anchored(case, &values, 0)).collect();
    }
    // One box is known to be too few.
    let mut worst = Outlook::Boxes(2);
    for case in &cases {
        worst = worst.max(search::forecast(assessor.grid, case, assessor.strategy));
        if worst >= Outlook::TooMany {
            break;
        }
    }
    worst
}
