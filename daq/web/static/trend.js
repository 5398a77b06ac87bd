// The trend: the readings with their extremes, over the limit band, with the tolerance and the alarms.

import { frame, shape, through } from "./chart.js";
import { setText } from "./dom.js";
import { moment, whole } from "./format.js";

const NEAR = 1.25; // a tolerance further from the mean than this many times the height is left off the scale
const MOST_DOTTED = 80;

export class Trend {
  picked = null; // the readings of the point that was last clicked or stepped to, such as "7" or "20..29"
  #details = null;
  #frame = null;
  #places = []; // each point's pixel from the left
  #pointed = null; // the pixel that the cursor is nearest to
  #anchor = null; // where a drag began
  #plot = shape("g", "plot");
  #cursor = shape("path", "cursor");
  #dragged = shape("path", "dragged");

  /** `onSelect` is given the first and the after-last reading of a stretch that the user has dragged over. */
  constructor(root, readout, onSelect) {
    Object.assign(this, { root, readout, onSelect });
    root.append(shape("svg", "chart", {}, this.#plot, this.#dragged, this.#cursor));
    new ResizeObserver(() => this.#draw()).observe(root);
    const pixel = (event) => event.clientX - root.getBoundingClientRect().left;
    root.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      root.setPointerCapture(event.pointerId);
      this.#point((this.#anchor = pixel(event)));
    });
    root.addEventListener("pointermove", (event) => this.#point(pixel(event)));
    root.addEventListener("pointerup", (event) => this.#select(pixel(event)));
    for (const kind of ["pointerleave", "pointercancel", "blur"]) {
      root.addEventListener(kind, () => this.#point((this.#anchor = null)));
    }
    root.addEventListener("keydown", (event) => this.#step(event));
  }

  show(details, fitLimit) {
    this.#details = details;
    this.fitLimit = fitLimit;
    this.#draw();
  }

  #draw() {
    if (!this.#details || !this.root.clientWidth) return;
    const { seq, time_ns } = this.#details.trend;
    const ordered = seq.length > 0 && time_ns.every((time, at) => time !== null && (!at || time >= time_ns[at - 1]));
    const timed = ordered && (seq.length === 1 || time_ns.at(-1) - time_ns[0] >= 1e7);
    const xs = timed ? time_ns.map((time) => time / 1e9) : seq;
    const ends = xs.length > 1 ? [xs[0], xs.at(-1)] : [(xs[0] ?? 1) - 1, (xs[0] ?? 1) + 1];
    this.#frame = frame(this.root.getBoundingClientRect(), ends, this.#heights(), timed);
    this.#places = xs.map(this.#frame.x);
    this.#plot.replaceChildren(...this.#frame.axes, ...this.#limits(), ...this.#readings(), ...this.#alarms());
    this.#point(this.#pointed);
  }

  #heights() {
    const { trend, lines } = this.#details;
    const values = [...trend.min, ...trend.max].filter((value) => value !== null);
    if (!values.length) return [0, 1];
    const span = () => Math.max(...values) - Math.min(...values);
    if (this.fitLimit && lines.limit && lines.mean !== null) {
      values.push(lines.mean - lines.limit, lines.mean + lines.limit);
      values.push(...lines.tolerance.filter((side) => Math.abs(side - lines.mean) <= NEAR * span()));
    }
    const margin = Math.max(0.08 * span(), 1e-12 * Math.abs(values[0]));
    const room = span() ? margin : 1e-5 * Math.abs(values[0]) || 1;
    return [Math.min(...values) - room, Math.max(...values) + room];
  }

  #limits() {
    const { mean, limit, tolerance } = this.#details.lines;
    const { y, left, right, top, bottom } = this.#frame;
    const inside = (value) => Math.min(Math.max(y(value), top), bottom);
    const level = (values) => values.filter((value) => inside(value) === y(value)).map((value) => [[left, y(value)], [right, y(value)]]);
    const band = mean !== null && limit ? `M${left},${inside(mean + limit)}H${right}V${inside(mean - limit)}H${left}` : "";
    return [
      shape("path", "band", { d: band }),
      shape("path", "mean", { d: through(level(mean === null ? [] : [mean])) }),
      shape("path", "tolerance", { d: through(level(tolerance)) }),
    ];
  }

  #readings() {
    const { mean, min, max, breaks } = this.#details.trend;
    const runs = [[]];
    mean.forEach((value, at) => {
      if (value === null || breaks.includes(at)) runs.push([]);
      if (value !== null) runs.at(-1).push(at);
    });
    const drawn = runs.filter((run) => run.length);
    const along = (values, run) => run.map((at) => [this.#places[at], this.#frame.y(values[at])]);
    const dots = mean.length <= MOST_DOTTED ? drawn.flat().map((at) => [at]) : drawn.filter((run) => run.length === 1);
    return [
      shape("path", "spread", { d: through(drawn.map((run) => [...along(max, run), ...along(min, run).reverse()])) }),
      shape("path", "readings", { d: through(drawn.map((run) => along(mean, run))) }),
      shape("path", "dots", { d: through(dots.map((run) => along(mean, run))) }),
    ];
  }

  #alarms() {
    const { alarms, trend, start, stop } = this.#details;
    const { top, bottom } = this.#frame;
    return alarms.filter(({ seq }) => seq >= start && seq < stop).map(({ seq, kind }) => {
      const x = this.#places[Math.max(trend.seq.findLastIndex((first) => first <= seq), 0)];
      const label = shape("text", "", { x: x + 4, y: bottom - 20 }, alarms.length <= 8 ? kind : "");
      return shape("g", "alarm", {}, shape("path", "", { d: `M${x},${top}V${bottom}` }), label);
    });
  }

  #nearest(pixel) {
    const distances = this.#places.map((place) => Math.abs(place - pixel));
    return distances.indexOf(Math.min(...distances));
  }

  #point(pixel) {
    this.#pointed = pixel;
    if (!this.#frame) return;
    const { left, right, top, bottom } = this.#frame;
    const at = pixel === null ? -1 : this.#nearest(pixel);
    const [from, to] = [this.#anchor, pixel].map((x) => Math.min(Math.max(x, left), right));
    this.#cursor.setAttribute("d", at < 0 ? "" : `M${this.#places[at]},${top}V${bottom}`);
    this.#dragged.setAttribute("d", this.#anchor === null ? "" : `M${from},${top}H${to}V${bottom}H${from}`);
    setText(this.readout, this.#describe(at));
  }

  /** The arrows move the cursor by a point; the page keys, Home and End move it further. */
  #step(event) {
    const last = this.#places.length - 1;
    const at = this.#pointed === null ? last + 1 : this.#nearest(this.#pointed);
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, PageUp: at - 20, PageDown: at + 20, Home: 0, End: last }[event.key];
    if (to === undefined || last < 0) return;
    event.preventDefault();
    this.#pick(Math.min(Math.max(to, 0), last));
  }

  #pick(index) {
    const { trend, stop } = this.#details;
    const [first, last] = [trend.seq[index], (trend.seq[index + 1] ?? stop) - 1];
    this.picked = first === last ? `${first}` : `${first}..${last}`;
    this.#point(this.#places[index]);
  }

  #describe(index) {
    const { trend, unit } = this.#details;
    if (trend.mean[index] == null) return "";
    const [low, high] = [trend.min[index], trend.max[index]].map((value) => Number(value.toPrecision(12)));
    const when = trend.time_ns[index] === null ? "" : `, ${moment(trend.time_ns[index] / 1e6)}`;
    return `${low === high ? low : `${low} to ${high}`} ${unit} at reading ${whole(trend.seq[index])}${when}`;
  }

  #select(pixel) {
    const [from, to] = [this.#anchor ?? pixel, pixel].sort((a, b) => a - b);
    this.#anchor = null;
    this.#point(pixel);
    if (!this.#places.length) return;
    if (to - from <= 5) return this.#pick(this.#nearest(pixel));
    const { trend, stop } = this.#details;
    this.onSelect(trend.seq[this.#nearest(from)], trend.seq[this.#nearest(to) + 1] ?? stop);
  }
}
