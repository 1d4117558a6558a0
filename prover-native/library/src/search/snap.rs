//! Moves a point of a case, whose region is rounded outward, exactly into the claim's own region.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use panda_verifier::statement::{Interval, Number, Prediction, Radius, Sensitive};

pub(super) fn snap_into_box(point: &[f64], intervals: &[Interval]) -> Vec<Number> {
    point.iter().zip(intervals).map(|(&x, interval)| snap_into_interval(x, interval)).collect()
}

pub(super) fn snap_into_neighbourhood(point: &[f64], prediction: &Prediction) -> Option<Vec<Number>> {
    let radii = radii(point, prediction)?;
    let coordinate = |((&x, &centre), radius): ((&f64, &Number), BigRational)| {
        let (mut low, mut high) = (exact(centre) - &radius, exact(centre) + radius);
        if let Some(clip) = prediction.around.clip {
            (low, high) = (low.max(exact(clip.low)), high.min(exact(clip.high)));
        }
        float32_between(x, &low, &high).unwrap_or(centre)
    };
    let mut input: Vec<Number> = point.iter().zip(prediction.point()).zip(radii).map(coordinate).collect();
    for sensitive in &prediction.around.sensitive {
        match sensitive {
            Sensitive::Values { feature, values } => {
                let distance = |value: &Number| (value.to_f64() - point[*feature]).abs();
                input[*feature] = *values.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            }
            Sensitive::Range { feature, range } => {
                input[*feature] = snap_into_interval(point[*feature], range)
            }
            Sensitive::OneHot { features } => {
                let hot = features.iter().max_by(|a, b| point[**a].total_cmp(&point[**b]))?;
                features.iter().for_each(|feature| input[*feature] = i32::from(feature == hot).into());
            }
            Sensitive::Choice { features, hot } => {
                // The nearest category: all zeros lie halfway to any input's 1.
                let nearness = |hot: &Option<usize>| hot.map_or(0.5, |feature| point[feature]);
                let hot = *hot.iter().max_by(|a, b| nearness(a).total_cmp(&nearness(b)))?;
                features.iter().for_each(|&feature| input[feature] = i32::from(Some(feature) == hot).into());
            }
        }
    }
    Some(input)
}

/// How far each input may move. In a ball, these are the sides of an inner box with a corner near the point.
fn radii(point: &[f64], prediction: &Prediction) -> Option<Vec<BigRational>> {
    match &prediction.around.radius {
        Radius::Uniform(radius) => Some(vec![exact(*radius); point.len()]),
        Radius::PerFeature(listed) => {
            let mut radii = vec![BigRational::zero(); point.len()];
            listed.iter().for_each(|&(feature, radius)| radii[feature] = exact(radius));
            Some(radii)
        }
        Radius::Euclidean(radius) => {
            let offsets =
                || point.iter().zip(prediction.point()).map(|(x, centre)| (x - centre.to_f64()).abs());
            let length = offsets().map(|offset| offset * offset).sum::<f64>().sqrt();
            // The last factor outweighs all rounding in the sum.
            let scale = (radius.to_f64() / length).min(1.0) * (1.0 - 1e-9);
            offsets().map(|offset| BigRational::from_float(offset * scale)).collect()
        }
    }
}

fn snap_into_interval(x: f64, interval: &Interval) -> Number {
    float32_between(x, &exact(interval.low), &exact(interval.high)).unwrap_or(interval.low)
}

/// The shortest decimal of a float32 near `x`, such that both lie in the range.
fn float32_between(x: f64, low: &BigRational, high: &BigRational) -> Option<Number> {
    let nearest = x.max(low.to_f64()?).min(high.to_f64()?) as f32;
    [nearest, nearest.next_up(), nearest.next_down()].into_iter().find_map(|single| {
        let decimal = shortest_decimal(single)?;
        let inside = |value: BigRational| *low <= value && value <= *high;
        (inside(BigRational::from_float(single)?) && inside(exact(decimal))).then_some(decimal)
    })
}

fn shortest_decimal(single: f32) -> Option<Number> {
    let text = format!("{single:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok()? - fraction.len() as i32;
    Number::new(format!("{whole}{fraction}").parse().ok()?, exponent, 1)
}

pub(super) fn exact(number: Number) -> BigRational {
    let (digits, exponent, divisor) = number.parts();
    let ten = BigRational::from(BigInt::from(10));
    BigRational::new(digits.into(), divisor.into()) * ten.pow(exponent.into())
}
