// The links to a report, to a fit, to an inspection and to exports.

import { address } from "./api.js";
import { fromTemplate } from "./dom.js";

export function showLinks(parent, series, reportOptions = {}) {
  if (!parent.firstChild) parent.append(fromTemplate("links"));
  parent.querySelector(".report").href = address("/api/v1/report", { series, ...reportOptions });
  for (const link of parent.querySelectorAll("[data-format]")) {
    link.href = address("/api/v1/export", { series, format: link.dataset.format });
  }
  const fit = parent.querySelector(".fit");
  fit.oninput = () => {
    const [x, degree] = [...fit.querySelectorAll("input")].map((input) => input.value.trim());
    fit.querySelector("a").href = address("/api/v1/fit/report", { series, x: x || "time", degree: degree || 1 });
  };
  fit.oninput();
  const inspect = parent.querySelector(".inspect");
  inspect.oninput = () => {
    const [tolerance, subgroup, reference, others] = [...inspect.querySelectorAll("input")].map((input) => input.value.trim() || null);
    const [process, gauge] = inspect.querySelectorAll("a");
    process.href = address("/api/v1/capability/report", { series: others ?? series, tolerance, subgroup });
    gauge.href = address("/api/v1/study/report", { series: others ?? series, tolerance, reference });
  };
  inspect.oninput();
}

// An open menu closes at a choice, at a click elsewhere and at Escape.
function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) if (menu.firstElementChild !== except) menu.open = false;
}
document.addEventListener("click", (event) => event.target.closest(".menu label") || closeMenus(event.target));
document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus());
