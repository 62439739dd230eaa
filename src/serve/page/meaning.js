// @ts-check
// A meaning as a formula, or as an MRS with its dependency graph.

import { address, html, svg } from "./base.js";

/**
 * @typedef {{label: string, predicate: string, arguments: Record<string, string>}} Predication
 * @typedef {{relations: Predication[], constraints?: {high: string, relation: string, low: string}[],
 *            variables: Record<string, {properties?: Record<string, string>}>}} Mrs
 * @typedef {{top: number | null, nodes: {predicate: string, constant: string | null, span: number[] | null}[],
 *            links: {from: number, to: number, label: string}[]}} Dmrs
 * @typedef {{text: string, formula?: string, mrs?: Mrs, dmrs?: Dmrs}} Meaning
 */

const LETTER = 7.3;
const LEVEL = 17;

/** A predication with the predicates that its arguments belong to, which does not depend on the names of variables.
 * @param {Mrs} mrs @param {Predication} predication */
function signature(mrs, predication) {
  /** @param {string} name */
  const owners = (name) =>
    mrs.relations
      .filter((it) => it.arguments.ARG0 === name)
      .map((it) => it.predicate)
      .sort();
  const roles = Object.entries(predication.arguments).map(([role, name]) => [
    role,
    name in mrs.variables ? owners(name) : name,
  ]);
  return JSON.stringify([predication.predicate, roles]);
}

/** The nodes in a row, with each link as a bracket above the shorter ones under it. @param {Dmrs} dmrs */
function graph({ top, nodes, links }) {
  let width = 0;
  const boxes = nodes.map(({ predicate, constant }) => {
    const text = constant === null ? predicate : `${predicate}(${constant})`;
    const size = Math.max(text.length * LETTER + 12, 64);
    width += size + 10;
    return { text, size, x: width - size / 2 - 10 };
  });
  const skyline = nodes.map(() => 0);
  const arcs = links
    .toSorted((a, b) => Math.abs(a.to - a.from) - Math.abs(b.to - b.from))
    .map((link) => {
      const [left, right] = [Math.min(link.from, link.to), Math.max(link.from, link.to)];
      const level = Math.max(0, ...skyline.slice(left, right)) + 1;
      skyline.fill(level, left, right);
      return { ...link, level };
    });
  const base = (Math.max(1, ...skyline) + 0.6) * LEVEL;
  const lines = arcs.flatMap(({ from, to, label, level }) => {
    const inset = Math.sign(to - from) * Math.max(26 - 4 * level, 3);
    const [start, end, y] = [boxes[from].x + inset, boxes[to].x - inset, base - level * LEVEL];
    return [
      svg("path", { d: `M${start} ${base}V${y}H${end}V${base}m-3 -6l3 6l3 -6` }),
      svg("text", { class: "role", x: (start + end) / 2, y: y + 3 }, label),
    ];
  });
  const shapes = boxes.map(({ text, size, x }, place) =>
    svg(
      "g",
      { "data-predication": place },
      svg("rect", { x: x - size / 2, y: base, width: size, height: 24, rx: 5 }),
      svg("text", { x, y: base + 16 }, text),
      place === top && svg("text", { class: "role", x, y: base + 37 }, "TOP"),
    ),
  );
  return html(
    "div",
    { class: "scroll" },
    svg("svg", { class: "graph", width, height: base + 40, "aria-label": "DMRS" }, lines, shapes),
  );
}

/** The sentence as words that know their characters. */
function words() {
  let end = 0;
  const pieces = (address().get("sentence") ?? "").match(/\p{sc=Han}|\s+|[^\s\p{sc=Han}]+/gu) ?? [];
  return pieces.map((text) => ({ from: end, to: (end += [...text].length), element: html("span", {}, text) }));
}

/** @param {Mrs} mrs @param {Dmrs} dmrs @param {Mrs} [other] */
function mrsView(mrs, dmrs, other) {
  const others = other?.relations.map((it) => signature(other, it));
  /** @param {string} name */
  const variable = (name) => {
    const title = Object.entries(mrs.variables[name]?.properties ?? {})
      .map((pair) => pair.join(": "))
      .join(", ");
    return name in mrs.variables ? html("span", { class: "variable", title }, name) : JSON.stringify(name);
  };
  const rows = mrs.relations.map((it, place) => {
    const roles = Object.entries(it.arguments).flatMap(([role, name], at) => [
      `${at ? ", " : ""}${role} `,
      variable(name),
    ]);
    const kind = others && !others.includes(signature(mrs, it)) ? "predication differs" : "predication";
    return html(
      "div",
      { class: kind, "data-predication": place, tabindex: 0 },
      variable(it.label),
      ": ",
      html("b", {}, it.predicate),
      "(",
      roles,
      ")",
    );
  });
  const scopes = (mrs.constraints ?? []).flatMap((it, at) => [
    at ? ", " : "",
    variable(it.high),
    ` ${it.relation} `,
    variable(it.low),
  ]);
  const sentence = words();
  /** @param {Event} event */
  const light = (event) => {
    const place =
      event.target instanceof Element
        ? event.target.closest("[data-predication]")?.getAttribute("data-predication")
        : null;
    const [from, to] = (place && dmrs.nodes[Number(place)].span) || [0, 0];
    const own = place ? mrs.relations[Number(place)] : undefined;
    const names = own ? [own.label, ...Object.values(own.arguments)] : [];
    sentence.forEach((word) => word.element.classList.toggle("lit", word.from < to && from < word.to));
    whole
      .querySelectorAll(".variable")
      .forEach((it) => it.classList.toggle("lit", names.includes(it.textContent ?? "")));
    whole
      .querySelectorAll("[data-predication]")
      .forEach((it) => it.classList.toggle("lit", it.getAttribute("data-predication") === place));
  };
  const line = html(
    "p",
    { class: "words", dir: "auto" },
    sentence.map((word) => word.element),
  );
  const whole = html(
    "div",
    { mouseover: light, focusin: light, mouseleave: light },
    line,
    graph(dmrs),
    rows,
    html("div", { class: "predication" }, scopes),
  );
  return whole;
}

/** What lies between the start and the end that two formulas share is marked. @param {string} own @param {string} other */
function formulaView(own, other) {
  const [a, b] = [own, other].map((text) => text.split(/\b/));
  const start = a.findIndex((piece, at) => piece !== b[at]);
  const end = a.findLastIndex((piece, at) => piece !== b[at + b.length - a.length]) + 1;
  const parts =
    start < 0 || end <= start
      ? [own]
      : [a.slice(0, start).join(""), html("mark", {}, a.slice(start, end)), a.slice(end).join("")];
  return html("p", { class: "formula" }, parts);
}

/** @param {Meaning} meaning @param {Meaning | null} [other] the one that it is compared with */
export function meaningView({ formula = "", mrs, dmrs }, other) {
  return mrs && dmrs ? mrsView(mrs, dmrs, other?.mrs) : formulaView(formula, other?.formula ?? formula);
}
