// Building the page. Text only ever goes in as text, never as markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export const fromTemplate = (name) => $(`${name}-template`).content.firstElementChild.cloneNode(true);

/** Leaves unchanged text alone, so that a selection in it survives. */
export function setText(node, text) {
  if (node.textContent !== (text ?? "")) node.textContent = text ?? "";
}

/** Sets the text of the descendants whose `data-text` is a key of `texts`. */
export function fill(root, texts) {
  for (const [key, text] of Object.entries(texts)) setText(root.querySelector(`[data-text="${key}"]`), text);
}

/** Makes `parent` show `items`. The node of a key is kept, and so is the focus in it. */
export function showList(parent, items, keyOf, create, update) {
  const old = new Map([...parent.children].map((node) => [node.dataset.key, node]));
  const keys = items.map((item, index) => String(keyOf(item, index)));
  const wanted = new Set(keys);
  for (const [key, node] of old) if (!wanted.has(key)) node.remove();
  items.forEach((item, index) => {
    const node = old.get(keys[index]) ?? create(item);
    node.dataset.key = keys[index];
    update(node, item);
    if (parent.children[index] !== node) parent.insertBefore(node, parent.children[index] ?? null);
  });
}

export const byPlace = (_, index) => index;

export function showLines(list, lines) {
  showList(list, lines, byPlace, () => element("li"), setText);
}

export function showRows(body, rows, update = () => {}) {
  const create = (cells) => element("tr", "", ...cells.map(() => element("td")));
  showList(body, rows, byPlace, create, (row, cells) => {
    cells.forEach((text, index) => setText(row.children[index], text));
    update(row, cells);
  });
}

/** A small label in one of the tones good, warn, bad and plain. With no text it is not shown. */
export function setBadge(node, text, tone = "plain") {
  setText(node, text);
  node.dataset.tone = tone;
}

export function setVerdict(node, verdict) {
  setBadge(node, verdict, { pass: "good", fail: "bad", error: "bad", done: "plain" }[verdict] ?? "warn");
}

/** A verdict to be read from across the bench. Its sign and frame say what its colour does. */
export function setJudged(node, verdict) {
  const sign = { pass: "✓ ", fail: "✗ ", error: "✗ ", done: "" }[verdict] ?? "? ";
  setText(node, verdict ? sign + verdict.toUpperCase() : "");
  node.dataset.verdict = verdict ?? "";
}

export function setState(node, state) {
  const tones = { recording: "live", failed: "bad", reconnecting: "bad", interrupted: "warn", connecting: "warn" };
  setBadge(node, state, tones[state]);
}

export function closeOnCancel(dialog) {
  dialog.querySelector("[data-close]").addEventListener("click", () => dialog.close());
}
