// What an applicant checks. A valid proof is not enough: it must be about their values and their decision.

import { verify } from "./panda.js";

export const NUMBERS = [
  "age",
  "education_years",
  "capital_gain",
  "capital_loss",
  "hours_per_week",
  "married",
];
const SEXES = ["Female", "Male"];
const RACES = ["white", "black", "asian", "native", "other"];
const FEATURES = [...NUMBERS, "sex", ...RACES.map((race) => `race_${race}`)];
const RACE_INPUTS = RACES.map((race) => FEATURES.indexOf(`race_${race}`));
const COLUMNS = [
  { name: "sex", categories: SEXES, inputs: [FEATURES.indexOf("sex")] },
  { name: "race", categories: RACES, inputs: RACE_INPUTS },
];
const CLASSES = ["refuse", "approve"];

const isSame = (left, right) => JSON.stringify(left) === JSON.stringify(right);

/** Resolves to whether the receipt proves the decision, and otherwise why not. */
export async function checkReceipt({ application, decision, commitment, certificate, fingerprint }) {
  if (!fingerprint) return { isProved: false, reason: "no fingerprint names the model" };
  const report = await verify(commitment, certificate, { fingerprint });
  const reason = report.valid ? findFault(report, application, decision) : report.reason;
  return { isProved: !reason, reason };
}

function findFault({ model, claims }, application, decision) {
  if (!isSame(model.features, FEATURES) || !isSame(model.classes, CLASSES)) {
    return "the model has other inputs or decisions than this page knows";
  }
  const columns = model.columns?.map(({ name, categories, inputs }) => ({ name, categories, inputs }));
  if (!isSame(columns, COLUMNS)) return "the model has other categories than this page knows";
  if (claims.length !== 1) return "it is not about one application";
  const [claim] = claims;
  if (!isSame(claim.centre, encode(application))) return "it is about other values than you sent";
  if (CLASSES[claim.label] !== decision) return "it is about another decision than you got";
  // A threshold of the lender's choice could give either decision to anyone.
  if (claim.threshold !== usualThreshold(model)) return "it uses a threshold of its own";
  if (claim.clip || !coversEveryone(claim.sensitive ?? [])) return "it does not cover every sex and race";
  if (!claim.certified) return "the lender could not show that sex and race made no difference to it";
  return undefined;
}

function encode(application) {
  const races = RACES.map((race) => Number(race === application.race));
  return [...NUMBERS.map((name) => application[name]), SEXES.indexOf(application.sex), ...races];
}

/** A model with two outputs has none: the greater one decides. */
function usualThreshold({ layers, tail }) {
  if (layers.at(-1).width > 1) return undefined;
  return tail === "sigmoid" ? 0.5 : 0;
}

function coversEveryone(sensitive) {
  return isSame(sensitive, [
    { kind: "values", feature: FEATURES.indexOf("sex"), values: [0, 1] },
    { kind: "one-hot", features: RACE_INPUTS },
  ]);
}
