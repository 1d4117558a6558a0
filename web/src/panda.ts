import { newBindings } from "bindings";
import { readModule } from "./check/module.js";

/** The proof is valid. The claims hold where they are `certified`. */
export interface Report {
  valid: true;
  /** Names the model: 64 hexadecimal digits. */
  fingerprint: string;
  certified: number;
  total: number;
  /** The counts with each repeated input or claim taken once, if repeats flatter the count. */
  distinct?: { certified: number; total: number };
  /** What was certified, in one sentence without its full stop. */
  summary: string;
  /** Sentences to show under the summary, on what it covers and what it does not. */
  scope?: string[];
  model: Model;
  /** Names that came with the claims alone, and are only the owner's word. */
  claimed_features?: string[];
  /** Names the seal, if the rows are sealed. Compare it with one from whoever holds the data. */
  data_fingerprint?: string;
  /** The columns that a seal makes public for each of its shuffled rows. */
  public_columns?: string[];
  /** The column that `groups` follow: the one asked for, or else the first that was made public for it. */
  by?: string;
  /** Numbers in rising order, then the other names in theirs. */
  groups?: Group[];
  /** The greatest differences between two groups, if two or more have rates. */
  gaps?: { demographic_parity: Rate; equalised_odds?: Rate };
  /** Sentences to show with the groups, on what they mean and whose word they are. */
  group_scope?: string[];
  claims: Claim[];
}

/** The rows with one value in a column. It has rates if the claims state a binary model's decisions. */
export interface Group {
  name: string;
  certified: number;
  total: number;
  /** The share of its rows that get class 1. */
  selection_rate?: Rate;
  /** The same among the rows whose true label is public and 1. */
  true_positive_rate?: Rate;
  /** The same among those whose true label is 0. */
  false_positive_rate?: Rate;
}

/** A share from 0 to 1 that lies in this range, whatever the rows that are not certified get. */
export interface Rate {
  low: number;
  high: number;
}

/** The proof is `rejected`, or a file is `unreadable`. */
export interface Failure {
  valid: false;
  verdict: "rejected" | "unreadable";
  /** A fixed code, such as `invalid-proof` or `newer-version`. */
  cause: string;
  reason: string;
  file?: "commitment" | "certificate";
  fingerprint?: string;
  certified: 0;
  total: 0;
  claims: [];
}

export interface Model {
  inputs: number;
  input_shape: number[];
  /** A `description` is for people, such as `conv 3x3, 32 channels, ReLU`. It counts layers from 1. */
  layers: { width: number; activation?: string; description: string }[];
  tail: "none" | "sigmoid" | "softmax" | "argmax";
  /** Weights and biases, with convolutions counted as dense layers. */
  parameters: number;
  /** The weights and biases that the commitment holds, with each kernel counted once. */
  committed_parameters: number;
  description: string;
  features?: string[];
  classes?: string[];
  columns?: Column[];
  /** The exponents of the powers of two that the committed network counts in. Claims are not in these units. */
  units?: { inputs: number[]; biases: number; outputs: number };
}

/** A column of a table that reaches the network in a code. */
export interface Column {
  name: string;
  /** `optional` is a number that may be missing. */
  kind: "ordinal" | "one-hot" | "optional";
  /** In the order of their codes. The empty name stands for a missing value. */
  categories?: string[];
  /** By kind: the input with the code; each category's input, if it has one; or the number and its flag. */
  inputs: (number | null)[];
  description: string;
}

export interface Claim {
  name: string;
  certified: boolean;
  /** In a huge seal, later claims point to the first, and lack `radii` and `sensitive`. */
  statement: string;
  kind: "robustness" | "fairness" | "property";
  label?: number;
  label_name?: string;
  target?: number;
  threshold?: number;
  /** If present, the claim is about no class: each output stays within this distance of one value. */
  within?: number;
  /** That value, unless it is hidden. */
  value?: number;
  norm?: "inf" | "2";
  radius?: number;
  clip?: [number, number];
  /** A sealed row has none. */
  centre?: number[];
  radii?: { feature: number; radius: number }[];
  sensitive?: Sensitive[];
  cases?: Case[];
  /** The number of hidden boxes that each case was split into, if it was split. */
  boxes?: number;
}

export type Sensitive =
  | { kind: "values"; feature: number; values: number[] }
  | { kind: "range"; feature: number; low: number; high: number }
  | { kind: "one-hot"; features: number[] }
  | { kind: "choice"; features: number[]; hot: (number | null)[] };

/** No input between `lower` and `upper` meets all the inequalities of any one unsafe region. */
export interface Case {
  lower: number[];
  upper: number[];
  unsafe_regions: string[][];
}

export interface Options {
  /** A proof about a model with another fingerprint is rejected. */
  fingerprint?: string;
  /** So is a proof about any rows but those of the seal with this fingerprint. */
  dataFingerprint?: string;
  /** The column to group the rows by. If they cannot be, the promise rejects with an error whose `cause` is `by`. */
  by?: string;
}

const OPTIONS = ["fingerprint", "dataFingerprint", "by"];

/** Checks a certificate against a commitment, on the calling thread. Resolves to the JSON of `panda verify`. */
export async function verify(
  commitment: ArrayBuffer | ArrayBufferView,
  certificate: ArrayBuffer | ArrayBufferView,
  options: Options = {},
): Promise<Report | Failure> {
  // Copied before the first `await`, since the caller may then reuse its buffers.
  const files = [copy(commitment, "commitment"), copy(certificate, "certificate")] as const;
  const { fingerprint, dataFingerprint, by } = checked(options);
  const result = await withInstance((bindings) =>
    bindings.verify(...files, fingerprint, dataFingerprint, by),
  );
  if (typeof result === "string") throw new Error(`the rows cannot be grouped: ${result}`, { cause: "by" });
  return result;
}

/** Unlike `instanceof`, this also knows the objects of another frame or context. */
function isOfClass(value: unknown, name: string): boolean {
  return Object.prototype.toString.call(value) === `[object ${name}]`;
}

function copy(bytes: ArrayBuffer | ArrayBufferView, name: string): Uint8Array {
  if (ArrayBuffer.isView(bytes))
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength).slice();
  if (isOfClass(bytes, "ArrayBuffer")) return new Uint8Array(bytes).slice();
  throw new TypeError(`the ${name} must be bytes: a Uint8Array, a Buffer or an ArrayBuffer`);
}

/** A misspelt option must not switch the comparison off. */
function checked(options: Options): Options {
  if (isOfClass(options, "Object") && Object.keys(options).every((key) => OPTIONS.includes(key))) {
    const { fingerprint, dataFingerprint, by } = options;
    const isText = (value: unknown): boolean => value === undefined || typeof value === "string";
    if ([fingerprint, dataFingerprint, by].every(isText)) return { fingerprint, dataFingerprint, by };
  }
  throw new TypeError('the options must look like { fingerprint: "...", dataFingerprint: "...", by: "..." }');
}

type Bindings = ReturnType<typeof newBindings>;

let current: Promise<Bindings> | undefined;

/** Calls share an instance until one fails: a trap leaves its heap and its stack as they were at that moment. */
async function withInstance<Result>(use: (bindings: Bindings) => Result): Promise<Result> {
  const instance = (current ??= instantiate());
  try {
    const bindings = await instance;
    return instance === current ? use(bindings) : withInstance(use);
  } catch (error) {
    if (instance === current) current = undefined;
    throw error;
  }
}

async function instantiate(): Promise<Bindings> {
  const bindings = newBindings();
  await bindings.default({ module_or_path: await readModule(new URL("./panda.wasm", import.meta.url)) });
  return bindings;
}
