// Certificates about tables whose right answers can be read off their rows.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scratch, succeed, write } from "./files.js";
import { linearModel } from "./onnx.js";

export const read = (name, encoding) => readFileSync(join(scratch, name), encoding);
export const csv = (name, rows) => write(name, rows.map((row) => row.join(",")).join("\n"));

/** It grants a positive score and refuses a negative one. A score of 0 is a tie, which nothing certifies. */
const LENDER = write(
  "lender.onnx",
  linearModel(
    [
      [-1, 1],
      [0, 0],
    ],
    [0, 0],
  ),
);
succeed(
  ...["commit", LENDER, "-o", "lender", "--features", write("inputs.txt", "score\nsex\n")],
  ...["--classes", "refused,granted", "--categories", "sex=Female,Male"],
);

/** Writes `NAME.cert` about the lender, and returns both files' bytes. */
export function prove(name, ...claims) {
  succeed("prove", LENDER, "--secret", "lender.secret", ...claims, "--partial", "-o", `${name}.cert`);
  return { commitment: read("lender.commitment"), certificate: read(`${name}.cert`) };
}

/** Writes `NAME.seal` and `NAME.opening`, and returns the data's fingerprint. */
export function seal(name, rows, ...options) {
  const table = csv(`${name}.csv`, rows);
  const json = succeed("seal", table, "-o", name, "--like", "lender.commitment", ...options, "--json");
  return JSON.parse(json).data_fingerprint;
}

export const APPLICANTS = [
  ["score", "sex", "branch", "label"],
  [1, "Female", "north", 1],
  [-1, "Female", "north", 1],
  [-2, "Female", "north", 0],
  [0, "Female", "south", 0],
  [1, "Male", "north", 1],
  [2, "Male", "south", 1],
  [3, "Male", "south", 0],
  [-1, "Male", "west", 0],
  [-2, "Male", "west", 0],
];

/** Sealed rows with each one's decision, which gives rates. */
export function decisions(name, rows, columns) {
  const data = seal(name, rows, "--public", columns);
  return { data, ...prove(name, "--sealed", `${name}.opening`, "--eps", "0", "--publish-decisions") };
}
