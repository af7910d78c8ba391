// Builds the page's elements. Teams write some of the text, so it goes in as text nodes, never as HTML.
"use strict";

// Returns the element of the page that has this id.
function byId(id) {
  return document.getElementById(id);
}

// Returns a new element. Each child is an element or a string.
function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...children);
  return node;
}

// Returns a button that shows `text`.
function button(id, text, properties) {
  return element("button", { id, type: "button", ...properties }, text);
}

// Returns a drop-down list under a title, hidden if there is nothing to choose between.
// Each option is a { value, text }, and `onChoose` is called with the chosen value.
function dropDown({ id, title, options, current, onChoose }) {
  const field = element("select", { id });
  for (const { value, text } of options) {
    const option = element("option", { value }, text);
    option.selected = value === current;
    field.append(option);
  }
  // Not field.value, which would turn a number into a string.
  field.onchange = () => onChoose(options[field.selectedIndex].value);
  const caption = element("span", {}, title);
  return element("label", { hidden: options.length < 2 }, caption, field);
}

// Shows why part of the page is empty, or hides that notice if `reason` is empty.
function explain(id, reason) {
  byId(id).textContent = reason;
  byId(id).hidden = reason === "";
}

// Returns a link to a model's own page, or with "" to the hub's.
function pageLink(model, text) {
  return element("a", { href: addressWith({ model, show: "" }) }, text);
}

// Fills a table. Each row's first cell is its heading.
function fillTable(id, headings, rows) {
  const headingCells = headings.map((heading) => element("th", { scope: "col" }, heading));
  const head = element("thead", {}, element("tr", {}, ...headingCells));
  const lines = rows.map(([name, ...cells]) => element("tr", {}, element("th", { scope: "row" }, name), ...cells));
  byId(id).replaceChildren(head, element("tbody", {}, ...lines));
}
