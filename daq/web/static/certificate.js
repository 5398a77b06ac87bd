// The error table of the run that a calibration point belongs to, and its certificate.

import { post } from "./api.js";
import { $, closeOnCancel, element, fill, setVerdict, showLines } from "./dom.js";

const dialog = $("certificate");
const form = dialog.querySelector("form");
let point;
let asked = 0;

/** `chosen` has the `run`, and its `instrument`. */
export function showCertificate(chosen) {
  point = chosen;
  form.reset(); // details that were chosen for another run must not go on this one
  fill(dialog, { title: `Calibration ${point.run}`, error: "" });
  $("errors").hidden = true;
  dialog.showModal();
  refresh();
}

async function body(format) {
  const [file] = form.details.files;
  const details = file ? await file.text() : {};
  return { ...point, as_found: form.as_found.value.trim() || null, rule: form.rule.value || null, details, format };
}

async function refresh() {
  const mine = ++asked;
  const answer = await body("json")
    .then((wanted) => post("/dashboard/certificate", wanted))
    .then((response) => response.json())
    .catch((error) => error);
  if (mine !== asked) return;
  const failed = answer instanceof Error;
  fill(dialog, { error: failed ? answer.message : "" });
  $("errors").hidden = failed;
  if (!failed) show(answer);
}

function show({ verdict, verdicts, cautions, headings, right, sections, notes, rule }) {
  const cell = (tag, text, place) => element(tag, right[place] ? "right" : "", text);
  const line = (cells) => {
    const row = element("tr", "", ...cells.map((text, place) => cell("td", text, place)));
    const place = headings.indexOf("Verdict");
    const badge = element("span", "badge");
    setVerdict(badge, cells[place]);
    row.children[place].replaceChildren(badge);
    return row;
  };
  const title = (text) => element("tr", "", Object.assign(element("th", "function", text), { colSpan: headings.length }));
  dialog.querySelector("table").replaceChildren(
    element("thead", "", element("tr", "", ...headings.map((text, place) => cell("th", text, place)))),
    ...sections.map(([name, lines]) => element("tbody", "", title(name), ...lines.map(line))),
  );
  setVerdict($("run-verdict"), verdict);
  fill(dialog, { verdicts: verdicts.join(" · "), rule });
  showLines(dialog.querySelector(".warnings"), cautions);
  showLines(dialog.querySelector("ol"), notes);
}

async function download(format) {
  const file = await (await post("/api/v1/certificate", await body(format))).blob();
  const link = Object.assign(element("a"), { href: URL.createObjectURL(file), download: `${point.run}.${format}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

form.addEventListener("change", refresh);
form.addEventListener("submit", (event) => event.preventDefault());
for (const button of dialog.querySelectorAll("[data-certificate]")) {
  button.addEventListener("click", async () => {
    button.disabled = true;
    await download(button.dataset.certificate).catch((error) => fill(dialog, { error: error.message }));
    button.disabled = false;
  });
}
closeOnCancel(dialog);
