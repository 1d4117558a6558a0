//! Walks up the network, bounding each layer by a backward pass.
//!
//! Each level has a point `mid`, and everything is measured from it: `d = h - mid`. A layer's neurons are
//! `z = W h + b`, summed over its links. With `w = side W d`, every network within one grid step has
//!
//! ```text
//! side z <= w + shift        and        -reach of the other side <= w <= reach
//! ```

use alloc::{collections::BTreeMap, vec, vec::Vec};

use super::backward::Pass;
use super::curve::Tables;
use super::input::input_level;
use super::lines::{Bounded, Gadget, Lines};
use super::weights::LayerWeights;
use super::windows::{level_shape, read_by, tap_counts};
use super::{Advice, Choice, Depth, Group, Neurons, Relations, Route, Subject, checks::*};
use crate::circuit::{Contraction, Expression, Index, Sign, Tensor};
use crate::proof::{Result, part};
use crate::statement::{Activation, Architecture, VALUE_FRACTION, Window};

/// What is known of the values `h` on one level.
pub(super) struct Level {
    pub mid: Tensor,
    /// For each pixel, at least the sum of `|h|` over its channels.
    pub magnitude: Tensor,
    pub region: Region,
}

impl Level {
    /// `size` is at least `|mid|`.
    pub fn of_box(builder: &mut Relations, mid: Tensor, size: Expression, radius: Tensor) -> Self {
        let magnitude = builder.derive(ALIAS, (size + &radius).summed(3));
        let energy = builder.derive(ENERGY, (&radius * &radius).summed(3));
        Self { mid, magnitude, region: Region::Box { radius, energy } }
    }
}

/// Where `d` lies.
pub(super) enum Region {
    /// `|d| <= radius`. `energy` is the sum of `radius^2` over each pixel's channels.
    Box { radius: Tensor, energy: Tensor },
    /// Only on level 0: for each case, at least the Euclidean length of `d`.
    Ball(Tensor),
}

/// One group of cases on its way up.
pub(super) struct Walk<'a> {
    pub architecture: &'a Architecture,
    pub weights: &'a [LayerWeights],
    pub group: usize,
    pub cases: usize,
    pub levels: Vec<Level>,
    /// For each layer that has been climbed.
    gadgets: Vec<Gadget>,
    /// By level, the grid of a pass's rows, and their windows. Passes that agree in these share a spread.
    spreads: BTreeMap<(usize, [usize; 2], [Window; 2]), Tensor>,
}

impl<'a> Walk<'a> {
    pub fn new(
        builder: &mut Relations,
        subject: Subject<'a>,
        weights: &'a [LayerWeights],
        number: usize,
        group: &Group<'_>,
    ) -> Result<Self> {
        let (levels, cases) = (vec![input_level(builder, subject, number, group)?], group.cases.len());
        Ok(Self {
            architecture: subject.architecture,
            weights,
            group: number,
            cases,
            levels,
            gadgets: vec![],
            spreads: BTreeMap::new(),
        })
    }

    pub fn advice(&self, choice: Choice) -> Advice {
        Advice { group: self.group, choice }
    }

    /// The number of the first layer that has not been climbed, and of the highest level.
    pub fn top(&self) -> usize {
        self.gadgets.len()
    }

    /// Goes up by one layer.
    pub fn climb(
        &mut self,
        builder: &mut Relations,
        tables: &mut Tables,
        activation: Activation,
        depth: Depth,
    ) -> Result<()> {
        let (number, layer) = (self.top(), part(&self.architecture.layers, self.top())?);
        let (shifts, reaches) = (self.shifts(builder)?, self.reaches(builder, depth)?);
        let ends = [&shifts[0] + &reaches[0], &shifts[1] + &reaches[1]].map(|end| builder.derive(ALIAS, end));
        let neurons = Neurons { layer: number, activation, ends };

        let shape = level_shape(self.cases, layer.output());
        let mut mid_part = |positive| {
            builder.chosen(MID, &shape, self.advice(Choice::Mid { neurons: neurons.clone(), positive }))
        };
        // A ReLU's values are never negative.
        let plus = mid_part(true);
        let minus =
            if activation == Activation::Relu { Expression::default() } else { (&mid_part(false)).into() };
        let mid = builder.derive(ALIAS, &plus - minus.clone());

        let bounded = Bounded {
            group: self.group,
            cases: self.cases,
            layer: layer.clone(),
            neurons,
            shifts,
            reaches,
            mid: mid.clone(),
        };
        let gadget = Gadget::new(builder, tables, bounded);
        let radius = gadget.radius(builder);
        self.levels.push(Level::of_box(builder, mid, &plus + minus, radius));
        self.gadgets.push(gadget);
        Ok(())
    }

    /// The shifts of the next layer's neurons, by side.
    pub fn shifts(&self, builder: &mut Relations) -> Result<[Tensor; 2]> {
        let (layer, weights) =
            (part(&self.architecture.layers, self.top())?, part(self.weights, self.top())?);
        let shape @ [cases, height, width, _] = level_shape(self.cases, layer.neurons);

        let mut sum = Contraction::default();
        let ([case, y, x, channel], first) = (sum.axes(shape), Index::default());
        let [bias_y, bias_x] = if layer.bias_per_neuron { [&y, &x] } else { [&first; 2] };
        sum.read(&weights.bias, &[&channel, bias_y, bias_x]);
        // The input that a bias is multiplied by.
        let constant = 1i128 << (VALUE_FRACTION + self.architecture.bias_unit(self.top()));
        let mut centre = sum.add_to(&shape, &[&case, &y, &x, &channel]) * constant;
        let mut drift = Expression::from(constant);

        for (link, kernel) in layer.links.iter().zip(&weights.kernels) {
            let source = part(&self.levels, link.source)?;
            let mut sum = Contraction::default();
            let ([case, y, x, channel], taps) = (sum.axes(shape), sum.axes(tap_counts(link.windows)));
            let [source_channel] = sum.axes([self.architecture.level(link.source).channels]);
            let [source_y, source_x] = read_by(link.windows, [&y, &x], &taps);
            sum.read(&source.mid, &[&case, &source_y, &source_x, &source_channel]);
            sum.read(&kernel.value, &[&channel, &taps[0], &taps[1], &source_channel]);
            centre = centre + sum.add_to(&shape, &[&case, &y, &x, &channel]);
            drift = drift + window_sums(&source.magnitude, [cases, height, width], link.windows);
        }
        let (centre, drift) = (builder.derive(CENTRE, centre), builder.derive(DRIFT, drift));
        Ok([&drift + &centre, &drift - &centre].map(|floor| {
            builder.above((SHIFT, Sign::Any), &shape, WEIGHT_FRACTION, vec![(SHIFT_COVERS, floor)])
        }))
    }

    /// The reaches of the next layer's neurons, by side.
    fn reaches(&mut self, builder: &mut Relations, depth: Depth) -> Result<[Tensor; 2]> {
        let target = self.top();
        let shape = level_shape(self.cases, part(&self.architecture.layers, target)?.neurons);
        let route = Route::of_layer(self.architecture, target, depth);
        let pass = Pass::new(builder, self, route, shape)?;
        let mut reach = |upper| -> Result<Tensor> {
            let floors = vec![(REACH_COVERS, pass.bound_layer(builder, self, upper)?)];
            Ok(builder.above((REACH, Sign::Any), &shape, WEIGHT_FRACTION + LEVEL_FRACTION, floors))
        };
        let upper = reach(true)?;
        // Boxes and balls are symmetric, so without lines one bound serves both sides.
        let lower = if pass.has_lines() { reach(false)? } else { upper.clone() };
        Ok([upper, lower])
    }

    /// New lines on a layer, for the pass that starts on the highest level.
    pub fn lines(&self, builder: &mut Relations, layer: usize) -> Result<Lines> {
        Ok(part(&self.gadgets, layer)?.lines(builder, self.top().wrapping_sub(1)))
    }

    /// For each position of a pass's rows, at least the Euclidean length of `d` within its window on a level.
    pub fn spread(
        &mut self,
        builder: &mut Relations,
        level: usize,
        grid: [usize; 2],
        windows: [Window; 2],
    ) -> Result<Tensor> {
        let energy = match &part(&self.levels, level)?.region {
            Region::Ball(radius) => return Ok(radius.clone()),
            Region::Box { energy, .. } => energy,
        };
        let spread = self.spreads.entry((level, grid, windows)).or_insert_with(|| {
            builder.root(SPREAD, SPREAD_COVERS, window_sums(energy, [self.cases, grid[0], grid[1]], windows))
        });
        Ok(spread.clone())
    }
}

/// For each case and position, the sum of a tensor of pixels over the window there.
fn window_sums(pixels: &Tensor, shape: [usize; 3], windows: [Window; 2]) -> Expression {
    let mut sum = Contraction::default();
    let ([case, y, x], taps) = (sum.axes(shape), sum.axes(tap_counts(windows)));
    let [source_y, source_x] = read_by(windows, [&y, &x], &taps);
    sum.read(pixels, &[&case, &source_y, &source_x]);
    sum.add_to(&shape, &[&case, &y, &x])
}
