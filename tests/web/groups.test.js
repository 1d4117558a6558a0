import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { verify } from "../../web/dist/panda.js";
import { assertAccessible } from "./support/accessibility.js";
import {
  cellsOf,
  faults,
  findChromium,
  heading,
  nextResult,
  textOf,
  useChromium,
} from "./support/browser.js";
import { fairness, nativeVerdict, panda } from "./support/files.js";
import { hostPage, linkTo, serveDuring, widget } from "./support/server.js";
import { APPLICANTS, decisions } from "./support/tables.js";

const pair = decisions("applicants", APPLICANTS, "sex,branch,label");
const groupRows = (page) => cellsOf(page, ".groups tbody tr");

async function groupBy(page, column) {
  await page.getByLabel("Group by").selectOption(column);
  await page.locator(".groups thead").getByText(column, { exact: true }).waitFor();
}

describe("groups, in WebAssembly", () => {
  const check = (options) => verify(pair.commitment, pair.certificate, options);

  it("are those of the command line", async () => {
    assert.deepEqual(await check(), nativeVerdict(pair).json);
    for (const by of ["sex", "branch", "label"]) {
      const report = await check({ by });
      assert.equal(report.by, by);
      assert.deepEqual(report, nativeVerdict(pair, "--by", by).json);
    }
  });

  it("are refused for a column that the seal hides", async () => {
    await assert.rejects(check({ by: "score" }), { cause: "by", message: /does not make "score" public/ });
  });
});

describe("groups, in a browser", { skip: findChromium().skip }, () => {
  const open = useChromium();

  async function show(test, files, query) {
    const page = await open(test, await linkTo(test, files, query));
    await nextResult(page);
    return page;
  }

  it("have rates, which a row that is not certified widens", async (test) => {
    const page = await show(test, pair);
    assert.deepEqual(await groupRows(page), [
      ["Female", "3 of 4", "25.0% to 50.0%", "50.0%", "0.0% to 50.0%"],
      ["Male", "5 of 5", "60.0%", "100.0%", "33.3%"],
    ]);
    assert.deepEqual(await page.locator(".gaps strong").allInnerTexts(), ["10.0% to 35.0%", "50.0%"]);
    assert.match(await textOf(page, ".groups"), /true labels are the word of the seal.*lower bound/);
    assert.deepEqual(await faults(page), []);
    await assertAccessible(page);
  });

  it("have bars that are solid only as far as is proved", async (test) => {
    const page = await show(test, pair);
    const drawn = (bars) =>
      bars.map((bar) =>
        [...bar.children].map((part) => Math.round((20 * part.offsetWidth) / bar.clientWidth) * 5),
      );
    const panel = (title) =>
      page.locator(`.chart figure:has(strong:text-is("${title}")) .bar`).evaluateAll(drawn);
    assert.deepEqual(await panel("Certified"), [
      [75, 0],
      [100, 0],
    ]);
    assert.deepEqual(await panel("Selection rate"), [
      [25, 25],
      [60, 0],
    ]);
  });

  it("follow the chosen column, in the files that were checked", async (test) => {
    const page = await show(test, pair);
    const downloads = () => page.requested.filter((url) => url.endsWith("/m.cert")).length;
    assert.deepEqual(await page.locator(".grouping option").allInnerTexts(), ["sex", "branch", "label"]);
    await page.getByLabel("Group by").selectOption("label");
    await groupBy(page, "branch");
    assert.deepEqual((await groupRows(page))[2], ["west", "2 of 2", "0.0%", "no such rows", "0.0%"]);
    assert.match(await textOf(page, ".groups"), /No proof covers "branch"/);
    assert.equal(downloads(), 1);
    assert.deepEqual(await faults(page), []);
  });

  it("follow the link's column, and a widget's", async (test) => {
    const linked = await show(test, pair, { by: "label" });
    assert.deepEqual(
      (await groupRows(linked)).map(([name]) => name),
      ["granted", "refused"],
    );
    assert.match(await textOf(linked, "pre"), / --by label$/);

    const body = widget({ commitment: "commitment", certificate: "certificate", by: "branch" });
    const site = await serveDuring(test, { routes: { ...pair, "index.html": hostPage(body) } });
    const page = await open(test, site.url);
    assert.equal((await nextResult(page)).report.by, "branch");
    await page.locator("panda-verifier").evaluate((element) => element.setAttribute("by", "score"));
    const { cause, message } = await nextResult(page);
    assert.deepEqual([cause, await heading(page)], ["by", "Could not be checked"]);
    assert.match(message, /does not make "score" public/);
  });

  it("of public rows are shown on request, and have no rates without decisions", async (test) => {
    const page = await show(test, fairness());
    assert.deepEqual(await groupRows(page), []);
    await groupBy(page, "race");
    assert.deepEqual(await groupRows(page), [
      ["a", "1 of 1"],
      ["b", "1 of 1"],
    ]);
    assert.equal(await page.locator(".gaps").count(), 0);
  });

  it("give way to the reason where the chosen column has too many values", async (test) => {
    const rows = Array.from({ length: 257 }, (_, id) => [Number(id === 0), "Male", `p${id}`]);
    const page = await show(test, decisions("ids", [["score", "sex", "person"], ...rows], "sex,person"));
    await page.getByLabel("Group by").selectOption("person");
    await page.getByText("has 257 values; the limit is 256").waitFor();
    assert.deepEqual(await groupRows(page), []);
    assert.equal(await heading(page), "Valid proof, partly certified");
  });

  it("come a page at a time, rounded as the command line rounds them", async (test) => {
    // 1 of 16 is 6.25% and 3 of 16 is 18.75%: both are ties.
    const sixteen = (branch, granted) =>
      Array.from({ length: 16 }, (_, row) => [row < granted ? 1 : -1, "Male", branch]);
    const open = Array.from({ length: 11 }, (_, branch) => [0, "Male", `c${branch}`]);
    const rows = [
      ["score", "sex", "branch"],
      ...sixteen("a", 1),
      ...sixteen("b", 3),
      ...open,
      [1, "Male", "c0"],
      [-1, "Male", "c0"],
    ];
    const page = await show(test, decisions("ties", rows, "branch"));
    const shown = await groupRows(page);
    assert.equal(shown.length, 12);
    await page.locator(".groups .pager").getByText("Next").click();
    shown.push(...(await groupRows(page)));
    const { stdout } = panda("verify", "ties.cert", "--commitment", "lender.commitment");
    const printed = [...stdout.matchAll(/^ +(\d+ of \d+) +(.+%) +"(\w+)"$/gm)];
    assert.deepEqual(
      shown,
      printed.map(([, certified, rate, name]) => [name, certified, rate]),
    );
  });
});
