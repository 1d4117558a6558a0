//! One claim of a report.

use alloc::{format, string::String, string::ToString, vec::Vec};

use serde::Serialize;

use crate::statement::{
    Claim, ClaimBody, Exclusion, Interval, Model, Neighbourhood, Number, Prediction, Radius, Sensitive,
    Standing, Wording, escape,
};

/// One claim. A property has `cases`; a claim about a row has the other optional fields, as far as they are public.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ClaimReport {
    /// The owner's name for it, such as a file and a row.
    pub name: String,
    /// Whether it is proved. If not, it may be true or false.
    pub certified: bool,
    /// The claim in words.
    pub statement: String,
    /// `robustness`, `fairness` or `property`.
    pub kind: &'static str,
    /// The class that every input in the region gets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<usize>,
    /// That class's name in the commitment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_name: Option<String>,
    /// If present, the label is only claimed to score above this class.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<usize>,
    /// The value of the last output that divides the two classes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub threshold: Option<f64>,
    /// If present, the claim is about no class: each output stays within this distance of one value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub within: Option<f64>,
    /// That value, unless it is hidden.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    /// `inf` or `2`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub norm: Option<&'static str>,
    /// The distance from the centre, unless `radii` gives one for each input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// The least and the greatest value of any input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clip: Option<[f64; 2]>,
    /// The input that the region lies around.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub centre: Option<Vec<f64>>,
    /// Inputs that are not listed stay at the centre, unless they are sensitive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radii: Option<Vec<FeatureRadius>>,
    /// Every combination of their values is covered.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensitive: Option<Vec<SensitiveReport>>,
    /// A property holds if all of them do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cases: Option<Vec<CaseReport>>,
    /// The number of hidden boxes that each case was split into, if it was split.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub boxes: Option<usize>,
}

/// How far one input may move.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FeatureRadius {
    /// The input's index, from 0.
    pub feature: usize,
    /// Its greatest distance from the centre.
    pub radius: f64,
}

/// The values that sensitive inputs take.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SensitiveReport {
    /// One input takes each of some values.
    Values {
        /// Its index, from 0.
        feature: usize,
        /// Two or more.
        values: Vec<f64>,
    },
    /// One input takes every value in a range.
    Range {
        /// Its index, from 0.
        feature: usize,
        /// The least value.
        low: f64,
        /// The greatest value.
        high: f64,
    },
    /// Each of some inputs in turn is 1, while the others are 0.
    OneHot {
        /// Their indices, from 0.
        features: Vec<usize>,
    },
    /// Some categories of a one-hot group, or a group with a category that has no input.
    Choice {
        /// The group's inputs, from 0.
        features: Vec<usize>,
        /// Each in turn is 1, while the others are 0. With `None`, all are 0.
        hot: Vec<Option<usize>>,
    },
}

/// A box of inputs, and the outputs that none of them gives.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CaseReport {
    /// The least value of each input.
    pub lower: Vec<f64>,
    /// The greatest value of each input.
    pub upper: Vec<f64>,
    /// An output is in a region if it meets all of that region's inequalities.
    pub unsafe_regions: Vec<Vec<String>>,
}

impl ClaimReport {
    pub(super) fn new(model: &Model, wording: Wording, claim: &Claim, boxes: usize) -> Self {
        let details = match &claim.body {
            ClaimBody::Prediction(prediction) => Self::of_prediction(model, prediction),
            ClaimBody::Property(exclusions) => {
                let cases = Some(exclusions.iter().map(CaseReport::new).collect());
                Self { kind: "property", cases, ..Self::default() }
            }
        };
        let (certified, boxes) = (boxes > 0, (boxes > 1).then_some(boxes));
        let standing = if certified { Standing::Certified } else { Standing::NotCertified };
        Self {
            name: escape(&claim.name),
            certified,
            statement: wording.claim(claim, standing),
            boxes,
            ..details
        }
    }

    /// For a claim about a seal that is not spelled out. It has no lists.
    pub(super) fn brief(model: &Model, wording: Wording, claim: &Claim, boxes: usize) -> Self {
        let details = claim.body.prediction().map(|row| Self::without_lists(model, row)).unwrap_or_default();
        let standing = if boxes > 0 { "" } else { "Not certified. " };
        Self {
            name: escape(&claim.name),
            certified: boxes > 0,
            statement: format!("{standing}{}", wording.briefly(claim)),
            boxes: (boxes > 1).then_some(boxes),
            ..details
        }
    }

    fn of_prediction(model: &Model, prediction: &Prediction) -> Self {
        let Neighbourhood { radius, sensitive, .. } = &*prediction.around;
        let along = |&(feature, radius): &(usize, Number)| FeatureRadius { feature, radius: float(radius) };
        Self {
            centre: prediction.centre.as_ref().map(|centre| centre.iter().copied().map(float).collect()),
            radii: if let Radius::PerFeature(radii) = radius {
                Some(radii.iter().map(along).collect())
            } else {
                None
            },
            sensitive: (!sensitive.is_empty()).then(|| sensitive.iter().map(SensitiveReport::new).collect()),
            ..Self::without_lists(model, prediction)
        }
    }

    fn without_lists(model: &Model, Prediction { around, goal, label, .. }: &Prediction) -> Self {
        let Neighbourhood { radius, clip, sensitive } = &**around;
        let (norm, radius) = match radius {
            Radius::Uniform(radius) => ("inf", Some(float(*radius))),
            Radius::Euclidean(radius) => ("2", Some(float(*radius))),
            Radius::PerFeature(_) => ("inf", None),
        };
        Self {
            kind: if sensitive.is_empty() { "robustness" } else { "fairness" },
            label: label.class(),
            label_name: model
                .classes
                .as_ref()
                .and_then(|names| names.get(label.class()?))
                .map(|name| escape(name)),
            target: goal.target(),
            threshold: goal.threshold().map(float),
            within: goal.distance().map(float),
            value: label.value().map(float),
            norm: Some(norm),
            radius,
            clip: clip.map(|Interval { low, high }| [float(low), float(high)]),
            ..Self::default()
        }
    }
}

impl SensitiveReport {
    fn new(group: &Sensitive) -> Self {
        match *group {
            Sensitive::Values { feature, ref values } => {
                Self::Values { feature, values: values.iter().copied().map(float).collect() }
            }
            Sensitive::Range { feature, range } => {
                Self::Range { feature, low: float(range.low), high: float(range.high) }
            }
            Sensitive::OneHot { ref features } => Self::OneHot { features: features.clone() },
            Sensitive::Choice { ref features, ref hot } => {
                Self::Choice { features: features.clone(), hot: hot.clone() }
            }
        }
    }
}

impl CaseReport {
    fn new(Exclusion { inputs, unsafe_regions }: &Exclusion) -> Self {
        Self {
            lower: inputs.iter().map(|interval| float(interval.low)).collect(),
            upper: inputs.iter().map(|interval| float(interval.high)).collect(),
            unsafe_regions: unsafe_regions
                .iter()
                .map(|rows| rows.iter().map(ToString::to_string).collect())
                .collect(),
        }
    }
}

/// JSON has no infinity.
fn float(number: Number) -> f64 {
    number.to_f64().clamp(f64::MIN, f64::MAX)
}
