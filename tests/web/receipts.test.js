// The example service, and the applicant's page against a lender who cheats with valid proofs.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { findChromium, textOf, useChromium } from "./support/browser.js";
import { flipped, inCheckout, scratch, succeed, write } from "./support/files.js";
import { python, startPython } from "./support/python.js";

const script = (name) => inCheckout(`examples/receipts/${name}.py`);
const FAIR = ["--sensitive", "sex", "--sensitive", "race"];

/** A receipt from the committed model, for claims of the lender's choice. */
function receipt(application, decision, claims, name = "lender") {
  const rows = write("application.json", JSON.stringify([application]));
  const owner = ["lender.onnx", "--secret", `${name}.secret`, "--partial", "-o", "receipt.cert"];
  succeed("prove", ...owner, "--input", rows, ...claims);
  return { decision, certificate: readFileSync(join(scratch, "receipt.cert")) };
}

describe("a receipt with each decision", { skip: findChromium().skip }, () => {
  const open = useChromium();
  let service, url;
  before(async () => {
    python(script("train_lender"));
    python(script("commit"), "lender.onnx", "lender");
    service = startPython(script("service"), "lender.onnx", "lender", "--port", "0");
    const [line] = await Promise.race([once(service.stdout, "data"), once(service, "exit")]);
    url = new URL(String(line).trim());
  });
  after(() => service?.kill());

  /** Sends the page's own example, which is approved. `cheat` answers in the service's place. */
  async function apply(test, { cheat, commitment, address = url.href } = {}) {
    const page = await open(test, address);
    if (commitment) {
      await page.route("**/model.commitment", (route) => route.fulfill({ path: commitment }));
      await page.reload();
    }
    if (cheat) {
      await page.route("**/apply", (route) => {
        const { decision, certificate } = cheat(route.request().postDataJSON());
        return route.fulfill({ json: { decision, certificate: certificate.toString("base64") } });
      });
    }
    await page.click("button");
    await page.waitForSelector(".proved, .unproved");
    return page;
  }

  it("is verified, until the applicant changes a value", async (test) => {
    const page = await apply(test);
    assert.match(await textOf(page, ".proved"), /^Decision: approve\. Verified/);
    await page.fill("[name=age]", "39");
    assert.equal(await textOf(page, "#verdict"), "");
  });

  it("proves nothing about a model with another fingerprint", async (test) => {
    const page = await apply(test, { address: `${url.origin}/?fingerprint=${"0".repeat(64)}` });
    assert.match(await textOf(page, ".unproved"), /fingerprint/);
  });

  it("proves nothing about a model with a category that it does not know", async (test) => {
    const { features } = JSON.parse(succeed("inspect", "lender.commitment", "--json")).model;
    const names = ["--features", write("names.csv", features.join()), "--classes", "refuse,approve"];
    const races = ["--categories", "race=white,black,asian,native,other"];
    const commit = ["commit", "lender.onnx", "-o", "wider", ...names, ...races, "--json"];
    const { fingerprint } = JSON.parse(succeed(...commit, "--categories", "sex=Female,Male,Diverse"));
    const page = await apply(test, {
      address: `${url.origin}/?fingerprint=${fingerprint}`,
      commitment: join(scratch, "wider.commitment"),
      cheat: (sent) =>
        receipt(sent, "approve", ["--sensitive", "sex=Female,Male", "--sensitive", "race"], "wider"),
    });
    assert.match(await textOf(page, ".unproved"), /other categories/);
  });

  const cheats = [
    [/other values/, (sent) => receipt({ ...sent, age: 39 }, "approve", FAIR)],
    [/another decision/, (sent) => receipt(sent, "refuse", FAIR)],
    [/every sex and race/, (sent) => receipt(sent, "approve", ["--sensitive", "sex"])],
    [/threshold of its own/, (sent) => receipt(sent, "approve", [...FAIR, "--threshold", "0.01"])],
    [/could not show/, (sent) => receipt(sent, "refuse", [...FAIR, "--label", "refuse"])],
    [/proof/, (sent) => ({ decision: "approve", certificate: flipped(receipt(sent, "", FAIR).certificate) })],
  ];
  for (const [reason, cheat] of cheats) {
    it(`catches a cheat: ${reason.source}`, async (test) => {
      const verdict = await textOf(await apply(test, { cheat }), ".unproved");
      assert.match(verdict.split("does NOT prove it: ")[1], reason);
    });
  }

  it("is refused for an application that is malformed or would choose its own label", async () => {
    const numbers = { age: 38, education_years: 9, capital_gain: 0, capital_loss: 0, hours_per_week: 50 };
    const good = { ...numbers, married: 1, sex: "Male", race: "white" };
    const send = (body) => fetch(`${url.origin}/apply`, { method: "POST", body: JSON.stringify(body) });
    assert.deepEqual(Object.keys(await (await send(good)).json()), ["decision", "certificate"]);
    for (const bad of [{ ...good, label: 1 }, { ...good, race: "?" }, { ...good, age: [1, 2] }, "a.csv"]) {
      assert.equal((await send(bad)).status, 400, JSON.stringify(bad));
    }
  });
});
