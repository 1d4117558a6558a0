import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { verify } from "../../web/dist/panda.js";
import { assertAccessible } from "./support/accessibility.js";
import { faults, findChromium, heading, nextResult, textOf, useChromium } from "./support/browser.js";
import { example, nativeVerdict, panda, succeed } from "./support/files.js";
import { DIST, hostPage, linkTo, serveDuring, widget } from "./support/server.js";
import { prove, read, seal } from "./support/tables.js";

const ROWS = [
  ["score", "sex"],
  [1.375, "Female"],
  [-2.625, "Male"],
];
const [data, otherData] = [seal("private", ROWS), seal("other", ROWS)];
const pair = prove("private", "--sealed", "private.opening", "--eps", "0", "--sensitive", "sex");

describe("sealed rows, in WebAssembly", () => {
  const check = (options, files = pair) => verify(files.commitment, files.certificate, options);

  it("are reported as the command line reports them", async () => {
    const report = await check({ dataFingerprint: data });
    assert.deepEqual([report.data_fingerprint, report.certified], [data, 2]);
    assert.deepEqual(report, nativeVerdict(pair).json);
  });

  it("are rejected where another seal is expected, and so are public rows", async () => {
    for (const files of [pair, example]) {
      const failure = await check({ dataFingerprint: otherData }, files);
      assert.equal(failure.cause, "other-data");
      assert.deepEqual(failure, nativeVerdict(files, "--data-fingerprint", otherData).json);
    }
  });

  it("never have their expected fingerprint ignored", async () => {
    await assert.rejects(check({ dataFingerprint: "" }), /64 hexadecimal digits/);
    for (const options of [{ data_fingerprint: otherData }, { dataFingerprint: null }]) {
      await assert.rejects(check(options), /the options must look like/);
    }
  });
});

describe("sealed rows, in a browser", { skip: findChromium().skip }, () => {
  const open = useChromium();

  it("say whose data they are", async (test) => {
    const page = await open(test, await linkTo(test, pair));
    await nextResult(page);
    assert.match(await textOf(page, ".headline"), /^For 2 of 2 people in sealed data, /);
    const section = await textOf(page, 'section:has(> h3:text("The sealed data"))');
    for (const words of [
      data,
      "only as good as whoever made it",
      "sees the rows",
      "may have picked",
      "The owner chose this seal",
    ]) {
      assert.ok(section.includes(words), words);
    }
    assert.doesNotMatch(await textOf(page, ".banner"), /expected/);
    assert.doesNotMatch(await textOf(page, ".panel"), /undefined|NaN|By group/i);
    assert.ok((await textOf(page, "pre")).endsWith(`--data-fingerprint ${data}`));
    assert.deepEqual(await faults(page), []);
    await assertAccessible(page);
  });

  it("are compared with the fingerprint in the link, and then with the one typed", async (test) => {
    const link = await linkTo(test, pair, { "data-fingerprint": data });
    const page = await open(test, link);
    assert.equal((await nextResult(page)).verdict, "verified");
    assert.match(await textOf(page, ".banner"), new RegExp(`the expected sealed data, ${data.slice(0, 16)}`));

    await page.getByLabel("Expected data fingerprint").fill(otherData);
    assert.equal((await nextResult(page)).cause, "other-data");
    assert.equal(await heading(page), "Rejected");
    assert.equal(await page.locator(".headline").count(), 0);

    await page.goto(`${link}&data-fingerprint=${otherData}`);
    assert.equal((await nextResult(page)).cause, "fingerprint");
  });

  it("follow a widget's attribute, which may not be empty", async (test) => {
    const body = widget({ commitment: "commitment", certificate: "certificate", "data-fingerprint": data });
    const site = await serveDuring(test, { routes: { ...pair, "index.html": hostPage(body) } });
    const page = await open(test, site.url);
    assert.equal((await nextResult(page)).verdict, "verified");
    for (const [value, verdict, cause] of [
      [otherData, "rejected", "other-data"],
      ["", "unchecked", "fingerprint"],
    ]) {
      await page
        .locator("panda-verifier")
        .evaluate((element, value) => (element.dataset.fingerprint = value), value);
      const result = await nextResult(page);
      assert.deepEqual([result.verdict, result.cause], [verdict, cause]);
    }
  });

  it("are pinned by a card, which then rejects a certificate about another seal", async (test) => {
    const card = ["card", "private.cert", "--commitment", "lender.commitment", "--viewer", DIST];
    assert.equal(panda(...card, "--seal", "other.seal", "-o", "never").status, 1);
    succeed(...card, "--seal", "private.seal", "-o", "pinned");
    assert.ok(read("pinned/snippet.html", "utf8").includes(`data-fingerprint="${data}"`));
    assert.match(read("pinned/snippet.md", "utf8"), new RegExp(`whoever made it[^]*${data}`));

    const swapped = prove("other", "--sealed", "other.opening", "--eps", "0", "--sensitive", "sex");
    for (const [{ certificate }, cause] of [
      [pair, undefined],
      [swapped, "other-data"],
    ]) {
      const routes = {
        "index.html": read("pinned/index.html"),
        "model.commitment": pair.commitment,
        "private.cert": certificate,
      };
      const page = await open(test, (await serveDuring(test, { routes })).url);
      assert.equal((await nextResult(page)).cause, cause);
    }
  });

  it("are drawn a page at a time, even 10,000 of them", async (test) => {
    // Ties are not certified, and so cost no proving.
    const rows = Array.from({ length: 10_000 }, (_, row) => [Number(row < 2), row % 4 ? "Male" : "Female"]);
    seal("many", [ROWS[0], ...rows], "--public", "sex");
    const page = await open(
      test,
      await linkTo(test, prove("many", "--sealed", "many.opening", "--eps", "0.5")),
    );
    await nextResult(page);
    assert.match(await textOf(page, ".groups table"), /Female\s+1 of 2,500\s+Male\s+1 of 7,500/);
    assert.ok((await page.locator(".panel *").count()) < 400);
    await page.getByLabel("Claims to list").selectOption("Certified");
    assert.equal(await page.locator(".choices button").count(), 2);
  });
});
