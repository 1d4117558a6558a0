//! Optimises the lines of a box, starting from those of the box that it was cut from.

use panda_verifier::relations::Depth;
use zeroize::Zeroizing;

use crate::plan::Shape;
use crate::search::optimise::{Adam, affordable_steps, climb};
use crate::search::relaxation::{Relaxation, least};

/// Lower than for a whole case, since the lines start near their best.
const FIRST_RATE: f64 = 0.2;
/// Progress is judged over this many steps.
const WINDOW: usize = 4;
/// A climb ends if this many more windows at the same pace would miss its goal.
const PATIENCE: f64 = 3.0;
/// Most climbs for one box.
const CLIMBS: usize = 3;

/// The ends of each layer's neurons whose bounds shape a line. In a small box most ReLUs keep their sign, so it is
/// several times cheaper to bound only the others. The margin is then a guess, since the pass that a proof runs
/// may not show those signs again.
pub(super) struct Watched(Zeroizing<Vec<Vec<usize>>>);

impl Watched {
    pub(super) fn of(relaxation: &Relaxation) -> Self {
        let mut watched = Zeroizing::new(Vec::new());
        for (layer, bounds) in relaxation.problem.layers.iter().zip(&relaxation.bounds) {
            let only_signs_count = relaxation.depth == Depth::FULL
                && layer.structure.pool.is_none()
                && matches!(Shape::of(layer.activation), Shape::Bent { .. });
            let is_settled = |[lower, upper]: [f64; 2]| only_signs_count && (lower >= 0.0 || upper <= 0.0);
            watched.push((0..2 * bounds.len()).filter(|end| !is_settled(bounds[end / 2])).collect());
        }
        Self(watched)
    }

    pub(super) fn refresh(&self, relaxation: &mut Relaxation, first: usize) {
        for (layer, ends) in self.0.iter().enumerate().skip(first).filter(|(_, ends)| !ends.is_empty()) {
            relaxation.refresh_ends(layer, ends);
        }
    }
}

/// Which passes are optimised, and for how long.
#[derive(Clone, Copy)]
pub(super) struct Ascent {
    /// The target of the first such pass.
    pub(super) first: usize,
    most_steps: usize,
}

impl Ascent {
    /// `None` if the network is too large for a single step.
    pub(super) fn new(relaxation: &Relaxation, most_steps: usize) -> Option<Self> {
        let hidden_passes_count = relaxation.depth.levels() > 0 && affordable_steps(relaxation, 1) > 0;
        let last = relaxation.last_target();
        let first = if hidden_passes_count { last.min(1) } else { last };
        let most_steps = most_steps.min(affordable_steps(relaxation, first));
        (most_steps > 0).then_some(Self { first, most_steps })
    }

    /// Returns the margin of the state that it leaves. A positive one rests on fresh bounds for every neuron.
    pub(super) fn optimise(self, relaxation: &mut Relaxation, goal: f64) -> f64 {
        for _ in 0..CLIMBS {
            let guess = self.climb_watched(relaxation, goal);
            if guess <= 0.0 {
                return guess;
            }
            relaxation.refresh(0);
            if relaxation.margin() > 0.0 {
                break;
            }
        }
        relaxation.margin()
    }

    /// Climbs until the margin reaches `goal` or stalls, and leaves the best state that it met.
    fn climb_watched(self, relaxation: &mut Relaxation, goal: f64) -> f64 {
        let (watched, mut current) = (Watched::of(relaxation), relaxation.clone());
        let mut adam = Adam::new(&mut current.choices, FIRST_RATE);
        let (mut best, mut records) = (f64::NEG_INFINITY, Vec::new());
        loop {
            let margins = current.margins();
            let margin = least(&margins);
            if margin > best {
                (*relaxation, best) = (current.clone(), margin);
            }
            records.push(best);
            let is_spent = records.len() > self.most_steps || has_stalled(&records, goal);
            if !margin.is_finite() || margin >= goal || is_spent {
                return best;
            }
            climb(&mut current, &mut adam, self.first, &margins, goal);
            watched.refresh(&mut current, self.first);
        }
    }
}

fn has_stalled(records: &[f64], goal: f64) -> bool {
    let Some(&[earlier, .., latest]) = records.last_chunk::<{ WINDOW + 1 }>() else { return false };
    latest + (latest - earlier) * PATIENCE < goal
}
