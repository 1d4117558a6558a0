import type { Failure, Options, Report, verify } from "../panda.js";

export interface Job {
  commitment: ArrayBuffer;
  certificate: ArrayBuffer;
  options: Options;
}

export type Answer = { result: Report | Failure; milliseconds: number } | { error: string; cause: string };

/** The same on a worker and, where none can start, on the page's thread. */
export async function perform(job: Job, library: Promise<{ verify: typeof verify }>): Promise<Answer> {
  const started = performance.now();
  try {
    const result = await (await library).verify(job.commitment, job.certificate, job.options);
    return { result, milliseconds: performance.now() - started };
  } catch (error) {
    if (error instanceof Error && error.cause === "by")
      return { error: asSentence(error.message), cause: "by" };
    return { error: explainFault(error), cause: "verifier" };
  }
}

export function asSentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

export function explainFault(error: unknown): string {
  const detail = error instanceof Error ? error.message : String(error);
  return error instanceof WebAssembly.RuntimeError || error instanceof RangeError
    ? `The verifier stopped, and probably ran out of memory (${detail}).`
    : `The verifier did not load: ${detail.replace(/\.$/, "")}.`;
}
