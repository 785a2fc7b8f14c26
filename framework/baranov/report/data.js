// The results, and the questions that the page asks of them. Nothing here touches the page.

const DATA = JSON.parse(document.getElementById("data").textContent);
const RULES = DATA.group.length;
const SCENARIOS = DATA.scenarios.length;
const WEIGHTED = DATA.weights.some((weight) => weight !== 1);
const [MEANS, ERRORS, AVERAGE_ERRORS] = [DATA.means, DATA.errors, DATA.averageErrors].map((packed) => {
  const text = atob(packed), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float32Array(bytes.buffer); // (metric, scenario, rule). Errors come only with few rules.
});

// A metric's value for each rule. `view` is a scenario's number, "average" or "worst".
function values(metric, view, source = MEANS) {
  const of = (s) => source.subarray((metric * SCENARIOS + s) * RULES, (metric * SCENARIOS + s + 1) * RULES);
  if (view !== "average" && view !== "worst") return of(Number(view));
  const better = DATA.metrics[metric].better;
  // A metric with no better direction has no worst case.
  const join = view === "average" || better === "neither" ? null : better === "lower" ? Math.max : Math.min;
  const out = join ? Float64Array.from(of(0)) : new Float64Array(RULES);
  const total = DATA.weights.reduce((a, b) => a + b);
  DATA.weights.forEach((weight, s) => {
    if (!join && !weight) return;
    const row = of(s);
    for (let r = 0; r < RULES; r++) out[r] = join ? join(out[r], row[r]) : out[r] + weight * row[r];
  });
  return join ? out : out.map((sum) => sum / total);
}

// The standard errors of those values, if there are few rules. The worst case has the average's.
function errors(metric, view) {
  if (!ERRORS.length) return [];
  const overall = view === "average" || view === "worst";
  return overall ? AVERAGE_ERRORS.subarray(metric * RULES, (metric + 1) * RULES) : values(metric, view, ERRORS);
}

function direction(metric) {
  return DATA.metrics[metric].better === "lower" ? -1 : 1;
}

// The rules that meet every limit in each of `views`. An undefined value meets none.
function meeting(limits, views) {
  const ok = new Uint8Array(RULES).fill(1);
  for (const { metric, atMost, value } of limits) {
    const limit = Math.fround(value);
    for (const view of views) {
      values(metric, view).forEach((v, r) => {
        if (!(atMost ? Math.fround(v) <= limit : Math.fround(v) >= limit)) ok[r] = 0;
      });
    }
  }
  return Array.from(ok.keys()).filter((r) => ok[r]);
}

function paretoFront(rules, xs, ys, xSign, ySign) {
  const ordered = rules
    .filter((r) => !Number.isNaN(xs[r] + ys[r]))
    .sort((a, b) => xSign * (xs[b] - xs[a]) || ySign * (ys[b] - ys[a]));
  const front = [];
  for (const r of ordered) {
    const best = front[front.length - 1];
    if (best === undefined || ySign * (ys[r] - ys[best]) > 0 || (xs[r] === xs[best] && ys[r] === ys[best])) front.push(r);
  }
  return front;
}

// The label and parameters of a rule, as [name, text] pairs.
function settings(rule) {
  return DATA.settings.map(([name, { levels, codes }]) => [name, levels[codes[rule]]]);
}

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

function shortNumber(v, { year } = {}) {
  if (Number.isNaN(v)) return "–";
  if (year) return String(Math.round(v * 10) / 10);
  const size = Math.abs(v);
  if (size >= 999.5) return WHOLE.format(v);
  return size === 0 ? "0" : size < 0.0005 ? v.toExponential(0) : size < 1 ? v.toFixed(3) : v.toPrecision(3);
}

function metricNote({ unit, better }) {
  return [unit, better === "neither" ? "" : `${better} is better`].filter(Boolean).join("; ");
}
