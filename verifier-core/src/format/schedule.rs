//! Divides claims into parts, a part's certified claims into bundles, and their cases into batches, from public
//! data alone.

use alloc::{format, vec, vec::Vec};
use core::ops::Range;

use sha2::{Digest, Sha256};

use super::bytes::Writer;
use super::certificate::{write_boxes, write_statement};
use super::{Bundle, Fingerprint, Kind, Scheme};
use crate::circuit::Layout;
use crate::protocol::{BATCH_COST, Prices, Shared, cover_cost, least_bytes, seal_layout, seal_window};
use crate::relations::Split;
use crate::statement::{
    Architecture, Case, Chain, Claim, ClaimSet, Extent, MAX_CASES, Model, StatementError, Store,
};
use crate::v1;

/// What each term of an unsafe region adds to a case's cost, which keeps a part's cases small in memory.
const TERM_COST: u64 = 8;

/// The plan of a certificate, which prover and verifier derive alike.
pub struct Schedule<'a> {
    architecture: &'a Architecture,
    claims: &'a ClaimSet,
    scheme: Scheme,
    pricing: Pricing,
    seal: Option<Layout>,
    digest: [u8; 32],
    parts: Vec<Range<usize>>,
    /// Of each claim.
    costs: Vec<u64>,
}

impl<'a> Schedule<'a> {
    /// Validates the claims. `fingerprint` is that of the commitment that holds `model`.
    pub fn new(
        model: &'a Model,
        fingerprint: Fingerprint,
        scheme: Scheme,
        claims: &'a ClaimSet,
    ) -> Result<Self, StatementError> {
        let architecture = &model.architecture;
        model.validate()?;
        let pricing = Pricing::new(architecture, scheme, claims)?;
        let (mut parts, mut costs) = (Runs::default(), Vec::new());
        claims.survey(model, |case| pricing.cost(case), |cost| costs.push(cost))?;
        costs.iter().for_each(|&cost| parts.push(cost));
        let mut statement = Writer::default();
        write_statement(&mut statement, fingerprint, scheme, claims);
        Ok(Self {
            architecture,
            claims,
            scheme,
            pricing,
            seal: claims.sealed.as_ref().and_then(|sealed| seal_layout(&sealed.seal.table).ok()),
            digest: Sha256::digest(statement.finish()).into(),
            parts: parts.ranges,
            costs,
        })
    }

    /// The claims of each part. Parts are cut as if no case were split, so that shards agree on them.
    pub fn parts(&self) -> &[Range<usize>] {
        &self.parts
    }

    /// A hash of the fingerprint, the depth and the claims, which tells whether two parts belong together.
    pub fn digest(&self) -> [u8; 32] {
        self.digest
    }

    /// Whether a file of this length has room for proofs of the certified claims. It expands no case.
    pub(crate) fn fits(&self, boxes: &[usize], file_bytes: usize) -> bool {
        let claims = self.claims.claims.iter().zip(&self.costs).zip(boxes).filter(|&(_, &boxes)| boxes > 0);
        let claims = claims.map(|((claim, &cost), _)| (claim, cost));
        match &self.pricing {
            // Terms take no room in a proof. But each is written in the file, or costs less than its rival does.
            Pricing::Version1(_) => {
                claims.map(|(_, cost)| cost).fold(0, u64::saturating_add) <= 2 * v1::most_cost(file_bytes)
            }
            // Cheaper claims fill parts of a bounded size, and a proof that is too short ends the work at the first.
            // Each dearer one has proofs of its own.
            Pricing::Version2 { prices, .. } => {
                let take_room = |room: u64, (claim, _): (&Claim, u64)| {
                    let cells = claim.body.cost(self.architecture, |case| prices.of(case).cells()).ok()?;
                    room.checked_sub(least_bytes(cells))
                };
                claims.filter(|&(_, cost)| cost > BATCH_COST).try_fold(file_bytes as u64, take_room).is_some()
            }
        }
    }

    /// The bundles of a part whose claims have these numbers of boxes. There is at least one.
    pub fn bundles(
        &self,
        part: usize,
        boxes: &[usize],
    ) -> Result<impl Iterator<Item = Result<Bundle, StatementError>>, StatementError> {
        let claims = self.parts.get(part).filter(|claims| claims.len() == boxes.len()).ok_or_else(|| {
            StatementError::new(format!("there is no part {} with {} claims", part + 1, boxes.len()))
        })?;
        let certified: Vec<(usize, usize)> =
            claims.clone().zip(boxes.iter().copied()).filter(|claim| claim.1 > 0).collect();
        let mut runs = Runs::default();
        for &(claim, boxes) in &certified {
            runs.push(self.costs.get(claim).map_or(0, |cost| cost.saturating_mul(boxes as u64)));
        }
        let runs = if certified.is_empty() { vec![Range::default()] } else { runs.ranges };
        let context = self.context(part, boxes);
        Ok(runs
            .into_iter()
            .map(move |run| self.bundle(certified.get(run).unwrap_or_default(), context.clone())))
    }

    /// `claims` has each claim's number, and its number of boxes.
    fn bundle(&self, claims: &[(usize, usize)], part_context: Vec<u8>) -> Result<Bundle, StatementError> {
        let rows = claims.first().zip(claims.last()).map_or(0..0, |(first, last)| first.0..last.0 + 1);
        let seal_lines = self.seal.as_ref().map_or(0..0, |layout| seal_window(layout, rows));
        let (mut splits, mut shared) = (Vec::new(), Shared::default());
        for &(number, boxes) in claims {
            let cases = self.cases(number, boxes)?;
            let has_label = cases
                .iter()
                .any(|case| case.private.label.is_some_and(|(_, line)| line.store == Store::Labels));
            for mut case in cases {
                let label = case.private.label.iter_mut().map(|(_, line)| line);
                for line in case.private.inputs.iter_mut().chain(label) {
                    line.number =
                        if line.store == Store::Seal { number - seal_lines.start } else { shared.labels };
                }
                splits.push(Split { case, boxes, first_leaf: shared.leaves });
                shared.leaves += if boxes > 1 { boxes } else { 0 };
            }
            shared.labels += usize::from(has_label);
        }
        let (mut covered, mut covers, mut batches) = (Vec::new(), Runs::default(), Runs::default());
        for (place, split) in splits.iter().enumerate() {
            let cost = self.pricing.cost(&split.leaf(0));
            (0..split.boxes).for_each(|_| batches.push(cost));
            if split.boxes > 1 {
                covered.push(place);
                covers.push(
                    cover_cost(self.architecture, split.boxes).total().saturating_add(self.pricing.items()),
                );
            }
        }
        Ok(Bundle {
            claims: claims.iter().map(|&(number, _)| number).collect(),
            seal_lines,
            shared,
            splits,
            covers: covers.ranges.into_iter().filter_map(|run| Some(covered.get(run)?.to_vec())).collect(),
            batches: batches.ranges,
            part_context,
        })
    }

    /// Refuses a number of boxes that the claim cannot have.
    pub fn cases(&self, number: usize, boxes: usize) -> Result<Vec<Case>, StatementError> {
        let claim = self.claims.claims.get(number);
        let cases = claim
            .ok_or_else(|| StatementError::new(format!("there is no claim {number}")))?
            .cases(self.architecture)?;
        let cause = if boxes <= 1 {
            return Ok(cases);
        } else if self.scheme == Scheme::Version1
            || cases.iter().any(|case| matches!(case.extent, Extent::Ball(_)))
        {
            "only a box can be split, and only from format version 2 on".into()
        } else if cases.len() * boxes > MAX_CASES {
            format!("{} cases of {boxes} boxes each are more than the limit of {MAX_CASES}", cases.len())
        } else {
            return Ok(cases);
        };
        Err(StatementError::new(format!("claim {}: {cause}", number + 1)))
    }

    fn context(&self, part: usize, boxes: &[usize]) -> Vec<u8> {
        let mut writer = Writer::default();
        writer.raw(&Kind::Certificate.prefix(self.scheme.version()));
        writer.raw(&self.digest);
        writer.index(part);
        write_boxes(&mut writer, boxes);
        writer.finish()
    }
}

enum Pricing {
    Version1(Chain),
    /// Each case about a sealed row also picks among so many `items`, in its batch and in any cover.
    Version2 {
        prices: Prices,
        items: u64,
    },
}

impl Pricing {
    fn new(architecture: &Architecture, scheme: Scheme, claims: &ClaimSet) -> Result<Self, StatementError> {
        let has_threshold =
            |claim: &Claim| claim.body.prediction().is_some_and(|one| one.goal.threshold().is_some());
        match scheme {
            Scheme::Version1 if architecture.outputs() > 1 && claims.claims.iter().any(has_threshold) => {
                Err(StatementError::new(
                    "in format version 1, only a model with one output has a threshold".into(),
                ))
            }
            Scheme::Version2 { depth } => {
                let items = claims.sealed.as_ref().map_or(0, |sealed| sealed.most_items());
                Ok(Self::Version2 { prices: Prices::new(architecture, depth), items })
            }
            Scheme::Version1 => architecture.as_chain().map(Self::Version1).ok_or_else(|| {
                StatementError::new("format version 1 cannot state claims about this kind of network".into())
            }),
        }
    }

    fn cost(&self, case: &Case) -> u64 {
        let terms: u64 =
            case.unsafe_regions.iter().flatten().map(|halfspace| halfspace.terms.len() as u64).sum();
        let cost = match self {
            Self::Version1(chain) => v1::case_cost(chain, case),
            Self::Version2 { prices, .. } => prices.of(case).total(),
        };
        cost.saturating_add(self.items()).saturating_add(TERM_COST * terms)
    }

    fn items(&self) -> u64 {
        match self {
            Self::Version1(_) => 0,
            Self::Version2 { items, .. } => *items,
        }
    }
}

/// Groups consecutive items: each run is as long as `BATCH_COST` allows, and has at least one item.
#[derive(Default)]
struct Runs {
    ranges: Vec<Range<usize>>,
    last_cost: u64,
}

impl Runs {
    fn push(&mut self, cost: u64) {
        self.last_cost = self.last_cost.saturating_add(cost);
        match self.ranges.last_mut() {
            Some(last) if self.last_cost <= BATCH_COST => last.end += 1,
            last => {
                let start = last.map_or(0, |last| last.end);
                self.ranges.push(start..start + 1);
                self.last_cost = cost;
            }
        }
    }
}
