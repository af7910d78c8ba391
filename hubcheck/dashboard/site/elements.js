// Builds the page's elements. Teams write some of the text, so it goes in as text nodes, never as HTML.
"use strict";

/**
 * Each control is made once. A new one would lose the focus, and what has been typed.
 * @type {Map<string, HTMLElement>}
 */
const controls = new Map();

/** Returns the element of index.html that has this id. @type {(id: string) => HTMLElement} */
function byId(id) {
  const node = document.getElementById(id);
  if (node === null) throw new Error(`The page has no element ${id}`);
  return node;
}

/**
 * Returns a new element. Each child is an element or a string.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...children);
  return node;
}

/** @type {(id: string, text: string, properties: Partial<HTMLButtonElement>) => HTMLButtonElement} */
function button(id, text, properties) {
  return element("button", { id, type: "button", ...properties }, text);
}

/**
 * Returns the control with this id, which `make` gives the first time.
 * @type {<T extends HTMLElement>(id: string, make: () => T) => T}
 */
function control(id, make) {
  if (!controls.has(id)) controls.set(id, make());
  return /** @type {any} */ (controls.get(id));
}

/**
 * Gives an element these children, and does not move those that it has.
 * @type {(parent: HTMLElement, children: HTMLElement[]) => void}
 */
function setChildren(parent, children) {
  for (const child of Array.from(parent.children)) {
    if (!children.some((wanted) => wanted === child)) child.remove();
  }
  for (const [position, child] of children.entries()) {
    if (parent.children[position] !== child) parent.insertBefore(child, parent.children[position] ?? null);
  }
}

/**
 * Returns a drop-down list under a title, hidden if there is nothing to choose between.
 * @type {(list: DropDown) => HTMLElement}
 */
function dropDown({ id, title, options, current, onChoose }) {
  const field = control(id, () => element("select", { id }));
  const caption = control(`${id} caption`, () => element("span"));
  const label = control(`${id} label`, () => element("label", {}, caption, field));
  const present = [...field.options].map(({ value, textContent }) => ({ value, text: textContent }));
  if (JSON.stringify(present) !== JSON.stringify(options)) {
    field.replaceChildren(...options.map(({ value, text }) => element("option", { value }, text)));
  }
  if (field.value !== current) field.value = current;
  field.onchange = () => onChoose(field.value);
  caption.textContent = title;
  label.hidden = options.length < 2;
  return label;
}

/**
 * Shows some sentences in a notice, or hides it if there are none.
 * @type {(id: string, ...sentences: string[]) => void}
 */
function explain(id, ...sentences) {
  byId(id).textContent = sentences.filter(Boolean).join(" ");
  byId(id).hidden = byId(id).textContent === "";
}

/**
 * Returns a link to a model's own page, or with "" to the hub's.
 * @type {(model: string, text: string) => HTMLElement}
 */
function pageLink(model, text) {
  const link = element("a", { href: addressWith({ model, show: "" }) }, text);
  // The view may have changed since the link was drawn.
  link.onfocus = link.onpointerdown = () => (link.href = addressWith({ model, show: "" }));
  return link;
}

/**
 * Fills a table.
 * @type {(id: string, headings: string[], rows: { name: Node | string, cells: HTMLElement[] }[]) => void}
 */
function fillTable(id, headings, rows) {
  const headingCells = headings.map((heading) => element("th", { scope: "col" }, heading));
  const head = element("thead", {}, element("tr", {}, ...headingCells));
  const lines = rows.map(({ name, cells }) =>
    element("tr", {}, element("th", { scope: "row" }, name), ...cells),
  );
  byId(id).replaceChildren(head, element("tbody", {}, ...lines));
}
