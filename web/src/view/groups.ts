import type { Group, Report } from "../panda.js";
import { type Child, element, fact, fill, foreign, note, section, sentence } from "./dom.js";
import { groupChart } from "./group-chart.js";
import { groupingColumns, unescaped } from "./group-columns.js";
import { groupTable } from "./group-table.js";
import { measuresOf } from "./measures.js";
import { percentages } from "./numbers.js";
import { Pager } from "./pager.js";

/** Gives the report by another column, or why there is none, or nothing if it was overtaken. */
export type Regroup = (by: string) => Promise<Report | string | undefined>;

const GROUPS_A_PAGE = 12;

const LOWER_BOUND =
  "A certified share is a lower bound: a claim that is not certified may still be true, " +
  "so groups can differ in it where the model treats them alike.";
const REPEATS = "The counts include repeated rows.";

/** Counts and rates for each value of a column, and a way to choose the column. */
export function groupsSection(report: Report, regroup: Regroup): Child {
  const columns = groupingColumns(report);
  if (columns.length === 0) return undefined;
  const shown = element("div", { class: "groups stack" }, ...breakdown(report));
  const status = element("span", { class: "note", "aria-live": "polite" });
  const options = columns.map((name) => element("option", { value: name }, name));
  const none = report.by === undefined && element("option", { value: "" }, "Choose a column");
  const column = element("select", {}, none, ...options);
  column.value = report.by ?? "";
  column.onchange = async () => {
    const by = column.value;
    // The old numbers must not stand under the new name.
    fill(shown);
    fill(status, by && "Checking the proof again, to count by this column…");
    const answer = by && (await regroup(unescaped(by)));
    if (!answer || by !== column.value) return;
    if (typeof answer === "string") return fill(status, ...sentence(answer));
    fill(status);
    fill(shown, ...breakdown(answer));
  };
  const grouping = element("div", { class: "grouping" }, element("label", {}, "Group by ", column), status);
  return section("By group", grouping, shown);
}

function breakdown({ by, groups, gaps, group_scope = [], certified, total, distinct }: Report): Child[] {
  if (by === undefined || !groups) return [];
  const measures = measuresOf(groups);
  const figures = element("div", { class: "stack" });
  const pager = new Pager<Group>("Groups", GROUPS_A_PAGE, (page) =>
    fill(figures, groupChart(page, measures), groupTable(foreign(by), page, measures)),
  );
  pager.show(groups);
  const scope = [...group_scope, ...(certified < total ? [LOWER_BOUND] : []), ...(distinct ? [REPEATS] : [])];
  return [
    figures,
    pager.controls,
    gaps && gapList(gaps),
    scope.length > 0 && note(...sentence(scope.join(" "))),
  ];
}

function gapList({ demographic_parity, equalised_odds }: NonNullable<Report["gaps"]>): HTMLElement {
  const gaps = [
    ["demographic parity", demographic_parity, "selection rate"],
    ["equalised odds", equalised_odds, "true or false positive rate"],
  ] as const;
  const entries = gaps.map(([name, gap, rate]) => {
    const meaning = note(`The greatest difference between two groups in the ${rate}, in percentage points.`);
    return (
      gap && element("div", {}, ...fact(`Gap in ${name}`, element("strong", {}, percentages(gap)), meaning))
    );
  });
  return element("dl", { class: "gaps" }, ...entries);
}
