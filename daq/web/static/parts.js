// The part of a card that is for a series of parts: the last verdict, the counts and the control chart.

import { frame, shape, through } from "./chart.js";
import { fill, setJudged } from "./dom.js";

const FEWEST_PLACES = 10;
const drawn = new WeakMap();

export function showParts(card, parts) {
  const root = card.querySelector(".parts");
  root.hidden = !parts;
  card.classList.toggle("of-parts", Boolean(parts));
  if (!parts) return;
  const { verdict, line, counts, limits, chart } = parts;
  fill(card, { number: parts.number ?? "–––", unit: parts.unit });
  fill(root, { line, counts, limits, note: chart.note });
  setJudged(root.querySelector(".judged"), verdict);
  draw(root.querySelector(".control"), chart);
}

function draw(holder, chart) {
  const version = JSON.stringify([chart, holder.clientWidth]);
  if (drawn.get(holder) === version) return;
  drawn.set(holder, version);
  const { last, values, marks, tolerance, control } = chart;
  const levels = [...values, ...tolerance, ...control];
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  const room = 0.08 * (high - low) || 1e-3 * Math.abs(high) || 1;
  const first = last - values.length + 1;
  const size = { width: holder.clientWidth, height: holder.clientHeight };
  const { x, y, left, right, axes } = frame(size, [first - 0.5, Math.max(last, FEWEST_PLACES) + 0.5], [low - room, high + room]);
  const across = (name, at) => shape("path", name, { d: through(at.map((level) => [[left, y(level)], [right, y(level)]])) });
  const points = values.map((value, index) => [x(first + index), y(value)]);
  const boxes = points.filter((_, index) => marks[index]);
  const plot = shape(
    "svg",
    "chart",
    { role: "img", "aria-label": `Control chart of ${values.length} parts, with ${boxes.length} signals` },
    ...axes,
    across("tolerance", tolerance),
    across("limits", control.filter((_, index) => index !== 1)),
    across("mean", control.slice(1, 2)),
    shape("path", "readings", { d: points.length ? through([points]) : "" }),
    shape("path", "dots", { d: through(points.map((point) => [point])) }),
    ...boxes.map(([across, down]) => shape("rect", "signal", { x: across - 6, y: down - 6, width: 12, height: 12 })),
  );
  holder.replaceChildren(plot);
}
