//! Claims in plain words.

mod architecture;
mod brief;
mod headline_names;
mod radii;
mod row_summary;
mod sensitive;
mod share;
mod summary;

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt;

pub use self::{share::Share, summary::Summary};
use crate::statement::text::word_or_quote;
use crate::statement::{
    Claim, ClaimBody, ClaimSet, Exclusion, Goal, Inequality, Interval, Label, Model, Neighbourhood, Number,
    Prediction, Radius, quote,
};

/// A longer list is cut, and says by how much, wherever that makes the claim read weaker.
pub(super) const MAX_LISTED: usize = 16;

/// What is known of a claim. Only a certified one is worded as a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Certified,
    NotCertified,
    /// No proof has been checked.
    Unchecked,
}

/// Words claims with the names that the commitment binds, and shows any others as the owner's word.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub(super) model: Option<&'a Model>,
    pub(super) claimed_features: Option<&'a [String]>,
}

impl<'a> Wording<'a> {
    /// Without the model, no name counts as bound.
    pub fn new(model: Option<&'a Model>, claims: &'a ClaimSet) -> Self {
        Self { model, claimed_features: claims.features.as_deref() }
    }

    /// One sentence, on one line.
    pub fn claim(&self, claim: &Claim, standing: Standing) -> String {
        let mut clause = match &claim.body {
            ClaimBody::Property(exclusions) => property(exclusions),
            ClaimBody::Prediction(one) if one.around.sensitive.is_empty() => self.robustness(one),
            ClaimBody::Prediction(one) => self.fairness(one),
        };
        if let (Standing::Certified, Some(initial)) = (standing, clause.get_mut(..1)) {
            initial.make_ascii_uppercase();
        }
        match standing {
            Standing::Certified => format!("{clause}."),
            Standing::NotCertified => format!("Not certified: it is not shown that {clause}."),
            Standing::Unchecked => format!("Not checked: it is claimed that {clause}."),
        }
    }

    /// `sex` if the commitment binds the name, else `input 6 ("sex")` or `input 6`.
    pub fn feature(&self, index: usize) -> String {
        let bound = self.model.and_then(|model| model.features.as_ref()?.get(index));
        match (bound, self.claimed_features.and_then(|names| names.get(index))) {
            (Some(name), _) => word_or_quote(name),
            (None, Some(name)) if !name.is_empty() => format!("input {index} ({})", quote(name)),
            _ => format!("input {index}"),
        }
    }

    /// `3`, or `cat (class 3)` if the commitment binds the name.
    pub fn class(&self, index: usize) -> String {
        match self.model.and_then(|model| model.classes.as_ref()?.get(index)) {
            Some(name) if *name != index.to_string() => format!("{} (class {index})", word_or_quote(name)),
            _ => index.to_string(),
        }
    }

    fn robustness(&self, prediction: &Prediction) -> String {
        let centre = if prediction.centre.is_some() { "this point" } else { "this sealed row" };
        let mut region = match &prediction.around.radius {
            Radius::Uniform(Number::ZERO) | Radius::Euclidean(Number::ZERO) => format!("equal to {centre}"),
            Radius::Uniform(radius) => format!("within {radius} of {centre}, in each coordinate,"),
            Radius::Euclidean(radius) => format!("within Euclidean distance {radius} of {centre}"),
            Radius::PerFeature(radii) => match self.tolerances(radii) {
                Some(tolerances) => format!("equal to {centre}, except for {tolerances},"),
                None => format!("equal to {centre}"),
            },
        };
        if let Some(Interval { low, high }) = prediction.around.clip {
            region += &format!(" and with all values between {low} and {high},");
        }
        let label = self.label(prediction);
        match (prediction.goal, self.only_rival(prediction)) {
            (Goal::Within(distance), _) => {
                format!("for every input {region} {} is within {distance} of {label}", self.each_output())
            }
            (_, Some(rival)) => format!("every input {region} scores {label} above {}", self.class(rival)),
            (_, None) => {
                format!("every input {region} is classified as {label}{}", self.threshold(prediction))
            }
        }
    }

    fn fairness(&self, prediction: &Prediction) -> String {
        let label = self.label(prediction);
        let outcome = match (prediction.goal, self.only_rival(prediction)) {
            (Goal::Within(distance), _) => format!("{} is within {distance} of {label}", self.each_output()),
            (_, Some(rival)) => format!("the model scores {label} above {}", self.class(rival)),
            (_, None) => format!("the decision is {label}{}", self.threshold(prediction)),
        };
        let groups = self.sensitive_groups(&prediction.around.sensitive, prediction.point());
        let centre = if prediction.centre.is_some() { "this input" } else { "this sealed row" };
        format!("for {centre} {outcome} for {groups}, with {}", self.other_features(&prediction.around))
    }

    pub(super) fn label(&self, prediction: &Prediction) -> String {
        match (prediction.label, prediction.goal) {
            (Label::Class(class), _) => self.class(class),
            (Label::Value(value), _) => value.to_string(),
            (Label::Sealed, _) => "its sealed label".into(),
            (Label::Hidden, Goal::Within(_)) => "one undisclosed value".into(),
            (Label::Hidden, Goal::Class { .. }) => "one undisclosed class".into(),
        }
    }

    /// What a bound on the distance from a value applies to.
    pub(super) fn each_output(&self) -> &'static str {
        if self.model.is_some_and(|model| model.architecture.outputs() == 1) {
            "the output"
        } else {
            "each output"
        }
    }

    /// What a fairness claim allows of the features that are not sensitive.
    pub(super) fn other_features(&self, around: &Neighbourhood) -> String {
        let others = match &around.radius {
            Radius::PerFeature(radii) => self.tolerances(radii),
            Radius::Uniform(radius) if *radius != Number::ZERO => {
                Some(format!("every other feature within {radius}"))
            }
            _ => None,
        };
        let others = others.unwrap_or_else(|| "every other feature unchanged".into());
        let clip = around.clip.map(|Interval { low, high }| format!(", all between {low} and {high}"));
        others + &clip.unwrap_or_default()
    }

    /// The output that a threshold applies to.
    pub(crate) fn output(&self) -> &'static str {
        if self.model.is_some_and(|model| model.architecture.outputs() == 2) { "output 1" } else { "output" }
    }

    fn threshold(&self, prediction: &Prediction) -> String {
        let side = match prediction.label {
            Label::Class(1) => "above",
            Label::Class(_) => "below",
            _ => "above or below",
        };
        let words =
            prediction.goal.threshold().map(|threshold| format!(" ({} {side} {threshold})", self.output()));
        words.unwrap_or_default()
    }

    fn tolerances(&self, radii: &[(usize, Number)]) -> Option<String> {
        self.radii(radii, |radius, inputs| format!("{inputs} within {radius}"))
    }

    /// The target, unless it is the only other class anyway.
    pub(super) fn only_rival(&self, Prediction { goal, .. }: &Prediction) -> Option<usize> {
        let binary = self.model.is_some_and(|model| model.architecture.classes() == 2);
        goal.target().filter(|_| !binary && goal.threshold().is_none())
    }
}

fn property(exclusions: &[Exclusion]) -> String {
    let count = exclusions.len();
    match exclusions {
        [only] => format!("no input in this region{} gives {}", points(exclusions), unsafe_outputs(only)),
        [first, rest @ ..] if rest.iter().all(|other| other.unsafe_regions == first.unsafe_regions) => {
            format!("no input in these {count} regions{} gives {}", points(exclusions), unsafe_outputs(first))
        }
        _ => {
            let each = exclusions.iter().take(MAX_LISTED).zip(1..).map(|(exclusion, number)| {
                let point = points(core::slice::from_ref(exclusion));
                format!("no input in region {number} of {count}{point} gives {}", unsafe_outputs(exclusion))
            });
            let rest = (count > MAX_LISTED).then(|| "the other regions have conditions of their own".into());
            each.chain(rest).collect::<Vec<_>>().join("; ")
        }
    }
}

/// A box without extent must not pass for a region.
fn points(exclusions: &[Exclusion]) -> String {
    let is_point = |one: &&Exclusion| one.inputs.iter().all(|side| side.low == side.high);
    match (exclusions.iter().filter(is_point).count(), exclusions.len()) {
        (0, _) => String::new(),
        (_, 1) => " (a single point)".into(),
        (points, _) => format!(" ({points} of them a single point)"),
    }
}

fn unsafe_outputs(Exclusion { unsafe_regions, .. }: &Exclusion) -> String {
    list(unsafe_regions, "or", |region| {
        // Never cut: each further inequality weakens the claim, and one can make it true of every model.
        let conditions = region.iter().map(Inequality::to_string).collect::<Vec<_>>().join(" and ");
        match region.len() {
            count if count > MAX_LISTED => format!("all {count} of these at once ({conditions})"),
            2.. if unsafe_regions.len() > 1 => format!("({conditions})"),
            _ => conditions,
        }
    })
}

/// `a, b and c`.
pub(super) fn list<T>(items: &[T], conjunction: &str, word: impl Fn(&T) -> String) -> String {
    let mut words: Vec<String> = items.iter().take(MAX_LISTED).map(word).collect();
    let last = match items.len().saturating_sub(MAX_LISTED) {
        0 => words.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    if words.is_empty() { last } else { format!("{} {conjunction} {last}", words.join(", ")) }
}

/// With VNN-LIB's names for outputs: `Y_0 <= Y_1`, `Y_0 - 2*Y_1 <= 0.5`.
impl fmt::Display for Inequality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((lesser, greater)) = self.comparison() {
            return write!(f, "Y_{lesser} <= Y_{greater}");
        }
        let flipped = self.terms.first().is_some_and(|&(_, coefficient)| coefficient < Number::ZERO);
        let oriented = |value: Number| if flipped { -value } else { value };
        for (position, &(output, coefficient)) in self.terms.iter().enumerate() {
            if position > 0 {
                f.write_str(if oriented(coefficient) < Number::ZERO { " - " } else { " + " })?;
            }
            match coefficient.max(-coefficient) {
                Number::ONE => write!(f, "Y_{output}")?,
                size => write!(f, "{size}*Y_{output}")?,
            }
        }
        write!(f, " {} {}", if flipped { ">=" } else { "<=" }, oriented(self.at_most))
    }
}
