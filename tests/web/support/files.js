// Real commitments and certificates, made by the command line.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { imageModel, tabularModel } from "./onnx.js";
import { DIST } from "./server.js";

export const inCheckout = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
export const PANDA = process.env.PANDA ?? inCheckout("target/debug/panda");
export const scratch = mkdtempSync(join(tmpdir(), "panda-web-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

export const panda = (...args) =>
  spawnSync(PANDA, args, { cwd: scratch, encoding: "utf8", maxBuffer: 2 ** 30 });

export function succeed(...args) {
  const { status, stdout, stderr, error } = panda(...args);
  assert.equal(status, 0, `panda ${args[0]}: ${error ?? stderr + stdout}`);
  return stdout;
}

export function write(name, content) {
  writeFileSync(join(scratch, name), content);
  return name;
}

/** Writes `NAME.commitment` and `NAME.cert`, and returns their bytes. */
export function certify(name, model, claims, commitOptions = []) {
  succeed("commit", model, "-o", name, ...commitOptions);
  succeed("prove", model, "--secret", `${name}.secret`, ...claims, "-o", `${name}.cert`);
  return readPair(join(scratch, name));
}

const readPair = (stem) => ({
  commitment: readFileSync(`${stem}.commitment`),
  certificate: readFileSync(`${stem}.cert`),
});

export const example = readPair(join(DIST, "example"));

export function nativeVerdict({ commitment, certificate }, ...options) {
  const files = [write("asked.cert", certificate), "--commitment", write("asked.commitment", commitment)];
  const { status, stdout } = panda("verify", ...files, ...options, "--json");
  return { status, json: stdout && JSON.parse(stdout) };
}

export function flipped(bytes, place = bytes.length - 32) {
  const copy = Buffer.from(bytes);
  copy[place] ^= 1;
  return copy;
}

/** Only the first two rows keep their label, so the others are not certified and cost no proving. */
export function mostlyMislabelled(total) {
  const [header, ...rows] = readFileSync(inCheckout("examples/digits/held-out.csv"), "utf8")
    .trim()
    .split("\n");
  const mislabel = (row) => `${(Number(row[0]) + 1) % 10}${row.slice(1)}`;
  const lines = Array.from({ length: total }, (_, index) =>
    index < 2 ? rows[index] : mislabel(rows[index % rows.length]),
  );
  const claims = [
    "--input",
    write("many.csv", [header, ...lines].join("\n")),
    "--eps",
    "0.02",
    "--clip",
    "0,1",
  ];
  return certify(`partial-${total}`, inCheckout("examples/digits/digits.onnx"), [
    ...claims,
    "--partial",
    "--method",
    "crown",
  ]);
}

export function tabular(name, activation, claims, commitOptions) {
  return certify(name, write(`${name}.onnx`, tabularModel(activation)), claims, commitOptions);
}

export function convolutional(depth) {
  const pixels = Array.from({ length: 36 }, (_, index) => index / 40);
  const claims = ["--input", write("image.csv", pixels.join(",")), "--eps", "0.1", "--depth", depth];
  return certify(`image-${depth}`, write("image.onnx", imageModel()), claims);
}

export const people = write(
  "people.csv",
  "age,hours,sex,race_a,race_b,race_c\n39,40,1,0,1,0\n52,20,0,1,0,0\n",
);

export function fairness() {
  const claims = [
    "--input",
    people,
    "--eps",
    "age=1",
    "--sensitive",
    "sex=0,1",
    "--sensitive",
    "race_a+race_b+race_c",
  ];
  return tabular("fair", "Relu", claims, ["--features", people, "--classes", "refused,granted"]);
}

export function property() {
  const inputs = [0, 1, 2, 3, 4, 5].map(
    (index) =>
      `(declare-const X_${index} Real) (assert (>= X_${index} -0.5)) (assert (<= X_${index} ${index}))`,
  );
  const outputs = "(declare-const Y_0 Real) (declare-const Y_1 Real) (assert (<= Y_1 Y_0))";
  return tabular("property", "Tanh", ["--vnnlib", write("box.vnnlib", [...inputs, outputs].join("\n"))]);
}
