// The searchable list of runs, derived quantities and series, newest first, with a tick for each series.

import { get } from "./api.js";
import { $, fill, fromTemplate, setBadge, setState, setText, setVerdict, showList } from "./dom.js";
import { briefly, counted } from "./format.js";
import { MOST_COMPARED, showComparison } from "./comparison.js";
import { showSaved } from "./derivation.js";
import { showStoredRun } from "./summary.js";

const PAGE = 50;
const FEW = 3; // the newest runs and derived quantities, until there is a search or more are asked for
const LONGEST = 1000;
const ticked = new Set();
let limit = PAGE;
let asked = 0;

/** Resolves to the series shown, or to nothing if a later call has overtaken this one. */
export async function refreshList() {
  const mine = ++asked;
  const text = $("search").value.trim();
  const filter = text.startsWith("tag:") && text.length > 4 ? { tag: text.slice(4) } : { name: text || null };
  const few = text || limit > PAGE ? Math.ceil(limit / 3) : FEW;
  let found, saved, runs;
  try {
    [found, saved, runs] = await Promise.all([
      get("/api/v1/series", { ...filter, limit, newest_first: true }),
      filter.tag ? [] : get("/api/v1/derived", filter),
      filter.tag ? [] : get("/api/v1/runs", { ...filter, limit: few + 1 }),
    ]);
  } catch (error) {
    if (error.status) setText($("list-note"), error.message);
    return;
  }
  if (mine !== asked) return;
  showList($("runs"), runs.slice(0, few), (run) => run.uuid, opening(showStoredRun), updateRun);
  showList($("saved"), saved.slice(-few).reverse(), (one) => one.uuid, opening(showSaved), updateSaved);
  showList($("series"), found, (series) => series.uuid, create, update);
  $("more").hidden = (found.length < limit && Math.max(saved.length, runs.length) <= few) || limit === LONGEST;
  const none = text ? "Nothing matches." : "No series yet.";
  setText($("list-note"), found.length === LONGEST ? "Search to find older series." : found.length || saved.length || runs.length ? "" : none);
  return found;
}

export function markShown() {
  for (const link of $("series").querySelectorAll("a")) link.ariaCurrent = link.hash === location.hash ? "true" : null;
}

function create({ uuid }) {
  const node = fromTemplate("row");
  node.querySelector("a").href = `#${uuid}`;
  node.querySelector("input").addEventListener("change", (event) => {
    if (event.target.checked) ticked.add(uuid);
    else ticked.delete(uuid);
    showTicks();
  });
  return node;
}

function update(node, series) {
  const facts = [briefly(series.started), counted(series.n_total, "reading"), series.origin, series.simulated && "SIMULATED"];
  fill(node, { name: series.name, facts: facts.filter(Boolean).join(" · ") });
  if (series.verdict && series.state === "complete") setVerdict(node.querySelector(".badge"), series.verdict);
  else setState(node.querySelector(".badge"), series.state === "complete" ? "" : series.state);
  Object.assign(node.querySelector("input"), { checked: ticked.has(series.uuid), ariaLabel: `Compare ${series.name}` });
  node.querySelector("a").ariaCurrent = location.hash === `#${series.uuid}` ? "true" : null;
}

const opening = (show) => (item) => {
  const node = fromTemplate("saved");
  node.querySelector("button").addEventListener("click", () => show(item));
  return node;
};

function updateRun(node, { name, started, origin, simulated, ended, verdict }) {
  fill(node, { name, facts: ["run", briefly(started), origin, simulated && "SIMULATED"].filter(Boolean).join(" · ") });
  if (verdict) setVerdict(node.querySelector(".badge"), verdict);
  else setBadge(node.querySelector(".badge"), ended ? "changed" : "not ended");
}

function updateSaved(node, { name, formulas, simulated }) {
  fill(node, { name, facts: [...formulas, simulated && "SIMULATED"].filter(Boolean).join(" · ") });
}

function showTicks() {
  $("compare").disabled = ticked.size < 2 || ticked.size > MOST_COMPARED;
  $("untick").hidden = !ticked.size;
  const label = ticked.size > MOST_COMPARED ? `At most ${MOST_COMPARED}` : `Compare ${ticked.size}`;
  setText($("compare"), ticked.size < 2 ? "Tick two to compare" : label);
}

let typing;
$("search").addEventListener("input", () => {
  limit = PAGE;
  clearTimeout(typing);
  typing = setTimeout(refreshList, 150);
});
$("more").addEventListener("click", () => {
  limit = Math.min(limit * 3, LONGEST);
  refreshList();
});
$("compare").addEventListener("click", () => showComparison([...ticked]));
$("untick").addEventListener("click", () => {
  ticked.clear();
  for (const box of $("series").querySelectorAll("input")) box.checked = false;
  showTicks();
});
showTicks();
