// The dialog that shows derived results: a saved one, a card's, or those of formulas that are typed into it.

import { get } from "./api.js";
import { $, byPlace, closeOnCancel, fill, fromTemplate, setVerdict, showLines, showList, showRows } from "./dom.js";

const dialog = $("derivation");
const form = dialog.querySelector("form");
const NOTHING = { outputs: [], correlations: [] };
let asked = 0;
let followed = null; // the key of the card that is shown

closeOnCancel(dialog);
$("formula").addEventListener("click", () => open("Formula", { typed: true }));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  const lines = (name) => form.elements[name].value.split("\n").map((line) => line.trim()).filter(Boolean);
  load("/dashboard/derivation", Object.fromEntries(["formula", "input", "unit", "tolerance"].map((name) => [name, lines(name)])));
});

export function showSaved({ name, uuid = encodeURIComponent(name) }) {
  open(name, { report: `/api/v1/derived/${uuid}/report` });
  load(`/dashboard/derived/${uuid}`);
}

export function followCard(card) {
  open(card.title, {});
  followed = card.key;
  updateFollowed(card);
}

export function updateFollowed(card) {
  if (!dialog.open || card.key !== followed) return;
  fill(dialog, { status: card.remarks.join(", "), error: card.error });
  show(card.derived);
}

function open(title, { typed = false, report = "" }) {
  [asked, followed] = [asked + 1, null];
  fill(dialog, { title, status: "", error: "" });
  form.hidden = !typed;
  Object.assign(dialog.querySelector(".report"), { hidden: !report, href: report });
  show(NOTHING);
  dialog.showModal();
  if (typed) form.elements.formula.focus();
}

async function load(path, query) {
  const mine = ++asked;
  fill(dialog, { status: "Working it out…", error: "" });
  show(NOTHING);
  const answer = await get(path, query).catch((error) => error);
  if (mine !== asked) return;
  fill(dialog, { status: "", error: answer.message });
  if (!(answer instanceof Error)) show(answer);
}

function show({ outputs, correlations }) {
  showList($("outputs"), outputs, byPlace, () => fromTemplate("output"), (node, output) => {
    fill(node, { formula: output.formula, statement: output.statement, coverage: output.coverage });
    setVerdict(node.querySelector(".badge"), output.verdict);
    showRows(node.querySelector("tbody"), output.budget);
    showLines(node.querySelector(".lines"), output.checks);
    showLines(node.querySelector(".warnings"), output.warnings);
  });
  showLines($("correlations"), correlations);
}
