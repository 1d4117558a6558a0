import { type Job, asSentence, explainFault } from "./check/job.js";
import { load } from "./check/load.js";
import { fileName, quote } from "./check/names.js";
import { type NotValid, Obstacle, type Outcome, type Request, type Valid } from "./check/outcome.js";
import type { Failure, Report } from "./panda.js";
import { run } from "./run.js";

/** The smallest valid module: the magic number and the version. */
const EMPTY_MODULE = new Uint8Array([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);

export interface Checked {
  outcome: Outcome;
  milliseconds: number;
  /** The files as they were checked, if they were. */
  job?: Job;
}

/** Fetches and verifies the files. Every way of failing is an outcome too. Downloading the files is not timed. */
export async function check(request: Request, signal: AbortSignal): Promise<Checked> {
  try {
    const options = {
      fingerprint: expected(request.fingerprint, "fingerprint"),
      dataFingerprint: expected(request.dataFingerprint, "data fingerprint"),
      by: request.by,
    };
    await requireWebAssembly();
    const [commitment, certificate] = await Promise.all([
      load("commitment", request.commitment, signal),
      load("certificate", request.certificate, signal),
    ]);
    const job = { commitment, certificate, options };
    const answer = await run(job, signal);
    if ("error" in answer) throw new Obstacle(answer.cause, answer.error);
    const { result, milliseconds } = answer;
    return { outcome: result.valid ? accept(result) : explain(result, request), milliseconds, job };
  } catch (error) {
    return { outcome: unchecked(error), milliseconds: 0 };
  }
}

/** The report by another column, or why there is none. Nothing is fetched again, so the verdict still fits it. */
export async function regroup(job: Job, by: string, signal: AbortSignal): Promise<Report | string> {
  const answer = await run({ ...job, options: { ...job.options, by } }, signal);
  if ("error" in answer) return answer.error;
  return answer.result.valid ? answer.result : asSentence(answer.result.reason);
}

function accept(report: Report): Valid {
  return { verdict: report.certified === report.total ? "verified" : "partial", report };
}

function unchecked(error: unknown): NotValid {
  if (error instanceof Obstacle) return { verdict: "unchecked", cause: error.code, message: error.message };
  return { verdict: "unchecked", cause: "verifier", message: explainFault(error) };
}

/** An empty one is refused too: it is what a broken template gives, and must not switch the comparison off. */
function expected(fingerprint: string | undefined, name: string): string | undefined {
  if (fingerprint === undefined) return undefined;
  if (/^[0-9a-f]{64}$/i.test(fingerprint.trim())) return fingerprint.trim();
  throw new Obstacle(
    "fingerprint",
    `The expected ${name} ${quote(fingerprint)} is not 64 hexadecimal digits.`,
  );
}

async function requireWebAssembly(): Promise<void> {
  try {
    await WebAssembly.compile(EMPTY_MODULE);
  } catch {
    const causes =
      "The browser has it switched off, or the page's content security policy lacks 'wasm-unsafe-eval'.";
    throw new Obstacle("webassembly-blocked", `WebAssembly is blocked here. ${causes}`);
  }
}

function explain({ verdict, cause, reason, file }: Failure, request: Request): NotValid {
  const name = file && fileName(request[file]);
  const named = name ? reason.replace(":", () => ` ${quote(name)}:`) : reason;
  return { verdict: verdict === "rejected" ? "rejected" : "unchecked", cause, message: asSentence(named) };
}
