import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { findChromium, nextResult, useChromium } from "./support/browser.js";
import { inCheckout } from "./support/files.js";
import { python } from "./support/python.js";
import { serveDuring } from "./support/server.js";

const SHOW_CERTIFICATES = `
import json, sys
import panda_zk as panda
from panda_zk import _notebook

model, rows = sys.argv[1:]
commitment = panda.commit(model, "notebook")
prover = panda.Prover(model, "notebook.secret")
certificate = prover.prove(rows, eps=0.02, clip=(0, 1))
changed = bytearray(bytes(certificate))
changed[-32] ^= 1
seal = panda.seal(rows, "notebook", like=commitment, public="label")
sealed = prover.prove(sealed=seal.opening, eps=0)
print(json.dumps({
    "dataFingerprint": seal.data_fingerprint,
    "sealed": sealed._repr_html_(),
    "fingerprint": commitment.fingerprint,
    "honest": certificate._repr_html_(),
    "changed": _notebook.widget(bytes(commitment), bytes(changed), commitment.fingerprint),
}))`;

describe("a certificate in a notebook", { skip: findChromium().skip }, () => {
  const open = useChromium();
  let cells;
  before(() => {
    const files = ["digits.onnx", "held-out.csv"].map((name) => inCheckout(`examples/digits/${name}`));
    cells = JSON.parse(python("-c", SHOW_CERTIFICATES, ...files));
  });

  async function show(test, html) {
    const site = await serveDuring(test, { routes: { "index.html": `<!doctype html>${html}` } });
    const page = await open(test, site.url);
    const result = await nextResult(page.frames()[1]);
    const asked = page.requested.filter((url) => !url.startsWith("blob:") && !url.endsWith("favicon.ico"));
    assert.deepEqual(asked, [site.url]);
    return result;
  }

  it("is verified by the widget, which asks no server for anything", async (test) => {
    const { verdict, report } = await show(test, cells.honest);
    assert.deepEqual([verdict, report.fingerprint], ["verified", cells.fingerprint]);
  });

  it("may be about sealed rows", async (test) => {
    const { verdict, report } = await show(test, cells.sealed);
    assert.deepEqual([verdict, report.data_fingerprint], ["verified", cells.dataFingerprint]);
  });

  it("is rejected once it is changed", async (test) => {
    assert.equal((await show(test, cells.changed)).verdict, "rejected");
  });
});
