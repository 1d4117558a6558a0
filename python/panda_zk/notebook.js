// Starts the widget inside a notebook, which serves no files: they all come packed in the page.

const files = {};
for (const [name, text] of Object.entries(JSON.parse(document.getElementById("files").textContent))) {
  const packed = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]);
  const content = await new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).blob();
  files[name] = new File([content], name);
}

/** The address of a script in which its neighbour's name has become `address`. */
async function linked(name, neighbour, address) {
  const script = (await files[name].text()).replaceAll(`"./${neighbour}"`, `"${address}"`);
  return URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
}

const library = await linked("panda.js", "panda.wasm", URL.createObjectURL(files["panda.wasm"]));
await import(await linked("widget.js", "panda.js", library));

// An attribute holds only text, but the viewer inside the widget takes files as well as addresses.
const widget = document.importNode(document.querySelector("template").content.firstChild);
const sources = { commitment: files["model.commitment"], certificate: files["model.cert"] };
widget.getAttribute = (name) => sources[name] ?? Element.prototype.getAttribute.call(widget, name);
document.body.append(widget);

new ResizeObserver(() => {
  if (frameElement) frameElement.style.height = `${document.documentElement.offsetHeight}px`;
}).observe(document.documentElement);
