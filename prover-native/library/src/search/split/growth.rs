//! Grows the tree of a case, breadth first.

use std::collections::VecDeque;

use panda_verifier::statement::Case;
use rayon::prelude::*;

use super::boxes::{BoundedBox, Bounder, Breach};
use super::cutting::{Division, divide_all};
use super::hunt::last_breach;
use super::pace::{HOPELESS_BOXES, Pace};
use super::tree::{Cut, Leaf, Splitting, Tree, case_within, ends_of, free_inputs, volume_share};
use crate::engine::GridNetwork;
use crate::plan::{Plan, Strategy};
use crate::search::assess;
use crate::search::problem::Problem;

/// So many boxes are cut at once, whatever the number of threads.
const ROUND: usize = 32;
/// Of one climb for one box.
const STEPS: usize = 40;
/// Beyond this, a leaf keeps its plan only if [`assess`] cannot find one again.
const PLAN_BYTES: usize = 16 << 20;

/// Looks for at most `most_boxes` certified boxes that cover a case. The limit only stops the search and never
/// steers it, so every limit that a tree fits gives that tree.
pub(crate) fn split(grid: &GridNetwork, case: &Case, strategy: Strategy, most_boxes: usize) -> Splitting {
    grow(grid, case, strategy, most_boxes, PLAN_BYTES)
}

/// The same with room for so many bytes of plans.
pub(in crate::search) fn grow(
    grid: &GridNetwork,
    case: &Case,
    strategy: Strategy,
    most_boxes: usize,
    plan_room: usize,
) -> Splitting {
    let problem = Problem::new(grid.network(), case);
    let growth = Growth {
        bounder: Bounder::new(grid, case, &problem, strategy, STEPS),
        strategy,
        // Room for all cuts, since a vector that grows leaves copies behind.
        tree: Tree { cuts: Vec::with_capacity(most_boxes), leaves: Vec::new() },
        open: VecDeque::new(),
        pace: Pace::new(free_inputs(&ends_of(case)).len()),
        plan_room,
    };
    growth.run(most_boxes).unwrap_or_else(|Breach(input)| Splitting::Breach(input))
}

enum Node {
    Closed(Leaf),
    Open(usize, BoundedBox),
}

struct Growth<'a> {
    bounder: Bounder<'a>,
    strategy: Strategy,
    tree: Tree,
    /// Each with the number of its node.
    open: VecDeque<(usize, BoundedBox)>,
    pace: Pace,
    /// The bytes that are left for plans.
    plan_room: usize,
}

impl Growth<'_> {
    fn run(mut self, most_boxes: usize) -> Result<Splitting, Breach> {
        let root = self.examine(0, self.bounder.bound_root()?);
        self.add(root);
        while !self.open.is_empty() {
            let fewest_boxes = self.tree.leaves.len() + 2 * self.open.len();
            if fewest_boxes > most_boxes {
                return self.give_up(most_boxes);
            }
            let oldest: Vec<&BoundedBox> = self.open.iter().take(ROUND).map(|(_, bounded)| bounded).collect();
            let Some(divisions) = divide_all(&self.bounder, &oldest)? else {
                return self.give_up(most_boxes);
            };
            self.pace.record(oldest.into_iter().zip(&divisions));
            self.replace_oldest(divisions);
            let boxes_ahead: f64 = self.open.iter().map(|(_, bounded)| self.pace.boxes_for(bounded)).sum();
            if boxes_ahead > HOPELESS_BOXES {
                return self.give_up(most_boxes);
            }
        }
        Ok(Splitting::Certified(self.tree))
    }

    fn replace_oldest(&mut self, divisions: Vec<Division>) {
        let mut sides = Vec::new();
        for ((node, _), division) in self.open.drain(..divisions.len()).zip(divisions) {
            let (input, first_child) = (division.input, 2 * self.tree.cuts.len() + 1);
            self.tree.cuts.push(Cut { node, input, at: division.sides[0].ends[input][1] });
            sides.extend((first_child..).zip(division.sides));
        }
        let nodes: Vec<Node> = sides.into_par_iter().map(|(node, side)| self.examine(node, side)).collect();
        nodes.into_iter().for_each(|node| self.add(node));
    }

    fn examine(&self, node: usize, mut bounded: BoundedBox) -> Node {
        let Some(margin) = self.bounder.certify(&mut bounded) else { return Node::Open(node, bounded) };
        let case = case_within(self.bounder.case, &bounded.ends);
        let mut leaf = Leaf { node, case, margin, plan: bounded.plan };
        if self.plan_room == 0 {
            let again = assess(self.bounder.grid, &leaf.case, self.strategy);
            if let Some(margin) = again.margin.filter(|_| again.certified()) {
                (leaf.margin, leaf.plan) = (margin, None);
            }
        }
        Node::Closed(leaf)
    }

    fn add(&mut self, node: Node) {
        match node {
            Node::Open(node, bounded) => self.open.push_back((node, bounded)),
            Node::Closed(leaf) => {
                self.plan_room = self.plan_room.saturating_sub(leaf.plan.as_ref().map_or(0, bytes_of));
                self.tree.leaves.push(leaf);
            }
        }
    }

    /// Attacks once more, since a breach says more than an open tree.
    fn give_up(&self, most_boxes: usize) -> Result<Splitting, Breach> {
        let open = self.open.iter().map(|(_, bounded)| bounded).collect();
        if let Some(breach) = last_breach(&self.bounder, open, most_boxes) {
            return Err(breach);
        }
        let whole = ends_of(self.bounder.case);
        let shares = self.tree.leaves.iter().map(|leaf| volume_share(&ends_of(&leaf.case), &whole));
        let margin = self.open.iter().map(|(_, bounded)| bounded.margin).fold(0.0, f64::min);
        Ok(Splitting::Open { margin, closed: shares.fold(0.0, |sum, share| sum + share) })
    }
}

fn bytes_of(plan: &Plan) -> usize {
    plan.slopes.iter().flatten().flatten().map(|layer| size_of_val(&layer[..])).sum()
}
