// A card for each derived quantity of the bench, and for each saved one whose series are growing.

import { command } from "./api.js";
import { followCard, updateFollowed } from "./derivation.js";
import { $, fill, fromTemplate, setBadge, setState, setVerdict, showList } from "./dom.js";
import { counted } from "./format.js";

const latest = new Map();
const refusals = new Map();

export function showDerivedCards(cards) {
  showList($("derived-cards"), cards, (card) => card.key, create, update);
}

function create({ key }) {
  const node = fromTemplate("derived-card");
  const toggle = node.querySelector(".toggle");
  node.querySelector(".more").addEventListener("click", () => followCard(latest.get(key)));
  toggle.addEventListener("click", async () => {
    const { instruments, busy } = latest.get(key);
    if (toggle.ariaBusy === "true") return; // a double click must not stop what it has just started
    toggle.ariaBusy = "true";
    setTimeout(() => (toggle.ariaBusy = "false"), 600);
    refusals.delete(key);
    const commands = busy.length ? busy.map((name) => command(name, "stop")) : instruments.map((name) => command(name, "start"));
    await Promise.all(commands).catch((error) => refusals.set(key, error.message));
  });
  return node;
}

function update(node, card) {
  latest.set(card.key, card);
  updateFollowed(card);
  const output = card.derived.outputs.at(-1);
  const verb = card.busy.length ? "Stop" : "Start";
  node.ariaLabel = card.title;
  node.classList.toggle("stale", card.state !== "recording");
  fill(node, {
    title: card.title,
    source: card.source,
    statement: output?.statement ?? (card.state === "idle" ? "Not recording" : "Waiting for readings"),
    coverage: output ? [output.coverage, ...card.remarks].join(", ") : `From ${card.instruments.join(", ")}`,
    error: card.error || refusals.get(card.key),
    verb,
  });
  setState(node.querySelector(".state"), card.state);
  setVerdict(node.querySelector(".verdict"), output?.verdict);
  setBadge(node.querySelector(".cautions"), output?.warnings.length ? counted(output.warnings.length, "warning") : "", "warn");
  Object.assign(node.querySelector(".more"), { hidden: !output, ariaLabel: `Budget of ${card.title}` });
  Object.assign(node.querySelector(".toggle"), { hidden: !card.instruments.length, ariaLabel: `${verb} ${card.title}` });
  node.querySelector(".toggle").classList.toggle("primary", !card.busy.length);
}
