import type { Group, Rate } from "../panda.js";
import { count, percentages, share } from "./numbers.js";

/** One column of the groups' table, and one panel of their chart. */
export interface Measure {
  title: string;
  meaning: string;
  /** A group has no rate among rows of a label that it lacks. */
  of: (group: Group) => { rate: Rate; short: string; full: string } | undefined;
}

const CERTIFIED: Measure = {
  title: "Certified",
  meaning: "rows whose claim is proved",
  of: (group) => {
    const { certified, total } = group;
    const rate = { low: certified / total, high: certified / total };
    return { rate, short: share(group), full: `${count(certified)} of ${count(total)}` };
  },
};

const RATES = [
  ["selection_rate", "Selection rate", "rows that get class 1"],
  ["true_positive_rate", "True positive rate", "the same, among true label 1"],
  ["false_positive_rate", "False positive rate", "the same, among true label 0"],
] as const;

/** Those that some group has. */
export function measuresOf(groups: Group[]): Measure[] {
  const present = RATES.filter(([field]) => groups.some((group) => group[field]));
  const rates = present.map(([field, title, meaning]): Measure => ({
    title,
    meaning,
    of: ({ [field]: rate }) => rate && { rate, short: percentages(rate), full: percentages(rate) },
  }));
  return [CERTIFIED, ...rates];
}
