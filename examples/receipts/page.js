import { NUMBERS, checkReceipt } from "./receipt.js";

const form = document.querySelector("form");
const [verdict, download] = ["#verdict", "#download"].map((name) => document.querySelector(name));
form.fingerprint.value = new URLSearchParams(location.search).get("fingerprint") ?? "";

/** A verdict must not outlive the values that it was given for. */
function clear() {
  verdict.textContent = verdict.className = "";
  download.hidden = true;
}

async function apply() {
  const { fingerprint, ...application } = Object.fromEntries(new FormData(form));
  for (const name of NUMBERS) application[name] = Number(application[name]);
  form.inert = true;
  const answer = await (await fetch("apply", { method: "POST", body: JSON.stringify(application) })).json();
  if (answer.error) throw new Error(answer.error);

  const certificate = Uint8Array.from(atob(answer.certificate), (letter) => letter.charCodeAt(0));
  const commitment = await (await fetch("model.commitment")).arrayBuffer();
  const decision = answer.decision === "approve" ? "approve" : "refuse";
  const receipt = { application, decision, commitment, certificate, fingerprint };
  const { isProved, reason } = await checkReceipt(receipt);
  verdict.className = isProved ? "proved" : "unproved";
  verdict.textContent = isProved
    ? `Decision: ${decision}. Verified: the model with this fingerprint decides so for your values, whatever the sex and race.`
    : `Decision: ${decision}. The receipt does NOT prove it: ${reason}.`;
  download.querySelector("a").href = URL.createObjectURL(new Blob([certificate]));
  download.hidden = false;
}

form.addEventListener("input", clear);
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  clear();
  try {
    await apply();
  } catch (error) {
    verdict.className = "unproved";
    verdict.textContent = `Nothing was verified: ${error.message}`;
  } finally {
    form.inert = false;
  }
});
