//! Cheats about the boxes of a split case.

use panda_verifier::protocol::Shared;
use panda_verifier::relations::checks::*;
use rayon::prelude::*;

use super::private::{assert_limbs_needed, assert_needed, lies};
use super::*;
use crate::engine::Lines;
use crate::plan::Parent;
use crate::testing::network_of;

/// Both ends of two inputs, in value units.
type Ends = [[i64; 2]; 2];

const SQUARE: Ends = [[0, 12], [0, 12]];
pub(super) const HALVES: [Ends; 2] = [[[0, 6], [0, 12]], [[6, 12], [0, 12]]];

fn middles_and_half_widths(ends: Ends) -> [Vec<i64>; 2] {
    [ends.map(|[low, high]| (low + high) / 2).into(), ends.map(|[low, high]| (high - low) / 2).into()]
}

/// The claim is that the first input stays below `limit`. The leaves are committed.
fn with_leaves(root: Ends, leaves: [Ends; 2], limit: i128) -> Setting {
    let ([centre, half_widths], private) = (middles_and_half_widths(root), Default::default());
    let unsafe_regions = vec![vec![Halfspace { terms: vec![(0, -1)], bound: -limit, scale: 1.0 }]];
    let case =
        Case { centre, extent: Extent::Box(half_widths), unsafe_regions, through_sigmoid: false, private };
    let mut setting = Setting::new(network_of(&[&[&[1.0, 0.0, 0.0]]], Relu, Tail::None), case);
    let lines = Lines::new(2, 4, |leaf, cells| {
        cells.copy_from_slice(&middles_and_half_widths(leaves[leaf]).concat())
    });
    let shape = Shared { labels: 0, leaves: 2 };
    let opened =
        Opened::new(&setting.grid, &SEED, None, Some((shape, CONTEXT, [Lines::default(), lines]))).unwrap();
    setting.checker.add_shared(CONTEXT, 0..0, shape, opened.shared_proof.as_ref().unwrap()).unwrap();
    setting.opening(opened)
}

/// The root is cut along its first input.
fn cut(root: Ends, place: i64, leaves: [Ends; 2]) -> Setting {
    let parents = [Parent { node: 0, cut: Some((0, place)) }].into_iter();
    Setting { tree: Some(Cover::new(root.into(), parents, vec![1, 2], 2)), ..with_leaves(root, leaves, 0) }
}

pub(super) fn halved(leaves: [Ends; 2]) -> Setting {
    cut(SQUARE, 6, leaves)
}

#[test]
fn leaves_that_hold_the_children_of_a_cut_are_accepted() {
    for leaves in [HALVES, [SQUARE; 2]] {
        let setting = halved(leaves);
        assert_eq!(setting.verify(&setting.prove(&setting.attempt(&[]))), Ok(()));
    }
}

fn assert_enforced(check: Check) {
    let ([left, right], all) = (HALVES, [0, 12]);
    let lie = |setting: Setting, about, first, values: &[i128]| {
        assert_needed(check, &setting, &lies(&setting, about, first, values));
    };
    match check {
        PARENT | PLACE => assert_limbs_needed(check, &halved(HALVES)),
        // The children would then be two edges of the square.
        AXIS => lie(halved([[[0, 0], [0, 18]], [[12, 12], [-6, 12]]]), AXIS, 0, &[2, -1]),
        // A cut along two axes leaves two corners out.
        ONE_AXIS_AT_MOST => lie(halved([[[0, 6]; 2], [[6, 12]; 2]]), AXIS, 0, &[1, 1]),
        // Twice one leaf less the other reaches beyond both.
        PAIRING => lie(halved([[[2, 8], all], [[4, 10], all]]), PAIRING, 3, &[0, 2, -1, 0, -1, 2]),
        // A child at the origin lies within no offer at all.
        NEED_IS_MET => lie(cut([all, [0, 0]], 0, [right, SQUARE]), PAIRING, 3, &[0, 0, 0]),
        // A leaf is missing, and its child leans on its own parent.
        OFFER_IS_USED_ONCE => lie(halved([left, left]), PAIRING, 6, &[1, 0, 0]),
        // A gap, and a repeated leaf, on either side.
        OFFER_STARTS_BEFORE => {
            assert_needed(check, &halved([left, [[8, 12], all]]), &[]);
            assert_needed(check, &halved([right, right]), &[]);
        }
        OFFER_ENDS_AFTER => {
            assert_needed(check, &halved([[[0, 4], all], right]), &[]);
            assert_needed(check, &halved([left, left]), &[]);
        }
        _ => panic!("{} has no cheat", check.name),
    }
}

#[test]
fn every_check_of_covers_is_needed_and_enforced() {
    OF_COVERS.par_iter().copied().for_each(assert_enforced);
}

#[test]
fn the_boxes_of_another_claim_cover_nothing() {
    let mut setting = halved(HALVES);
    let honest = setting.prove(&setting.attempt(&[]));
    setting.case.centre[1] += 2;
    assert_eq!(setting.verify(&honest), Err(Rejection::Invalid));
    assert!(setting.rejects(&setting.attempt(&[])));
}

#[test]
fn an_inverted_parent_holds_no_root() {
    let setting = halved(HALVES);
    let [low, high] = named(&setting.circuit(), PARENT)[..] else { panic!("a parent has two ends") };
    let lies = [(low, 12), (high, 0)].map(|(tensor, end)| Lie { tensor, cell: 0, value: I256::new(end) });
    assert!(setting.rejects(&setting.attempt(&lies)));
}

/// Its half-width counts as positive, in its batch as in its cover.
#[test]
fn an_inverted_leaf_is_not_empty() {
    let inverted = [[units(1.0), units(-1.0)], [0, 0]];
    for (limit, holds) in [(1.5, true), (0.5, false)] {
        let mut setting = with_leaves(SQUARE, [inverted; 2], units(limit).into());
        setting.case = Split { case: setting.case, boxes: 2, first_leaf: 0 }.leaf(0);
        assert_eq!(setting.rejects(&setting.attempt(&[])), !holds);
        let circuit = setting.circuit();
        let half_widths = named(&circuit, STORED)[1];
        let is_their_size =
            |each: &Definition<Advice>| matches!(each.source, Source::Blend { of, .. } if of == half_widths);
        let tensor = circuit.definitions.iter().position(is_their_size).unwrap();
        assert_eq!(cell(&setting.attempt(&[]).values[tensor], 0), I256::from(units(1.0)));
        assert!(setting.rejects(&setting.attempt(&[Lie { tensor, cell: 0, value: I256::ZERO }])));
    }
}
