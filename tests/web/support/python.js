// The Python package of this checkout, in the environment that `cargo xtask test` sets up.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { inCheckout, scratch } from "./files.js";

const PYTHON = process.env.PANDA_PYTHON ?? inCheckout("target/python/bin/python");
const options = { cwd: scratch, env: { ...process.env, PYTHONPATH: inCheckout("python") } };

/** Returns what it prints. */
export function python(...args) {
  const { status, stdout, stderr, error } = spawnSync(PYTHON, args, {
    ...options,
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  assert.equal(status, 0, `python ${args[0]}: ${error ?? stderr}`);
  return stdout;
}

export const startPython = (...args) =>
  spawn(PYTHON, args, { ...options, stdio: ["ignore", "pipe", "ignore"] });
