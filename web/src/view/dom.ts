export type Child = Node | string | false | undefined;

/** Makes an element. Strings become text nodes, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function button(
  attributes: Record<string, string>,
  action: () => void,
  ...children: Child[]
): HTMLElement {
  const made = element("button", { type: "button", ...attributes }, ...children);
  made.onclick = action;
  return made;
}

export function section(heading: string, ...children: Child[]): HTMLElement {
  return element("section", {}, element("h3", {}, heading), ...children);
}

/** One entry of a `<dl>`. */
export function fact(name: string, ...value: Child[]): HTMLElement[] {
  return [element("dt", {}, name), element("dd", {}, ...value)];
}

export function note(...children: Child[]): HTMLElement {
  return element("p", { class: "note" }, ...children);
}

/** The owner's text, which can neither reorder nor paint over its neighbours. */
export function foreign(text: string): HTMLElement {
  return element("bdi", {}, text);
}

/** Sets the quoted names apart: a right-to-left one would turn `(-2, 1` after it into `(-1 ,2`. */
export function sentence(text: string): Child[] {
  return text.split(/("[^"]*"|“[^”]*”)/).map((part, index) => (index % 2 ? foreign(part) : part));
}
