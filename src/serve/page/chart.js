// @ts-check
// The chart as spans over the words, where edges are picked for a rule and the model is stepped.

import { address, changed, counted, html, link, note } from "./base.js";

/**
 * @typedef {{number: number, label: string, rule: string}} Edge
 * @typedef {{covers: number[], count: number, edges: Edge[]}} Span
 * @typedef {{tokens: string[], count: number, spans: Span[], rules: string[], added: string[]}} Chart
 */

/** Edges are numbered anew in each model. */
const RENUMBERED = { pick: null, edge: null, opened: null };

/** @param {Edge} edge */
function edgeLink({ number, label, rule }) {
  const picked = address().getAll("pick");
  const isPicked = picked.includes(String(number));
  const pick = isPicked ? picked.filter((it) => it !== String(number)) : [...picked, String(number)];
  return Object.assign(link({ pick, edge: isPicked ? null : number }, label, isPicked ? "picked" : undefined), {
    title: rule,
    id: `edge-${number}`,
  });
}

/** @param {string[]} tokens @param {Span} span */
function spanBar(tokens, { covers, count, edges }) {
  const length = covers.length && covers[covers.length - 1] - covers[0] + 1;
  const isBroken = length === 0 || length > covers.length;
  return html(
    "div",
    { class: isBroken && "broken", style: `grid-column: ${length ? `${covers[0] + 1} / span ${length}` : "1 / -1"}` },
    edges.map(edgeLink),
    count > edges.length && link({ opened: covers.join() }, `+${count - edges.length}`, "note"),
    isBroken && html("span", { class: "note" }, covers.map((token) => tokens[token]).join(" ") || "empty"),
  );
}

/** @param {Chart} chart */
function controls({ count, rules }) {
  const [now, steps] = [address(), address().getAll("step")];
  const options = rules.map((name) => html("option", { selected: name === now.get("rule") }, name));
  const change = () => (location.hash = changed({ rule: menu.value }));
  const menu = html("select", { id: "rule", "aria-label": "Rule", change }, options);
  const rule = menu.value;
  const picked = now.getAll("pick").length;
  const stepping = now.has("stepping")
    ? [
        Object.assign(link({ step: [...steps, rule], ...RENUMBERED }, "Apply the rule", "button"), { id: "apply" }),
        steps.length > 0 &&
          Object.assign(link({ step: steps.slice(0, -1), ...RENUMBERED }, "Undo", "button"), { id: "undo" }),
        link({ stepping: null, step: null, ...RENUMBERED }, "Whole chart", "button"),
      ]
    : [link({ stepping: 1, ...RENUMBERED }, "Step from the words", "button")];
  const trying = picked > 0 && [
    link({ try: rule }, `Try it on ${counted(picked, "edge")}`, "button"),
    link({ pick: null, edge: null }, "Unpick", "button"),
  ];
  return html("div", { class: "bar" }, html("h2", {}, counted(count, "edge")), menu, trying, stepping);
}

/** @param {string[]} added the members of each derivation that the last step added */
function update(added) {
  const steps = address().getAll("step");
  if (steps.length === 0) return note("Click edges to see their matrices, and to pick them for a rule.");
  const heading = `${steps.at(-1)}: ${added.length ? `the update adds ${counted(added.length, "derivation")}` : "the rule already holds"}`;
  return html(
    "div",
    { id: "update" },
    note(steps.join(" → ")),
    html("h2", {}, heading),
    html(
      "ul",
      {},
      added.map((it) => html("li", { dir: "auto" }, it)),
    ),
  );
}

/** @param {import("./base.js").Ask} ask */
export async function chartView(ask) {
  /** @type {Chart} */
  const chart = await ask("chart", { opened: address().get("opened")?.split(",").filter(Boolean).map(Number) });
  const longest = Math.max(
    ...[...chart.tokens, ...chart.spans.map((span) => span.edges[0].label)].map((it) => it.length + 2),
  );
  const style = `grid-template-columns: repeat(${Math.max(chart.tokens.length, 1)}, minmax(${Math.min(longest, 14)}ch, 1fr))`;
  const words = chart.tokens.map((token) => html("i", { dir: "auto" }, token));
  const grid = html(
    "div",
    { class: "chart", style },
    words,
    chart.spans.map((span) => spanBar(chart.tokens, span)),
  );
  return [controls(chart), html("div", { class: "card" }, grid), update(chart.added)];
}
