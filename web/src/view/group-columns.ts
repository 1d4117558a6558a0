// Which columns to offer for grouping. These are only suggestions: the verifier decides, and does the counting.

import type { Report } from "../panda.js";
import { columnsByInput } from "./columns.js";
import { imageLayout } from "./image.js";

/** A number with more values than this is rarely a group. */
const MOST_VALUES = 12;
/** The `race` of `race_white`. */
const STEM = /^(.+)[_=:. -][^_=:. -]+$/;

export function groupingColumns(report: Report): string[] {
  // A regressor's labels are amounts, which make no groups.
  const isOffered = (name: string): boolean => name !== "label" || report.claims[0]?.within === undefined;
  const names = report.public_columns?.filter(isOffered) ?? columnsOfPublicRows(report);
  return [...new Set(report.by === undefined ? names : [...names, report.by])];
}

/** A report spells invisible characters out, while the verifier looks for the name itself. */
export function unescaped(name: string): string {
  return name.replace(/\\u\{([0-9a-f]{1,5})\}/g, (_, code) => String.fromCodePoint(parseInt(code, 16)));
}

function columnsOfPublicRows({ model, claims, claimed_features }: Report): string[] {
  const features = model.features ?? claimed_features;
  if (!features || imageLayout(model) || !claims.every((claim) => claim.centre)) return [];
  const coded = columnsByInput(model.columns ?? []);
  const inputs = features.map((name, input) => {
    const values = new Set(claims.map((claim) => claim.centre?.[input]));
    const isFlag = [...values].every((value) => value === 0 || value === 1);
    return { name, values: values.size, stem: isFlag ? STEM.exec(name)?.[1] : undefined };
  });
  const members = new Map<string | undefined, number>();
  for (const { stem } of inputs) members.set(stem, (members.get(stem) ?? 0) + 1);
  const names = inputs.flatMap(({ name, values, stem }, input) => {
    const column = coded.get(input);
    if (values < 2 || (values > MOST_VALUES && !column?.categories)) return [];
    return column?.name ?? (stem && members.get(stem) !== 1 ? stem : name);
  });
  return names.length > 0 && claims.every((claim) => claim.label !== undefined) ? [...names, "label"] : names;
}
