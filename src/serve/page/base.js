// @ts-check
// What all views share: elements, the address, and questions to the server.

/**
 * @typedef {Node | string | false | null | undefined} Child
 * @typedef {{file: string, line: number, message: string, text: string[]}} Label
 * @typedef {{code: string, message: string, labels: Label[], notes: string[]}} Finding
 * @typedef {Record<string, string | number | string[] | null>} Changes
 * @typedef {(question: string, fields?: object) => Promise<any>} Ask
 */

/**
 * @template {Element} E
 * @param {E} made @param {Record<string, unknown>} attributes @param {(Child | Child[])[]} children
 */
function fill(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, /** @type {EventListener} */ (value));
    else if (value !== false && value !== undefined) made.setAttribute(name, String(value));
  }
  made.append(...children.flat().filter((child) => typeof child === "string" || child instanceof Node));
  return made;
}

/**
 * A string among the children is always text, and a function among the attributes listens to that event.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Record<string, unknown>} attributes @param {...(Child | Child[])} children
 */
export function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Record<string, unknown>} attributes @param {...(Child | Child[])} children */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** A tree or a matrix that the library has drawn, with all of the user's text escaped. @param {string} markup */
export function drawn(markup) {
  const holder = html("div", {});
  holder.innerHTML = markup;
  holder.querySelectorAll(".matrix").forEach(enliven);
  return holder;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** All that is shown follows from the address, so a view can be reloaded. */
export function address() {
  return new URLSearchParams(location.hash.slice(1));
}

/** The inspector shows one of these at a time. */
export const SUBJECTS = ["node", "edge", "show", "source", "generate", "try"];

/** The address with some fields changed, and those that are null removed. @param {Changes} changes */
export function changed(changes) {
  const fields = address();
  if (SUBJECTS.some((subject) => subject in changes)) SUBJECTS.forEach((subject) => fields.delete(subject));
  for (const [name, value] of Object.entries(changes)) {
    fields.delete(name);
    [value ?? []].flat().forEach((each) => fields.append(name, String(each)));
  }
  return `#${fields}`;
}

/** @param {string} sentence */
export function addressOf(sentence) {
  return `#${new URLSearchParams({ sentence })}`;
}

/** @param {Changes} changes @param {string} text @param {string} [kind] */
export function link(changes, text, kind) {
  // The other fields may have changed since the link was made.
  const refresh = () => made.setAttribute("href", changed(changes));
  const made = html("a", { href: changed(changes), class: kind, dir: "auto", focus: refresh, click: refresh }, text);
  return made;
}

/** @param {string} text */
export function note(text) {
  return html("p", { class: "note" }, text);
}

/** @param {number | string} count @param {string} noun */
export function counted(count, noun) {
  return `${count} ${noun}${String(count) === "1" ? "" : "s"}`;
}

/** A message with its quoted code set as code. @param {string} text */
export function prose(text) {
  return text.split("`").map((part, place) => (place % 2 ? html("code", { dir: "auto" }, part) : part));
}

/** @param {Finding} finding */
export function findingCard({ code, message, labels, notes }) {
  /** @param {Label} label */
  const quoted = ({ file, line, message, text: [before, marked, after] }) => {
    const place = !file.startsWith("<") && link({ source: `${line}:${file}` }, `${file.split(/[/\\]/).pop()}:${line}`);
    const caption = html("p", { class: "note" }, place, place && " · ", prose(message));
    return html("div", {}, caption, html("pre", {}, before, html("mark", {}, marked), after));
  };
  const heading = html("h3", {}, prose(message), " ", html("span", { class: "note" }, code));
  return html(
    "div",
    { class: "card finding" },
    heading,
    labels.map(quoted),
    notes.map((it) => html("p", { class: "note" }, prose(it))),
  );
}

export class Refusal extends Error {
  /** @param {Finding[]} findings */
  constructor(findings) {
    super(findings[0]?.message);
    this.findings = findings;
  }
}

/** @param {unknown} error */
export function failure(error) {
  return error instanceof Refusal ? error.findings.map(findingCard) : [note(`The workbench did not answer: ${error}`)];
}

/** Each question goes with the sentence and the choices of the address. @param {AbortSignal} [signal] @returns {Ask} */
export function asker(signal) {
  return async (question, fields) => {
    const now = address();
    const steps = now.has("stepping") ? now.getAll("step") : null;
    const shared = { sentence: now.get("sentence"), with: now.getAll("with"), without: now.getAll("without"), steps };
    const response = await fetch(`ask/${question}`, {
      method: "POST",
      body: JSON.stringify({ ...shared, ...fields }),
      signal,
    });
    if (!response.ok) throw new Error(await response.text());
    const answer = await response.json();
    if (answer.errors) throw new Refusal(answer.errors);
    return answer;
  };
}

/** A part of the page that shows only its newest request, and cancels the one before. */
export class Pane {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    this.key = "";
    this.work = new AbortController();
  }

  /** Does nothing while the key stays the same. @param {string} key @param {(ask: Ask) => Promise<Child[]>} make */
  async show(key, make) {
    if (key === this.key) return;
    this.key = key;
    this.work.abort();
    const { signal } = (this.work = new AbortController());
    this.element.ariaBusy = "true";
    const children = await make(asker(signal)).catch(failure);
    if (signal.aborted) return;
    const focused = this.element.contains(document.activeElement) ? document.activeElement?.id : undefined;
    this.element.replaceChildren();
    fill(this.element, { "aria-busy": "false" }, children);
    if (focused) document.getElementById(focused)?.focus();
  }
}
