// A card for each instrument, and for each series that another process is recording.

import { command } from "./api.js";
import { $, fill, fromTemplate, setBadge, setState, setVerdict, showList } from "./dom.js";
import { ago, counted, rate } from "./format.js";
import { showParts } from "./parts.js";
import { askToStart } from "./start.js";

const latest = new Map();
const refusals = new Map();

const isIdle = (card) => card.state === "idle" || card.state === "failed";

export function showCards(cards) {
  showList($("cards"), cards, (card) => card.key, create, update);
}

function create({ key, instrument }) {
  const node = fromTemplate("card");
  const toggle = node.querySelector(".toggle");
  const options = node.querySelector(".options");
  node.addEventListener("click", ({ target }) => {
    if (!target.closest("a, button") && getSelection().isCollapsed) node.querySelector("a").click();
  });
  node.querySelector(".actions").hidden = instrument === undefined;
  options.setAttribute("aria-label", `Start ${instrument} with options`);
  options.addEventListener("click", () => askToStart(latest.get(key)));
  toggle.addEventListener("click", async () => {
    const card = latest.get(key);
    if (toggle.ariaBusy === "true") return; // a double click must not stop what it has just started
    toggle.ariaBusy = "true";
    setTimeout(() => (toggle.ariaBusy = "false"), 600);
    refusals.delete(key);
    await command(instrument, isIdle(card) ? "start" : "stop").catch((error) => refusals.set(key, error.message));
  });
  return node;
}

function update(node, card) {
  const { reading, series } = card;
  if (latest.get(card.key)?.state !== card.state) refusals.delete(card.key);
  latest.set(card.key, card);
  const isStale = !reading || reading.stale || card.state !== "recording";
  node.classList.toggle("stale", isStale);
  node.ariaLabel = card.title;
  fill(node, {
    title: card.title,
    source: (card.simulated ? "simulated " : "") + card.source,
    number: reading?.number ?? "–––",
    unit: reading?.unit,
    age: isStale && reading?.age != null ? ago(reading.age) : "",
    statement: reading ? card.statement : isIdle(card) ? "Not recording" : "Waiting for a reading",
    coverage: reading ? [card.full ? "" : "running result", card.coverage].filter(Boolean).join(", ") : card.plan,
    progress: series ? counted(series.n_total, "reading") + (isStale || !card.rate ? "" : `, ${rate(card.rate)}`) : "",
    error: card.error ?? refusals.get(card.key),
  });
  showParts(node, card.parts);
  setState(node.querySelector(".state"), card.state);
  setVerdict(node.querySelector(".verdict"), reading && card.verdict);
  setBadge(node.querySelector(".marks"), reading?.marks.join(", "), "bad");
  setBadge(node.querySelector(".alarms"), card.alarms ? counted(card.alarms, "alarm") : "", "bad");
  setBadge(node.querySelector(".cautions"), reading && card.warnings ? counted(card.warnings, "warning") : "", "warn");
  node.querySelector(".done").style.width = `${isIdle(card) ? 0 : 100 * (card.done ?? 0)}%`;

  const link = node.querySelector("a");
  if (series) link.href = `#${series.uuid}`;
  else link.removeAttribute("href");
  node.classList.toggle("shown", link.hash !== "" && link.hash === location.hash);

  const toggle = node.querySelector(".toggle");
  const verb = isIdle(card) ? "Start" : "Stop";
  fill(node, { verb });
  toggle.ariaLabel = `${verb} ${card.title}`;
  toggle.classList.toggle("primary", isIdle(card));
  node.querySelector(".options").hidden = !isIdle(card);
}
