import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { basename, extname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const DIST = fileURLToPath(new URL("../../../web/dist", import.meta.url));
export const STRICT = {
  "content-security-policy": "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'",
};
export const CORS = { "access-control-allow-origin": "*" };

// WebAssembly has none, as on a plain host.
const MEDIA_TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/**
 * A static host on loopback, whose `url` is a folder below the root.
 * `routes` maps names to contents or to handlers, and comes before the files of `folder`.
 */
export async function serve({ routes = {}, headers = {}, folder = DIST } = {}) {
  const server = createServer(async (request, response) => {
    const name = request.url.split("?")[0].replace(/^\/some\/folder\//, "") || "index.html";
    for (const [header, value] of Object.entries(headers)) response.setHeader(header, value);
    if (typeof routes[name] === "function") return routes[name](response, request);
    const body =
      routes[name] ?? (name === basename(name) && (await readFile(join(folder, name)).catch(() => false)));
    if (body === false) return response.writeHead(404).end("Not found");
    response
      .writeHead(200, { "content-type": MEDIA_TYPES[extname(name)] ?? "application/octet-stream" })
      .end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  const url = `http://127.0.0.1:${port}/some/folder/`;
  return {
    port,
    url,
    link: (query) => `${url}?${new URLSearchParams(query)}`,
    close: () => server.close().closeAllConnections(),
  };
}

/** The same, for the length of one test. */
export async function serveDuring(test, options) {
  const site = await serve(options);
  test.after(site.close);
  return site;
}

/** A link to the page, on a strict host that also has these two files. */
export async function linkTo(test, { commitment, certificate }, query = {}) {
  const site = await serveDuring(test, {
    headers: STRICT,
    routes: { "m.commitment": commitment, "m.cert": certificate },
  });
  return site.link({ commitment: "m.commitment", certificate: "m.cert", ...query });
}

/** A site's own page, around `body`. */
export function hostPage(body, script = "widget.js") {
  const head = `<title>Host</title><link rel="icon" href="icon.svg"><script type="module" src="${script}"></script>`;
  return `<!doctype html><html lang="en">${head}<main><h1>Host</h1>${body}</main></html>`;
}

/** A handler that sends the request on, as Hugging Face does for a file in LFS or Xet. */
export const redirectTo = (url) => (response) =>
  response.writeHead(302, { location: `${url}?signed=1` }).end();

export function widget(attributes) {
  const written = Object.entries(attributes).map(([name, value]) => `${name}="${value}"`);
  return `<panda-verifier ${written.join(" ")}><a href="index.html">Plain link</a></panda-verifier>`;
}
