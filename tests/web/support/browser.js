import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, before } from "node:test";
import { chromium as driver } from "playwright-core";

/** `path` of an installed browser, or else a reason to `skip` its tests. CI skips nothing. */
function find(variable, programs, application) {
  const folders = process.env.PATH.split(delimiter);
  const candidates = [
    ...programs.flatMap((name) => folders.map((folder) => join(folder, name))),
    application,
  ];
  const path = process.env[variable] ?? candidates.find(existsSync);
  if (path) return { path, skip: false };
  const advice = `no browser found: install it (Debian: apt-get install ${programs[0]}) or set ${variable}`;
  if (process.env.CI) throw new Error(advice);
  return { skip: advice };
}

export const findChromium = () =>
  find(
    "PANDA_CHROMIUM",
    ["chromium", "chromium-browser", "google-chrome"],
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  );

export const findFirefox = () =>
  find("PANDA_FIREFOX", ["firefox-esr", "firefox"], "/Applications/Firefox.app/Contents/MacOS/firefox");

export function launchChromium() {
  return driver.launch({
    executablePath: findChromium().path,
    // Chromium's sandbox does not start as root.
    chromiumSandbox: process.getuid?.() !== 0,
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

/** Inside a suite: gives `open(test, url, options)`, for a fresh page that records results and faults. */
export function useChromium() {
  let browser;
  before(async () => (browser = await launchChromium()));
  after(() => browser?.close());
  return async (test, url, { prepare, ...options } = {}) => {
    const page = await browser.newPage(options);
    test.after(() => page.close());
    page.requested = [];
    page.context().on("request", (request) => page.requested.push(request.url()));
    await page.addInitScript(() => {
      Object.assign(window, { results: [], faults: [] });
      addEventListener("panda-result", (event) => window.results.push(event.detail));
      addEventListener("error", (event) => window.faults.push(event.message));
      addEventListener("unhandledrejection", (event) => window.faults.push(String(event.reason)));
      addEventListener("securitypolicyviolation", (event) => window.faults.push(event.violatedDirective));
    });
    if (prepare) await page.addInitScript(prepare);
    await page.goto(url);
    return page;
  };
}

/** The detail of the next `panda-result` event. */
export async function nextResult(page) {
  const json = await page.evaluate(async () => {
    for (let waited = 0; window.results.length === 0; waited += 20) {
      if (waited > 60_000) throw new Error("no panda-result event came");
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
    return JSON.stringify(window.results.shift());
  });
  return JSON.parse(json);
}

export const faults = (page) => page.evaluate(() => window.faults);
export const textOf = (page, selector) => page.locator(selector).innerText();
export const cellsOf = (page, selector) =>
  page
    .locator(selector)
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
export const heading = (page) => textOf(page, ".banner h2");

/** An element's characters from left to right, as they are drawn on its one line. */
export const asDrawn = (page, selector) =>
  page.locator(selector).evaluate((element) => {
    element.style.whiteSpace = "nowrap";
    const [texts, range, drawn] = [document.createTreeWalker(element, NodeFilter.SHOW_TEXT), new Range(), []];
    for (let text; (text = texts.nextNode());) {
      for (const [at, character] of text.data.split("").entries()) {
        range.setStart(text, at);
        range.setEnd(text, at + 1);
        const { x, width } = range.getBoundingClientRect();
        if (width > 0) drawn.push({ x, character });
      }
    }
    return drawn
      .sort((a, b) => a.x - b.x)
      .map(({ character }) => character)
      .join("");
  });

/** `files` maps names to bytes. */
export async function drop(page, files) {
  const encoded = Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]);
  const dataTransfer = await page.evaluateHandle((encoded) => {
    const transfer = new DataTransfer();
    for (const [name, text] of encoded) {
      transfer.items.add(new File([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))], name));
    }
    return transfer;
  }, encoded);
  await page.dispatchEvent("#drop-zone", "drop", { dataTransfer });
}
