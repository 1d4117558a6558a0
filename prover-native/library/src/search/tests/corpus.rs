//! The search against published margins, where the corpus lies beside the checkout.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use panda_base::network::Network;
use panda_readers::claims::{ClaimOptions, Norm, read_claims};
use panda_readers::onnx::{Lowering, read_model};
use panda_verifier::statement::{Claim, Model};

use super::{full, widest};
use crate::engine::GridNetwork;
use crate::plan::Method;
use crate::search::{Evidence, assess, attack};
use crate::testing::corpus;

pub(super) type Row = HashMap<String, String>;

pub(super) fn table(path: PathBuf) -> Vec<Row> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or(f64::NAN)
}

fn load(path: PathBuf, options: ClaimOptions) -> (GridNetwork, Vec<Claim>) {
    let network = read_model(&path, Lowering::Kernels).unwrap();
    let (architecture, input_shape) = (network.architecture.clone(), network.input_shape.clone());
    let model = Model { architecture, input_shape, features: None, classes: None, columns: Vec::new() };
    let claims = read_claims(&options, &model, Some(&network)).unwrap().set.claims;
    (GridNetwork::new(network).unwrap(), claims)
}

pub(super) fn load_property(corpus: &Path, row: &Row) -> (GridNetwork, Claim) {
    let options = ClaimOptions { vnnlib: vec![corpus.join(&row["property"])], ..Default::default() };
    let (grid, mut claims) = load(corpus.join(&row["model"]), options);
    (grid, claims.remove(0))
}

fn rows_within(path: PathBuf, eps: &str) -> ClaimOptions {
    ClaimOptions { input: vec![path], eps: Some(eps.into()), ..Default::default() }
}

fn margin(grid: &GridNetwork, claim: &Claim, method: Method) -> f64 {
    let cases = claim.cases(&grid.network().architecture).unwrap();
    cases.iter().map(|case| assess(grid, case, full(method)).margin.unwrap()).fold(f64::INFINITY, f64::min)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn is_broken(network: &Network, claim: &Claim) -> bool {
    matches!(attack(network, claim), Some(Evidence::Breach(_)))
}

#[test]
fn optimising_certifies_all_that_the_reference_does_with_shared_lines() {
    let Some(corpus) = corpus() else { return };
    let mut rows = table(corpus.join("expected.csv"));
    rows.retain(|row| number(row, "alpha_shared") > 0.0);
    assert_eq!(rows.len(), 16);
    for row in rows {
        let (grid, claim) = load_property(&corpus, &row);
        assert!(margin(&grid, &claim, Method::Alpha) > 0.0, "{}", row["property"]);
    }
}

#[test]
fn the_attack_breaks_exactly_the_violated_lunar_lander_properties() {
    let Some(corpus) = corpus() else { return };
    let mut rows = table(corpus.join("expected.csv"));
    rows.retain(|row| row["model"].starts_with("lunarlander/"));
    assert_eq!(rows.len(), 100);
    for row in rows {
        let (grid, claim) = load_property(&corpus, &row);
        assert_eq!(is_broken(grid.network(), &claim), row["vnncomp"] == "violated", "{}", claim.name);
    }
}

#[test]
fn plain_crown_keeps_the_float_margins_with_every_activation() {
    let Some(corpus) = corpus() else { return };
    let expected = table(corpus.join("mnist/expected.csv"));
    for activation in ["relu", "sigmoid", "tanh", "arctan"] {
        let model = format!("mnist/mnist_3x20_{activation}.onnx");
        let options = rows_within(corpus.join("mnist/panel.csv"), "0.01");
        let (grid, claims) =
            load(corpus.join(&model), ClaimOptions { clip: Some("-0.5,0.5".into()), ..options });
        let mut losses = Vec::new();
        for (claim, row) in claims.iter().zip(expected.iter().filter(|row| row["model"] == model)) {
            let (exact, float) = (margin(&grid, claim, Method::Crown), number(row, "crown_all"));
            assert_eq!(exact > 0.0, float > 0.0, "{model}, {}", claim.name);
            losses.push((1.0 - exact / float).abs());
        }
        assert!(median(losses) < 0.005, "{model}");
    }
}

#[test]
fn fair_decisions_are_certified_and_those_that_flip_are_broken() {
    let Some(corpus) = corpus() else { return };
    let sensitive = vec!["sex=0,1".into(), "race_white+race_black+race_asian+race_native+race_other".into()];
    let options = rows_within(corpus.join("adult/people.csv"), "age=1,hours_per_week=2");
    let (grid, claims) = load(corpus.join("adult/income.onnx"), ClaimOptions { sensitive, ..options });
    let mut fair = 0;
    for (claim, row) in claims.iter().zip(table(corpus.join("adult/expected.csv"))) {
        let certified = margin(&grid, claim, Method::Alpha) > 0.0;
        assert!(certified || number(&row, "crown_logit") < 0.0, "{}", claim.name);
        if row["flips_on_sensitive_alone"] == "1" {
            assert!(!certified && is_broken(grid.network(), claim), "{}", claim.name);
        }
        fair += usize::from(certified);
    }
    assert_eq!(fair, 83);
}

#[test]
fn a_ball_is_certified_much_further_than_the_box_around_it() {
    let Some(corpus) = corpus() else { return };
    let [ball, around] = [Norm::Two, Norm::Inf].map(|norm| {
        let options = ClaimOptions { norm: Some(norm), ..rows_within(corpus.join("mnist/panel.csv"), "0") };
        let (grid, claims) = load(corpus.join("mnist/mnist_3x20_relu.onnx"), options);
        let radius = |claim: &Claim| {
            widest(&grid, claim.body.prediction().unwrap(), Method::Crown)
                .map_or(0.0, |radius| radius.to_f64())
        };
        median(claims[..9].iter().map(radius).collect())
    });
    assert!(around > 0.0 && ball > 15.0 * around, "{ball} against {around}");
}
