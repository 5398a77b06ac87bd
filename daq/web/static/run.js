// The panel that runs the bench file's steps: start and stop, the progress and the verdict.

import { get, post } from "./api.js";
import { $, element, fill, setBadge, setText, showLines, showList } from "./dom.js";
import { showPrompt } from "./prompt.js";
import { showSummary } from "./summary.js";

const panel = $("run");
const form = $("run-start");
const RETRY = 3000;
const TONES = { running: "live", stopping: "warn" };
let run = null;
let summarised = null; // names the run and the state of its series that the summary is of
let resumable = "";

export function showRun(now) {
  const before = run;
  run = now;
  panel.hidden = !run;
  const isBusy = Boolean(TONES[run?.state]);
  // The cards and the list would give away what the operators of a blind study must not see.
  document.body.classList.toggle("blind", Boolean(run?.blind && (isBusy || ["stopped", "error"].includes(run.verdict))));
  if (!run) return;
  const hadFocus = panel.contains(document.activeElement);
  fill(panel, { title: isBusy ? run.name : `Run ${run.file}`, file: isBusy ? run.file : "" });
  if (before?.state !== run.state) fill(panel, { refusal: "" });
  setBadge($("run-state"), isBusy ? run.state : "", TONES[run.state]);
  setBadge($("run-simulated"), run.simulated ? "SIMULATED" : "", "warn");
  form.hidden = isBusy;
  $("run-stop").hidden = !isBusy;
  showPrompt(run.state === "running" ? run.prompt : null, refuse);
  showLines($("run-derived"), run.derived);
  showLog(run, before);
  summarise();
  // Focus that has lost its place goes to the panel, and never to a button that a second Enter would press.
  const focused = document.activeElement;
  if (hadFocus && (focused === document.body || focused.closest("[hidden]"))) panel.focus({ preventScroll: true });
}

function showLog({ id, state, log }, before) {
  const [holder, list] = [$("run-progress"), $("run-log")];
  const wasAtEnd = list.scrollHeight - list.scrollTop - list.clientHeight < 30;
  holder.hidden = !log.length;
  if (before?.state !== state || before?.id !== id) holder.open = state !== "ended";
  showList(list, log, (line) => `${id} ${line.number}`, () => element("li"), (node, line) => {
    setText(node, line.text);
    node.dataset.tone = line.tone;
  });
  if (wasAtEnd) list.scrollTop = list.scrollHeight;
}

async function summarise() {
  const wanted = run.state === "ended" ? `${run.id} ${run.change}` : null;
  if (wanted === summarised) return;
  summarised = wanted;
  offerResume("");
  $("run-summary").hidden = true; // an earlier verdict must not stand while the present one is worked out
  if (!wanted) return;
  const answer = await get("/dashboard/run").catch((error) => error);
  if (wanted !== summarised) return;
  fill(panel, { refusal: answer.message });
  if (answer instanceof Error) return void setTimeout(() => (summarised = null), RETRY);
  $("run-summary").hidden = false;
  showSummary($("run-summary"), answer);
  offerResume(answer.can_resume ? answer.name : "");
}

function offerResume(name = resumable) {
  resumable = name;
  const typed = form.elements.name.value.trim();
  $("run-resume").hidden = !(typed || name);
  setText($("run-resume"), typed ? "Resume" : `Resume ${name}`);
}

function refuse(message) {
  fill(panel, { refusal: message });
}

async function tell(verb, body) {
  refuse("");
  return post(`/api/v1/run/${verb}`, body).catch((error) => refuse(error.message));
}

form.addEventListener("input", () => offerResume());
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  const resume = event.submitter === $("run-resume");
  const name = form.elements.name.value.trim() || (resume ? resumable : null);
  if (await tell("start", { name, resume })) {
    form.reset();
    $("run-summary").hidden = true;
    panel.focus({ preventScroll: true });
  }
  form.ariaBusy = "false";
});
$("run-stop").addEventListener("click", ({ detail }) => detail < 2 && tell("stop")); // it appears where Start was
