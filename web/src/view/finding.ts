import type { Report } from "../panda.js";
import { element, note, sentence } from "./dom.js";
import { count, share } from "./numbers.js";

/** What was certified, with a bar for the share. It holds the owner's names, so it stays out of the banner. */
export function finding(report: Report): HTMLElement {
  return element(
    "section",
    { class: "finding" },
    element("p", { class: "headline" }, ...sentence(`${report.summary}.`)),
    report.total > 1 && bar(report),
    report.scope && note(...sentence(report.scope.join(" "))),
  );
}

/** It rounds down, so only a whole share looks whole, and leaves out repeats that flatter it. */
function bar(report: Report): HTMLElement {
  const { certified, total } = report.distinct ?? report;
  const percent = Math.floor((100 * certified) / total);
  const filled = element("div", {});
  // A content security policy forbids the attribute, but not the property.
  filled.style.width = `${percent}%`;
  const without = report.distinct && `, without repeats (${count(certified)} of ${count(total)})`;
  return element(
    "div",
    { class: "share" },
    element("div", { class: "bar", "aria-hidden": "true" }, filled),
    element("p", {}, element("strong", {}, share({ certified, total })), " certified", without),
  );
}
