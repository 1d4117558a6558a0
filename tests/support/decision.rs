//! A claim about a public row's class, with its fields side by side so that a test can change any one.

extern crate alloc;

use alloc::{sync::Arc, vec::Vec};

use panda_verifier::statement::{
    ClaimBody, Goal, Interval, Label, Neighbourhood, Number, Prediction, Radius, Sensitive,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    pub centre: Vec<Number>,
    pub radius: Radius,
    pub clip: Option<Interval>,
    pub sensitive: Vec<Sensitive>,
    pub label: usize,
    pub target: Option<usize>,
    pub threshold: Option<Number>,
}

impl From<Decision> for Prediction {
    fn from(Decision { centre, radius, clip, sensitive, label, target, threshold }: Decision) -> Self {
        Self {
            centre: Some(centre),
            around: Arc::new(Neighbourhood { radius, clip, sensitive }),
            goal: Goal::Class { target, threshold },
            label: Label::Class(label),
        }
    }
}

impl From<Decision> for ClaimBody {
    fn from(decision: Decision) -> Self {
        Self::Prediction(decision.into())
    }
}

impl From<&ClaimBody> for Decision {
    fn from(body: &ClaimBody) -> Self {
        let Prediction { centre, around, goal, label } = body.prediction().unwrap();
        let Neighbourhood { radius, clip, sensitive } = Neighbourhood::clone(around);
        let (centre, label) = (centre.clone().unwrap(), label.class().unwrap());
        Self { centre, radius, clip, sensitive, label, target: goal.target(), threshold: goal.threshold() }
    }
}
