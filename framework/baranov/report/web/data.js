// The results, and the questions that the page asks of them. Nothing here touches the page.

const DATA = JSON.parse(document.getElementById("data").textContent);
const RULES = DATA.rules.length;
const SCENARIOS = DATA.scenarios.length;
const WEIGHTED = DATA.weights.some((weight) => weight !== 1);

function unpacked(packed) {
  const text = atob(packed), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float32Array(bytes.buffer);
}

const rowOf = (array, index, length) => array.subarray(index * length, (index + 1) * length);
const sequence = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);

const MEANS = unpacked(DATA.means); // (metric, scenario, rule)
const MEDIANS = DATA.metrics.map(({ medians }) => unpacked(medians)); // Each (scenario, rule), or empty.
// (metric, view, rule), where the views are the scenarios, the average and the worst case.
// Both are empty if there are many rules.
const [MARGINS, STANDINGS] = [DATA.margins, DATA.standings].map(unpacked);

function direction(metric) {
  return DATA.metrics[metric].better === "lower" ? -1 : 1;
}

function isMedian(metric, statistic) {
  return statistic === "median" && MEDIANS[metric].length > 0;
}

// A metric's value for each rule. `view` is a scenario's number, "average" or "worst".
function values(metric, view, statistic = "mean") {
  const all = isMedian(metric, statistic) ? MEDIANS[metric] : rowOf(MEANS, metric, SCENARIOS * RULES);
  if (view !== "average" && view !== "worst") return rowOf(all, Number(view), RULES);
  const better = DATA.metrics[metric].better;
  // A metric with no better direction has no worst case.
  const join = view === "average" || better === "neither" ? null : better === "lower" ? Math.max : Math.min;
  const out = join ? Float64Array.from(rowOf(all, 0, RULES)) : new Float64Array(RULES);
  const total = DATA.weights.reduce((a, b) => a + b);
  DATA.weights.forEach((weight, s) => {
    if (!join && !weight) return;
    const row = rowOf(all, s, RULES);
    for (let r = 0; r < RULES; r++) out[r] = join ? join(out[r], row[r]) : out[r] + weight * row[r];
  });
  return join ? out : out.map((sum) => sum / total);
}

function judged(source, metric, view) {
  const place = view === "average" ? SCENARIOS : view === "worst" ? SCENARIOS + 1 : Number(view);
  return rowOf(source, metric * (SCENARIOS + 2) + place, RULES);
}

// Half of each mean's 95% interval.
const margins = (metric, view) => judged(MARGINS, metric, view);
// 0 throughout if the means cannot be told apart. Otherwise 2 for the best and its peers, and 1.
const standings = (metric, view) => judged(STANDINGS, metric, view);

const RELATIONS = {
  "<=": ["at most", (a, b) => a <= b],
  ">=": ["at least", (a, b) => a >= b],
  "<": ["under", (a, b) => a < b],
  ">": ["over", (a, b) => a > b],
};

// The rules whose means meet every limit in each of `views`. An undefined value meets none.
// As in ranking.py, a mean within a millionth of a limit is at it.
function meeting(limits, views) {
  const ok = new Uint8Array(RULES).fill(1);
  for (const { metric, relation, value } of limits) {
    const holds = (v) => RELATIONS[relation][1](Math.abs(v - value) <= 1e-6 * Math.abs(value) ? value : v, value);
    for (const view of views) values(metric, view).forEach((v, r) => (ok[r] &= holds(v)));
  }
  return sequence(RULES).filter((r) => ok[r]);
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

// The lowest and highest of the finite numbers in some lists.
function extent(...lists) {
  let low = Infinity, high = -Infinity;
  for (const list of lists) for (const v of list) if (Number.isFinite(v)) [low, high] = [Math.min(low, v), Math.max(high, v)];
  return low > high ? [0, 0] : [low, high];
}

const YEARS = DATA.years;
for (const signals of YEARS ? [YEARS.future, ...Object.values(YEARS.pasts)] : []) {
  for (const statistics of Object.values(signals)) {
    for (const name in statistics) statistics[name] = unpacked(statistics[name]);
  }
}

// One scenario year by year. A signal that is not held gives an empty list.
function timeline(scenario, mostPastYears = Infinity) {
  const place = YEARS.scenarios.indexOf(scenario), first = YEARS.firstYears[place];
  const known = YEARS.pasts[YEARS.models[place]] ?? {};
  const held = Object.values(Object.values(known)[0] ?? {})[0]?.length ?? 0;
  // A past with no calendar is an invented one, and must not crowd out the future.
  const length = Math.min(held, mostPastYears, first ? Infinity : Math.ceil(YEARS.count / 2));
  return {
    calendar: Boolean(first),
    years: sequence(YEARS.count, first ?? 1),
    pastYears: sequence(length, (first ?? 1) - length),
    past: (signal, statistic) => known[signal]?.[statistic].subarray(held - length) ?? [],
    future(rule, signal, statistic) {
      const all = YEARS.future[signal]?.[statistic];
      return all ? rowOf(all, place * YEARS.rules.length + YEARS.rules.indexOf(rule), YEARS.count) : [];
    },
  };
}
