//! Checks a model, and a set of claims against it.

use alloc::{collections::BTreeSet, string::String};

use super::error::{Result, require};
use super::{Case, Claim, ClaimSet, ColumnIndex, InputNames, Model, StatementError, quote};

/// Most claims in one certificate.
pub const MAX_CLAIMS: usize = 1 << 18;
/// Longest name of a feature or a class.
pub const MAX_NAME_BYTES: usize = 256;
/// Longest name of a claim.
pub const MAX_TAG_BYTES: usize = 4096;
/// Most axes of the input tensor.
pub(crate) const MAX_AXES: usize = 16;
/// A claim of a few bytes has an unsafe region per class, so the product needs a limit of its own.
const MAX_CLAIMS_TIMES_OUTPUTS: usize = 1 << 24;

impl Model {
    /// Refuses a network beyond the limits, and a shape or names that do not fit it.
    pub fn validate(&self) -> Result<()> {
        self.architecture.validate()?;
        let (inputs, shape) = (self.architecture.inputs(), &self.input_shape);
        require!(shape.len() <= MAX_AXES, "the input has {} axes; the limit is {MAX_AXES}", shape.len());
        let size = shape.iter().try_fold(1usize, |size, &axis| size.checked_mul(axis));
        require!(size == Some(inputs), "the input's shape {shape:?} does not hold {inputs} inputs");
        let lists =
            [(&self.features, inputs, "feature"), (&self.classes, self.architecture.classes(), "class")];
        for (names, count, noun) in lists {
            names.iter().try_for_each(|names| check_distinct_names(names, count, noun))?;
        }
        ColumnIndex::new(self).map(drop)
    }
}

pub(super) fn check_distinct_names(names: &[String], count: usize, noun: &str) -> Result<()> {
    check_names(names, count, noun)?;
    let mut seen = BTreeSet::new();
    for (index, name) in names.iter().enumerate() {
        require!(!name.trim().is_empty(), "{noun} {index} has an empty name");
        require!(seen.insert(name), "the {noun} name {} stands twice", quote(name));
    }
    Ok(())
}

/// `whose` is the start of a sentence, such as `the seal calls`.
pub(super) fn check_same_features(whose: &str, names: &[String], bound: &[String]) -> Result<()> {
    for (index, (name, bound)) in names.iter().zip(bound).enumerate() {
        require!(
            name == bound,
            "{whose} input {index} {}, but the commitment calls it {}",
            quote(name),
            quote(bound)
        );
    }
    Ok(())
}

fn check_names(names: &[String], count: usize, noun: &str) -> Result<()> {
    require!(names.len() == count, "there are {} {noun} names, but the model needs {count}", names.len());
    for (index, name) in names.iter().enumerate() {
        require!(
            name.len() <= MAX_NAME_BYTES,
            "the name of {noun} {index} is over {MAX_NAME_BYTES} bytes long"
        );
    }
    Ok(())
}

impl ClaimSet {
    /// Refuses claims that do not fit the model, say nothing, or lie beyond the limits.
    pub fn validate(&self, model: &Model) -> Result<()> {
        self.survey(model, |_| 0, |_| ())
    }

    /// Validates, and reports each claim's cost in turn, without holding more than one case.
    pub(crate) fn survey(
        &self,
        model: &Model,
        case_cost: impl Fn(&Case) -> u64,
        mut report: impl FnMut(u64),
    ) -> Result<()> {
        model.validate()?;
        let architecture = &model.architecture;
        let (count, limit) =
            (self.claims.len(), MAX_CLAIMS.min(MAX_CLAIMS_TIMES_OUTPUTS / architecture.outputs()));
        require!(count > 0, "there are no claims");
        require!(count <= limit, "there are {count} claims; the limit for this model is {limit}");
        self.sealed.iter().try_for_each(|sealed| sealed.validate(model))?;
        if let Some(claimed) = &self.features {
            check_names(claimed, architecture.inputs(), "feature")?;
            check_same_features("the claims call", claimed, model.features.as_deref().unwrap_or_default())?;
        }
        self.annotations.validate(count, self.input_names(model))?;
        let (columns, mut last_cost) = (ColumnIndex::new(model)?, None);
        for (index, Claim { name, body }) in self.claims.iter().enumerate() {
            require!(
                name.len() <= MAX_TAG_BYTES,
                "claim {}'s name is over {MAX_TAG_BYTES} bytes long",
                index + 1
            );
            let in_claim = |error: StatementError| error.in_claim_at(index, name);
            let cost = match (body.prediction(), last_cost) {
                // Claims about a seal differ only in their labels, and a few bytes can state many of them.
                (Some(prediction), Some(cost)) if self.sealed.is_some() => {
                    prediction.validate_goal(architecture).map(|()| cost).map_err(in_claim)?
                }
                (prediction, _) => {
                    let cost = body.cost(architecture, &case_cost).map_err(in_claim)?;
                    prediction.into_iter().try_for_each(|one| columns.validate(one)).map_err(in_claim)?;
                    cost
                }
            };
            last_cost = Some(cost);
            report(cost);
        }
        self.sealed.iter().try_for_each(|sealed| sealed.rules(architecture).map(drop))
    }

    /// The commitment's names, or else those that came with the claims.
    pub fn input_names<'a>(&'a self, model: &'a Model) -> InputNames<'a> {
        let features = model.features.as_deref().or(self.features.as_deref());
        InputNames { count: model.architecture.inputs(), features, columns: &model.columns }
    }
}
