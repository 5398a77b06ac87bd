// Counts, times and axis labels. Readings and results come from the service already in words.

export const whole = (number) => number.toLocaleString("en-US");

export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export function ago(seconds) {
  const [size, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit} ago`;
}

export function rate(perSecond) {
  const [scale, unit] = perSecond >= 0.5 ? [1, "s"] : perSecond >= 0.5 / 60 ? [60, "min"] : [3600, "h"];
  return `${whole(Number((perSecond * scale).toPrecision(2)))}/${unit}`;
}

const two = (number) => String(number).padStart(2, "0");

export const day = (date) => `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())}`;

export const clock = (date) => [date.getHours(), date.getMinutes(), date.getSeconds()].map(two).join(":");

export const moment = (time) => `${day(new Date(time))} ${clock(new Date(time))}`;

/** To the minute if it was today, and otherwise the day. */
export function briefly(time) {
  const date = new Date(time);
  return day(date) === day(new Date()) ? clock(date).slice(0, 5) : day(date);
}

/** With enough decimals to tell values `step` apart. */
export function toStep(value, step) {
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  if (decimals <= 9 && Math.abs(value) < 1e15) return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
  if (Math.abs(value) < step / 2) return "0";
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step) + 1e-9);
  return value.toExponential(Math.min(Math.max(digits, 0), 16));
}
