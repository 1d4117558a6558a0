import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { verify } from "../../web/dist/panda.js";
import { assertAccessible } from "./support/accessibility.js";
import { findChromium, nextResult, textOf, useChromium } from "./support/browser.js";
import { certify, nativeVerdict, people, succeed, tabular, write } from "./support/files.js";
import { linearModel } from "./support/onnx.js";
import { DIST, linkTo } from "./support/server.js";
import { csv, read } from "./support/tables.js";

const PRICES = write("prices.onnx", linearModel([[9000], [150]], [20_000]));
const homes = csv("homes.csv", [
  ["rooms", "area", "label"],
  [3, 100, 62_500],
  [4, 120, 10_000],
]);
const COMMIT = ["--features", write("homes.txt", "rooms\narea\n"), "--publish-units"];
const CLAIMS = ["--input", homes, "--eps", "area=5", "--within", "2000"];

const stated = certify("stated", PRICES, [...CLAIMS, "--partial"], COMMIT);
const hidden = certify("hidden", PRICES, [...CLAIMS, "--ignore-columns", "label"], COMMIT);
const split = tabular("split", "Relu", ["--input", people, "--eps", "1", "--split", "4"]);

describe("values and splitting, in WebAssembly", () => {
  it("are reported as the command line reports them", async () => {
    for (const pair of [stated, hidden, split]) {
      const report = await verify(pair.commitment, pair.certificate);
      assert.equal(report.valid, true);
      assert.deepEqual(report, nativeVerdict(pair).json);
    }
  });
});

describe("values and splitting, on the page", { skip: findChromium().skip }, () => {
  const open = useChromium();

  async function show(test, pair) {
    const page = await open(test, await linkTo(test, pair));
    const { report } = await nextResult(page);
    assert.doesNotMatch(await textOf(page, ".panel"), /undefined|NaN/);
    return { page, report };
  }

  it("gives a regressor's range only where it is certified", async (test) => {
    const { page } = await show(test, stated);
    assert.match(await textOf(page, ".range"), /the output lies between 60500 and 64500/);
    await assertAccessible(page);
    await page.getByRole("button", { name: "value 10000" }).click();
    assert.match(await textOf(page, ".statement"), /^Not certified/);
    assert.equal(await page.locator(".range").count(), 0);
  });

  it("gives only the spread around a hidden value", async (test) => {
    const { page } = await show(test, hidden);
    assert.match(await textOf(page, ".range"), /moves by at most 4000 .* Where it lies is not shown/);
  });

  it("names no class for a regressor's images", async (test) => {
    const model = write("brightness.onnx", linearModel(Array(196).fill([0.01]), [0]));
    const images = csv("images.csv", [Array(196).fill(0.25), Array(196).fill(0.5)]);
    const { page } = await show(
      test,
      certify("brightness", model, ["--input", images, "--eps", "0.01", "--within", "1"]),
    );
    assert.equal(await page.locator(".tiles canvas").count(), 2);
    assert.doesNotMatch(await page.locator(".tiles").textContent(), /class/);
  });

  it("lists the units that the owner made public", async (test) => {
    const { page, report } = await show(test, stated);
    const { inputs, outputs } = report.model.units;
    const text = await textOf(page, 'dt:text-is("Units") + dd');
    assert.ok(text.includes(`“area” 2^${inputs[1]};`) && text.includes(`outputs 2^${outputs}`), text);
  });

  it("counts a split claim's boxes, as the card does", async (test) => {
    const { page } = await show(test, split);
    assert.match(await textOf(page, ".claim"), /into 4 boxes/);
    assert.match(await textOf(page, ".choices li:first-child"), /class 1, in 4 boxes/);
    succeed("card", "split.cert", "--commitment", "split.commitment", "--viewer", DIST, "-o", "boxes");
    assert.match(read("boxes/snippet.md", "utf8"), /\(proved in 4 hidden boxes\)/);
  });
});
