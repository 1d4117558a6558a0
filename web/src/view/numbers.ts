import type { Rate } from "../panda.js";

/** Enough to hide the error of floating point, and nothing that a person wrote. */
const DIGITS = 14;

export function count(number: number): string {
  return number.toLocaleString("en");
}

export function decimal(value: number | undefined): string {
  return String(Number(value?.toPrecision(DIGITS)));
}

/** It rounds down, so only a whole share looks whole. */
export function share({ certified, total }: { certified: number; total: number }): string {
  const percent = Math.floor((100 * certified) / total);
  return percent === 0 && certified > 0 ? "Under 1%" : `${percent}%`;
}

/** As `panda verify` prints it: `12.5%`, or `10.0% to 12.6%` with each end rounded outward. */
export function percentages({ low, high }: Rate): string {
  const isNearAnEnd = (low > 0 && low < 0.001) || (low > 0.999 && low < 1);
  if (low === high && !isNearAnEnd) {
    // Rust rounds a tie to the even digit, and `toFixed` rounds it up.
    return `${((100 * low) % 1 === 0.25 ? 100 * low - 0.01 : 100 * low).toFixed(1)}%`;
  }
  const ends = [Math.floor(1000 * low + 1e-9), Math.ceil(1000 * high - 1e-9)];
  return ends.map((end) => `${(end / 10).toFixed(1)}%`).join(" to ");
}

/** Keeps only the digits that the larger term has, so that 100.1 - 100 is 0.1. */
export function sum(a: number, b: number): number {
  const magnitude = (value: number): number => Math.floor(Math.log10(Math.abs(value)));
  const digits = DIGITS + magnitude(a + b) - Math.max(magnitude(a), magnitude(b));
  return digits >= 1 ? Number((a + b).toPrecision(digits)) : 0;
}
