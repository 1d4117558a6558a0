import { webAddress } from "./check/names.js";
import type { Outcome } from "./check/outcome.js";
import { Viewer } from "./viewer.js";

export type { Outcome };

declare global {
  interface HTMLElementTagNameMap {
    "panda-verifier": HTMLElement;
  }
  interface GlobalEventHandlersEventMap {
    "panda-result": CustomEvent<Outcome>;
  }
}

// A server that renders pages imports this too. It has no elements, and there nothing is defined.
const BaseElement = globalThis.HTMLElement ?? Object;

/** `<panda-verifier commitment="URL" certificate="URL" fingerprint="HEX">`, around a plain link. */
class PandaVerifier extends BaseElement {
  static readonly observedAttributes = [
    "commitment",
    "certificate",
    "fingerprint",
    "data-fingerprint",
    "by",
    "manual",
  ];

  readonly #viewer = new Viewer(this);
  readonly #onScreen = new IntersectionObserver((entries) => {
    if (entries.some((entry) => entry.isIntersecting)) this.#check();
  });

  connectedCallback(): void {
    this.#startOver();
  }

  disconnectedCallback(): void {
    this.#startOver();
  }

  attributeChangedCallback(_name: string, before: string | null, after: string | null): void {
    if (before !== after) this.#startOver();
  }

  /** A verdict must not outlive the attributes and the page that it was given for. */
  #startOver(): void {
    this.#stopWatching();
    this.#viewer.invite(() => this.#check());
    if (this.isConnected && !this.hasAttribute("manual")) this.#onScreen.observe(this);
  }

  #stopWatching(): void {
    this.#onScreen.takeRecords();
    this.#onScreen.disconnect();
  }

  #check(): void {
    this.#stopWatching();
    void this.#viewer.check({
      commitment: this.#address("commitment"),
      certificate: this.#address("certificate"),
      fingerprint: this.getAttribute("fingerprint") ?? undefined,
      dataFingerprint: this.getAttribute("data-fingerprint") ?? undefined,
      by: this.getAttribute("by") ?? undefined,
    });
  }

  /** Resolved once, since the page's own address may change during the check. */
  #address(attribute: string): string | undefined {
    const text = this.getAttribute(attribute);
    return text ? (webAddress(text)?.href ?? text) : undefined;
  }
}

// A page may hold the script tag once for each widget, from different addresses.
if (globalThis.customElements && !customElements.get("panda-verifier")) {
  customElements.define("panda-verifier", PandaVerifier);
}
