//! Finds GELU, SiLU and softplus, which exporters spell out in several nodes, in whatever order those come.
//!
//! Each elementwise node's result gets a formula in one earlier tensor `x`, if it has the form
//! `plain(x) + factor(x) gate(inner(x))` with polynomials. All three have that form. TensorFlow's exporter also
//! transposes parts of it.

use std::collections::HashMap;
use std::f64::consts::SQRT_2;

use panda_verifier::curves::{GELU_CUBE, GELU_CUBE_DOUBT, GELU_FACTOR, SOFTPLUS_CUT};
use panda_verifier::statement::Activation;
use rten_onnx::onnx::{AttributeProto, AttributeType, NodeProto};

use super::schema::Domain;
use super::shape;
use super::tensor::{Cells, Tensor, is_float};

/// The coefficients of `1`, `x`, `x^2` and `x^3`.
type Polynomial = [f64; 4];

/// No exporter takes more for one activation.
const MOST_NODES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Gate {
    Erf,
    Tanh,
    Sigmoid,
    Softplus,
    /// Whether its argument is above a threshold from which softplus is as good as the identity.
    IsLarge,
    /// Softplus, but the identity where its argument is large.
    CutSoftplus,
}

#[derive(Clone, Copy)]
struct Gated {
    factor: Polynomial,
    gate: Gate,
    inner: Polynomial,
}

#[derive(Clone, Default)]
pub(super) struct Formula<'a> {
    /// The name of `x`. A constant has none.
    pub variable: Option<&'a str>,
    plain: Polynomial,
    gated: Option<Gated>,
    /// For each of its axes, the axis of `x`.
    pub axes: Vec<usize>,
    /// The nodes that compute it from `x`.
    pub nodes: Vec<usize>,
}

/// `after * activation(before * x)`.
pub(super) struct Found {
    pub activation: Activation,
    pub before: f64,
    pub after: f64,
}

#[derive(Clone, Default)]
pub(super) struct Formulas<'a>(HashMap<&'a str, Formula<'a>>);

impl<'a> Formulas<'a> {
    /// The formula of a node's result, if it has one and depends on the input.
    pub fn of(
        &self,
        index: usize,
        node: &'a NodeProto,
        tensors: &HashMap<&'a str, Tensor>,
    ) -> Option<Formula<'a>> {
        let is_standard = matches!(Domain::named(node.domain.as_deref()), Some(Domain::Standard));
        if !is_standard || node.output.len() != 1 {
            return None;
        }
        let operands =
            node.input.iter().map(|name| self.operand(name, tensors)).collect::<Option<Vec<_>>>()?;
        let (variable, axes) =
            operands.iter().find_map(|operand| Some((operand.variable?, &operand.axes)))?;
        let is_alike =
            |operand: &Formula| operand.variable.is_none_or(|own| (own, &operand.axes) == (variable, axes));
        // A constant with more axes than `x` would change the result's shape.
        let rank = |name: &str| tensors.get(name).map_or(0, |tensor| tensor.shape.len());
        let fits =
            operands.iter().all(is_alike) && node.input.iter().all(|name| rank(name) <= rank(variable));
        let nodes =
            Vec::from_iter(operands.iter().flat_map(|operand| &operand.nodes).copied().chain([index]));
        let (result, axes) = match (node.op_type.as_deref()?, &node.attribute[..], &operands[..]) {
            ("Transpose", [order], [only]) => (only.clone(), transposed(axes, order)?),
            (operator, [], _) => (apply(operator, &operands)?, axes.clone()),
            _ => return None,
        };
        (fits && nodes.len() <= MOST_NODES).then_some(Formula {
            variable: Some(variable),
            axes,
            nodes,
            ..result
        })
    }

    /// A shifted `x`, such as a neuron with its bias, is better taken as a new `x`.
    pub fn remember(&mut self, name: &'a str, formula: Formula<'a>) {
        if !matches!((formula.plain, formula.gated), ([shift, _, 0.0, 0.0], None) if shift != 0.0) {
            self.0.insert(name, formula);
        }
    }

    fn operand(&self, name: &'a str, tensors: &HashMap<&'a str, Tensor>) -> Option<Formula<'a>> {
        if let Some(formula) = self.0.get(name) {
            return Some(formula.clone());
        }
        let tensor = tensors.get(name)?;
        match &tensor.cells {
            Cells::Constant(values) if values.len() == 1 => Some(Formula::of(constant(values[0]))),
            Cells::Affine(_) if is_float(tensor.kind) => {
                let axes = (0..tensor.shape.len()).collect();
                Some(Formula { variable: Some(name), axes, ..Formula::of([0.0, 1.0, 0.0, 0.0]) })
            }
            _ => None,
        }
    }
}

fn transposed(axes: &[usize], order: &AttributeProto) -> Option<Vec<usize>> {
    let is_order = order.name.as_deref() == Some("perm") && order.r#type == Some(AttributeType::INTS);
    let order =
        shape::axes(&order.ints, axes.len()).ok().filter(|order| is_order && order.len() == axes.len())?;
    Some(order.into_iter().map(|axis| axes[axis]).collect())
}

fn apply(operator: &str, operands: &[Formula<'_>]) -> Option<Formula<'static>> {
    let gate = |gate, inner: &Formula<'_>| {
        let gated = Gated { factor: constant(1.0), gate, inner: inner.polynomial()? };
        Some(Formula { gated: Some(gated), ..Formula::default() })
    };
    match (operator, operands) {
        ("Erf", [inner]) => gate(Gate::Erf, inner),
        // Not of ONNX, but Keras exports its GELU with it.
        ("Erfc", [inner]) => gate(Gate::Erf, inner)?.times(constant(-1.0))?.plus(&Formula::of(constant(1.0))),
        ("Tanh", [inner]) => gate(Gate::Tanh, inner),
        ("Sigmoid", [inner]) => gate(Gate::Sigmoid, inner),
        ("Softplus", [inner]) => gate(Gate::Softplus, inner),
        ("Greater", [inner, bound]) if bound.variable.is_none() && bound.plain[0] >= SOFTPLUS_CUT => {
            gate(Gate::IsLarge, inner)
        }
        ("Where", [condition, large, small]) => cut_softplus(condition, large, small),
        ("Neg", [only]) => only.times(constant(-1.0)),
        ("Add", [left, right]) => left.plus(right),
        ("Sub", [left, right]) => left.plus(&right.times(constant(-1.0))?),
        ("Mul", [left, right]) if right.gated.is_none() => left.times(right.plain),
        ("Mul", [left, right]) => right.times(left.polynomial()?),
        ("Div", [left, right]) if right.variable.is_none() => left.times(constant(right.plain[0].recip())),
        ("Pow", [base, power]) if power.variable.is_none() => match power.plain[0] {
            2.0 => base.times(base.polynomial()?),
            3.0 => base.times(base.polynomial()?)?.times(base.plain),
            _ => None,
        },
        _ => None,
    }
}

/// PyTorch writes `x` in the place of `softplus(beta x) / beta` where `beta x` is large.
fn cut_softplus(
    condition: &Formula<'_>,
    large: &Formula<'_>,
    small: &Formula<'_>,
) -> Option<Formula<'static>> {
    let (test, softplus) = (condition.gated?, small.gated?);
    let (expected, found) = (product(softplus.factor, softplus.inner)?, large.polynomial()?);
    let fits = (test.gate, softplus.gate) == (Gate::IsLarge, Gate::Softplus)
        && (test.inner, test.factor) == (softplus.inner, constant(1.0))
        && [condition.plain, small.plain] == [[0.0; 4]; 2]
        && expected
            .iter()
            .zip(found)
            .all(|(expected, found)| (expected - found).abs() <= f64::EPSILON * found.abs());
    fits.then(|| Formula { gated: Some(Gated { gate: Gate::CutSoftplus, ..softplus }), ..Formula::default() })
}

impl Formula<'_> {
    fn of(plain: Polynomial) -> Self {
        Self { plain, ..Self::default() }
    }

    fn polynomial(&self) -> Option<Polynomial> {
        self.gated.is_none().then_some(self.plain)
    }

    fn plus(&self, other: &Formula<'_>) -> Option<Formula<'static>> {
        let plain = std::array::from_fn(|power| self.plain[power] + other.plain[power]);
        let gated = self.gated.or(other.gated);
        (self.gated.is_none() || other.gated.is_none()).then(|| Formula { gated, ..Formula::of(plain) })
    }

    fn times(&self, by: Polynomial) -> Option<Formula<'static>> {
        let gated = match self.gated {
            Some(gated) => Some(Gated { factor: product(gated.factor, by)?, ..gated }),
            None => None,
        };
        Some(Formula { gated, ..Formula::of(product(self.plain, by)?) })
    }

    /// The scales take up any rounding of the file's constants, except of the cube's.
    pub fn activation(&self) -> Option<Found> {
        if let Gated {
            factor: [after, 0.0, 0.0, 0.0],
            gate: Gate::CutSoftplus,
            inner: [0.0, before, 0.0, 0.0],
        } = self.gated?
        {
            return (self.plain == [0.0; 4]).then_some(Found {
                activation: Activation::Softplus,
                before,
                after,
            });
        }
        let Gated { factor: factor @ [0.0, size, 0.0, 0.0], gate, inner: [0.0, linear, 0.0, cubic] } =
            self.gated?
        else {
            return None;
        };
        // Erf and tanh are odd, so `1 - gate(u)` is `1 + gate(-u)`.
        let sign = if self.plain == factor.map(|each| -each) { -1.0 } else { 1.0 };
        let adds_one = self.plain == factor.map(|each| sign * each);
        // GELU and SiLU are `x` times a gate that runs from 0 to 1. These run from 0 to `top`.
        let (activation, before, top) = match (gate, cubic) {
            (Gate::Sigmoid, 0.0) if self.plain == [0.0; 4] => (Activation::Silu, linear, 1.0),
            (Gate::Erf, 0.0) if adds_one => (Activation::Gelu, sign * linear * SQRT_2, sign * 2.0),
            (Gate::Tanh, _) if adds_one => (Activation::GeluTanh, sign * linear / GELU_FACTOR, sign * 2.0),
            _ => return None,
        };
        let cube = cubic / (linear * before * before);
        let has_its_cube =
            activation != Activation::GeluTanh || (cube / GELU_CUBE - 1.0).abs() <= GELU_CUBE_DOUBT;
        let after = size * top / before;
        (has_its_cube && after.is_normal()).then_some(Found { activation, before, after })
    }
}

fn constant(value: f64) -> Polynomial {
    [value, 0.0, 0.0, 0.0]
}

/// `None` if it has a higher power than the third, or a term that no float holds.
fn product(left: Polynomial, right: Polynomial) -> Option<Polynomial> {
    let mut product = [0.0; 4];
    for (i, a) in left.iter().enumerate().filter(|(_, a)| **a != 0.0) {
        for (k, b) in right.iter().enumerate().filter(|(_, b)| **b != 0.0) {
            *product.get_mut(i + k)? += Some(a * b).filter(|term| term.is_normal())?;
        }
    }
    Some(product)
}
