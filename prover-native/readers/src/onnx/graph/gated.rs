//! Runs nodes that may be parts of one activation, and holds their refusals back until that is known.

use rten_onnx::onnx::{GraphProto, NodeProto};

use super::{Runner, place};
use crate::onnx::call::Call;
use crate::onnx::causes::{Step, Stop};
use crate::onnx::gates::Formula;
use crate::onnx::ops;
use crate::onnx::order::name_of;
use crate::onnx::tensor::Tensor;

impl<'a> Runner<'a> {
    pub(super) fn step_or_gate(&mut self, index: usize, node: &'a NodeProto) -> Step<()> {
        let Some(formula) = self.formulas.of(index, node, &self.tensors) else {
            return self.step(index, node);
        };
        let name = node.output[0].as_str();
        if let Some(result) = self.gated(node, &formula) {
            self.stages.insert(name, Some(index));
            self.absorbed.extend(formula.nodes);
            return self.define(name, result?);
        }
        self.formulas.remember(name, formula);
        if let Err(Stop::Cause(cause)) = self.step(index, node) {
            self.doubts.insert(index, cause);
        }
        Ok(())
    }

    /// The node's result, if it completes an activation.
    fn gated(&self, node: &NodeProto, formula: &Formula<'_>) -> Option<Step<Tensor>> {
        let (found, x) = (formula.activation()?, self.tensors.get(formula.variable?)?);
        let call = Call {
            node,
            opset: self.opset,
            operands: Vec::new(),
            budget: &self.budget,
            folder: None,
            table: &self.table,
        };
        let maps = [[found.before, 0.0], [found.after, 0.0]];
        let x = ops::with_axes(&call, x, &formula.axes);
        Some(x.and_then(|x| ops::between_maps(&call, found.activation, &x, maps)))
    }

    pub(super) fn settle_doubts(&mut self, graph: &GraphProto) {
        // A part of an activation is no use to any other node, so it may yet be why an output is missing.
        let is_unexplained = self.causes.is_empty()
            && self.doubts.keys().all(|index| self.absorbed.contains(index))
            && graph.output.iter().any(|output| !self.tensors.contains_key(name_of(output)));
        for (index, cause) in std::mem::take(&mut self.doubts) {
            if is_unexplained || !self.absorbed.contains(&index) {
                self.causes.add(place(index, &graph.node[index]), cause);
            }
        }
    }
}
