// The dialog that takes readings or a correction out of every result, or puts them back.

import { get, post } from "./api.js";
import { $, closeOnCancel, fill, showRows } from "./dom.js";
import { moment } from "./format.js";

const SHOWN = 6;
const dialog = $("withdrawal");
const form = dialog.querySelector("form");
const { what, reading, reason } = form.elements;
let series, onDone;
let asked = 0;

// "1,234" stays one word, and is refused: it may be one reading or two.
const named = () => reading.value.trim().replace(/\s*(\.\.|-)\s*/g, "$1").split(/,?\s+|,$/).filter(Boolean);

export function askToWithdraw(details, suggested, done) {
  [series, onDone] = [details.series, done];
  form.reset();
  what.replaceChildren(new Option("Readings", ""), ...details.corrections.map((text, at) => new Option(`Correction ${at + 1}: ${text}`, at + 1)));
  what.parentElement.hidden = !details.corrections.length;
  reading.value = suggested;
  fill(dialog, { title: `Withdraw from ${series.name}`, standing: details.withdrawn && `Withdrawn now: ${details.withdrawn}.`, error: "" });
  preview();
  dialog.showModal();
  (suggested ? reason : reading).focus();
}

/** The ends of each span, so that a number that is off by one shows before it is withdrawn. */
async function preview() {
  const mine = ++asked;
  reading.parentElement.hidden = reading.disabled = Boolean(what.value);
  const ends = what.value ? [] : named().flatMap((word) => (word === "last" ? [series.n_total - 1] : (word.match(/^(\d{1,15})(?:(?:\.\.|-)(\d{1,15}))?$/)?.slice(1) ?? [])));
  const wanted = [...new Set(ends.filter((seq) => seq !== undefined).map(Number))].slice(0, SHOWN);
  const pages = await Promise.all(wanted.map((start) => get(`/api/v1/series/${series.uuid}/readings`, { start, limit: 1 }).catch(() => null)));
  if (mine !== asked) return;
  const rows = pages.flatMap((page) => page?.readings ?? []);
  $("named").parentElement.hidden = !rows.length;
  showRows($("named"), rows.map(({ seq, value, time, status }) => [String(seq), value === null ? "" : `${Number(value.toPrecision(12))} ${series.unit}`, time && moment(time), status]));
}

closeOnCancel(dialog);
for (const input of [what, reading]) input.addEventListener("input", preview);
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  const chosen = what.value ? { correction: Number(what.value) } : { reading: named() };
  try {
    await post(`/api/v1/series/${series.uuid}/withdraw`, { ...chosen, reason: reason.value, undo: event.submitter?.value === "undo" });
    dialog.close();
    onDone();
  } catch (error) {
    fill(dialog, { error: error.message });
  }
  form.ariaBusy = "false";
});
