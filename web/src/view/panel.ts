import type { Outcome, Request, Valid } from "../check/outcome.js";
import theme from "../theme.css";
import { claimsSection } from "./claims.js";
import claimStyles from "./claims.css";
import { dataSection } from "./data.js";
import { type Child, button, element, fill, sentence } from "./dom.js";
import { elsewhereSection, limitsSection, modelSection } from "./facts.js";
import { finding } from "./finding.js";
import findingStyles from "./finding.css";
import { type Regroup, groupsSection } from "./groups.js";
import groupStyles from "./groups.css";
import { type State, icon } from "./icons.js";
import panelStyles from "./panel.css";

const SHORT_FINGERPRINT = 16;

/** What a reader can ask for once a check has ended. */
interface Actions {
  retry: () => void;
  regroup: Regroup;
}

let sheet: CSSStyleSheet | undefined;

/** A content security policy forbids a `<style>` element, but not a constructed sheet. */
function styles(): CSSStyleSheet {
  if (!sheet) {
    sheet = new CSSStyleSheet();
    sheet.replaceSync(theme + panelStyles + findingStyles + claimStyles + groupStyles);
  }
  return sheet;
}

/** The verdict and what follows it. The banner of a valid proof holds none of the owner's text. */
export class Panel {
  readonly #banner = element("div", { class: "banner", role: "status", tabindex: "-1" });
  readonly #body = element("div", { class: "body" });

  constructor(private readonly root: ShadowRoot) {
    root.adoptedStyleSheets = [styles()];
    root.append(element("div", { class: "panel", lang: "en" }, this.#banner, this.#body));
  }

  showInvitation(start: () => void): void {
    const lines = ["Your browser can check this model's PANDA certificate. Nothing is uploaded."];
    this.#show("waiting", "Not checked yet", lines, actions("Verify in this browser", start));
  }

  showProgress(): void {
    this.#show("checking", "Checking…", ["Your browser is fetching the files and checking the proof."]);
  }

  showOutcome(outcome: Outcome, request: Request, milliseconds: number, { retry, regroup }: Actions): void {
    if ("report" in outcome) return this.#showValid(outcome, request, milliseconds, regroup);
    const elsewhere = elsewhereSection(request);
    if (outcome.verdict === "rejected") {
      this.#show(
        "rejected",
        "Rejected",
        ["Do not rely on any claim in this certificate.", outcome.message],
        elsewhere,
      );
    } else {
      const lines = ["This says nothing about the proof, for or against.", outcome.message];
      this.#show("unchecked", "Could not be checked", lines, actions("Try again", retry), elsewhere);
    }
  }

  #showValid({ verdict, report }: Valid, request: Request, milliseconds: number, regroup: Regroup): void {
    const share = report.certified > 0 ? "partly certified" : "nothing certified";
    const heading = verdict === "verified" ? "Verified" : `Valid proof, ${share}`;
    const model = named("model", report.fingerprint, request.fingerprint);
    const data =
      report.data_fingerprint && named("sealed data", report.data_fingerprint, request.dataFingerprint);
    const checked = `Your browser checked the proof, for ${model}${data ? ` and ${data}` : ""}`;
    this.#show(
      report.certified > 0 ? verdict : "empty",
      heading,
      [checked],
      finding(report),
      groupsSection(report, regroup),
      dataSection(report, Boolean(request.dataFingerprint)),
      claimsSection(report),
      modelSection(report, milliseconds, Boolean(request.fingerprint)),
      limitsSection(report),
      elsewhereSection(request, report),
    );
  }

  #show(state: State, heading: string, lines: string[], ...body: Child[]): void {
    // The button that was pressed is about to go, and the keyboard's place must not go with it.
    if (this.root.activeElement) this.#banner.focus({ preventScroll: true });
    this.#banner.dataset.state = state;
    const text = element(
      "div",
      {},
      element("h2", {}, heading),
      ...lines.map((line) => element("p", {}, ...sentence(line))),
    );
    fill(this.#banner, icon(state), text);
    fill(this.#body, ...body);
  }
}

function named(noun: string, fingerprint: string, expected?: string): string {
  return `${expected ? `the expected ${noun},` : noun} ${fingerprint.slice(0, SHORT_FINGERPRINT)}…`;
}

/** The slot shows the plain link that the widget was wrapped around. */
function actions(label: string, action: () => void): HTMLElement {
  return element(
    "div",
    { class: "actions" },
    button({ class: "primary" }, action, label),
    element("slot", {}),
  );
}
