import type { Claim, Report } from "../panda.js";
import { claimDetail, standing } from "./claim.js";
import { type Child, button, element, fill, foreign, section } from "./dom.js";
import { type Layout, imageLayout, picture, scaleOf } from "./image.js";
import { count, decimal } from "./numbers.js";
import { Pager } from "./pager.js";

const TILES_A_PAGE = 48;
const ROWS_A_PAGE = 10;

const FILTERS: Record<string, (claim: Claim) => boolean> = {
  All: () => true,
  Certified: (claim) => claim.certified,
  "Not certified": (claim) => !claim.certified,
};

/** One claim in full and, if there are more, a way to pick another. */
export function claimsSection(report: Report): HTMLElement {
  const detail = element("div", { class: "claim stack" });
  const select = (claim: Claim): void => fill(detail, ...claimDetail(claim, report));
  const first = report.claims[0];
  if (first) select(first);
  if (report.total === 1) return section("The claim", detail);
  const reveal = (claim: Claim): void => {
    select(claim);
    detail.querySelector(".statement")?.scrollIntoView({ block: "nearest" });
  };
  return section(`The ${count(report.total)} claims`, detail, chooser(report, reveal));
}

function chooser(report: Report, select: (claim: Claim) => void): HTMLElement {
  const layout = report.claims.every((claim) => claim.centre) ? imageLayout(report.model) : undefined;
  const list = element("ul", { class: layout ? "choices tiles" : "choices rows", "aria-label": "Claims" });
  let selected = report.claims[0];

  const choice = (claim: Claim): HTMLElement => {
    const attributes = {
      class: claim.certified ? "certified" : "open",
      "aria-current": String(claim === selected),
    };
    const pick = (): void => {
      for (const other of list.querySelectorAll("button"))
        other.setAttribute("aria-current", String(other === made));
      select((selected = claim));
    };
    const made = button(attributes, pick, ...(layout ? tile(claim, layout, report) : row(claim, report)));
    return element("li", {}, made);
  };
  const pager = new Pager<Claim>("Claims", layout ? TILES_A_PAGE : ROWS_A_PAGE, (page) =>
    fill(list, ...page.map(choice)),
  );
  pager.show(report.claims);
  const narrow = (wanted: (claim: Claim) => boolean): void => pager.show(report.claims.filter(wanted));
  const needsFilters = report.certified < report.total || !pager.controls.hidden;
  return element(
    "div",
    { class: "chooser stack" },
    needsFilters && filters(report, narrow),
    list,
    pager.controls,
  );
}

function filters({ claims }: Report, narrow: (wanted: (claim: Claim) => boolean) => void): HTMLElement {
  const options = Object.entries(FILTERS).map(([name, keep]) =>
    element("option", { value: name }, `${name} (${count(claims.filter(keep).length)})`),
  );
  const kind = element("select", { "aria-label": "Claims to list" }, ...options);
  const search = element("input", {
    type: "search",
    placeholder: "Find by name",
    "aria-label": "Find by name",
  });
  kind.onchange = search.oninput = () => {
    const [keep, text] = [FILTERS[kind.value], search.value.toLowerCase()];
    narrow((claim) => Boolean(keep?.(claim)) && claim.name.toLowerCase().includes(text));
  };
  return element("div", { class: "filters" }, kind, search);
}

function tile(claim: Claim, layout: Layout, report: Report): Child[] {
  const { centre = [], certified } = claim;
  const [noun, name] = subject(claim, report) ?? [];
  return [
    picture(centre, layout, claim.clip ?? scaleOf(centre, centre)),
    element("span", { class: "mark", "aria-hidden": "true" }, certified ? "✓" : "?"),
    element("span", { class: "unseen" }, standing(claim), " ", foreign(claim.name), noun && `, ${noun}`),
    name,
  ];
}

function row(claim: Claim, report: Report): Child[] {
  const about = subject(claim, report) ?? [];
  const boxes = claim.boxes !== undefined && `${about.length > 0 ? ", " : ""}in ${count(claim.boxes)} boxes`;
  return [
    standing(claim),
    " ",
    foreign(claim.name),
    " ",
    element("span", { class: "note" }, ...about, boxes),
  ];
}

/** The class or the value that a claim is about, if that is public. */
function subject({ label, value }: Claim, { model }: Report): [string, HTMLElement] | undefined {
  if (label !== undefined) return ["class ", foreign(model.classes?.[label] ?? String(label))];
  return value === undefined ? undefined : ["value ", foreign(decimal(value))];
}
