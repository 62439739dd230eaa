// @ts-check
// Folding, searching and shared nodes for the matrices of a page. Without it the page still shows them whole.

/** About so many features are open at first. */
const SCREENFUL = 40;

/** @param {Element} bundle @param {boolean} folded */
function fold(bundle, folded) {
  bundle.classList.toggle("folded", folded);
  bundle.querySelector(":scope > .fold")?.setAttribute("aria-expanded", String(!folded));
}

/** Unfolds all that is around a part. @param {Element} part */
function reveal(part) {
  for (let bundle = part.closest("dl"); bundle; bundle = bundle.parentElement?.closest("dl") ?? null) {
    fold(bundle, false);
  }
}

/** Opens the outer levels, as far as they fit a screen. @param {Element} matrix */
function foldToFit(matrix) {
  /** @type {Map<Element | null, number>} */
  const depths = new Map();
  /** @type {number[]} */
  const features = [];
  const bundles = [...matrix.querySelectorAll("dl")];
  for (const bundle of bundles) {
    const depth = (depths.get(bundle.parentElement?.closest("dl") ?? null) ?? -1) + 1;
    depths.set(bundle, depth);
    features[depth] = (features[depth] ?? 0) + bundle.querySelectorAll(":scope > dt").length;
  }
  let shown = 0;
  const deepest = features.findIndex((count) => (shown += count) > SCREENFUL);
  for (const bundle of bundles) {
    fold(bundle, deepest >= 0 && (depths.get(bundle) ?? 0) >= Math.max(deepest, 1));
  }
  matrix.querySelectorAll(".marked").forEach(reveal);
}

/** Marks the features and values that contain a text, and counts them. @param {Element} matrix @param {string} text */
function search(matrix, text) {
  matrix.querySelectorAll(".found").forEach((part) => part.classList.remove("found"));
  foldToFit(matrix);
  const wanted = text.trim().toLowerCase();
  const leaves = wanted ? [...matrix.querySelectorAll("dt, dd, div")].filter((it) => !it.querySelector("dl, div")) : [];
  const found = leaves.filter((leaf) => leaf.textContent?.toLowerCase().includes(wanted));
  for (const leaf of found) {
    leaf.classList.add("found");
    reveal(leaf);
  }
  found[0]?.scrollIntoView({ block: "nearest" });
  return found.length;
}

/** Makes a matrix foldable, and gives a large one a search box. @param {Element} matrix */
function enliven(matrix) {
  if (matrix.classList.contains("live")) return;
  matrix.classList.add("live");
  for (const bundle of matrix.querySelectorAll("dl:has(> dt)")) {
    const button = Object.assign(document.createElement("button"), { className: "fold", ariaLabel: "Fold or unfold" });
    bundle.prepend(button);
  }
  foldToFit(matrix);
  const box = Object.assign(document.createElement("input"), {
    type: "search",
    placeholder: "Find a feature or value",
  });
  const count = Object.assign(document.createElement("span"), { className: "note", role: "status" });
  box.ariaLabel = box.placeholder;
  box.addEventListener("input", () => {
    const found = search(matrix, box.value);
    count.textContent = box.value.trim() ? `${found} found` : "";
  });
  const bar = Object.assign(document.createElement("p"), { className: "search" });
  bar.append(box, count);
  if (matrix.querySelector("dt")) matrix.before(bar);
}

/** @param {Event} event @param {string} selector */
function target(event, selector) {
  return event.target instanceof Element ? event.target.closest(selector) : null;
}

/** The places of the node that a tag stands for. @param {Element} tag */
function twins(tag) {
  const whole = tag.closest(".matrix, .meaning");
  return [...(whole?.querySelectorAll(`[data-tag="${tag.getAttribute("data-tag")}"]`) ?? [])];
}

document.addEventListener("click", (event) => {
  const bundle = target(event, ".fold")?.parentElement;
  if (bundle) fold(bundle, !bundle.classList.contains("folded"));
  const tag = target(event, ".tag");
  if (tag) twins(tag).forEach(reveal);
});

document.addEventListener("mouseover", (event) => {
  document.querySelectorAll(".tag.lit").forEach((tag) => tag.classList.remove("lit"));
  const tag = target(event, ".tag");
  if (tag) twins(tag).forEach((twin) => twin.classList.add("lit"));
});

/** A page may have thousands of panels, so each is enlivened when it is first shown. */
function enlivenShown() {
  document.querySelectorAll("main .matrix, .panel:is(:target, :first-child) .matrix").forEach(enliven);
}

window.addEventListener("hashchange", enlivenShown);
enlivenShown();
