import type { Group, Rate } from "../panda.js";
import { count, percentages, share } from "./numbers.js";

/** One column of the groups' table, and one panel of their chart. */
export interface Measure {
  title: string;
  meaning: string;
  /** A group has no rate among rows of a label that it lacks. */
  of: (group: Group) => { rate: Rate; inChart: string; inTable: string } | undefined;
}

const CERTIFIED: Measure = {
  title: "Certified",
  meaning: "rows whose claim is proved",
  of: (group) => {
    const { certified, total } = group;
    const rate = { low: certified / total, high: certified / total };
    const counts = `${count(certified)} of ${count(total)}`;
    // A full bar for one row must not look like one for a thousand.
    return { rate, inChart: `${share(group)} (${counts})`, inTable: counts };
  },
};

const RATES = [
  ["selection_rate", "Selection rate", "rows that get class 1"],
  ["true_positive_rate", "True positive rate", "among rows with true label 1"],
  ["false_positive_rate", "False positive rate", "among rows with true label 0"],
] as const;

/** Those that some group has. */
export function measuresOf(groups: Group[]): Measure[] {
  const present = RATES.filter(([field]) => groups.some((group) => group[field]));
  const rates = present.map(([field, title, meaning]): Measure => ({
    title,
    meaning,
    of: ({ [field]: rate }) => rate && { rate, inChart: percentages(rate), inTable: percentages(rate) },
  }));
  return [CERTIFIED, ...rates];
}
