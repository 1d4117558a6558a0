//! Splitting on published properties, where the corpus lies beside the checkout.

use std::path::Path;

use super::corpus::{Row, load_property, table};
use super::full;
use super::split::assert_proves;
use crate::plan::Method;
use crate::search::{Splitting, split};
use crate::testing::corpus;

/// The most boxes that a case of the property needs, if all are certified.
fn boxes(corpus: &Path, row: &Row) -> Option<usize> {
    let ((grid, claim), strategy) = (load_property(corpus, row), full(Method::Alpha));
    let mut most = 0;
    for case in claim.cases(grid.architecture()).unwrap() {
        let Splitting::Certified(tree) = split(&grid, &case, strategy, 1024) else { return None };
        assert_proves(&tree, &grid, &case, strategy);
        most = most.max(tree.leaves.len());
    }
    Some(most)
}

#[test]
fn small_trees_need_no_more_boxes_than_halving_with_plain_crown() {
    let Some(corpus) = corpus() else { return };
    let halving = |row: &Row| row["boxes"].parse().unwrap_or(usize::MAX);
    let mut rows = table(corpus.join("splits.csv"));
    rows.retain(|row| halving(row) < 20);
    assert_eq!(rows.len(), 10);
    for row in rows {
        assert!(boxes(&corpus, &row).is_some_and(|boxes| boxes <= halving(&row)), "{row:?}");
    }
}

/// Its breaches fill so little of the box that no box's own attack meets one.
#[test]
fn a_tree_that_is_given_up_ends_with_a_rare_breach() {
    let Some(corpus) = corpus() else { return };
    let rows = table(corpus.join("expected.csv"));
    let row = rows.iter().find(|row| row["property"] == "acasxu/vnnlib/prop_7.vnnlib").unwrap();
    let (grid, claim) = load_property(&corpus, row);
    let case = &claim.cases(grid.architecture()).unwrap()[0];
    assert!(matches!(split(&grid, case, full(Method::Alpha), 1024), Splitting::Breach(_)));
}

#[test]
#[ignore = "takes minutes"]
fn acas_xu_properties_that_hold_are_certified_and_no_violated_one_is() {
    let Some(corpus) = corpus() else { return };
    let mut rows = table(corpus.join("expected.csv"));
    rows.retain(|row| row["model"].starts_with("acasxu/"));
    let mut certified = 0;
    for row in rows {
        let boxes = boxes(&corpus, &row);
        println!("{} {} {}: {boxes:?}", row["model"], row["property"], row["vnncomp"]);
        assert!(boxes.is_none() || row["vnncomp"] == "holds", "{row:?}");
        certified += usize::from(boxes.is_some());
    }
    assert!(certified >= 24, "{certified}");
}
