import { fileName, webAddress } from "../check/names.js";
import type { Request, Source } from "../check/outcome.js";
import type { Column, Model, Report } from "../panda.js";
import { type Child, element, fact, foreign, note, section, sentence } from "./dom.js";
import { count } from "./numbers.js";

const COLUMNS_SHOWN = 32;
const UNITS_SHOWN = 24;
/** People paste the command into a shell, so only such a name gets into it. */
const PLAIN_NAME = /^\w[\w.-]{0,79}$/;

export function modelSection(
  { model, fingerprint }: Report,
  milliseconds: number,
  compared: boolean,
): HTMLElement {
  const comparison = compared
    ? "It is the one expected. If that came with this page or link, compare it with the one that the owner published."
    : "Compare it with the one that the owner published.";
  const facts = [
    fact("Fingerprint", element("code", {}, fingerprint), note(comparison)),
    fact("Architecture", ...architecture(model)),
    model.columns ? fact("Columns", ...columns(model.columns)) : [],
    fact("Weights", `${count(model.committed_parameters)} parameters, which the files keep hidden`),
    model.units ? fact("Units", ...units(model.units, model.features)) : [],
    fact("Checked in", `${(milliseconds / 1000).toFixed(2)} s, on this device`),
  ];
  return section("The model", element("dl", {}, ...facts.flat()));
}

/** Dense layers fit on one line. With kernels, each layer gets the number that skip connections call it by. */
function architecture(model: Model): Child[] {
  if (model.committed_parameters === model.parameters) return [model.description];
  const layers = model.layers.map(({ description }) => element("li", {}, description));
  return [
    `An input of ${model.input_shape.join(" × ")}, then:`,
    element("ol", { class: "layers" }, ...layers),
    model.tail !== "none" && `Last comes ${model.tail}.`,
  ];
}

function columns(all: Column[]): Child[] {
  const lines = all
    .slice(0, COLUMNS_SHOWN)
    .map(({ description }) => element("div", {}, ...sentence(description)));
  return [...lines, all.length > COLUMNS_SHOWN && `and ${count(all.length - COLUMNS_SHOWN)} more`];
}

function units({ inputs, biases, outputs }: NonNullable<Model["units"]>, features?: string[]): Child[] {
  // An image has one unit for each channel, which no input's name fits.
  const names = features?.length === inputs.length ? features : [];
  const each = inputs.slice(0, UNITS_SHOWN).flatMap((unit, at) => {
    const name = names[at];
    return [at > 0 && ", ", ...(name === undefined ? [] : ["“", foreign(name), "” "]), `2^${unit}`];
  });
  return [
    "Inputs ",
    ...each,
    inputs.length > UNITS_SHOWN && ` and ${count(inputs.length - UNITS_SHOWN)} more`,
    `; first biases 2^${biases}; outputs 2^${outputs}`,
    note(
      "The committed network counts in these powers of two, which the owner made public. The claims do not.",
    ),
  ];
}

export function limitsSection({ data_fingerprint }: Report): HTMLElement {
  const ofSeal =
    "That the sealed rows are real, differ from one another, or were kept out of the model's training.";
  const limits = [
    "That a service or a device really runs this model.",
    "Anything about other inputs than those stated. The owner may have chosen them.",
    ...(data_fingerprint ? [ofSeal] : []),
    "That an input or a class is what its name says. The owner named them.",
    "The effect of floating-point rounding: the proof is about exact arithmetic.",
  ];
  return section(
    "What this does not show",
    element("ul", {}, ...limits.map((limit) => element("li", {}, limit))),
  );
}

/** The files and the command. There is nothing to offer for a failure with files that the visitor already has. */
export function elsewhereSection(request: Request, report?: Report): Child {
  const commitment = offer(request.commitment, "model.commitment");
  const certificate = offer(request.certificate, "model.cert");
  if (!report && !(commitment.link && certificate.link)) return undefined;
  const expected = report?.fingerprint ?? digits(request.fingerprint);
  const expectedData = report?.data_fingerprint ?? digits(request.dataFingerprint);
  const words = ["panda", "verify", certificate.name, "--commitment", commitment.name];
  if (expected) words.push("--fingerprint", expected);
  if (expectedData) words.push("--data-fingerprint", expectedData);
  if (request.by && PLAIN_NAME.test(request.by)) words.push("--by", request.by);
  return section(
    "Check it elsewhere",
    element(
      "p",
      {},
      "A viewer is only as honest as its host. To be sure, run your own copy of PANDA on the two files.",
    ),
    (commitment.link ?? certificate.link) &&
      element("p", { class: "files" }, commitment.link, certificate.link),
    element("pre", {}, ...words.flatMap((word) => [" ", element("span", {}, word)]).slice(1)),
  );
}

function digits(fingerprint?: string): string | undefined {
  return fingerprint?.trim().match(/^[0-9a-f]{64}$/i)?.[0];
}

function offer(source: Source | undefined, fallback: string): { name: string; link?: HTMLElement } {
  const name = PLAIN_NAME.test(fileName(source)) ? fileName(source) : fallback;
  const url = webAddress(source);
  if (!url) return { name };
  // Anyone can link a trusted viewer to files of their own.
  const from = url.origin === location.origin ? "" : ` from ${url.host}`;
  return { name, link: element("a", { href: url.href, download: name }, `Download ${name}${from}`) };
}
