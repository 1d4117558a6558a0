import type { Group } from "../panda.js";
import { element, foreign } from "./dom.js";
import type { Measure } from "./measures.js";

/** The table of `panda verify --by`. */
export function groupTable(column: HTMLElement, groups: Group[], measures: Measure[]): HTMLElement {
  const headings = [column, ...measures.map(({ title }) => title)];
  const head = element("tr", {}, ...headings.map((heading) => element("th", { scope: "col" }, heading)));
  const row = (group: Group): HTMLElement =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, foreign(group.name)),
      ...measures.map((measure) => element("td", {}, measure.of(group)?.inTable ?? "no such rows")),
    );
  return element(
    "table",
    measures.length > 1 ? { class: "rates" } : {},
    element("thead", {}, head),
    element("tbody", {}, ...groups.map(row)),
  );
}
