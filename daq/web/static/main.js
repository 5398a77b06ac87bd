// Joins the parts. The address's fragment is the UUID of the series that is shown.

import { showCards } from "./cards.js";
import { showDerivedCards } from "./derived-cards.js";
import { refreshDetails, showSeries } from "./details.js";
import { $, setBadge, setText } from "./dom.js";
import { clock } from "./format.js";
import { markShown, refreshList } from "./list.js";
import { watchBoard } from "./live.js";
import { showRun } from "./run.js";
import { restoreTheme, watchTheme } from "./theme.js";

const LIST_EVERY = 3000;
let last = null; // the last board, and when it came

function select(uuid) {
  history.replaceState(null, "", `#${uuid}`);
  showSelected();
}

function showSelected() {
  showSeries(location.hash.slice(1));
  markShown();
}

async function refreshAndSelect() {
  const found = await refreshList();
  if (!location.hash && found?.length) select(found[0].uuid);
}

const outline = (cards) => cards.map((card) => `${card.state} ${card.series?.uuid}`).join();

function onBoard({ title, cards, derived, problem, more, run }) {
  const before = last?.cards;
  const isSameRun = last?.run?.state === run?.state && last?.run?.change === run?.change;
  const wasLost = document.body.dataset.link === "lost";
  last = { cards, run, time: new Date() };
  document.body.dataset.link = "live";
  document.title = title ? `${title} · benchdaq` : "benchdaq";
  setText($("bench"), title);
  setBadge($("link"), "live", "live");
  setText($("banner"), problem);
  $("no-bench").hidden = cards.length > 0 || Boolean(run);
  $("more-cards").hidden = !more;
  showRun(run);
  showCards(cards);
  showDerivedCards(derived);
  if (before && !wasLost && isSameRun && outline(before) === outline(cards)) return;
  const known = new Set(before?.map((card) => card.series?.uuid));
  const begun = cards.find((card) => card.series && (card.instrument || card.of_run) && !known.has(card.series.uuid));
  if (begun && (before || !location.hash)) select(begun.series.uuid);
  else refreshDetails();
  refreshAndSelect();
}

function onLost() {
  document.body.dataset.link = "lost";
  setBadge($("link"), "no connection", "bad");
  const since = last ? ` What is shown is from ${clock(last.time)}.` : "";
  setText($("banner"), `The service does not answer.${since} Trying again…`);
}

restoreTheme();
watchTheme($("theme"));
addEventListener("hashchange", () => {
  showSelected();
  const isStacked = $("list").offsetTop > $("shown").offsetTop;
  if (isStacked) $("shown").scrollIntoView();
});
if (location.hash) showSelected();
else refreshList().then((found) => found?.length === 0 && showSelected());
watchBoard(onBoard, onLost);
setInterval(() => document.hidden || refreshAndSelect(), LIST_EVERY);
