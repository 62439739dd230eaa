// @ts-check
// The trees of a sentence, the discriminants among them, and two of them side by side.

import { Pane, address, changed, counted, drawn, failure, findingCard, html, link, note, prose } from "./base.js";
import { meaningView } from "./meaning.js";

/**
 * @typedef {import("./base.js").Ask} Ask
 * @typedef {{place: number, score: number | null, tree: string, nodes: string[],
 *            meaning: import("./meaning.js").Meaning | null}} Reading
 * @typedef {{id: string, name: string, words: string, readings: string}} Choice
 */

const PAGE = 3;
/** What the numbers of readings stand for changes with the discriminants. */
const RENUMBERED = { first: null, compare: null, node: null };

/** @param {Ask} ask @param {Reading} reading @param {"svg" | "latex"} format */
function saveButton(ask, reading, format) {
  const save = async () => {
    const { text } = await ask("picture", { reading: reading.place, format });
    const href = URL.createObjectURL(new Blob([text]));
    html("a", { href, download: `reading-${reading.place + 1}.${format === "svg" ? "svg" : "tex"}` }).click();
    URL.revokeObjectURL(href);
  };
  const click = () => save().catch((error) => button.after(...failure(error)));
  const button = html("button", { click }, format === "svg" ? "SVG" : "LaTeX");
  return button;
}

/** @param {Ask} ask @param {Reading} reading @param {Reading} [other] the one that it is compared with */
function readingCard(ask, reading, other) {
  const tree = drawn(reading.tree);
  tree.className = "scroll";
  for (const node of tree.querySelectorAll("a")) {
    const number = Number(node.getAttribute("href")?.slice("#n".length));
    const changes = { node: `${reading.place}.${number}` };
    node.dataset.node = changes.node;
    node.classList.toggle("differs", other !== undefined && !other.nodes.includes(reading.nodes[number]));
    node.addEventListener("click", () => node.setAttribute("href", changed(changes)));
  }
  const compared = address().getAll("compare");
  const compare = link(
    { compare: [...compared, String(reading.place)] },
    compared.length ? "Compare with this" : "Compare",
    "button",
  );
  const score = reading.score !== null && html("span", { class: "note" }, ` score ${reading.score.toFixed(3)}`);
  const bar = html(
    "div",
    { class: "bar" },
    html("h2", {}, `Reading ${reading.place + 1}`, score),
    !other && !compared.includes(String(reading.place)) && compare,
    reading.meaning && link({ generate: reading.meaning.text }, "Generate", "button"),
    saveButton(ask, reading, "svg"),
    saveButton(ask, reading, "latex"),
  );
  return html("article", { class: "card" }, bar, tree, reading.meaning && meaningView(reading.meaning, other?.meaning));
}

export function markChosenNode() {
  for (const node of document.querySelectorAll("[data-node]")) {
    node.classList.toggle("chosen", node.getAttribute("data-node") === address().get("node"));
  }
}

/** They may take long to find, so the trees do not wait for them. @param {Ask} ask */
function discriminants(ask) {
  /** @param {"with" | "without"} field @param {string} id @param {string} text */
  const choose = (field, id, text) =>
    link({ [field]: [...address().getAll(field), id], ...RENUMBERED }, text, "button");
  /** @param {Choice} choice */
  const row = ({ id, name, words, readings }) => {
    const cells = [
      [choose("with", id, "Yes"), " ", choose("without", id, "No")],
      html("bdi", {}, words),
      link({ show: name }, name),
      counted(readings, "reading"),
    ];
    return html(
      "tr",
      {},
      cells.map((cell) => html("td", {}, cell)),
    );
  };
  const list = html("div", { class: "choices" }, note("Looking for what tells them apart…"));
  const load = () =>
    new Pane(list).show("choices", async () => {
      const { choices } = await ask("choices");
      return [
        choices.length ? html("table", {}, choices.map(row)) : note("These readings differ only in their values."),
      ];
    });
  const isNarrowing = address().has("with") || address().has("without");
  return html(
    "details",
    { open: isNarrowing, toggle: load },
    html("summary", {}, "Narrow them down: is this a phrase?"),
    list,
  );
}

/** The discriminants that were chosen, each as a link that takes it back. */
function chosen() {
  return ["with", "without"].flatMap((field) => {
    const all = address().getAll(field);
    return all.map((id) =>
      link({ [field]: all.filter((it) => it !== id), ...RENUMBERED }, `${field} ${id} ✕`, "button"),
    );
  });
}

/** @param {Ask} ask @param {string[]} places */
async function comparison(ask, places) {
  const answers = await Promise.all(places.map((place) => ask("readings", { first: Number(place), most: 1 })));
  const [a, b] = answers.map((answer) => answer.readings[0]);
  const bar = html(
    "div",
    { class: "bar" },
    html("h2", {}, "What only one of them has is marked"),
    link({ compare: null }, "All readings", "button"),
  );
  return [
    bar,
    a && b
      ? html("div", { class: "pair" }, readingCard(ask, a, b), readingCard(ask, b, a))
      : note("There is no such reading."),
  ];
}

/** @param {Ask} ask */
export async function readingsView(ask) {
  const compared = address().getAll("compare");
  if (compared.length > 1) return comparison(ask, compared.slice(0, 2));
  const first = Number(address().get("first")) || 0;
  /** @type {{total: string, readings: Reading[]}} */
  const { total, readings } = await ask("readings", { first, most: PAGE });
  if (readings.length === 0 && first === 0 && chosen().length === 0) {
    const { summary, findings } = await ask("why");
    return [html("h2", {}, prose(summary)), ...findings.map(findingCard)];
  }
  const bar = html(
    "div",
    { class: "bar" },
    html("h2", {}, total),
    chosen(),
    compared.map((place) => link({ compare: null }, `comparing reading ${Number(place) + 1} ✕`, "button")),
    first > 0 && link({ first: Math.max(first - PAGE, 0) }, "← Previous", "button"),
    readings.length === PAGE &&
      total !== counted(first + PAGE, "reading") &&
      link({ first: first + PAGE }, "Next →", "button"),
  );
  return [bar, (first > 0 || readings.length > 1) && discriminants(ask), ...readings.map((it) => readingCard(ask, it))];
}
