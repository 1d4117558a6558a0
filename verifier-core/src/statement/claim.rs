//! Claims, in the form that a person reads and a certificate stores.

use alloc::{boxed::Box, string::String, sync::Arc, vec::Vec};

use super::columns::hot_input;
use super::{Annotations, Number, SealedClaims};

/// The claims of one certificate, in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ClaimSet {
    /// Column names that came with the claims. Unless the commitment binds names, they are the owner's word.
    pub features: Option<Vec<String>>,
    pub claims: Vec<Claim>,
    /// Of public rows. Those of sealed rows are in the seal.
    pub annotations: Annotations,
    /// If present, all of the above follows from it: see [`SealedClaims::into_set`].
    pub sealed: Option<Box<SealedClaims>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    /// A tag for people, such as a file's name or a row's number.
    pub name: String,
    pub body: ClaimBody,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ClaimBody {
    /// About the file's real outputs, tail included. It holds if every exclusion does.
    Property(Vec<Exclusion>),
    /// About the inputs near one row of a table.
    Prediction(Prediction),
}

/// No input in the box gives an output in any of the unsafe regions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Exclusion {
    pub inputs: Vec<Interval>,
    /// An output is in a region if it meets all of that region's inequalities.
    pub unsafe_regions: Vec<Vec<Inequality>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    pub low: Number,
    pub high: Number,
}

/// `sum(coefficient * output[index]) <= at_most`, with increasing indices and no zero coefficient.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Inequality {
    pub terms: Vec<(usize, Number)>,
    pub at_most: Number,
}

/// Every input near the centre, whatever its sensitive features are, meets the goal for one label.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Prediction {
    /// `None` stands for the seal's row with this claim's number.
    pub centre: Option<Vec<Number>>,
    pub around: Arc<Neighbourhood>,
    pub goal: Goal,
    pub label: Label,
}

/// Which inputs count as near a centre.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Neighbourhood {
    pub radius: Radius,
    /// The valid range of every input.
    pub clip: Option<Interval>,
    pub sensitive: Vec<Sensitive>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    /// The model picks the label.
    Class {
        /// If set, the label is only claimed to score above this class.
        target: Option<usize>,
        /// Class 1 is where the last output lies above it, after the tail. One output needs it, and two may have it.
        threshold: Option<Number>,
    },
    /// Each output, after the tail, is within this distance of the label.
    Within(Number),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Label {
    Class(usize),
    Value(Number),
    /// The one that was sealed with the row.
    Sealed,
    /// Any that the owner picks, but the same for the whole claim. Each output has a value of its own.
    Hidden,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Radius {
    /// The same in each coordinate.
    Uniform(Number),
    Euclidean(Number),
    /// For the listed inputs, by increasing index; the others stay fixed.
    PerFeature(Vec<(usize, Number)>),
}

/// Inputs that take every stated value, in place of the centre's value and the radius.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sensitive {
    Values {
        feature: usize,
        values: Vec<Number>,
    },
    Range {
        feature: usize,
        range: Interval,
    },
    OneHot {
        features: Vec<usize>,
    },
    /// Some categories of a one-hot group: each of `hot` in turn is 1, and `None` leaves all `features` at 0.
    Choice {
        features: Vec<usize>,
        hot: Vec<Option<usize>>,
    },
}

impl ClaimBody {
    pub fn prediction(&self) -> Option<&Prediction> {
        match self {
            Self::Prediction(prediction) => Some(prediction),
            Self::Property(_) => None,
        }
    }
}

impl Prediction {
    /// The centre, which is empty if it is sealed.
    pub fn point(&self) -> &[Number] {
        self.centre.as_deref().unwrap_or_default()
    }

    /// Whether the centre is itself among the inputs. The proof shows that of a sealed one.
    pub fn covers_its_centre(&self) -> bool {
        !self.around.sensitive.iter().any(|group| group.leaves_out(self.point()))
    }
}

/// The centre alone.
impl Default for Neighbourhood {
    fn default() -> Self {
        Self { radius: Radius::Uniform(Number::ZERO), clip: None, sensitive: Vec::new() }
    }
}

impl Neighbourhood {
    /// Whether it holds nothing but the centre.
    pub fn is_point(&self) -> bool {
        let stands_still = match &self.radius {
            Radius::Uniform(radius) | Radius::Euclidean(radius) => *radius == Number::ZERO,
            Radius::PerFeature(radii) => radii.iter().all(|&(_, radius)| radius == Number::ZERO),
        };
        stands_still && self.sensitive.is_empty()
    }
}

impl Goal {
    pub fn target(self) -> Option<usize> {
        if let Self::Class { target, .. } = self { target } else { None }
    }

    pub fn threshold(self) -> Option<Number> {
        if let Self::Class { threshold, .. } = self { threshold } else { None }
    }

    pub fn distance(self) -> Option<Number> {
        if let Self::Within(distance) = self { Some(distance) } else { None }
    }
}

impl Label {
    pub fn class(self) -> Option<usize> {
        if let Self::Class(class) = self { Some(class) } else { None }
    }

    pub fn value(self) -> Option<Number> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }
}

impl Interval {
    pub(super) fn contains(self, value: Number) -> bool {
        self.low <= value && value <= self.high
    }
}

impl Radius {
    /// How far one input may move on its own.
    pub(super) fn along(&self, feature: usize) -> Number {
        match self {
            Self::Uniform(radius) | Self::Euclidean(radius) => *radius,
            Self::PerFeature(radii) => {
                let found = radii.binary_search_by_key(&feature, |&(index, _)| index).ok();
                found.and_then(|at| radii.get(at)).map_or(Number::ZERO, |&(_, radius)| radius)
            }
        }
    }
}

impl Sensitive {
    /// Whether the centre's own value is not among the stated ones. A valid claim's centre is a member of each
    /// one-hot group.
    pub fn leaves_out(&self, centre: &[Number]) -> bool {
        match self {
            Self::Values { feature, values } => centre.get(*feature).is_some_and(|own| !values.contains(own)),
            Self::Range { feature, range } => centre.get(*feature).is_some_and(|&own| !range.contains(own)),
            Self::OneHot { .. } => false,
            Self::Choice { features, hot } => {
                hot_input(features, centre).is_some_and(|own| !hot.contains(&own))
            }
        }
    }

    /// The inputs that it sets.
    pub fn features(&self) -> &[usize] {
        match self {
            Self::Values { feature, .. } | Self::Range { feature, .. } => core::slice::from_ref(feature),
            Self::OneHot { features } | Self::Choice { features, .. } => features,
        }
    }

    /// For each case of a one-hot group, the input that is 1.
    pub fn hot_inputs(&self) -> Vec<Option<usize>> {
        match self {
            Self::Values { .. } | Self::Range { .. } => Vec::new(),
            Self::OneHot { features } => features.iter().copied().map(Some).collect(),
            Self::Choice { hot, .. } => hot.clone(),
        }
    }
}
