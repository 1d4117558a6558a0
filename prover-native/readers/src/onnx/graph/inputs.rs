//! Defines the graph's inputs: one tensor, or the columns of a table.

use std::collections::HashSet;

use rten_onnx::onnx::{GraphProto, ValueInfoProto};

use super::Runner;
use crate::onnx::{causes::quoted, input::input_tensor, ops, order::name_of, table::Table};

const LOST_STATISTIC: &str = "it is a statistic of a Keras `Normalization` layer, which the export made an input \
    and left without values; export with `tf2onnx.convert.from_keras`, or scale with a `Rescaling` layer";

/// They would pass for columns of a table.
fn is_keras_statistic(name: &str) -> bool {
    ["/sub/y:0", "/sqrt/x:0"].iter().any(|ending| name.to_ascii_lowercase().ends_with(ending))
}

fn place(input: &ValueInfoProto) -> String {
    format!("input {}", quoted(name_of(input)))
}

impl<'a> Runner<'a> {
    /// The inputs that count. Of several, those that no output depends on do not.
    pub(super) fn declare(
        &mut self,
        graph: &'a GraphProto,
        stored: &HashSet<&str>,
        order: &[usize],
    ) -> Vec<&'a ValueInfoProto> {
        let mut inputs: Vec<_> =
            graph.input.iter().filter(|input| !stored.contains(name_of(input))).collect();
        if inputs.len() > 1 {
            inputs.retain(|input| self.used.contains(name_of(input)));
        }
        for input in inputs.iter().filter(|input| is_keras_statistic(name_of(input))) {
            self.causes.add(place(input), LOST_STATISTIC.into());
        }
        self.stages.extend(inputs.iter().map(|input| (name_of(input), None)));
        if inputs.is_empty() {
            self.causes.add("the graph".into(), "it has no input that its outputs depend on".into());
        }
        if inputs.len() < 2 && !order.iter().any(|&index| ops::is_encoder(&graph.node[index])) {
            return inputs;
        }
        let (mut seen, mut are_usable) = (HashSet::new(), true);
        for input in &inputs {
            if !seen.insert(name_of(input)) {
                self.causes.add(place(input), "it is defined twice".into());
            }
            are_usable &= self.causes.note(|| place(input), self.table.add(input, &self.budget)).is_some();
        }
        if !are_usable {
            (self.table, inputs) = (Table::default(), Vec::new());
        }
        inputs
    }

    /// Finds the categories of a table's columns. What it refuses is refused again in the real run.
    pub(super) fn survey(&mut self, graph: &'a GraphProto, inputs: &[&'a ValueInfoProto], order: &[usize]) {
        if !self.table.is_empty() {
            let mut survey = self.clone();
            survey.walk(graph, inputs, order);
            self.table = survey.table;
            self.table.settle();
        }
    }

    /// Defines the inputs, and gives the shape of all together.
    pub(super) fn start(&mut self, inputs: &[&'a ValueInfoProto]) -> Option<Vec<usize>> {
        let first = inputs.first()?;
        let (shape, tensors) = if self.table.is_empty() {
            let tensor = self.causes.note(|| place(first), input_tensor(first, &self.budget))?;
            (tensor.shape.clone(), vec![tensor])
        } else {
            let tensors = self.causes.note(|| "the inputs".into(), self.table.tensors(&self.budget))?;
            (vec![1, self.table.width()], tensors)
        };
        self.views.push(shape.clone());
        self.tensors.extend(inputs.iter().map(|input| name_of(input)).zip(tensors));
        Some(shape)
    }
}
