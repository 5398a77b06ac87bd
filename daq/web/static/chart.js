// Drawing a plot as SVG. Its colours are the style sheet's, so it follows the theme by itself.

import { clock, day, toStep, whole } from "./format.js";

const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30].flatMap((n) => [n, n * MINUTE]).concat([1, 2, 3, 6, 12].map((n) => n * HOUR));
const LABEL_WIDTH = 84;
const LABEL_HEIGHT = 48;

export function shape(tag, className, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries({ class: className, ...attributes })) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** The path through runs of points, with a break between the runs. A run of one point shows as a dot. */
export const through = (runs) => runs.map((run) => `M${run.map((point) => point.map((x) => x.toFixed(1))).join("L")}h0`).join("");

/** The axes of a plot of this size. `x` and `y` give the pixel of a value; `timed` is for seconds since 1970. */
export function frame({ width, height }, [first, last], [low, high], timed) {
  const [top, bottom, right] = [8, height - 28, width - 30];
  const yStep = roundStep((high - low) / Math.max(height / LABEL_HEIGHT, 2));
  const yTicks = multiples(low, high, yStep).map((value) => [value, toStep(value, 1.01 * yStep)]);
  const left = 16 + 7.4 * Math.max(4, ...yTicks.map(([, label]) => label.length));
  const x = (value) => left + ((value - first) / (last - first)) * (right - left);
  const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);
  const xTicks = (timed ? timeTicks : countTicks)(first, last, ((last - first) * LABEL_WIDTH) / Math.max(right - left, 1));
  const grid = [
    ...xTicks.map(([value]) => [[x(value), top], [x(value), bottom]]),
    ...yTicks.map(([value]) => [[left, y(value)], [right, y(value)]]),
  ];
  const axes = [
    shape("path", "grid", { d: through(grid) }),
    ...xTicks.map(([value, label]) => shape("text", "x", { x: x(value), y: bottom + 18 }, label)),
    ...yTicks.map(([value, label]) => shape("text", "y", { x: left - 7, y: y(value) + 4 }, label)),
  ];
  return { x, y, left, right, top, bottom, axes };
}

/** The first of 1, 2 and 5 times a power of ten that is not much below `rough`. */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= 0.75 * rough) ?? 10);
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

const countTicks = (first, last, rough) => multiples(first, last, Math.max(roundStep(rough), 1)).map((n) => [n, whole(n)]);

/** At round local times. */
function timeTicks(first, last, rough) {
  const onClock = Math.min(...CLOCK_STEPS.filter((step) => step >= rough));
  const step = rough < 0.5 ? roundStep(rough / 0.75) : onClock < DAY ? onClock : DAY * Math.ceil(roundStep(rough / DAY / 0.75));
  const zone = (time) => 60 * new Date(time * 1000).getTimezoneOffset();
  const ticks = multiples(first - zone(first), last - zone(last), step).map((local) => local + zone(local + zone(first)));
  return ticks.map((time) => [time, timeLabel(new Date(Math.round(time * 1000)), step)]);
}

function timeLabel(date, step) {
  if (step >= DAY) return day(date);
  if (step >= 3 * HOUR) return `${day(date).slice(5)} ${clock(date).slice(0, 5)}`;
  if (step >= 1) return clock(date).slice(0, step >= MINUTE ? 5 : 8);
  return `${clock(date)}.${String(date.getMilliseconds()).padStart(3, "0").slice(0, step >= 0.1 ? 1 : 3)}`;
}
