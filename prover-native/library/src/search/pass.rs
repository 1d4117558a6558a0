//! One backward pass of CROWN over a block of forms, and its derivatives.

use panda_base::interrupt::checkpoint;
use panda_verifier::relations::{Route, Visit};

use super::envelope::Envelope;
use super::forms::Forms;
use super::layer::FloatLayer;
use super::patch::Patch;
use super::problem::Problem;
use super::rows::{Buffer, Rows};

/// A block has at most so many rows, and fewer if they would have more entries than this on all levels together.
/// Its size depends on the architecture alone, so that no sum depends on the number of threads.
const BLOCK_ROWS: usize = 200;
const BLOCK_ENTRIES: u64 = 1 << 21;

pub(super) struct Pass<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) route: Route,
    /// For each layer below the target. Those that the route leaves out are empty.
    pub(super) envelopes: Vec<Envelope>,
}

impl Pass<'_> {
    pub(super) fn block_height(&self) -> usize {
        let length: u64 =
            self.route.visits.iter().map(|visit| visit.row_length(self.problem.architecture)).sum();
        ((BLOCK_ENTRIES / length) as usize).clamp(1, BLOCK_ROWS)
    }

    /// An upper bound on each form over the input region.
    pub(super) fn bounds(&self, forms: Forms) -> Buffer {
        self.substitute(forms, |_, _| ())
    }

    /// Adds the derivatives of the weighted sum of the bounds by the envelopes. Returns the values on each level at
    /// which each form meets its bound; they are its derivatives by its own coefficients.
    ///
    /// A bound is its form's value at one input, in the network whose activations are the lines that the row
    /// chose. So running that network forward gives all the derivatives.
    pub(super) fn differentiate(
        &self,
        forms: Forms,
        weights: &[f64],
        by: &mut [Envelope],
    ) -> Vec<Option<Rows>> {
        let mut trail = Vec::new();
        self.substitute(forms, |visit, rows| trail.push((visit, rows.clone())));
        let mut values = self.problem.empty_levels();
        for (visit, mut rows) in trail.into_iter().rev() {
            let Some(index) = visit.level.checked_sub(1) else {
                self.problem.inputs.move_to_extremes(&mut rows);
                values[0] = Some(rows);
                continue;
            };
            let (layer, envelope) = (&self.problem.layers[index], &self.envelopes[index]);
            let mut outputs = rows.clone();
            outputs.update(&envelope.intercepts, |entry, intercepts| *entry = intercepts[side(*entry)]);
            add_by_intercepts(&rows, weights, &mut by[index].intercepts);
            if visit.goes_on {
                let neurons = layer.forward(&values, rows.height(), layer.neurons_under(rows.patch));
                let (taps, by_slopes) = (Taps::new(layer, rows.patch), &mut by[index].slopes);
                for (((row, neurons), outputs), weight) in
                    rows.iter().zip(neurons.iter()).zip(outputs.iter_mut()).zip(weights)
                {
                    taps.for_each(|output, neuron, slope| {
                        let side = side(row[output]);
                        by_slopes[slope][side] += weight * row[output] * neurons[neuron];
                        outputs[output] += envelope.slopes[slope][side] * neurons[neuron];
                    });
                }
            }
            values[visit.level] = Some(outputs);
        }
        values
    }

    pub(super) fn zero_derivatives(&self) -> Vec<Envelope> {
        self.envelopes.iter().map(Envelope::zeros_like).collect()
    }

    /// Replaces each level by its envelope, highest first, until only the constants are left.
    fn substitute(&self, mut forms: Forms, mut record: impl FnMut(Visit, &Rows)) -> Buffer {
        for &visit in &self.route.visits {
            checkpoint();
            let Some(rows) = forms.levels[visit.level].take() else { continue };
            record(visit, &rows);
            let Some(index) = visit.level.checked_sub(1) else {
                self.problem.inputs.add_support(rows, &mut forms.constants);
                continue;
            };
            let (layer, envelope) = (&self.problem.layers[index], &self.envelopes[index]);
            add_intercepts(&rows, &envelope.intercepts, &mut forms.constants);
            if visit.goes_on {
                forms.add_neurons(layer, &times_slopes(layer, rows, &envelope.slopes));
            }
        }
        forms.constants
    }
}

/// A positive coefficient takes the upper line, and a negative one the lower.
fn side(coefficient: f64) -> usize {
    usize::from(coefficient < 0.0)
}

fn add_intercepts(rows: &Rows, intercepts: &[[f64; 2]], constants: &mut [f64]) {
    for strip in rows.patch.strips() {
        for (row, constant) in rows.iter().zip(&mut *constants) {
            let terms = row[strip.in_patch.clone()].iter().zip(&intercepts[strip.in_volume.clone()]);
            *constant += terms.map(|(&entry, pair)| entry * pair[side(entry)]).sum::<f64>();
        }
    }
}

fn add_by_intercepts(rows: &Rows, weights: &[f64], by_intercepts: &mut [[f64; 2]]) {
    for strip in rows.patch.strips() {
        for (row, weight) in rows.iter().zip(weights) {
            let terms = row[strip.in_patch.clone()].iter().zip(&mut by_intercepts[strip.in_volume.clone()]);
            terms.for_each(|(&entry, by_pair)| by_pair[side(entry)] += weight * entry);
        }
    }
}

/// Turns coefficients of a layer's outputs into coefficients of its neurons' inputs.
fn times_slopes(layer: &FloatLayer, mut rows: Rows, slopes: &[[f64; 2]]) -> Rows {
    if layer.structure.pool.is_none() {
        rows.update(slopes, |entry, pair| *entry *= pair[side(*entry)]);
        return rows;
    }
    let taps = Taps::new(layer, rows.patch);
    let mut neurons = Rows::zeros(rows.height(), layer.neurons_under(rows.patch));
    for (row, neurons) in rows.iter().zip(neurons.iter_mut()) {
        taps.for_each(|output, neuron, slope| {
            neurons[neuron] += row[output] * slopes[slope][side(row[output])]
        });
    }
    neurons
}

/// Which slope joins which output of a patch to which neuron under it.
struct Taps {
    /// For each pixel and each tap that is not padding: the first channel's output, neuron and slope.
    firsts: Vec<[usize; 3]>,
    channels: usize,
    per_output: usize,
}

impl Taps {
    fn new(layer: &FloatLayer, outputs: Patch) -> Self {
        let (neurons, per_output) = (layer.neurons_under(outputs), layer.structure.pool_taps());
        let mut firsts = Vec::new();
        for position in outputs.positions() {
            let [output, cell] =
                [outputs, Patch::whole(outputs.volume)].map(|patch| patch.first_cell(position));
            for (tap, neuron) in neurons.taps(layer.structure.pool_windows(), position).enumerate() {
                firsts.extend(neuron.map(|neuron| [output, neuron, cell * per_output + tap]));
            }
        }
        Self { firsts, channels: outputs.volume.channels, per_output }
    }

    fn for_each(&self, mut visit: impl FnMut(usize, usize, usize)) {
        for &[output, neuron, slope] in &self.firsts {
            for channel in 0..self.channels {
                visit(output + channel, neuron + channel, slope + channel * self.per_output);
            }
        }
    }
}
