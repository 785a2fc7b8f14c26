// Numbers as people write them. phrases.py has the same rules.

const LARGE = [[1e15, "quadrillion"], [1e12, "trillion"], [1e9, "billion"], [1e6, "million"]];
const FORMATS = [];

// Halves round up, even those that are stored a little low.
function fixed(value, decimals) {
  const scale = 10 ** decimals, digits = Math.min(Math.max(decimals, 0), 20);
  FORMATS[digits] ??= new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return FORMATS[digits].format(Math.floor(value * scale * (1 + 2e-7) + 0.5) / scale + 0);
}

function percentText(size) {
  if (size === 0 || size === 100) return `${size}%`;
  if (size < 0.05 || (size >= 99.95 && size < 100)) return size < 1 ? "<0.1%" : ">99.9%";
  return `${fixed(size, Number(size < 9.95 || (size >= 99.5 && size < 100)))}%`;
}

function amountText(size) {
  if (size < 1e-4) return size ? "<0.0001" : "0";
  for (const [scale, word] of LARGE) if (size >= 0.9995 * scale) return `${amountText(size / scale)} ${word}`;
  return fixed(size, (size >= 1 ? 2 : 1) - Math.floor(Math.log10(size * 1.0005)));
}

// `form` is "amount", "ratio", "percent" or "year".
function number(value, form = "amount") {
  if (!Number.isFinite(value)) return "–";
  if (form === "year") return String(Math.round(value * 10) / 10);
  const size = Math.abs(value), small = form === "ratio" && size > 0 && size < 9.995;
  const text = form === "percent" ? percentText(100 * size) : !small ? amountText(size) : size < 0.005 ? "<0.01" : fixed(size, 2);
  return value >= 0 ? text : text[0] === "<" ? `>−${text.slice(1)}` : `−${text.replace(">", "")}`;
}

// The marks of an axis, each as [value, text].
function ticks(low, high, most, form = "amount") {
  const whole = form === "year" || form === "count";
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = Math.max(power * [1, 2, 5, 10].find((m) => (high - low) / (m * power) <= most + 1e-9), Number(whole));
  const largest = Math.max(Math.abs(low), Math.abs(high));
  const [scale, ending] = form === "percent" ? [0.01, "%"]
    : LARGE.map(([size, word]) => [size, ` ${word}`]).find(([size]) => largest >= 2 * size) ?? [1, ""];
  const digits = Math.max(-Math.floor(Math.log10(step / scale) + 1e-9), 0), marks = [];
  for (let i = Math.ceil(low / step - 1e-9); i * step <= high + step * 1e-9; i++) {
    const value = i * step, text = form === "year" ? String(Math.abs(value)) : fixed(Math.abs(value) / scale, value ? digits : 0);
    marks.push([value, (value < 0 ? "−" : "") + text + (value || form === "percent" ? ending : "")]);
  }
  return marks;
}

const metricName = ({ title, years }) => `${title}, ${years}`;
const unitText = ({ unit, form }) => (form === "percent" ? unit.replace(/^(share|fraction)/, "%").replace(/^%$/, "") : form === "amount" ? unit : "");

function metricNote(metric) {
  return [unitText(metric), metric.better === "neither" ? "" : `${metric.better} is better`].filter(Boolean).join("; ");
}
