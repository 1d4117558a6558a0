import { check, regroup } from "./check.js";
import type { Outcome, Request } from "./check/outcome.js";
import { Panel } from "./view/panel.js";

/** Shows the latest check, and no other, in an element's shadow tree. The page and the widget each have one. */
export class Viewer {
  readonly #panel: Panel;
  #current: AbortController | undefined;

  constructor(private readonly host: HTMLElement) {
    this.#panel = new Panel(host.attachShadow({ mode: "open" }));
  }

  cancel(): void {
    this.#current?.abort();
  }

  invite(start: () => void): void {
    this.cancel();
    this.#panel.showInvitation(start);
  }

  async check(request: Request): Promise<void> {
    const signal = this.#begin();
    this.#panel.showProgress();
    const { outcome, milliseconds, job } = await check(request, signal);
    if (signal.aborted) return;
    // Ends a download that the other file's failure left running.
    this.cancel();
    this.#panel.showOutcome(outcome, request, milliseconds, {
      retry: () => void this.check(request),
      regroup: async (by) => job && regroup(job, by, this.#begin()).catch(() => undefined),
    });
    this.host.dispatchEvent(
      new CustomEvent<Outcome>("panda-result", { detail: outcome, bubbles: true, composed: true }),
    );
  }

  /** Only one piece of work runs at a time. */
  #begin(): AbortSignal {
    this.cancel();
    return (this.#current = new AbortController()).signal;
  }
}
