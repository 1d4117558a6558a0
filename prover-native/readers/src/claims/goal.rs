//! The options that say what is claimed of the outputs: `--threshold` and `--within`.

use panda_base::error::{Error, Result};
use panda_verifier::statement::{Goal, Model, Number, Tail};

use super::{
    ClaimOptions,
    region::{in_option, number},
};
use crate::{
    message::{Reading, excerpt},
    number::{from_truth, nearest, parse_rational},
};

/// Without a target, which each row can have of its own.
pub fn goal(options: &ClaimOptions, model: &Model) -> Result<Goal> {
    if options.publish_decisions && options.target.is_some() {
        return Err(Error::new("--publish-decisions states which class wins, so it takes no --target"));
    }
    let Some(text) = &options.within else {
        return Ok(Goal::Class { target: None, threshold: threshold(options, model)? });
    };
    if options.threshold.is_some() || options.target.is_some() || options.publish_decisions {
        return Err(Error::new(
            "--within is about values and not classes, so it takes no --threshold, --target or --publish-decisions",
        ));
    }
    in_option("--within", text, |text| match number(text)? {
        distance if distance > Number::ZERO => Ok(Goal::Within(distance)),
        _ => Err("the distance must be above 0".into()),
    })
}

/// A label that is a number, with either decimal mark.
pub fn value(text: &str) -> Reading<Number> {
    let text = text.trim();
    if text.is_empty() {
        return Err("the value is missing".into());
    }
    if text.rsplit_once(',').is_some_and(|(_, rest)| rest.len() == 3) {
        return Err(format!(
            "the comma in {} may mark decimals or thousands; write it with a point",
            excerpt(text)
        ));
    }
    let value = parse_rational(&text.replace(',', ".")).as_ref().and_then(nearest);
    value.or(from_truth(text).map(Number::from)).ok_or_else(|| format!("{} is not a number", excerpt(text)))
}

fn threshold(options: &ClaimOptions, model: &Model) -> Result<Option<Number>> {
    match (model.architecture.outputs(), options.threshold.as_deref()) {
        (2, Some(_)) if matches!(model.architecture.tail, Tail::Softmax | Tail::ArgMax) => {
            Err(Error::new(format!(
                "--threshold needs a score or a sigmoid's probability, but the model ends in {}; --model-output picks \
             an output that is one, if the file has it",
                model.architecture.tail.name()
            )))
        }
        (1 | 2, Some(text)) => in_option("--threshold", text, number).map(Some),
        (1, None) => Ok(Some(model.architecture.tail.default_threshold())),
        (_, None) => Ok(None),
        (outputs, Some(_)) => Err(Error::new(format!(
            "--threshold is for a model with one output or two, and this one has {outputs}"
        ))),
    }
}
