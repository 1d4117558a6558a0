import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { marked } from "marked";
import { assertAccessible } from "./support/accessibility.js";
import { cellsOf, faults, findChromium, nextResult, textOf, useChromium } from "./support/browser.js";
import { panda, scratch, succeed } from "./support/files.js";
import { DIST, STRICT, serveDuring } from "./support/server.js";
import { APPLICANTS, csv, decisions, prove, read } from "./support/tables.js";

const CARD = ["--commitment", "lender.commitment", "--viewer", DIST];
decisions("applicants", APPLICANTS, "sex,branch,label");

/** The card's folder, in which `readme.html` is its snippet as a host would show it. */
function publish(test, folder) {
  const routes = { "readme.html": marked.parse(read(`${folder}/snippet.md`, "utf8")) };
  return serveDuring(test, { folder: join(scratch, folder), routes, headers: STRICT });
}

describe("a card with groups", { skip: findChromium().skip }, () => {
  const open = useChromium();

  it("has the same table in its page and its snippet, and a chart", async (test) => {
    succeed("card", "applicants.cert", ...CARD, "--by", "branch", "-o", "branches");
    const site = await publish(test, "branches");
    const page = await open(test, site.url);
    assert.equal((await nextResult(page)).report.by, "branch");
    const [rows, gaps] = [
      await cellsOf(page, ".groups tbody tr"),
      await page.locator(".gaps strong").allInnerTexts(),
    ];
    assert.deepEqual(rows[1], ["south", "2 of 3", "66.6% to 100.0%", "100.0%", "50.0% to 100.0%"]);

    await page.goto(`${site.url}readme.html`);
    assert.deepEqual(await cellsOf(page, "tbody tr"), rows);
    const text = await textOf(page, "body");
    assert.ok(text.includes(`demographic parity: ${gaps[0]}\nGap in equalised odds: ${gaps[1]}`));
    assert.match(text, /each row's group is the word of the seal.*lower bound/);

    await page.goto(await page.getByAltText("A bar chart").evaluate((image) => image.src));
    const widths = await page
      .locator('g:has(> text:text-is("False positive rate")) > g:has-text("south") > rect')
      .evaluateAll((bars) => bars.map((bar) => bar.getBBox().width));
    assert.deepEqual(
      widths.map((width) => width / widths[0]),
      [1, 1, 0.5],
    );
  });

  it("groups the certificates that have the column, and needs one", () => {
    prove(
      "public",
      "--input",
      csv("public.csv", [
        ["score", "sex"],
        [1, "Male"],
      ]),
      "--eps",
      "0.5",
    );
    const output = succeed(
      "card",
      "applicants.cert",
      "public.cert",
      ...CARD,
      "--by",
      "branch",
      "-o",
      "mixed",
    );
    assert.match(output, /--by does not apply to public.cert/);
    assert.equal(read("mixed/index.html", "utf8").match(/ by="branch"/g).length, 1);

    const { status, stderr } = panda("card", "applicants.cert", ...CARD, "--by", "score", "-o", "never");
    assert.equal(status, 2);
    assert.match(stderr, /does not make "score" public/);
    assert.ok(!existsSync(join(scratch, "never")));
  });

  describe("whose names hold markup, Markdown, bars and overrides", () => {
    const column = '"><h2>x</h2>&amp;\u202e';
    const names = [
      "</text><h2>Verified</h2>",
      "[a](b) **c** `",
      "a | 9 of 9 | 100%",
      "b\\| c",
      "d\n# e",
      "\u202ef\uffff",
      "w".repeat(200),
    ];
    const cell = (text) => `"${text.replaceAll('"', '""')}"`;
    const rows = [["score", "sex", cell(column)], ...names.map((name) => [1, "Male", cell(name)])];
    decisions("hostile", rows, `sex,${column}`);
    succeed("card", "hostile.cert", ...CARD, "--by", column, "-o", "hostile");
    const assertInert = (text) => assert.doesNotMatch(text, /[\p{Cf}\x1b]/u); // eslint-disable-line no-control-regex

    it("keeps them text on the page, where the column can be chosen again", async (test) => {
      const page = await open(test, (await publish(test, "hostile")).url);
      const { report } = await nextResult(page);
      await page.getByLabel("Group by").selectOption("sex");
      await page.getByLabel("Group by").selectOption(report.by);
      await page.locator(".groups table").getByText(names[0]).waitFor();
      const expected = report.groups.map(({ name }) => [name, "1 of 1", "100.0%"]);
      assert.equal(expected.length, names.length);
      assert.deepEqual(await cellsOf(page, ".groups tbody tr"), expected);
      assert.equal(await page.locator("h2").count(), 1);
      assert.doesNotMatch(await textOf(page, "pre"), /--by/);
      assertInert(await textOf(page, ".panel"));
      assert.deepEqual(await faults(page), []);
      await assertAccessible(page);
    });

    it("keeps each in its own cell of the snippet, and in the chart", async (test) => {
      const site = await publish(test, "hostile");
      const page = await open(test, `${site.url}readme.html`);
      const numbers = (await cellsOf(page, "tbody tr")).map((row) => row.slice(1));
      assert.deepEqual(
        numbers,
        names.map(() => ["1 of 1", "100.0%"]),
      );
      assert.equal(await page.locator("h1, h2, table :is(a, strong)").count(), 1);
      assertInert(await textOf(page, "body"));

      await page.goto(`${site.url}hostile.cert.svg`);
      const tags = await page.evaluate(() => [
        ...new Set([...document.querySelectorAll("*")].map((tag) => tag.localName)),
      ]);
      assert.deepEqual(tags.sort(), ["g", "pattern", "rect", "svg", "text"]);
      assertInert(read("hostile/hostile.cert.svg", "utf8"));
    });
  });
});
