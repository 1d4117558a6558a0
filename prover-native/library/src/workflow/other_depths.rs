//! Whether another depth would certify claims that failed. It tries a few of them, within a fixed amount of work.

use panda_base::{error::Result, timing::phase};
use panda_verifier::{
    relations::Depth,
    statement::{Case, Claim},
};

use super::{
    Demand, Finding, Progress, Workload,
    assess::{Assessor, cases_of},
};
use crate::{
    engine::GridNetwork,
    plan::{Method, Strategy},
    search::{anchored, bounded_values, estimate, estimate_work},
};

const MOST_CLAIMS: usize = 8;
/// The multiply-adds for the deepest trial. Looking for a cheaper depth that does as well may take as many again.
const WORK: f64 = 2e11;

/// What became of some failed claims at another depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trial {
    pub demand: Demand,
    pub tried: usize,
    /// How many have a positive margin under plain CROWN. At a greater depth it is an estimate.
    pub helped: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct OtherDepths {
    /// Depth 0, if it certifies any. It suits networks that were trained with intervals.
    pub intervals: Option<Trial>,
    /// The least greater depth that was found to do as well as the deepest that was tried.
    pub deeper: Option<Trial>,
    /// The first greater depth that would take too long to try, unless there is none or a lesser one helps.
    pub untried: Option<Demand>,
}

/// `None` if no claim failed that may be true.
pub fn try_other_depths(
    grid: &GridNetwork,
    workload: &Workload,
    depth: Depth,
    claims: &[Claim],
    findings: &[Finding],
    progress: &dyn Progress,
) -> Result<Option<OtherDepths>> {
    let sample = Sample::new(grid, claims, findings)?;
    if sample.claims.is_empty() {
        return Ok(None);
    }
    progress.begin("Trying other depths", 1);
    phase("try other depths", || {
        let (lesser, greater): (Vec<Demand>, Vec<Demand>) = workload
            .provable()
            .into_iter()
            .filter(|other| other.depth != depth)
            .partition(|other| other.depth < depth);
        let intervals = lesser.first().map(|&zero| sample.try_intervals(zero)).transpose()?;
        let intervals = intervals.filter(|trial| trial.helped > 0);
        if intervals.is_some_and(|trial| trial.helped == trial.tried) {
            return Ok(Some(OtherDepths { intervals, deeper: None, untried: None }));
        }
        let affordable = greater.iter().take_while(|other| sample.work(1, other.depth) <= WORK).count();
        let deeper = sample.try_deeper(&greater[..affordable]);
        let untried =
            greater.get(affordable).copied().filter(|_| deeper.is_none_or(|trial| trial.helped == 0));
        Ok(Some(OtherDepths { intervals, deeper, untried }))
    })
}

/// The first failed claims against which no attack found anything, with their cases.
struct Sample<'a> {
    grid: &'a GridNetwork,
    claims: Vec<(&'a Claim, Vec<Case>)>,
}

impl<'a> Sample<'a> {
    fn new(grid: &'a GridNetwork, claims: &'a [Claim], findings: &[Finding]) -> Result<Self> {
        let open = claims.iter().zip(findings).filter(|(_, found)| found.is_open());
        let with_cases = |(claim, _)| Ok((claim, cases_of(claim, &grid.network().architecture)?));
        Ok(Self { grid, claims: open.take(MOST_CLAIMS).map(with_cases).collect::<Result<_>>()? })
    }

    /// No dearer than the check that failed, so it can use the certificate's own arithmetic.
    fn try_intervals(&self, demand: Demand) -> Result<Trial> {
        let assessor = Assessor::new(self.grid, Strategy { method: Method::Crown, depth: demand.depth });
        let mut helped = 0;
        for (claim, cases) in &self.claims {
            helped += usize::from(
                self.seems_to_hold(cases, demand.depth) && assessor.assess(claim)?.outcome.certified(),
            );
        }
        Ok(Trial { demand, tried: self.claims.len(), helped })
    }

    /// Tries the last of the rising depths, then bisects. One claim at each of them must be affordable.
    fn try_deeper(&self, demands: &[Demand]) -> Option<Trial> {
        let &deepest = demands.last()?;
        let tried = (1..=self.claims.len()).rfind(|&count| self.work(count, deepest.depth) <= WORK)?;
        let trial = |demand: Demand| {
            let holding =
                self.claims[..tried].iter().filter(|(_, cases)| self.seems_to_hold(cases, demand.depth));
            Trial { demand, tried, helped: holding.count() }
        };
        let (mut best, mut work_left) = (trial(deepest), WORK);
        let mut lesser = &demands[..demands.len() - 1];
        while best.helped > 0 && !lesser.is_empty() {
            let middle = lesser.len() / 2;
            work_left -= self.work(tried, lesser[middle].depth);
            if work_left < 0.0 {
                break;
            }
            let other = trial(lesser[middle]);
            if other.helped >= best.helped {
                (best, lesser) = (other, &lesser[..middle]);
            } else {
                lesser = &lesser[middle + 1..];
            }
        }
        Some(best)
    }

    fn seems_to_hold(&self, cases: &[Case], depth: Depth) -> bool {
        let network = self.grid.network();
        if cases.iter().all(|case| case.private.label.is_none()) {
            return cases.iter().all(|case| estimate(network, case, depth) > 0.0);
        }
        let values = bounded_values(network, cases, depth);
        cases.iter().all(|case| estimate(network, &anchored(case, &values, 0), depth) > 0.0)
    }

    /// For the first `count` claims.
    fn work(&self, count: usize, depth: Depth) -> f64 {
        let cases = self.claims[..count].iter().flat_map(|(_, cases)| cases);
        cases.map(|case| estimate_work(&self.grid.network().architecture, case, depth)).sum()
    }
}
