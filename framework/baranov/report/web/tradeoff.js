// The trade-off plot, and the limits that a reader puts on the rules.

const METRIC_OPTIONS = DATA.metrics.map((metric, index) => [index, metricName(metric)]);
const LABELLED = DATA.groups.length === RULES, MOST_NAMED = 30;
const LIMIT = { stroke: "#b2182b", "stroke-width": 1.2, "stroke-dasharray": "2 3" };
let tradeoffChart;

const typedScale = (metric) => (DATA.metrics[metric].form === "percent" ? 100 : 1);

function addLimit(onChange, given) {
  const metric = fill(element("select", { className: "limit-metric", ariaLabel: "Metric" }), METRIC_OPTIONS, given?.metric ?? byId("y").value);
  const relation = fill(element("select", { ariaLabel: "Relation" }), Object.entries(RELATIONS).map(([sign, [words]]) => [sign, words]), "<=");
  const value = element("input", { className: "limit-value", type: "number", step: "any", ariaLabel: "Limit" });
  const unit = element("span", { className: "note" }), remove = element("button", { type: "button" }, "Remove");
  const row = element("div", { className: "limit" }, metric, relation, value, unit, remove);
  metric.onchange = () => {
    const about = DATA.metrics[metric.value];
    unit.textContent = about.form === "percent" ? unitText(about) || "%" : unitText(about);
    relation.value = direction(+metric.value) < 0 ? "<=" : ">=";
  };
  metric.onchange();
  if (given) [relation.value, value.value] = [given.relation, +(given.value * typedScale(given.metric)).toPrecision(12)];
  row.onchange = value.oninput = onChange;
  remove.onclick = () => (row.remove(), onChange());
  byId("limits").append(row);
  if (!given) value.focus();
}

function limits() {
  return Array.from(byId("limits").children, ({ children: [metric, relation, value] }) => ({
    metric: +metric.value, relation: relation.value, value: value.valueAsNumber / typedScale(metric.value),
  })).filter((limit) => !Number.isNaN(limit.value));
}

function paddedRange(metric, numbers, bars, lines) {
  const ends = [-1, 1].map((side) => Array.from(bars, (bar, r) => numbers[r] + side * bar));
  const [low, high] = extent(numbers, ...ends, lines), { form } = DATA.metrics[metric];
  const pad = 0.08 * (high - low || (form === "year" ? 20 : Math.abs(high)) || 1);
  const floor = extent(numbers)[0] >= 0 ? -0.4 * pad : -Infinity;
  return { form, range: [Math.max(low - pad, floor), high + pad] };
}

// Each name goes in the first place around its point that is clear of the others.
function labelPoints(chart, places) {
  const taken = places.map(([x, y]) => [x - 7, y - 7, x + 7, y + 7]);
  places.forEach(([x, y], rule) => {
    const name = DATA.rules[rule], width = 6.6 * name.length;
    const boxes = [[9, -19], [-9 - width, -19], [9, 5], [-9 - width, 5], [-width / 2, -32], [-width / 2, 18]]
      .map(([right, down]) => [x + right, y + down, x + right + width, y + down + 14]);
    const box = boxes.find(([l, t, r, b]) => l > chart.left && r < chart.right + 14 && t > 0 && b < chart.bottom
      && !taken.some(([L, T, R, B]) => l < R && r > L && t < B && b > T));
    if (!box) return;
    taken.push(box);
    chart.text(name, box[0] + width / 2, box[3] - 3, "middle", { class: "name" });
  });
}

function drawTradeoff({ x, y, xs, ys, rules, front, view, statistic }) {
  const [xBars, yBars] = [x, y].map((m) => (isMedian(m, statistic) ? [] : margins(m, view)));
  const set = limits().length ? limits() : DATA.limits;
  const [xLines, yLines] = [x, y].map((m) => set.filter(({ metric }) => metric === m).map(({ value }) => value));
  const title = (m) => `${metricName(DATA.metrics[m])} (${metricNote(DATA.metrics[m]) || "no better direction"})`
    + (statistic === "median" && !isMedian(m, statistic) ? "; not a median" : "");
  const [figure] = figures(byId("chart"), [`↑ ${title(y)}`]);
  const chart = new Chart(figure, {
    height: Math.min(Math.max(0.45 * figure.clientWidth, 300), 430), label: "Trade-off plot",
    x: paddedRange(x, xs, xBars, xLines), y: paddedRange(y, ys, yBars, yLines),
  });
  figure.append(element("p", { className: "across" }, `${title(x)} →`));
  for (const at of xLines) chart.line([at, at], chart.ranges.y, LIMIT);
  for (const at of yLines) chart.line(chart.ranges.x, [at, at], LIMIT);
  for (const r of rules) {
    if (xBars[r]) chart.line([xs[r] - xBars[r], xs[r] + xBars[r]], [ys[r], ys[r]], { stroke: "#8a929c" });
    if (yBars[r]) chart.line([xs[r], xs[r]], [ys[r] - yBars[r], ys[r] + yBars[r]], { stroke: "#8a929c" });
  }

  const places = sequence(RULES).map((r) => [chart.x(xs[r]), chart.y(ys[r])]), kept = new Set(rules);
  const radius = RULES <= 50 ? 6 : RULES <= 500 ? 3.5 : 2;
  const colour = (group) => (LABELLED ? ruleLook(group).stroke : DATA.colours[group % 8]);
  const markers = (some) => some.filter((r) => Number.isFinite(xs[r] + ys[r])).map((r) => markerPath(DATA.group[r], ...places[r], radius)).join("");
  const members = DATA.groups.map(() => []), frontLook = { stroke: INK, "stroke-dasharray": "5 4" };
  for (const r of rules) members[DATA.group[r]].push(r);
  chart.path(markers(sequence(RULES).filter((r) => !kept.has(r))), { fill: "#d5d8dc" });
  for (const group of sequence(members.length).sort((a, b) => members[b].length - members[a].length)) {
    chart.path(markers(members[group]), { fill: colour(group), opacity: DATA.few ? 1 : 0.75 });
  }
  if (RULES <= MOST_NAMED) labelPoints(chart, places);
  if (!LABELLED) chart.line(front.map((r) => xs[r]), front.map((r) => ys[r]), frontLook);

  legend(byId("legend"), [
    ...DATA.groups.slice(0, 40).map((name, group) => [name, drawn("path", { d: markerPath(group, 13, 7, 5), fill: colour(group) })]),
    ...(LABELLED ? [] : [["Rules that no other beats on both (the Pareto front)", lineSample(frontLook)]]),
    ...(xBars.length + yBars.length ? [["95% Monte Carlo interval", drawn("path", { d: "M3 7H23M13 0V14", stroke: "#8a929c" })]] : []),
    ...(xLines.length + yLines.length ? [[SCENARIOS > 1 && byId("across").value === "every" ? "Limit, for each scenario" : "Limit", lineSample(LIMIT)]] : []),
  ]);
  chart.onPoint((px, py) => {
    let best = -1, least = 24;
    places.forEach(([rx, ry], r) => {
      const distance = Math.hypot(rx - px, ry - py) + (kept.has(r) ? 0 : 4);
      if (distance < least) [best, least] = [r, distance];
    });
    const said = ([m, numbers]) => `${metricName(DATA.metrics[m])}: ${number(numbers[best], DATA.metrics[m].form)}`;
    return best < 0 ? null : [DATA.rules[best], [[x, xs], [y, ys]].map(said)];
  });
  tradeoffChart = { places };
}
