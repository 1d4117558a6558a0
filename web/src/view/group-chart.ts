import type { Group, Rate } from "../panda.js";
import { type Child, element, foreign, note } from "./dom.js";
import type { Measure } from "./measures.js";

/** A panel of bars for each measure, all from 0 to 100%. Screen readers get the table instead. */
export function groupChart(groups: Group[], measures: Measure[]): HTMLElement {
  const rates = measures.flatMap((measure) => groups.map((group) => measure.of(group)?.rate));
  const hasRange = rates.some((rate) => rate && rate.low < rate.high);
  return element(
    "div",
    { class: "stack", "aria-hidden": "true" },
    element("div", { class: "chart" }, ...measures.map((measure) => panel(groups, measure))),
    hasRange && note("A rate is at least its solid bar, and may reach anywhere into the stripes."),
  );
}

function panel(groups: Group[], { title, meaning, of }: Measure): HTMLElement {
  const line = (group: Group): Child[] => {
    const measured = of(group);
    const label = element(
      "p",
      {},
      foreign(group.name),
      element("span", {}, measured?.inChart ?? "no such rows"),
    );
    return [label, measured ? bar(measured.rate) : element("div", { class: "bar absent" })];
  };
  const ticks = ["0", "50%", "100%"].map((tick) => element("span", {}, tick));
  return element(
    "figure",
    {},
    element("figcaption", {}, element("strong", {}, title), element("span", {}, `: ${meaning}`)),
    ...groups.flatMap(line),
    element("p", { class: "axis" }, ...ticks),
  );
}

function bar({ low, high }: Rate): HTMLElement {
  const [solid, striped] = [element("div", {}), element("div", { class: "unknown" })];
  // A content security policy forbids the attribute, but not the property.
  solid.style.width = `${100 * low}%`;
  striped.style.width = `${100 * (high - low)}%`;
  return element("div", { class: "bar" }, solid, striped);
}
