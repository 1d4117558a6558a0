// Playwright drives only its own build of Firefox, so here the page reports to the server instead.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { json } from "node:stream/consumers";
import { it } from "node:test";
import { findFirefox } from "./support/browser.js";
import { example, flipped, scratch, write } from "./support/files.js";
import { STRICT, hostPage, serveDuring, widget } from "./support/server.js";
import { APPLICANTS, decisions } from "./support/tables.js";

const REPORTER = `import "./widget.js";
  const banners = [];
  for (const element of document.querySelectorAll("panda-verifier")) {
    element.shadowRoot.querySelector("button").click();
    await new Promise((resolve) => element.addEventListener("panda-result", resolve));
    const banner = element.shadowRoot.querySelector(".banner");
    banners.push([banner.querySelector("h2").textContent, getComputedStyle(banner).display]);
  }
  fetch("report", { method: "POST", body: JSON.stringify(banners) });`;

const { path, skip } = findFirefox();

it(
  "Firefox accepts the example and sealed rows, and rejects an altered copy",
  { skip, timeout: 180_000 },
  async (test) => {
    const widgets = ["example.cert", "altered.cert"].map((certificate) =>
      widget({ commitment: "example.commitment", certificate, manual: "" }),
    );
    const { data, ...sealed } = decisions("applicants", APPLICANTS, "sex,label");
    const files = { commitment: "commitment", certificate: "certificate" };
    widgets.push(widget({ ...files, "data-fingerprint": data, by: "label", manual: "" }));
    const routes = {
      ...sealed,
      "index.html": hostPage(widgets.join(""), "reporter.js"),
      "reporter.js": REPORTER,
      "altered.cert": flipped(example.certificate),
    };
    const reported = new Promise((resolve) => {
      routes.report = (response, request) => resolve(json(request).finally(() => response.end()));
    });
    const site = await serveDuring(test, { headers: STRICT, routes });

    // Whatever Firefox fetches by itself goes to the test's server as a proxy, and ends there.
    const preferences = {
      "network.proxy.type": 1,
      "network.proxy.http": "127.0.0.1",
      "network.proxy.http_port": site.port,
      "network.proxy.ssl": "127.0.0.1",
      "network.proxy.ssl_port": site.port,
      "network.proxy.failover_direct": false,
      "network.proxy.allow_bypass": false,
      "network.dns.disabled": true,
      "network.trr.mode": 5,
      "network.captive-portal-service.enabled": false,
      "network.connectivity-service.enabled": false,
      "datareporting.policy.dataSubmissionEnabled": false,
    };
    const line = ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`;
    write("user.js", Object.entries(preferences).map(line).join(""));
    const options = { stdio: "ignore", env: { ...process.env, HOME: scratch } };
    const firefox = spawn(path, ["--headless", "--no-remote", "--profile", scratch, site.url], options);
    const ended = once(firefox, "exit").then(() => "Firefox ended early");
    test.after(() => (firefox.kill(), ended));

    assert.deepEqual(await Promise.race([reported, ended]), [
      ["Verified", "grid"],
      ["Rejected", "grid"],
      ["Valid proof, partly certified", "grid"],
    ]);
  },
);
