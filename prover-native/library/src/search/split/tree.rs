//! What splitting finds, and the geometry of its boxes.

use panda_verifier::statement::{Case, Extent};
use zeroize::{Zeroize, Zeroizing};

use crate::plan::Plan;

/// Both ends of each input's range, in the order and the integer units of `Case::centre`.
pub(crate) type Ends = Vec<[i64; 2]>;

/// Node 0 is the case's own box. Cut number `k` gives node `2k + 1`, whose `input` ends at `at`, and node `2k + 2`,
/// where it starts at `at`.
#[derive(Clone, PartialEq)]
pub(crate) struct Cut {
    pub node: usize,
    pub input: usize,
    pub at: i64,
}

/// A node that is not cut.
#[derive(Clone, PartialEq)]
pub(crate) struct Leaf {
    pub node: usize,
    pub case: Case,
    /// In the certificate's own arithmetic. It is positive.
    pub margin: f64,
    /// `None` if [`assess`](crate::search::assess) finds a plan with this margin again.
    pub plan: Option<Plan>,
}

/// There is one leaf more than there are cuts.
#[derive(Clone, PartialEq)]
pub(crate) struct Tree {
    pub cuts: Vec<Cut>,
    pub leaves: Vec<Leaf>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Splitting {
    Certified(Tree),
    /// An input, in a claim's order, whose slack is not positive.
    Breach(Vec<f64>),
    /// The boxes were not enough. `margin` is the least bound among the open ones, and `closed` is the share of
    /// the volume that is certified.
    Open {
        margin: f64,
        closed: f64,
    },
}

// Cuts tell of the weights.
impl Drop for Cut {
    fn drop(&mut self) {
        self.node.zeroize();
        self.input.zeroize();
        self.at.zeroize();
    }
}

// So do the boxes between them.
impl Drop for Leaf {
    fn drop(&mut self) {
        wipe_box(&mut self.case);
    }
}

pub(super) fn wipe_box(case: &mut Case) {
    case.centre.zeroize();
    if let Extent::Box(halves) = &mut case.extent {
        halves.zeroize();
    }
}

/// A ball gives the box around it.
pub(super) fn ends_of(case: &Case) -> Zeroizing<Ends> {
    let half = |input: usize| match &case.extent {
        Extent::Box(halves) => halves[input],
        Extent::Ball(radius) => *radius,
    };
    let centres = case.centre.iter().enumerate();
    Zeroizing::new(centres.map(|(input, centre)| [centre - half(input), centre + half(input)]).collect())
}

/// The case on another box, whose widths are even.
pub(super) fn case_within(case: &Case, ends: &Ends) -> Case {
    let halves: Vec<i64> = ends.iter().map(|[low, high]| (high - low) / 2).collect();
    let centre = ends.iter().zip(&halves).map(|([low, _], half)| low + half).collect();
    Case { centre, extent: Extent::Box(halves), ..case.clone() }
}

/// The inputs whose range has room for a cut. Rounding alone gives an input a width of up to 4 units.
pub(super) fn free_inputs(ends: &Ends) -> Vec<usize> {
    (0..ends.len()).filter(|&input| ends[input][1] - ends[input][0] > 4).collect()
}

/// The boxes below and above a cut of a free input, with this share of its range below. Widths stay even, so that a
/// centre and a half-width give each box exactly.
pub(super) fn sides(ends: &Ends, input: usize, share: f64) -> [Zeroizing<Ends>; 2] {
    let [low, high] = ends[input];
    let pairs = (high - low) / 2;
    let at = low + 2 * ((pairs as f64 * share) as i64).clamp(1, pairs - 1);
    [[low, at], [at, high]].map(|range| {
        let mut side = Zeroizing::new(ends.clone());
        side[input] = range;
        side
    })
}

/// The share of the volume of `whole` that a box inside it has. Fixed inputs do not count.
pub(super) fn volume_share(ends: &Ends, whole: &Ends) -> f64 {
    let width = |[low, high]: [i64; 2]| (high - low) as f64;
    free_inputs(whole).into_iter().map(|input| width(ends[input]) / width(whole[input])).product()
}
