//! The largest radius at which a claim about a row is certified.

use std::sync::Arc;

use panda_verifier::statement::{Neighbourhood, Number, Prediction, Radius};

use crate::plan::Method;

/// Radii have three digits, so each power of ten has this many rungs on the ladder of candidates.
const DECADE: u32 = 900;
/// Rung 0 is radius 0, rung 1 is 1e-9, and the top is 1e6.
const TOP: u32 = 1 + 15 * DECADE;

/// A radius of three digits that is certified while the next one up is not, or `None` if even 0 is not.
///
/// The claim's own radius gives only the kind; with a radius per feature, each listed feature gets the same.
/// The search ends at 1e6, or where the radius covers all of the valid range.
pub(crate) fn max_radius(
    prediction: &Prediction,
    method: Method,
    certified: impl Fn(Prediction, Method) -> bool,
) -> Option<Number> {
    let width = prediction.around.clip.map_or(f64::INFINITY, |clip| clip.high.to_f64() - clip.low.to_f64());
    largest(width, method, |radius, method| certified(with_radius(prediction, radius), method))
}

pub(super) fn largest(
    width: f64,
    method: Method,
    certified: impl Fn(Number, Method) -> bool,
) -> Option<Number> {
    if !certified(Number::ZERO, method) {
        return None;
    }
    let beyond = 1 + bisect(0, TOP + 1, |rung| radius_at(rung - 1).to_f64() < width);
    // Plain CROWN is cheap, and optimised lines seldom get much further.
    let mut reached = bisect(0, beyond, |rung| certified(radius_at(rung), Method::Crown));
    if method == Method::Alpha {
        let holds = |rung| certified(radius_at(rung), method);
        let mut stride = 16;
        while reached + stride < beyond && holds(reached + stride) {
            (reached, stride) = (reached + stride, 2 * stride);
        }
        reached = bisect(reached, beyond.min(reached + stride), holds);
    }
    Some(radius_at(reached))
}

/// Narrows a rung that holds and a higher one that does not until they are neighbours, and returns the first.
fn bisect(mut good: u32, mut bad: u32, holds: impl Fn(u32) -> bool) -> u32 {
    while bad - good > 1 {
        let middle = good.midpoint(bad);
        *(if holds(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}

fn radius_at(rung: u32) -> Number {
    let number = |step: u32| Number::new((100 + step % DECADE).into(), (step / DECADE) as i32 - 11, 1);
    rung.checked_sub(1).and_then(number).unwrap_or(Number::ZERO)
}

fn with_radius(prediction: &Prediction, radius: Number) -> Prediction {
    let radius = match &prediction.around.radius {
        Radius::Uniform(_) => Radius::Uniform(radius),
        Radius::Euclidean(_) => Radius::Euclidean(radius),
        Radius::PerFeature(listed) => {
            Radius::PerFeature(listed.iter().map(|entry| (entry.0, radius)).collect())
        }
    };
    let around = Arc::new(Neighbourhood { radius, ..Neighbourhood::clone(&prediction.around) });
    Prediction { around, ..prediction.clone() }
}
