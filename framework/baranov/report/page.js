// The controls and tables. Users' text enters the page as text alone, and never as HTML.

const MOST_ROWS = 100, MOST_SCENARIO_COLUMNS = 60;
const byId = (id) => document.getElementById(id);
const sorting = {};
let shown, chart;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function fill(select, options, chosen) {
  select.append(...options.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
  return select;
}

const metricOptions = DATA.metrics.map((metric, index) => [index, metric.title]);

function addLimit() {
  const metric = fill(element("select", { className: "limit-metric", ariaLabel: "Metric" }), metricOptions, byId("y").value);
  const relation = fill(element("select", { className: "limit-relation", ariaLabel: "Relation" }), [["most", "at most"], ["least", "at least"]], "most");
  const value = element("input", { className: "limit-value", type: "number", step: "any", ariaLabel: "Limit" });
  const range = element("span", { className: "note" });
  const remove = element("button", { type: "button" }, "Remove");
  const row = element("div", { className: "limit" }, metric, relation, value, range, remove);
  metric.onchange = () => {
    const defined = values(+metric.value, byId("scenario").value).filter((v) => !Number.isNaN(v)).sort();
    const ends = [defined[0], defined[defined.length - 1]].map((v) => shortNumber(v ?? NaN, DATA.metrics[metric.value]));
    range.textContent = `${DATA.metrics[metric.value].unit} (rules run from ${ends[0]} to ${ends[1]})`;
    relation.value = direction(+metric.value) < 0 ? "most" : "least";
  };
  metric.onchange();
  row.onchange = value.oninput = update;
  remove.onclick = () => (row.remove(), update());
  byId("limits").append(row);
  value.focus();
}

function limits() {
  return Array.from(byId("limits").children, ({ children: [metric, relation, value] }) => ({
    metric: +metric.value, atMost: relation.value === "most", value: value.valueAsNumber,
  })).filter((limit) => !Number.isNaN(limit.value));
}

// A column has a title, and either numbers for all rules or a setting's levels and codes.
function drawTable(id, numeric, usual) {
  const named = DATA.settings.map(([title, setting]) => ({ title: title.replaceAll("_", " "), ...setting }));
  const columns = [...named, ...numeric];
  const { column: by, sign } = sorting[id] ?? { column: named.length + usual, sign: -numeric[usual].direction };
  const { numbers, levels, codes } = columns[by];
  const ranks = levels?.map((level) => (level === "" ? NaN : Number(level)));
  const asText = levels?.some((level, i) => level !== "" && Number.isNaN(ranks[i]));
  const alphabet = asText && [...levels].sort();
  const key = numbers ?? codes.map((code) => (asText ? alphabet.indexOf(levels[code]) : ranks[code]));
  const rows = [...shown.rules].sort((a, b) => Number.isNaN(key[a]) - Number.isNaN(key[b]) || sign * (key[a] - key[b]) || a - b);

  const heads = columns.map((column, index) => {
    const button = element("button", { type: "button" }, column.title, element("small", {}, column.note ?? ""));
    button.onclick = () => {
      sorting[id] = { column: index, sign: index === by ? -sign : -(column.direction ?? -1) };
      drawTable(id, numeric, usual);
    };
    return element("th", { ariaSort: index !== by ? null : sign > 0 ? "ascending" : "descending" }, button);
  });
  const front = new Set(shown.front);
  const body = rows.slice(0, MOST_ROWS).map((r) => element("tr", {}, ...columns.map((c, index) =>
    element("td", { className: c.key ? "key" : "" },
      c.numbers ? shortNumber(c.numbers[r], c.about) : c.levels[c.codes[r]], index === 0 && front.has(r) ? " ★" : ""))));
  byId(id).replaceChildren(element("thead", {}, element("tr", {}, ...heads)), element("tbody", {}, ...body));
  byId(`${id}-note`).textContent = rows.length > MOST_ROWS
    ? `The first ${MOST_ROWS} of ${WHOLE.format(rows.length)} rules. Sort, or add a limit, to see others.` : "";
}

function drawTables() {
  const metric = +byId("metric").value, view = byId("scenario").value;
  const column = (title, m, of, more) => ({ title, numbers: values(m, of), direction: direction(m), about: DATA.metrics[m], ...more });
  const note = metricNote(DATA.metrics[metric]), summaries = [];
  if (SCENARIOS > 1) {
    const worst = column("Worst case", metric, "worst", { note, key: true });
    if (DATA.metrics[metric].better === "neither") worst.numbers.fill(NaN);
    summaries.push(column(WEIGHTED ? "Weighted average" : "Average", metric, "average", { note, key: true }), worst);
  }
  const each = DATA.scenarios.slice(0, MOST_SCENARIO_COLUMNS).map((name, s) => column(name, metric, s, SCENARIOS > 1 ? {} : { note }));
  drawTable("by-scenario", [...summaries, ...each], 0);
  if (SCENARIOS > MOST_SCENARIO_COLUMNS) byId("by-scenario-note").append(` The first ${MOST_SCENARIO_COLUMNS} of ${SCENARIOS} operating models have columns.`);
  drawTable("by-metric", DATA.metrics.map((m, i) => column(m.title, i, view, { note: metricNote(m) })), +byId("x").value);
  byId("shown").textContent = byId("scenario").selectedOptions[0].text;
}

function update() {
  const x = +byId("x").value, y = +byId("y").value, view = byId("scenario").value;
  const xs = values(x, view), ys = values(y, view), set = limits();
  const rules = meeting(set, byId("across").value === "every" ? Array.from(DATA.scenarios.keys()) : [view]);
  shown = { x, y, view, xs, ys, rules, front: paretoFront(rules, xs, ys, direction(x), direction(y)) };
  chart = drawChart(byId("chart"), shown);
  byId("count").textContent = `${WHOLE.format(rules.length)} of ${WHOLE.format(RULES)} rules ${set.length ? "meet the limits" : "shown"}; ${WHOLE.format(shown.front.length)} on the front`;
  drawTables();
}

function showTip({ offsetX, offsetY }) {
  const rule = chart.nearest(offsetX, offsetY), tip = byId("tip");
  tip.hidden = rule < 0;
  if (rule < 0) return;
  const [[, label], ...parameters] = settings(rule);
  const lines = parameters.filter(([, text]) => text).map(([name, text]) => `${name} = ${text}`);
  for (const [m, v] of [[shown.x, shown.xs], [shown.y, shown.ys]]) lines.push(`${DATA.metrics[m].title}: ${shortNumber(v[rule], DATA.metrics[m])}`);
  tip.replaceChildren(element("strong", {}, label), `\n${lines.join("\n")}`);
  const flip = offsetX > byId("chart").clientWidth / 2;
  tip.style.left = "0";
  tip.style.left = `${flip ? offsetX - tip.offsetWidth - 14 : offsetX + 14}px`;
  tip.style.top = `${Math.max(offsetY - tip.offsetHeight / 2, 0)}px`;
}

function start() {
  fill(byId("x"), metricOptions, DATA.axes[0]);
  fill(byId("y"), metricOptions, DATA.axes[1]);
  fill(byId("metric"), metricOptions, DATA.axes[0]);
  const overall = SCENARIOS > 1 ? [["average", `${WEIGHTED ? "weighted " : ""}average over the operating models`], ["worst", "worst case for each metric"]] : [];
  fill(byId("scenario"), [...overall, ...DATA.scenarios.entries()], SCENARIOS > 1 ? "average" : 0);
  DATA.groups.slice(0, 40).forEach((name, group) => {
    const key = element("canvas", { width: 32, height: 32 }), pen = key.getContext("2d");
    pen.fillStyle = DATA.colours[group % 8];
    marker(pen, group, 16, 16, 11);
    byId("legend").append(element("span", {}, key, name));
  });
  byId("legend").append(element("span", {}, "╌◯╌ Pareto front"), ERRORS.length ? element("span", {}, "┼ One Monte Carlo error") : "");
  for (const id of ["x", "y", "scenario", "across"]) byId(id).onchange = update;
  byId("metric").onchange = drawTables;
  byId("add-limit").onclick = addLimit;
  byId("chart").onpointermove = byId("chart").onpointerdown = showTip;
  byId("chart").onmouseleave = () => (byId("tip").hidden = true);
  window.onresize = () => (chart = drawChart(byId("chart"), shown));
  update();
}

start();
