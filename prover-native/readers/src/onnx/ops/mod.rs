//! The supported operators. A node with any other operator, attribute or operand is refused.

mod activation;
mod arithmetic;
mod classifier;
mod constant;
mod encoder;
mod layout;
mod product;
mod selection;
mod window;

use rten_onnx::onnx::NodeProto;

pub(super) use self::{activation::between_maps, selection::with_axes};
use super::Lowering;
use super::call::Call;
use super::causes::{Step, quoted, refuse, require};
use super::idioms::Idiom;
use super::schema::Domain;
use super::tensor::Tensor;

/// The newest operator sets whose specification this table was compared with.
pub(super) const NEWEST_OPSET: i64 = 29;
pub(super) const NEWEST_ML_OPSET: i64 = 5;

const ANY: usize = usize::MAX;

pub(super) enum Operator {
    Single(fn(&Call) -> Step<Tensor>),
    Several(fn(&Call) -> Step<Vec<Tensor>>),
}

impl Operator {
    pub(super) fn run(&self, call: &Call) -> Step<Vec<Tensor>> {
        match self {
            Self::Single(run) => Ok(vec![run(call)?]),
            Self::Several(run) => run(call),
        }
    }
}

/// An operator, its most operands, and its attributes. Opset 7 removed `name<7`, and added `name>=7`.
type Entry = (Operator, usize, &'static str);

fn standard(operator: &str) -> Option<Entry> {
    use Operator::{Several, Single};
    Some(match operator {
        "Add" | "Sub" | "Mul" | "Div" => (Single(arithmetic::binary), 2, "broadcast<7 axis<7"),
        "Sum" | "Mean" => (Single(arithmetic::total), ANY, ""),
        "Neg" => (Single(arithmetic::negate), 1, ""),
        "ReduceSum" => (Single(arithmetic::reduce), 2, "axes<13 keepdims noop_with_empty_axes>=13"),
        "ReduceMean" => (Single(arithmetic::reduce), 2, "axes<18 keepdims noop_with_empty_axes>=18"),
        "GlobalAveragePool" => (Single(arithmetic::global_average), 1, ""),
        "BatchNormalization" => {
            (Single(arithmetic::batch_norm), 5, "epsilon momentum is_test<7 spatial<9 training_mode>=14")
        }
        "Gemm" => (Single(product::gemm), 3, "alpha beta transA transB broadcast<7"),
        "MatMul" => (Single(product::matmul), 2, ""),
        "Conv" => (Single(window::conv), 3, "auto_pad dilations group kernel_shape pads strides"),
        "ConvTranspose" => (
            Single(window::conv),
            3,
            "auto_pad dilations group kernel_shape output_padding output_shape pads strides",
        ),
        "AveragePool" => (
            Single(window::average_pool),
            1,
            "auto_pad ceil_mode>=10 count_include_pad>=7 dilations>=19 kernel_shape pads strides",
        ),
        "MaxPool" => (
            Single(window::max_pool),
            1,
            "auto_pad ceil_mode>=10 dilations>=10 kernel_shape pads storage_order>=8 strides",
        ),
        "GlobalMaxPool" => (Single(window::global_max_pool), 1, ""),
        "ReduceMax" => (Single(window::reduce_max), 2, "axes<18 keepdims noop_with_empty_axes>=18"),
        "Identity" => (Single(layout::identity), 1, ""),
        "Dropout" => (Single(layout::dropout), 3, "ratio<12 is_test<7 seed>=12"),
        "Cast" => (Single(layout::cast), 1, "to saturate>=19 round_mode>=24"),
        "CastLike" => (Single(layout::cast), 2, "saturate>=19 round_mode>=24"),
        "Flatten" => (Single(layout::flatten), 1, "axis"),
        "Reshape" => (Single(layout::reshape), 2, "shape<5 allowzero>=14"),
        "Squeeze" => (Single(layout::squeeze), 2, "axes<13"),
        "Unsqueeze" => (Single(layout::unsqueeze), 2, "axes<13"),
        "Transpose" => (Single(selection::transpose), 1, "perm"),
        "Slice" => (Single(selection::slice), 5, "starts<10 ends<10 axes<10"),
        "Split" => (Several(selection::split), 2, "axis split<13 num_outputs>=18"),
        "Gather" => (Single(selection::gather), 2, "axis"),
        "Concat" => (Single(selection::concat), ANY, "axis"),
        "Expand" => (Single(selection::expand), 2, ""),
        "Pad" => (Single(selection::pad), 4, "mode pads<11 value<11"),
        "Relu" | "Sigmoid" | "Tanh" | "Atan" | "Softplus" => (Single(activation::plain), 1, ""),
        "Elu" | "Celu" => (Single(activation::exponential), 1, "alpha"),
        "Gelu" => (Single(activation::gelu), 1, "approximate"),
        "Swish" => (Single(activation::swish), 1, "alpha"),
        "HardSigmoid" => (Single(activation::hard_sigmoid), 1, "alpha beta"),
        "LeakyRelu" => (Single(activation::leaky), 1, "alpha"),
        "PRelu" => (Single(activation::parametric), 2, ""),
        "Clip" => (Single(activation::clip), 3, "min<11 max<11"),
        "Max" | "Min" => (Single(activation::extreme), ANY, ""),
        "Softmax" | "LogSoftmax" => (Single(classifier::softmax), 1, "axis"),
        "Log" => (Single(classifier::log), 1, ""),
        "ArgMax" => (Single(classifier::argmax), 1, "axis keepdims select_last_index>=12"),
        "Constant" => (
            Single(constant::literal),
            0,
            "value value_float>=12 value_floats>=12 value_int>=12 value_ints>=12",
        ),
        "ConstantOfShape" => (Single(constant::filled), 1, "value"),
        "Shape" => (Single(constant::shape), 1, "start>=15 end>=15"),
        "Size" => (Single(constant::size), 1, ""),
        "Range" => (Single(constant::range), 3, ""),
        "ReduceProd" => (Single(constant::product), 2, "axes<18 keepdims noop_with_empty_axes>=18"),
        "Mod" => (Single(constant::binary), 2, "fmod"),
        "Where" => (Single(encoder::choose), 3, ""),
        "Abs" | "Ceil" | "Exp" | "Floor" | "Not" | "Reciprocal" | "Sqrt" => (Single(constant::unary), 1, ""),
        "Equal" | "Greater" | "Less" | "Pow" => (Single(constant::binary), 2, ""),
        _ => return None,
    })
}

fn machine_learning(operator: &str) -> Option<Entry> {
    use Operator::{Several, Single};
    Some(match operator {
        "Scaler" => (Single(arithmetic::scaler), 1, "offset scale"),
        "LinearRegressor" => {
            (Single(classifier::regressor), 1, "coefficients intercepts post_transform targets")
        }
        "LinearClassifier" => (
            Several(classifier::linear),
            1,
            "classlabels_ints classlabels_strings coefficients intercepts multi_class post_transform",
        ),
        "Normalizer" => (Single(classifier::normalizer), 1, "norm"),
        "ArrayFeatureExtractor" => (Single(selection::extract), 2, ""),
        "OneHotEncoder" => (Single(encoder::one_hot), 1, "cats_int64s cats_strings zeros"),
        "LabelEncoder" => (
            Single(encoder::label),
            1,
            "keys_floats keys_int64s keys_strings values_floats values_int64s values_strings \
             default_float default_int64 default_string",
        ),
        "Imputer" => (
            Single(encoder::imputer),
            1,
            "imputed_value_floats imputed_value_int64s replaced_value_float replaced_value_int64",
        ),
        "ZipMap" => (Single(classifier::zip_map), 1, "classlabels_int64s classlabels_strings"),
        _ => return None,
    })
}

pub(super) fn of_idiom(idiom: Idiom) -> Operator {
    Operator::Single(match idiom {
        Idiom::FallingSigmoid => classifier::falling_sigmoid,
        Idiom::Shares => classifier::shares,
        Idiom::Same => layout::identity,
    })
}

pub(super) fn is_encoder(node: &NodeProto) -> bool {
    matches!(node.op_type.as_deref(), Some("OneHotEncoder" | "LabelEncoder" | "Imputer"))
}

pub(super) fn is_activation(node: &NodeProto) -> bool {
    match node.op_type.as_deref().unwrap_or_default() {
        "Relu" | "Sigmoid" | "Tanh" | "Atan" | "LeakyRelu" | "PRelu" | "Clip" => true,
        "Softplus" | "Elu" | "Celu" | "Gelu" | "Swish" | "HardSigmoid" => true,
        "Max" | "Min" => node.input.len() > 1,
        _ => false,
    }
}

/// Why a node makes a network larger than its file suggests.
pub(super) fn why_dense(node: &NodeProto, lowering: Lowering) -> Option<&'static str> {
    let attribute = |name| node.attribute.iter().find(|attribute| attribute.name.as_deref() == Some(name));
    let mode = attribute("mode").and_then(|mode| mode.s.as_deref());
    match node.op_type.as_deref()? {
        "Conv" if lowering == Lowering::Dense => {
            Some("it becomes a dense matrix; commit without --dense, or use fewer channels or larger strides")
        }
        "Conv" if attribute("kernel_shape").is_some_and(|shape| shape.ints.len() > 2) => {
            Some("a convolution along more than two axes becomes a dense matrix")
        }
        "ConvTranspose" => Some("it becomes a dense matrix, and so do the convolutions after it"),
        "Pad" if mode.is_some_and(|mode| mode != "constant") => {
            Some("after this kind of padding, convolutions become dense matrices; pad with zeros")
        }
        _ => None,
    }
}

/// Refuses what is done to a model's scores. Before the scores, the same operators have other remedies.
pub(super) fn check_last_step(node: &NodeProto) -> Step<()> {
    match node.op_type.as_deref().unwrap_or_default() {
        "Binarizer" | "Greater" | "GreaterOrEqual" | "Less" | "LessOrEqual" | "Round" => refuse(
            "it makes a decision of each score on its own; multi-label classifiers are not supported, \
             so export one label's score, before its threshold",
        ),
        "LabelEncoder" | "OneHotEncoder" | "OneHot" | "Hardmax" | "TopK" | "ArgMin" => {
            refuse("this way to give the class is not supported; export the model up to its scores")
        }
        _ => Ok(()),
    }
}

pub(super) fn find(node: &NodeProto, opset: i64) -> Step<Operator> {
    let name = node.op_type.as_deref().unwrap_or_default();
    let entry = match Domain::named(node.domain.as_deref()) {
        Some(Domain::Standard) => standard(name),
        Some(Domain::MachineLearning) => machine_learning(name),
        None => {
            return refuse(format!(
                "operators of the domain {} are not supported; export with standard operators, \
                 with functions inlined and without a runtime's optimisations",
                quoted(node.domain.as_deref().unwrap_or_default())
            ));
        }
    };
    let Some((operator, operands, attributes)) = entry else { return refuse(unsupported(name)) };
    require(node.input.len() <= operands, "it has more operands than are supported")?;
    let mut seen = Vec::new();
    for attribute in node.attribute.iter().map(|attribute| attribute.name.as_deref().unwrap_or_default()) {
        // `consumed_inputs` was a hint about memory.
        let mut known = attributes.split_whitespace().chain(["consumed_inputs<6"]);
        if !known.any(|entry| name_in(opset, entry) == Some(attribute)) {
            return refuse(format!("the attribute {} is not supported in opset {opset}", quoted(attribute)));
        }
        require(!seen.contains(&attribute), "an attribute is given twice")?;
        seen.push(attribute);
    }
    Ok(operator)
}

/// The name in an entry of an operator's attributes, if the opset has that attribute.
fn name_in(opset: i64, entry: &str) -> Option<&str> {
    match (entry.split_once('<'), entry.split_once(">=")) {
        (Some((name, removed)), _) => (opset < removed.parse().ok()?).then_some(name),
        (_, Some((name, added))) => (opset >= added.parse().ok()?).then_some(name),
        _ => Some(entry),
    }
}

fn unsupported(operator: &str) -> &'static str {
    match operator {
        "RNN" | "LSTM" | "GRU" => "recurrent layers are not supported",
        "GatherElements" | "GatherND" => {
            "this selection is not supported; if it is an embedding, export the model from the embedded vectors on"
        }
        "If" | "Loop" | "Scan" => "control flow is not supported; export with fixed shapes",
        "Selu" | "Erf" | "Erfc" | "Softsign" | "HardSwish" | "Mish" | "ThresholdedRelu" | "Sign" => {
            "this activation is not supported; train with ReLU, LeakyReLU, ReLU6, GELU, SiLU, ELU, softplus, \
             sigmoid, tanh or arctan"
        }
        "LayerNormalization"
        | "InstanceNormalization"
        | "GroupNormalization"
        | "RMSNormalization"
        | "LRN"
        | "LpNormalization" => {
            "normalising by the input's own statistics is not affine; train with batch normalisation"
        }
        "Binarizer" | "OneHot" => {
            "this preprocessing is not affine; apply it to the data, and export the steps after it"
        }
        _ if operator.starts_with("StatelessRandom") => {
            "random augmentation is not supported; export the model without those layers"
        }
        _ if operator.starts_with("TreeEnsemble") || operator.starts_with("SVM") => {
            "trees and kernel machines are not supported, only neural networks and linear models"
        }
        _ if operator.to_lowercase().contains("quantize")
            || operator.starts_with("QLinear")
            || operator.ends_with("Integer") =>
        {
            "quantised models are not supported; export the model before quantisation"
        }
        _ => "this operator is not supported",
    }
}
