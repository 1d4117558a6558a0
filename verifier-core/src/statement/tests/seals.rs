//! Which claims about a seal are valid, and what the proof must show of its rows.

use super::refusals::{Edit, assert_refusals};
use super::*;

/// Each row itself gets some class.
pub(crate) fn hidden_classes(table: SealedTable) -> SealedClaims {
    let (seal, goal) =
        (Seal { table, proof: vec![] }, Goal::Class { target: None, threshold: Some(Number::HALF) });
    SealedClaims { seal, around: Default::default(), goal, labels: SealedLabels::Hidden }
}

/// Each row itself gets the class that was sealed with it.
pub(super) fn sealed_labels() -> SealedClaims {
    let table = SealedTable { hides_labels: true, ..census_table(2) };
    SealedClaims { labels: SealedLabels::OfSeal, ..hidden_classes(table) }
}

fn check(claims: SealedClaims) -> Result<(), StatementError> {
    claims.into_set()?.validate(&coded_census())
}

#[test]
fn a_seal_must_mean_by_its_columns_and_labels_what_the_commitment_does() {
    let edits: &[Edit<SealedClaims>] = &[
        (|c| c.seal.table.inputs = 7, "have 7 inputs, but the model has 6"),
        (|c| c.seal.table.features = None, "and the seal does not"),
        (|c| c.seal.table.features.as_mut().unwrap().swap(0, 1), "the seal calls input 0"),
        (|c| c.seal.table.columns[0].categories.swap(0, 1), "different categories"),
        (|c| c.seal.table.classes = names("no,yes"), "different names for the classes"),
        (|c| c.seal.table.classes = names("1,0"), "different names for the classes"),
        (|c| c.seal.table.hides_labels = false, "the seal holds no labels"),
        (|c| c.goal = Goal::Class { target: Some(1), threshold: None }, "take no target"),
    ];
    assert_refusals(&sealed_labels(), check, edits);
}

#[test]
fn the_names_of_classes_count_whether_labels_are_sealed_or_public() {
    let with_classes = |classes| {
        let annotations = Annotations { labels: Some(numbers("0 1")), attributes: vec![] };
        check(hidden_classes(SealedTable { annotations, classes: names(classes), ..census_table(2) })).is_ok()
    };
    assert_eq!(["0,1", "no,yes"].map(with_classes), [true, false]);
}

#[test]
fn labels_that_are_named_classes_cannot_be_read_as_values() {
    let mut claims = SealedClaims { goal: Goal::Within(Number::ONE), ..sealed_labels() };
    claims.seal.table.classes = names("no,yes");
    let edit: Edit<SealedClaims> = (|c| c.labels = SealedLabels::OfSeal, "are classes, and no values");
    assert_refusals(&SealedClaims { labels: SealedLabels::Hidden, ..claims }, check, &[edit]);
}

#[test]
fn a_sealed_category_must_be_one_of_its_columns_codes() {
    let rules = sealed_labels().rules(&census().architecture).unwrap();
    let cells = Vec::from_iter(rules.menus[0].items.iter().map(|item| item.set));
    assert_eq!(cells, [Some((2, 0)), Some((2, 1 << VALUE_FRACTION))]);
}

#[test]
fn only_a_private_class_needs_the_unsafe_regions_of_every_class() {
    let classes = |claims: SealedClaims| claims.rules(&census().architecture).unwrap().regions_by_class.len();
    let stated = SealedClaims { labels: SealedLabels::Decisions(vec![0, 1]), ..sealed_labels() };
    let values = SealedClaims { goal: Goal::Within(Number::ONE), ..sealed_labels() };
    assert_eq!([sealed_labels(), stated, values].map(classes), [2, 0, 0]);
}

#[test]
fn a_report_spells_out_as_many_claims_as_fit_32_mebibytes() {
    let sensitive = vec![Sensitive::Values { feature: 0, values: numbers("20 30 40") }];
    let around = Neighbourhood { radius: fair().radius, clip: None, sensitive }.into();
    let claims = SealedClaims { around, ..sealed_labels() }.into_set().unwrap();
    let wording = Wording::new(None, &claims);
    // Two radii, four numbers for the group, three ages and six categories.
    let bytes = wording.claim(&claims.claims[0], Standing::Unchecked).len() + 16 * 15;
    assert_eq!(claims.spelled_out(wording), (32 << 20) / bytes);
}
