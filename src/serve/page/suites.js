// @ts-check
// The suites as a table, which fills as they run.

import { address, addressOf, findingCard, html, link, note } from "./base.js";

/**
 * @typedef {{runs: number, all: number, done: number, failed: number, changed: number}} Progress
 * @typedef {{suite: string, line: number, sentence: string, expected: string, found?: string, passed?: boolean,
 *            change?: string | null}} Row
 */

const MOST_ROWS = 2000;

/** @param {Row} row */
function tableRow({ suite, line, sentence, expected, found = "…", passed, change }) {
  return html(
    "tr",
    { class: passed === false && "failed" },
    html("td", { class: "note", title: suite }, String(line)),
    html("td", {}, html("a", { href: addressOf(sentence), dir: "auto" }, sentence)),
    html("td", {}, expected),
    html("td", {}, passed === false ? `${found} ✗` : found),
    html("td", { class: change ? "changed" : false }, change),
  );
}

/** @param {import("./base.js").Ask} ask @param {Progress} progress */
export async function suitesView(ask, { all, done, failed, changed }) {
  /** @type {{rows: Row[], unreadable: import("./base.js").Finding[][]}} */
  const { rows, unreadable } = await ask("suites");
  const errors = unreadable.flat().map(findingCard);
  if (all === 0) return [...errors, note("Name a suite after the grammar, as in: gelid serve grammar.gel suite.txt")];
  const isFiltered = address().has("faults");
  const shown = rows.filter((row) => !isFiltered || row.passed === false || row.change);
  const bar = html(
    "div",
    { class: "bar" },
    html("h2", {}, `${done - failed} passed, ${failed} failed, ${changed} changed`),
    done < all && html("progress", { max: all, value: done }),
    link({ faults: isFiltered ? null : 1 }, isFiltered ? "All lines" : "Only failed and changed", "button"),
  );
  const head = html(
    "tr",
    {},
    ["Line", "Sentence", "Expected", "Found", "Since the last save"].map((it) => html("th", {}, it)),
  );
  const table = html("div", { class: "scroll" }, html("table", {}, head, shown.slice(0, MOST_ROWS).map(tableRow)));
  return [
    ...errors,
    bar,
    table,
    shown.length > MOST_ROWS && note(`The first ${MOST_ROWS} of ${shown.length} lines are shown.`),
  ];
}
