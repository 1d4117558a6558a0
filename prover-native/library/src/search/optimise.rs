//! alpha-CROWN: gradient ascent on the least margin, over the tilts and the multipliers.

use zeroize::Zeroizing;

use super::gradient::gradient;
use super::relaxation::{Choices, Relaxation, least};
use super::rows::dot;
use super::work::row_work;

const STEPS: usize = 100;
const FIRST_RATE: f64 = 0.3;
/// Progress is judged over this many steps.
const WINDOW: usize = 6;
/// The multiply-adds that one run may spend on bounds. It limits the steps on large networks.
const WORK: f64 = 3e11;

/// Optimises the passes from target `first` on, until the least margin reaches `goal` or stalls below 0.
/// Returns the best state that it met, and its margin.
pub(super) fn optimise<'a>(start: &Relaxation<'a>, first: usize, goal: f64) -> (Relaxation<'a>, f64) {
    let steps = affordable_steps(start, first);
    let mut best = (start.clone(), start.margin());
    if steps == 0 {
        return best;
    }
    let mut current = start.clone();
    current.restart(first);
    let mut adam = Adam::new(&mut current.choices, FIRST_RATE);
    let mut records: Vec<f64> = Vec::new();
    loop {
        let margins = current.margins();
        let margin = least(&margins);
        if margin > best.1 {
            best = (current.clone(), margin);
        }
        records.push(records.last().map_or(margin, |record| record.max(margin)));
        if !margin.is_finite() || margin >= goal || records.len() > steps || is_hopeless(&records, steps) {
            return best;
        }
        climb(&mut current, &mut adam, first, &margins, goal);
        current.refresh(first);
    }
}

/// One step from a state whose margins are these, and short of the goal. It leaves the bounds out of date.
pub(super) fn climb(current: &mut Relaxation, adam: &mut Adam, first: usize, margins: &[f64], goal: f64) {
    let margin = least(margins);
    // A soft minimum, which sharpens as the goal comes near.
    let softness = 0.25 * (goal - margin);
    let mut weights: Vec<f64> = margins.iter().map(|other| libm::exp((margin - other) / softness)).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    let mut gradient = gradient(current, &weights, first);
    // Multipliers count only in proportion to each other.
    for (by, multipliers) in gradient.multipliers.iter_mut().zip(current.choices.multipliers.iter()) {
        let mean = dot(by, multipliers);
        by.iter_mut().for_each(|by| *by -= mean);
    }
    adam.ascend(&mut current.choices, &mut gradient);
    current.choices.multipliers.iter_mut().for_each(|multipliers| normalise(multipliers));
}

/// How many steps the passes from target `first` on may take. It depends on no weight.
pub(super) fn affordable_steps(relaxation: &Relaxation, first: usize) -> usize {
    let (problem, last) = (relaxation.problem, relaxation.last_target());
    let mut step_work = 0.0;
    for target in first..=last {
        let rows =
            if target == last { problem.unsafe_regions.len() } else { 2 * problem.layers[target].bias.len() };
        step_work += rows as f64 * row_work(problem.architecture, &relaxation.route(target));
    }
    STEPS.min((WORK / step_work) as usize)
}

/// Whether the margin would stay negative even if it kept its recent pace for half of the steps that are left.
fn is_hopeless(records: &[f64], steps: usize) -> bool {
    let [earlier, .., latest] = records[records.len().saturating_sub(WINDOW + 1)..] else { return false };
    let windows_left = (steps - records.len()) as f64 / WINDOW as f64;
    records.len() > WINDOW && latest + (latest - earlier) * windows_left * 0.5 < 0.0
}

pub(super) fn normalise(multipliers: &mut [f64]) {
    let (total, count) = (multipliers.iter().sum::<f64>(), multipliers.len() as f64);
    multipliers.iter_mut().for_each(|one| *one = if total > 0.0 { *one / total } else { 1.0 / count });
}

/// Adam (Kingma and Ba) with a falling rate, for values between 0 and 1.
pub(super) struct Adam {
    moments: Zeroizing<Vec<[f64; 2]>>,
    first_rate: f64,
    step: f64,
}

impl Adam {
    const DECAY: f64 = 0.96;
    /// Shorter than is usual, since gradients are exact and shrink fast as the bounds tighten.
    const MEMORY: [f64; 2] = [0.6, 0.9];

    pub(super) fn new(choices: &mut Choices, first_rate: f64) -> Self {
        Self { moments: Zeroizing::new(vec![[0.0; 2]; choices.values_mut().count()]), first_rate, step: 0.0 }
    }

    fn ascend(&mut self, choices: &mut Choices, gradient: &mut Choices) {
        let rate = self.first_rate * libm::pow(Self::DECAY, self.step);
        self.step += 1.0;
        let filled = Self::MEMORY.map(|memory| 1.0 - libm::pow(memory, self.step));
        for ((value, by), [mean, square]) in
            choices.values_mut().zip(gradient.values_mut()).zip(self.moments.iter_mut())
        {
            *mean = *by + Self::MEMORY[0] * (*mean - *by);
            *square = *by * *by + Self::MEMORY[1] * (*square - *by * *by);
            let change = rate * (*mean / filled[0]) / (*square / filled[1]).sqrt();
            if change.is_finite() {
                *value = (*value + change).clamp(0.0, 1.0);
            }
        }
    }
}
