import type { Case, Claim, Report } from "../panda.js";
import { type Child, element, fill, foreign, note, sentence } from "./dom.js";
import { featureTable } from "./features.js";
import { type Layout, imageLayout, picture, scaleOf } from "./image.js";
import { count, decimal, sum } from "./numbers.js";
import { Pager } from "./pager.js";
import { type Region, regionAround, regionOfCase } from "./region.js";

const REGIONS_A_PAGE = 10;

export function standing({ certified }: Claim): HTMLElement {
  return element(
    "span",
    { class: certified ? "tag certified" : "tag open" },
    certified ? "Certified" : "Not certified",
  );
}

/** One claim: in words, then as a picture or a table. */
export function claimDetail(claim: Claim, report: Report): Child[] {
  return [
    element(
      "p",
      { class: "claim-name" },
      standing(claim),
      element("span", {}, "Claim “", foreign(claim.name), "”"),
    ),
    element("p", { class: "statement" }, ...sentence(claim.statement)),
    !claim.certified && note("The proof shows nothing about this claim: it may be true or false."),
    claim.certified && claim.within !== undefined && outputRange(claim.within, claim, report),
    claim.boxes !== undefined && splitting(claim.boxes),
    report.data_fingerprint && note("The row is sealed. Its number is its place in the seal's secret order."),
    claim.centre && inputs(regionAround(claim.centre, claim), claim, report),
    claim.cases && cases(claim.cases, claim, report),
  ];
}

/** What the distance amounts to. A value that is not shown may be any, so only the spread follows from it. */
function outputRange(within: number, { value }: Claim, { model }: Report): HTMLElement {
  const output = model.layers.at(-1)?.width === 1 ? "the output" : "each output";
  if (value === undefined) {
    const spread = `So ${output} moves by at most ${decimal(2 * within)} over these inputs.`;
    return element("p", { class: "range" }, `${spread} Where it lies is not shown.`);
  }
  const [low, high] = [decimal(sum(value, -within)), decimal(sum(value, within))];
  return element(
    "p",
    { class: "range" },
    `So ${output} lies between ${low} and ${high} for all these inputs.`,
  );
}

function splitting(boxes: number): HTMLElement {
  return note(
    `The proof cuts each region of this claim's inputs into ${count(boxes)} boxes, and shows that they cover it. `,
    "Only their number is public. The claim is neither weaker nor stronger for it.",
  );
}

function inputs(region: Region, claim: Claim, report: Report): HTMLElement {
  const layout = imageLayout(report.model);
  const table = featureTable(region, report, claim.centre !== undefined);
  const together =
    claim.norm === "2" &&
    note("These ranges hold one at a time: all changes together stay within the radius.");
  if (!layout || region.sensitive.size > 0) return element("div", { class: "stack" }, table, together);
  const values = element("details", {}, element("summary", {}, "Pixel values"), table, together);
  return element("div", { class: "stack" }, pictures(region, claim, layout), values);
}

function pictures({ centre, lower, upper }: Region, claim: Claim, layout: Layout): HTMLElement {
  const scale = claim.clip ?? scaleOf(lower, upper);
  const figure = (values: number[], caption: string): HTMLElement =>
    element("figure", {}, picture(values, layout, scale), element("figcaption", {}, caption));
  const radius = claim.radius === undefined ? undefined : decimal(claim.radius);
  const figures =
    claim.norm === "2"
      ? [figure(centre, `The input, with Euclidean radius ${radius}`)]
      : [
          figure(lower, radius ? `Darkest: −${radius}` : "Darkest"),
          figure(centre, claim.centre ? "The input" : "The middle"),
          figure(upper, radius ? `Lightest: +${radius}` : "Lightest"),
        ];
  const between =
    claim.norm === "2" ? "" : "Each pixel may lie anywhere between its darkest and its lightest. ";
  const shades = `Black is ${decimal(scale[0])} and white is ${decimal(scale[1])}.`;
  const assumed = layout.assumed
    ? ` The model takes a flat list, drawn here as ${layout.height} by ${layout.width}.`
    : "";
  return element(
    "div",
    { class: "pictures" },
    element("div", {}, ...figures),
    note(between, shades, assumed),
  );
}

function cases(all: Case[], claim: Claim, report: Report): HTMLElement {
  const shown = element("div", { class: "stack" });
  const parts = (one: Case): Child[] => [inputs(regionOfCase(one), claim, report), unsafeRegions(one, claim)];
  const pager = new Pager<Case>("Input region", 1, (page) => fill(shown, ...page.flatMap(parts)));
  pager.show(all);
  return element("div", { class: "stack" }, pager.controls, shown);
}

function unsafeRegions({ unsafe_regions }: Case, { certified }: Claim): HTMLElement {
  const list = element("ul", {});
  const item = (inequalities: string[]): HTMLElement =>
    element("li", {}, element("code", {}, inequalities.join(" and ")));
  const pager = new Pager<string[]>("Outputs", REGIONS_A_PAGE, (page) => fill(list, ...page.map(item)));
  pager.show(unsafe_regions);
  const heading = certified
    ? "Outputs that none of these inputs gives"
    : "Outputs that the claim would rule out";
  return element("div", { class: "stack" }, element("h4", {}, heading), list, pager.controls);
}
