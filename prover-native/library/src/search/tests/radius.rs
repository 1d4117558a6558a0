use panda_verifier::statement::Interval;

use super::*;
use crate::engine::GridNetwork;
use crate::search::radius::largest;

#[test]
fn the_search_finds_the_last_three_digit_radius_of_each_method() {
    let found = |limits: [f64; 2], width, method| {
        let certified =
            |radius: Number, method| radius.to_f64() <= limits[usize::from(method == Method::Alpha)];
        largest(width, method, certified).map(|radius| radius.to_string())
    };
    assert_eq!(found([0.02137, 0.4449], f64::INFINITY, Method::Crown).unwrap(), "0.0213");
    assert_eq!(found([0.02137, 0.4449], f64::INFINITY, Method::Alpha).unwrap(), "0.444");
    assert_eq!(found([999.9, 999.9], f64::INFINITY, Method::Alpha).unwrap(), "999");
    assert_eq!(found([1e-10, 1e-10], 1.0, Method::Alpha).unwrap(), "0");
    assert_eq!(found([0.5, 1e9], f64::INFINITY, Method::Alpha).unwrap(), "1000000");
    assert_eq!(found([1e9, 1e9], 255.0, Method::Alpha).unwrap(), "255");
    assert_eq!(found([-1.0, -1.0], 1.0, Method::Alpha), None);
}

#[test]
fn a_linear_model_gets_its_distance_to_the_boundary() {
    let grid = GridNetwork::new(network_of(&[&[&[3.0, 4.0, 1.001], &[0.0; 3]]], Relu, Tail::None)).unwrap();
    let radius = |claim: Decision| widest(&grid, &claim.into(), Method::Alpha);
    let around_zero = |kind, label| decision(&[0, 0], kind, label);
    let one = Number::ONE;
    assert_eq!(radius(around_zero(Radius::Euclidean(one), 0)), Some(thousandths(200)));
    assert_eq!(radius(around_zero(Radius::PerFeature(vec![(0, one)]), 0)), Some(thousandths(333)));
    assert_eq!(radius(around_zero(Radius::Uniform(one), 1)), None);
    let clip = Some(Interval { low: Number::ZERO, high: one });
    assert_eq!(radius(Decision { clip, ..around_zero(Radius::Uniform(one), 0) }), Some(one));
}
