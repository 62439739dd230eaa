// @ts-check
// The frame of the workbench: it follows the address and the server's state.

import { Pane, SUBJECTS, address, addressOf, asker, byId, changed, findingCard, html, link, note } from "./base.js";
import { chartView } from "./chart.js";
import { inspectorView } from "./inspector.js";
import { markChosenNode, readingsView } from "./readings.js";
import { suitesView } from "./suites.js";

const POLL_MILLISECONDS = 400;
const view = new Pane(byId("view"));
const inspector = new Pane(byId("inspector"));
const input = /** @type {HTMLInputElement} */ (byId("sentence"));

/** @type {{name: string, loads: number, broken: import("./base.js").Finding[] | null, isUsable: boolean,
 *          suites: import("./suites.js").Progress}} */
let state = await asker()("state");

function showTabs() {
  const { all, done, failed } = state.suites;
  const suites = all === 0 ? "" : done < all ? ` ${done}/${all}` : failed ? ` ✗ ${failed}` : " ✓";
  const tabs = Object.entries({ readings: "Readings", chart: "Chart", suites: `Suites${suites}` });
  if (!byId("tabs").firstChild) byId("tabs").append(...tabs.map(([tab]) => link({ tab, node: null }, tab)));
  tabs.forEach(([tab, text], place) => {
    const element = byId("tabs").children[place];
    element.textContent = text;
    element.ariaCurrent = tab === (address().get("tab") ?? "readings") ? "page" : null;
  });
}

async function follow() {
  const [now, rest] = [address(), address()];
  const tab = now.get("tab");
  [...SUBJECTS, "full"].forEach((field) => rest.delete(field));
  document.title = now.get("sentence") || `gelid: ${state.name}`;
  showTabs();
  const shown = view.show(`${state.loads} ${rest} ${tab === "suites" && JSON.stringify(state.suites)}`, async (ask) => {
    if (tab === "suites") return suitesView(ask, state.suites);
    if (!state.isUsable) return [];
    if (!now.get("sentence"))
      return [note("Type a sentence to see its readings, or why it has none. The key / goes there.")];
    return tab === "chart" ? chartView(ask) : readingsView(ask);
  });
  await Promise.all([shown, inspector.show(`${state.loads} ${now}`, inspectorView)]);
  markChosenNode();
}

function showState() {
  byId("name").textContent = byId("name").title = state.name;
  const remark = `The grammar has errors.${state.isUsable ? " The last good version is still in use." : ""}`;
  byId("broken").replaceChildren(
    ...(state.broken ? [html("h2", { class: "alarm" }, remark), ...state.broken.map(findingCard)] : []),
  );
}

async function poll() {
  const last = state;
  try {
    state = await asker()("state");
    if (state.loads !== last.loads) showState();
    if (JSON.stringify(state) !== JSON.stringify(last)) void follow();
    setTimeout(poll, POLL_MILLISECONDS);
  } catch {
    byId("broken").replaceChildren(html("h2", { class: "alarm" }, "The workbench has stopped."));
  }
}

function navigate() {
  input.value = address().get("sentence") ?? "";
  void follow();
}

byId("ask").addEventListener("submit", (event) => {
  event.preventDefault();
  location.hash = addressOf(input.value.trim()) + (address().get("tab") === "chart" ? "&tab=chart" : "");
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") location.hash = changed({ node: null });
  if (event.key === "/" && !(event.target instanceof HTMLInputElement)) {
    event.preventDefault();
    input.select();
  }
});

window.addEventListener("hashchange", navigate);
showState();
navigate();
setTimeout(poll, POLL_MILLISECONDS);
