// A run's verdict and table, with the ways to its series, certificates, parts and fits.

import { get } from "./api.js";
import { showCertificate } from "./certificate.js";
import { showSaved } from "./derivation.js";
import { $, closeOnCancel, element, fill, fromTemplate, setJudged, setVerdict } from "./dom.js";
import { showLinks } from "./links.js";

const MOST_EXPORTED = 20;
const MOST_FITTED = 150; // UUIDs that fit in an address
const dialog = $("stored-run");
let asked = 0;

export function showSummary(parent, summary) {
  const { name, simulated, verdict, counts, note, header, rows, sections, parts, certificates } = summary;
  const node = fromTemplate("summary");
  parent.replaceChildren(node);
  setJudged(node.querySelector(".judged"), verdict);
  fill(node, { run: (simulated ? "SIMULATED run " : "Run ") + name, counts, note });

  const failures = sections.flatMap(([title, lines]) => (title === "Errors" ? lines : []));
  node.querySelector(".failures").append(...failures.map((line) => element("p", "problem", line)));
  node.querySelector(".wide").hidden = !rows.length;
  node.querySelector("thead tr").append(...header.map((text) => element("th", "", text)));
  node.querySelector("tbody").append(...rows.map((cells, index) => row(cells, header, opener(summary, index, cells[0]))));
  for (const [title, lines] of sections.filter(([title]) => title !== "Errors")) {
    const list = element("ul", title === "Warnings" ? "warnings" : "lines", ...lines.map((line) => element("li", "", line)));
    node.append(element("section", "", element("h3", "", title), list));
  }

  const ways = node.querySelector(".ways");
  const series = summary.series.filter(Boolean);
  if (series.length && series.length <= MOST_FITTED) {
    showLinks(ways, series);
    ways.querySelector(".report").remove(); // that of several series would compare them
    ways.querySelector(".export").hidden = series.length > MOST_EXPORTED;
  } else ways.append(element("div", "row"));
  if (parts) {
    const href = `/api/v1/parts/${encodeURIComponent(parts)}/report`;
    ways.firstChild.prepend(Object.assign(element("a", "button", "Report of the parts"), { href, target: "_blank" }));
  }
  const offer = (point) => button("", certificates[1] ? `Certificate of ${point.instrument}` : "Certificate", () => showCertificate(point));
  ways.firstChild.prepend(...certificates.map(offer));
}

const button = (className, text, onclick) => Object.assign(element("button", className, text), { onclick });

/** The rows are the series, and then the derived quantities. */
function opener({ series, derived }, index, label) {
  if (series[index]) return Object.assign(element("a", "", label), { href: `#${series[index]}`, onclick: leave });
  const name = derived[index - series.length];
  return name ? button("link", label, () => showSaved({ name })) : label;
}

function leave() {
  dialog.close();
  $("shown").scrollIntoView();
}

function row(cells, header, first) {
  const node = element("tr", "", element("td", "", first), ...cells.slice(1).map((text) => element("td", "", text)));
  const [place, badge] = [header.indexOf("Verdict"), element("span", "badge")];
  setVerdict(badge, cells[place]);
  node.children[place].replaceChildren(badge);
  return node;
}

export async function showStoredRun({ name, uuid }) {
  const mine = ++asked;
  fill(dialog, { title: name, status: "Judging it…", error: "" });
  $("stored-summary").replaceChildren();
  dialog.showModal();
  const answer = await get(`/dashboard/runs/${uuid}`).catch((error) => error);
  if (mine !== asked) return;
  fill(dialog, { status: "", error: answer.message });
  if (!(answer instanceof Error)) showSummary($("stored-summary"), answer);
}

closeOnCancel(dialog);
