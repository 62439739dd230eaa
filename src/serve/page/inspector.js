// @ts-check
// The side pane: a matrix, a name, some source lines, a rule that was tried, or generated sentences.

import { address, addressOf, changed, counted, drawn, failure, findingCard, html, link, note, svg } from "./base.js";

/**
 * @typedef {import("./base.js").Ask} Ask
 * @typedef {import("./base.js").Child} Child
 * @typedef {{file: string, first: number, lines: string[]}} Excerpt
 * @typedef {{name: string, definitions: Excerpt[], parents: string[], children: string[]}} Item
 */

const MOST_NEIGHBOURS = 12;

/** @param {...Child} title */
function heading(...title) {
  return html("div", { class: "bar" }, html("h2", {}, title), link({ node: null }, "Close", "button"));
}

/** A matrix in which each type leads to its definition. @param {string} markup */
function matrix(markup) {
  const shown = drawn(markup);
  for (const type of shown.querySelectorAll(".type")) {
    const name = type.textContent ?? "";
    type.replaceChildren(link({ show: name.split(" & ")[0].replace(/^'|'$/g, "") }, name));
  }
  return shown;
}

/** @param {Ask} ask @param {string} question @param {object} fields */
async function nodeView(ask, question, fields) {
  const full = address().has("full");
  const node = await ask(question, { ...fields, full });
  const more = link(
    { full: full ? null : 1 },
    full ? "leave out what says nothing" : "show unconstrained features too",
  );
  const caption = html("p", { class: "note" }, "by ", link({ show: node.rule }, node.rule), " · ", more);
  return [heading(`${node.label} `, html("bdi", { class: "note" }, node.words)), caption, matrix(node.matrix)];
}

/** @param {Excerpt} excerpt @param {number} [here] */
function sourceLines({ file, first, lines }, here) {
  const numbered = lines.map((text, at) =>
    html("span", { "data-line": first + at, class: first + at === here && "here" }, text),
  );
  return html(
    "div",
    {},
    html("p", { class: "note" }, link({ source: `${here ?? first}:${file}` }, file)),
    html("pre", { class: "card source" }, numbered),
  );
}

/** The parents on the left of an item, and its children on the right. @param {Item} item */
function hierarchy({ name, parents, children }) {
  const columns = [parents, [name], children].map((names) => names.slice(0, MOST_NEIGHBOURS));
  const widths = columns.map((names) => Math.max(0, ...names.map((it) => it.length * 7.3 + 14)));
  const lefts = [0, widths[0] && widths[0] + 30, widths[0] + widths[1] + (widths[0] ? 60 : 30)];
  const height = 28 * Math.max(...columns.map((names) => names.length));
  const shapes = columns.flatMap((names, column) =>
    names.flatMap((text, row) => {
      const [x, y] = [lefts[column], height / 2 + 28 * (row - (names.length - 1) / 2)];
      const line = column === 0 ? `M${widths[0]} ${y}L${lefts[1]} ${height / 2}` : `M${x} ${y}L${x - 30} ${height / 2}`;
      const box = [
        svg("rect", { x, y: y - 11, width: widths[column], height: 22, rx: 5 }),
        svg("text", { x: x + widths[column] / 2, y: y + 4 }, text),
      ];
      return [
        column !== 1 && svg("path", { d: line }),
        svg("a", { href: changed({ show: text }), class: column === 1 && "lit" }, box),
      ];
    }),
  );
  const picture = svg(
    "svg",
    { class: "graph", width: lefts[2] + widths[2], height, "aria-label": "Hierarchy" },
    shapes,
  );
  return html(
    "div",
    { class: "scroll" },
    picture,
    children.length > MOST_NEIGHBOURS && note(`${children.length} children in all`),
  );
}

/** @param {Ask} ask @param {string} name */
async function nameView(ask, name) {
  /** @type {{text: string, items: Item[]}} */
  const { text, items } = await ask("show", { name });
  const related = items.filter((item) => item.parents.length + item.children.length > 0).map(hierarchy);
  return [
    heading(name),
    ...related,
    ...items.flatMap((item) => item.definitions).map((it) => sourceLines(it)),
    html("pre", {}, text),
  ];
}

/** @param {Ask} ask @param {string} rule */
async function trialView(ask, rule) {
  const { matrices, clash } = await ask("try", { rule, edges: address().getAll("pick").map(Number) });
  const title = heading(link({ show: rule }, rule), clash ? " does not apply" : " applies");
  return [title, ...matrices.map(matrix), ...(clash?.findings ?? []).map(findingCard)];
}

/** @param {Ask} ask @param {string} meaning */
async function generatorView(ask, meaning) {
  const input = html("input", { value: meaning, "aria-label": "Meaning", style: "flex: 1" });
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    location.hash = changed({ generate: input.value });
  };
  const form = html("form", { class: "bar", submit }, input, html("button", {}, "Generate"));
  try {
    /** @type {{sentences: string[], findings: import("./base.js").Finding[]}} */
    const { sentences, findings } = await ask("generate", { meaning });
    const items = sentences.map((it) => html("li", {}, html("a", { href: addressOf(it), dir: "auto" }, it)));
    return [heading(counted(sentences.length, "sentence")), form, html("ol", {}, items), ...findings.map(findingCard)];
  } catch (error) {
    return [heading("No sentence"), form, ...failure(error)];
  }
}

/** @param {Ask} ask @returns {Promise<Child[]>} */
export async function inspectorView(ask) {
  const [node, edge, name, source, rule, meaning] = ["node", "edge", "show", "source", "try", "generate"].map((it) =>
    address().get(it),
  );
  if (node) return nodeView(ask, "node", { reading: Number(node.split(".")[0]), node: Number(node.split(".")[1]) });
  if (edge) return nodeView(ask, "edge", { edge: Number(edge) });
  if (name) return nameView(ask, name);
  if (rule) return trialView(ask, rule);
  if (meaning) return generatorView(ask, meaning);
  if (!source) return [];
  const [line, file] = [parseInt(source), source.slice(source.indexOf(":") + 1)];
  return [heading(`Line ${line}`), sourceLines(await ask("source", { file, line }), line)];
}
