import { load } from "./check/load.js";
import { fileName, quote } from "./check/names.js";
import type { Request, Role, Source } from "./check/outcome.js";
import { Viewer } from "./viewer.js";

type Pair = Partial<Record<Role, Source>>;

const ROLES = ["commitment", "certificate"] as const;
/** How each kind of file starts. This only sorts dropped files: the verifier reads them again. */
const MAGIC = { commitment: "PANDACOM", certificate: "PANDACRT" };
const EXAMPLE = { commitment: "example.commitment", certificate: "example.cert" };
/** A certificate ends with a scalar of this size. With its lowest bit flipped, the file is still well formed. */
const SCALAR_BYTES = 32;

const byId = <Type extends HTMLElement>(id: string): Type => document.getElementById(id) as Type;
const result = byId("result");
const picker = byId<HTMLInputElement>("picker");
const expected = byId<HTMLInputElement>("fingerprint");
const expectedData = byId<HTMLInputElement>("data-fingerprint");
const viewer = new Viewer(result);

let chosen: Pair = {};
let latestChoice: Promise<unknown> | undefined;

function choose(files: Pair): void {
  chosen = files;
  for (const role of ROLES) {
    byId(`${role}-name`).textContent = chosen[role] ? quote(fileName(chosen[role])) : "None yet";
  }
}

function show(request: Request): void {
  byId("introduction").hidden = true;
  byId("examples").hidden = request.commitment !== EXAMPLE.commitment;
  result.hidden = false;
  void viewer.check(request);
}

/** Once the visitor changes anything, neither the verdict nor the link in the address bar is about it. */
function withdraw(): void {
  viewer.cancel();
  result.hidden = true;
  if (location.search) history.replaceState(null, "", document.URL.split("?")[0]);
}

function checkChosen(): void {
  withdraw();
  if (chosen.commitment && chosen.certificate) {
    show({
      ...chosen,
      fingerprint: expected.value.trim() || undefined,
      dataFingerprint: expectedData.value.trim() || undefined,
    });
  }
}

function focusResult(): void {
  if (result.hidden) return;
  result.focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** Acts on files once they are ready, unless the visitor has chosen others meanwhile. */
async function whenReady<Files>(choice: Promise<Files>, act: (files: Files) => void): Promise<void> {
  latestChoice = choice;
  withdraw();
  const files = await choice;
  if (latestChoice !== choice) return;
  withdraw();
  act(files);
  focusResult();
}

async function withRole(file: File): Promise<{ file: File; role?: Role }> {
  const start = await file
    .slice(0, MAGIC.commitment.length)
    .text()
    .catch(() => "");
  return { file, role: ROLES.find((role) => MAGIC[role] === start) };
}

function receive(files: FileList): void {
  void whenReady(Promise.all([...files].map(withRole)), (sorted) => {
    const received: Pair = {};
    for (const { file, role } of sorted) {
      if (!role) return refuseUnknown(file);
      // Each result is about one pair, so a second file of a kind must not look as if it had been checked.
      if (received[role]) return refuseSecond(role);
      received[role] = file;
    }
    choose({ ...chosen, ...received });
    checkChosen();
  });
}

/** The check says what is wrong with the file. An earlier pair goes, or its verdict could pass for this one's. */
function refuseUnknown(file: File): void {
  choose({});
  show({ commitment: file, certificate: file });
}

function refuseSecond(role: Role): void {
  choose({});
  byId(`${role}-name`).textContent = "Several were given: choose one";
}

function showExample(certificate: Promise<Source>): void {
  void whenReady(certificate, (certificate) => {
    expected.value = expectedData.value = "";
    choose({ ...EXAMPLE, certificate });
    checkChosen();
  });
}

async function alteredExample(): Promise<Source> {
  const file = await load("certificate", EXAMPLE.certificate, new AbortController().signal).catch(
    () => undefined,
  );
  // The check fails in the same way, and names the cause.
  if (!file) return EXAMPLE.certificate;
  const bytes = new Uint8Array(file);
  const place = bytes.length - SCALAR_BYTES;
  bytes[place] = (bytes[place] ?? 0) ^ 1;
  return new File([bytes], "one-bit-changed.cert");
}

function followLink(): void {
  const query = new URLSearchParams(location.search);
  // Two fingerprints make a malformed one, where `get` would silently drop the second.
  const given = (name: string): string | undefined =>
    query.has(name) ? query.getAll(name).join() : undefined;
  const [fingerprint, dataFingerprint, by] = ["fingerprint", "data-fingerprint", "by"].map(given);
  expected.value = fingerprint ?? "";
  expectedData.value = dataFingerprint ?? "";
  const repeated = ROLES.find((role) => query.getAll(role).length > 1);
  if (repeated) return refuseSecond(repeated);
  const [commitment, certificate] = ROLES.map((role) => query.get(role) ?? undefined);
  choose({ commitment, certificate });
  if (commitment === undefined && certificate === undefined) return;
  show({ ...chosen, fingerprint, dataFingerprint, by });
}

byId("needs-script").remove();
byId("choose").onclick = () => picker.click();
byId("example").onclick = () => showExample(Promise.resolve(EXAMPLE.certificate));
byId("altered").onclick = () => showExample(alteredExample());
// Not `change`, which leaves the old verdict beside the new text until the field loses the focus.
expected.oninput = expectedData.oninput = (event) => {
  checkChosen();
  if ((event as InputEvent).inputType === "insertFromPaste") focusResult();
};
expected.onkeydown = expectedData.onkeydown = ({ key }) => {
  if (key === "Enter") focusResult();
};
picker.onchange = () => {
  if (picker.files) receive(picker.files);
  picker.value = "";
};
for (const type of ["dragover", "dragleave", "drop"] as const) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") receive(event.dataTransfer.files);
  });
}
followLink();
