// Just enough of ONNX's protobuf encoding for a small test model. The numbers are those of onnx.proto's fields.

const varint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >> 7)]);

function field(number, ...parts) {
  if (typeof parts[0] === "number") return Buffer.from([...varint(number << 3), ...varint(parts[0])]);
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([...varint((number << 3) | 2), ...varint(body.length)]), body]);
}

const FLOAT = 1;
const INTEGERS = 7;

const attribute = ([name, values]) =>
  field(5, field(1, name), ...values.map((value) => field(8, value)), field(20, INTEGERS));

const node = (operator, inputs, output, attributes = {}) =>
  field(
    1,
    ...inputs.map((name) => field(1, name)),
    field(2, output),
    field(4, operator),
    ...Object.entries(attributes).map(attribute),
  );

const tensor = (name, shape, values) =>
  field(
    5,
    ...shape.map((size) => field(1, size)),
    field(2, FLOAT),
    field(8, name),
    field(9, new Float32Array(values).buffer),
  );

function port(number, name, ...sizes) {
  const shape = field(2, ...[1, ...sizes].map((size) => field(1, field(1, size))));
  return field(number, field(1, name), field(2, field(1, field(1, FLOAT), shape)));
}

const weights = (length) => Array.from({ length }, (_, index) => Math.sin(index + 1) / 100);
const model = (graph) => Buffer.concat([field(1, 8), field(7, ...graph), field(8, field(2, 13))]);

/** Six inputs and two classes. The weights are so small that the last bias decides for class 1. */
export function tabularModel(activation) {
  const graph = [
    node("Gemm", ["x", "w1", "b1"], "z"),
    node(activation, ["z"], "h"),
    node("Gemm", ["h", "w2", "b2"], "y"),
    field(2, "tabular"),
    tensor("w1", [6, 4], weights(24)),
    tensor("b1", [4], weights(4)),
    tensor("w2", [4, 2], weights(8)),
    tensor("b2", [2], [0, 1]),
    port(11, "x", 6),
    port(12, "y", 2),
  ];
  return model(graph);
}

/** An image of 6x6, a convolution, a residual one, a max pool and two classes, of which 1 always wins. */
export function imageModel() {
  return model([
    node("Conv", ["x", "k1", "c1"], "z1"),
    node("Relu", ["z1"], "h1"),
    node("Conv", ["h1", "k2", "c2"], "branch", { pads: [1, 1, 1, 1] }),
    node("Add", ["branch", "h1"], "z2"),
    node("Relu", ["z2"], "h2"),
    node("MaxPool", ["h2"], "pooled", { kernel_shape: [2, 2], strides: [2, 2] }),
    node("Flatten", ["pooled"], "flat"),
    node("Gemm", ["flat", "w", "b"], "y"),
    field(2, "image"),
    tensor("k1", [2, 1, 3, 3], weights(18)),
    tensor("c1", [2], weights(2)),
    tensor("k2", [2, 2, 3, 3], weights(36)),
    tensor("c2", [2], weights(2)),
    tensor("w", [8, 2], weights(16)),
    tensor("b", [2], [0, 1]),
    port(11, "x", 1, 6, 6),
    port(12, "y", 2),
  ]);
}

/** One affine layer, with a row of weights for each input. */
export function linearModel(rows, biases) {
  return model([
    node("Gemm", ["x", "w", "b"], "y"),
    field(2, "linear"),
    tensor("w", [rows.length, biases.length], rows.flat()),
    tensor("b", [biases.length], biases),
    port(11, "x", rows.length),
    port(12, "y", biases.length),
  ]);
}
