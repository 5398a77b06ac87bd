// The series that is shown: its result, plots, budget, checks and events.

import { get, post } from "./api.js";
import { showCertificate } from "./certificate.js";
import { $, fill, setState, setText, setVerdict, showLines, showRows } from "./dom.js";
import { moment, whole } from "./format.js";
import { showHistogram } from "./histogram.js";
import { showLinks } from "./links.js";
import { Trend } from "./trend.js";
import { askToWithdraw } from "./withdrawal.js";
import { ALL, between, moved } from "./zoom.js";

const LIVE = 500;
const ENDED = 10000; // it may still be resumed, corrected or deleted
const REST = 8; // times as long as the last request took, so that a long series does not keep the service busy

const panel = $("details");
const trend = new Trend($("trend"), $("pointed"), (start, stop) => look(between(start, stop, shown.series.n_total)));
let uuid, shown, timer;
let view = ALL;
let asked = 0;

export function showSeries(chosen) {
  uuid = chosen;
  look(ALL);
}

export async function refreshDetails() {
  clearTimeout(timer);
  const mine = ++asked;
  if (!uuid) return showNothing("");
  if (document.hidden) return;
  const began = performance.now();
  const points = Math.min(Math.round($("trend").clientWidth / 2) || 500, 1000);
  const answer = await get(`/dashboard/series/${encodeURIComponent(uuid)}`, { ...view, points }).catch((error) => error);
  if (mine !== asked) return;
  panel.classList.toggle("stale", answer instanceof Error);
  if (!(answer instanceof Error)) show(answer);
  else if (answer.status === 404) return showNothing("This series is no longer in the store.");
  else if (answer.status) showNothing(answer.message);
  const pause = answer.series && answer.series.state !== "recording" ? ENDED : answer.series ? LIVE : 4 * LIVE;
  timer = setTimeout(refreshDetails, Math.max(pause, Math.min(REST * (performance.now() - began), ENDED)));
}

function showNothing(reason) {
  panel.hidden = true;
  $("nothing").hidden = false;
  $("welcome").hidden = Boolean(reason);
  setText($("reason"), reason);
}

function look(wanted) {
  view = wanted;
  trend.picked = null;
  refreshDetails();
}

function show(details) {
  const { series, lines } = details;
  if (shown?.series.uuid !== series.uuid) fill(panel, { error: "" });
  shown = details;
  panel.hidden = false;
  $("nothing").hidden = true;
  const tags = Object.entries(series.tags).map(([key, value]) => (value ? `${key}=${value}` : key));
  const source = [series.simulated && "SIMULATED", series.quantity, series.model, series.origin, moment(series.started), ...tags];
  const stretch = `${whole(details.start)} to ${whole(details.stop - 1)} of ${whole(series.n_total)}`;
  const corrected = details.correction ? ", corrected" : "";
  fill(panel, {
    name: series.name,
    source: source.filter(Boolean).join(" · "),
    statement: details.statement,
    coverage: [details.full ? "" : "running result", details.coverage].filter(Boolean).join(", "),
    stretch: (view.size ? `readings ${stretch}` : "all readings") + corrected + (details.unit && `, in ${details.unit}`),
    limit: lines.limit_text && `limit ${lines.limit_text}`,
    tolerance: lines.tolerance.length ? "tolerance" : "",
    alarm: details.alarms.length ? "alarm" : "",
    earlier: details.event_count > details.events.length ? `the last ${details.events.length}` : "",
  });
  setState($("state"), series.state);
  setVerdict($("verdict"), details.verdict);
  panel.querySelector(".pair").hidden = !series.n;
  $("analyse").hidden = !details.can_be_full;
  $("fit").parentElement.hidden = !lines.limit;
  showLinks($("links"), [series.uuid]);
  $("open-certificate").hidden = !details.certificate;
  $("withdraw").hidden = !series.n_total;
  showLines($("summary"), details.summary);
  showLines($("warnings"), details.warnings);
  showLines($("checks"), details.checks);
  showBudget(details.budget);
  showEvents(details.events);
  trend.show(details, $("fit").checked);
  showHistogram($("histogram"), details.histogram, details.unit);
}

function showBudget(budget) {
  const rows = budget.map((row) => [row.term, row.limit, row.distribution, row.u, row.dof, row.share]);
  showRows($("budget"), rows, (row, cells) => row.style.setProperty("--share", cells[5].replace(" ", "")));
}

function showEvents(events) {
  $("events").closest("section").hidden = !events.length;
  showRows($("events"), events.map((event) => [moment(event.time), event.kind, event.message]).reverse());
}

for (const button of panel.querySelectorAll("[data-move]")) {
  button.addEventListener("click", () => look(moved(view, button.dataset.move, shown.series.n_total)));
}
$("trend").addEventListener("dblclick", () => look(ALL));
$("fit").addEventListener("change", () => trend.show(shown, $("fit").checked));
$("open-certificate").addEventListener("click", () => showCertificate(shown.certificate));
$("withdraw").addEventListener("click", () => {
  const zoomed = view.size ? `${shown.start}..${shown.stop - 1}` : "";
  askToWithdraw(shown, trend.picked ?? zoomed, refreshDetails);
});
$("trend").addEventListener("keydown", ({ key }) => key === "Delete" && $("withdraw").click());
$("analyse").addEventListener("click", async ({ target }) => {
  target.disabled = true;
  await post(`/dashboard/series/${shown.series.uuid}/analysis`).catch((error) => fill(panel, { error: error.message }));
  target.disabled = false;
  refreshDetails();
});
document.addEventListener("visibilitychange", refreshDetails);
