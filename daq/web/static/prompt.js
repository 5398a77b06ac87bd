// A run's prompt. It may stand between a person and a live output, so only a deliberate answer confirms it.

import { post } from "./api.js";
import { $, element, fill } from "./dom.js";

const UNREAD = 500; // ms in which a press is taken for the tail of the last one, unless something was typed
const form = $("prompt");
const field = form.elements.answer;
let shown = null;
let onRefusal, arming;

export function showPrompt(prompt, refuse) {
  onRefusal = refuse;
  if (prompt?.id === shown?.id) return;
  shown = prompt;
  form.hidden = !prompt;
  if (!prompt) return;
  refuse("");
  fill(form, { question: prompt.text });
  Object.assign(field, { hidden: prompt.answer === null, value: "", placeholder: prompt.default ?? "" });
  const isCue = Object.keys(prompt.choices).length > 0;
  const buttons = Object.entries(isCue ? prompt.choices : { "": "Continue" }).map(([value, label]) =>
    Object.assign(element("button", value === "" || value === "go" ? "primary" : "", label), { value }),
  );
  $("choices").replaceChildren(...buttons);
  arm(false);
  arming = setTimeout(() => arm(true), UNREAD);
  const focused = document.activeElement;
  if (focused === document.body || (focused.closest("#run") && focused !== $("run-stop")) || focused.closest("[hidden]")) {
    (field.hidden ? (form.querySelector(".primary") ?? form) : field).focus();
  }
}

function arm(isArmed) {
  clearTimeout(arming);
  for (const button of $("choices").children) button.ariaDisabled = String(!isArmed);
}

field.addEventListener("input", () => arm(true));
form.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault());
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = event.submitter ?? $("choices").firstChild;
  if (button.ariaDisabled === "true") return;
  const { id } = shown;
  arm(false);
  onRefusal("");
  await post("/api/v1/run/answer", { prompt: id, answer: field.hidden ? button.value : field.value }).catch((error) => {
    onRefusal(error.message);
    if (shown?.id !== id) return;
    arm(true);
    field.select();
  });
});
