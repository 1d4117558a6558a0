import type { Report } from "../panda.js";
import { type Child, element, fact, foreign, note, section } from "./dom.js";
import { count } from "./numbers.js";

const WHOSE_DATA =
  "The files do not say who sealed these rows, and a seal is only as good as whoever made it. " +
  "The model's owner sees the rows, and an owner who sealed their own may have picked them.";

/** What is known of sealed rows, and whose word they are. */
export function dataSection(
  { data_fingerprint, public_columns = [], total }: Report,
  compared: boolean,
): Child {
  if (!data_fingerprint) return undefined;
  const comparison = compared
    ? "It is the one expected. If that came with this page or link, compare it with the one that the data's holder published."
    : "The owner chose this seal. Compare its fingerprint with the one that the data's holder published.";
  const names = public_columns.flatMap((name) => [", ", "“", foreign(name), "”"]).slice(1);
  const facts = [
    fact("Whose data", WHOSE_DATA),
    fact("Data fingerprint", element("code", {}, data_fingerprint), note(comparison)),
    fact("Rows", `${count(total)}, in a secret order. The certificate lists every row of the seal.`),
    fact("Public columns", ...(names.length > 0 ? names : ["None"])),
  ];
  return section("The sealed data", element("dl", {}, ...facts.flat()));
}
