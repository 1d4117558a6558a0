//! CROWN in floating point: all passes of a case under given choices.
//!
//! A pass is named by its target: the layer that it bounds or, one past the last layer with lines, the unsafe
//! regions. So the pass with target `t` is pass `t - 1` of a plan.

use std::mem;

use panda_verifier::relations::{Depth, Route};
use rayon::prelude::*;
use zeroize::Zeroizing;

use super::envelope::{BoundedLayer, Envelope, Pairs, zero_pairs};
use super::forms::{Forms, Mixture, sign};
use super::lines::Rule;
use super::pass::Pass;
use super::problem::Problem;
use super::rows::Buffer;
use crate::plan::Plan;

/// What can be optimised, or derivatives by it. All of it lies between 0 and 1.
#[derive(Clone)]
pub(super) struct Choices {
    /// For each target, the tilts of each layer below it, which are empty unless the pass goes through that layer.
    /// `None` stands for CROWN's.
    pub(super) tilts: Vec<Option<Vec<Pairs>>>,
    /// For each unsafe region.
    pub(super) multipliers: Zeroizing<Vec<Vec<f64>>>,
}

impl Choices {
    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let tilts = self.tilts.iter_mut().flatten().flatten().flat_map(|layer| layer.as_flattened_mut());
        tilts.chain(self.multipliers.iter_mut().flatten())
    }
}

#[derive(Clone)]
pub(super) struct Relaxation<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) depth: Depth,
    pub(super) choices: Choices,
    /// The bounds on each neuron's input, for each layer with lines.
    pub(super) bounds: Vec<Pairs>,
    /// Whether the last pass starts from flat lines.
    is_flat: bool,
}

impl<'a> Relaxation<'a> {
    /// Plain CROWN. At a limited depth, its last pass has flat lines if they do better.
    pub(super) fn plain(problem: &'a Problem<'a>, depth: Depth) -> Self {
        let crown = Self::crown(problem, depth);
        if depth == Depth::FULL {
            return crown;
        }
        let flat = crown.flattened();
        if flat.margin() > crown.margin() { flat } else { crown }
    }

    /// CROWN's own lines in every pass.
    pub(super) fn crown(problem: &'a Problem<'a>, depth: Depth) -> Self {
        let last = problem.layers_with_lines();
        let choices = Choices { tilts: vec![None; last + 1], multipliers: Zeroizing::default() };
        let mut crown = Self { problem, depth, choices, bounds: Vec::new(), is_flat: false };
        for layer in 0..last {
            crown.bounds.push(crown.bound_layer(layer));
        }
        crown.choose_single_conditions();
        crown
    }

    /// The same choices for another region of inputs. The bounds stay as they are until they are refreshed.
    pub(super) fn moved_to<'b>(&self, problem: &'b Problem<'b>) -> Relaxation<'b> {
        let Self { depth, choices, bounds, is_flat, .. } = self.clone();
        Relaxation { problem, depth, choices, bounds, is_flat }
    }

    /// The same with flat lines in the last pass.
    pub(super) fn flattened(&self) -> Self {
        let mut flat = Self { is_flat: true, ..self.clone() };
        flat.restart(self.last_target());
        flat.choose_single_conditions();
        flat
    }

    pub(super) fn last_target(&self) -> usize {
        self.problem.layers_with_lines()
    }

    pub(super) fn route(&self, target: usize) -> Route {
        if target == self.last_target() {
            Route::of_outputs(self.problem.architecture, self.problem.through_sigmoid)
        } else {
            Route::of_layer(self.problem.architecture, target, self.depth)
        }
    }

    pub(super) fn layer(&self, layer: usize) -> BoundedLayer<'_> {
        BoundedLayer { layer: &self.problem.layers[layer], bounds: &self.bounds[layer] }
    }

    /// Gives the passes from target `first` on their own tilts, from which to optimise.
    pub(super) fn restart(&mut self, first: usize) {
        for target in first..self.last_target() {
            self.choices.tilts[target] = Some(self.tilts_by_rule(target, Rule::LeastArea));
            self.bounds[target] = self.bound_layer(target);
        }
        let (last, rule) = (self.last_target(), if self.is_flat { Rule::Flat } else { Rule::LeastArea });
        self.choices.tilts[last] = Some(self.tilts_by_rule(last, rule));
    }

    /// Brings the bounds up to date after the tilts from target `first` on have changed.
    pub(super) fn refresh(&mut self, first: usize) {
        for layer in first..self.last_target() {
            self.bounds[layer] = self.bound_layer(layer);
        }
    }

    /// The same for some rising ends of one layer's neurons, numbered as in [`Forms::of_ends`].
    pub(super) fn refresh_ends(&mut self, layer: usize, ends: &[usize]) {
        let reaches = self.reaches(layer, ends);
        for (end, reach) in ends.iter().zip(reaches.iter().flat_map(|block| block.iter())) {
            self.bounds[layer][end / 2][end % 2] = sign(*end) * reach;
        }
    }

    /// A lower bound on the slack of each unsafe region.
    pub(super) fn margins(&self) -> Vec<f64> {
        self.margins_of(&self.mixtures())
    }

    /// The least margin.
    pub(super) fn margin(&self) -> f64 {
        least(&self.margins())
    }

    pub(super) fn plan(&self) -> Plan {
        let slopes_of = |target| {
            let envelopes = self.pass(target).envelopes;
            envelopes.into_iter().map(|mut envelope| mem::take(&mut *envelope.slopes)).collect()
        };
        let slopes = (1..=self.last_target())
            .map(|target| self.choices.tilts[target].as_ref().map(|_| slopes_of(target)));
        Plan { depth: self.depth, slopes: slopes.collect(), multipliers: self.choices.multipliers.to_vec() }
    }

    pub(super) fn pass(&self, target: usize) -> Pass<'a> {
        let route = self.route(target);
        let mut envelopes: Vec<Envelope> = (0..target).map(|_| Envelope::default()).collect();
        for visit in &route.visits {
            let Some(index) = visit.level.checked_sub(1) else { continue };
            let layer = self.layer(index);
            envelopes[index] = match &self.choices.tilts[target] {
                _ if !visit.goes_on => layer.intervals(),
                Some(tilts) => layer.lines(&tilts[index]),
                None => layer.lines(&layer.tilts(Rule::Crown)),
            };
        }
        Pass { problem: self.problem, route, envelopes }
    }

    pub(super) fn mixtures(&self) -> Vec<Mixture<'_>> {
        let regions = self.problem.unsafe_regions.iter().zip(self.choices.multipliers.iter());
        regions.map(|(conditions, multipliers)| (&conditions[..], &multipliers[..])).collect()
    }

    /// Cuts rising ends of a layer's neurons, numbered as in [`Forms::of_ends`], into blocks within one pixel.
    pub(super) fn blocks<'e>(&self, layer: usize, ends: &'e [usize], height: usize) -> Vec<&'e [usize]> {
        let per_pixel = 2 * self.problem.layers[layer].structure.neurons.channels;
        ends.chunk_by(|a, b| a / per_pixel == b / per_pixel).flat_map(|pixel| pixel.chunks(height)).collect()
    }

    fn tilts_by_rule(&self, target: usize, rule: Rule) -> Vec<Pairs> {
        let mut tilts = vec![Pairs::default(); target];
        for visit in self.route(target).visits.iter().filter(|visit| visit.goes_on) {
            tilts[visit.level - 1] = self.layer(visit.level - 1).tilts(rule);
        }
        tilts
    }

    fn bound_layer(&self, layer: usize) -> Pairs {
        let neurons = self.problem.layers[layer].bias.len();
        let reaches = self.reaches(layer, &Vec::from_iter(0..2 * neurons));
        let mut bounds = zero_pairs(neurons);
        for (end, reach) in reaches.iter().flat_map(|block| block.iter()).enumerate() {
            bounds[end / 2][end % 2] = sign(end) * reach;
        }
        bounds
    }

    /// An upper bound on the form of each end, in blocks.
    fn reaches(&self, layer: usize, ends: &[usize]) -> Vec<Buffer> {
        let pass = self.pass(layer);
        let blocks = self.blocks(layer, ends, pass.block_height());
        blocks.par_iter().map(|ends| pass.bounds(Forms::of_ends(self.problem, layer, ends))).collect()
    }

    fn margins_of(&self, mixtures: &[Mixture]) -> Vec<f64> {
        let pass = self.pass(self.last_target());
        let blocks = mixtures.par_chunks(pass.block_height()).flat_map_iter(|mixtures| {
            let bounds = pass.bounds(Forms::of_mixtures(self.problem, mixtures));
            (0..bounds.len()).map(move |row| -bounds[row])
        });
        blocks.collect()
    }

    /// Puts all of each region's weight on its best condition.
    pub(super) fn choose_single_conditions(&mut self) {
        let regions = &self.problem.unsafe_regions;
        let singles: Vec<Mixture> =
            regions.iter().flat_map(|all| all.chunks(1)).map(|one| (one, &[1.0][..])).collect();
        let mut margins = self.margins_of(&singles).into_iter();
        let choose = |conditions: usize| {
            let best = margins.by_ref().take(conditions).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            (0..conditions).map(|index| f64::from(best.is_some_and(|best| best.0 == index))).collect()
        };
        self.choices.multipliers = Zeroizing::new(regions.iter().map(Vec::len).map(choose).collect());
    }
}

/// NaN counts as the worst.
pub(super) fn least(margins: &[f64]) -> f64 {
    margins
        .iter()
        .map(|&margin| if margin.is_nan() { f64::NEG_INFINITY } else { margin })
        .fold(f64::INFINITY, f64::min)
}
