// The coloured tables of rules against metrics, and against scenarios.

const FIRST_ROWS = 12, MORE_ROWS = 50, MOST_SCENARIO_COLUMNS = 60;
const AVERAGE = WEIGHTED ? "Weighted average" : "Average";
const sorting = {};
let rowsShown = DATA.few ? RULES : FIRST_ROWS;

function column(title, note, metric, view, statistic) {
  const about = DATA.metrics[metric], median = isMedian(metric, statistic);
  const standing = median ? [] : standings(metric, view);
  return {
    title, standing,
    note: note + (statistic === "median" && !median ? " (not a median)" : ""),
    form: about.form,
    numbers: values(metric, view, statistic),
    margins: median ? [] : margins(metric, view),
    direction: direction(metric),
    shaded: about.better !== "neither" && standing[0] !== 0,
  };
}

// From white for the worst to blue for the best, so that it still reads in grey.
function shade(value, [low, high], better) {
  const share = better > 0 ? (value - low) / (high - low) : (high - value) / (high - low);
  if (!Number.isFinite(share)) return "";
  return `background: rgb(${[[255, 110], [255, 176], [255, 222]].map(([from, to]) => Math.round(from + share * (to - from)))})`;
}

function valueCell(c, rule, range) {
  const cell = element("td", { className: c.standing[rule] === 2 ? "best" : "" }, number(c.numbers[rule], c.form));
  if (c.shaded) cell.style = shade(c.numbers[rule], range, c.direction);
  if (c.margins[rule] > 0) cell.title = `± ${number(c.margins[rule], c.form === "year" ? "amount" : c.form)} (95% Monte Carlo interval)`;
  return cell;
}

// Shades span the rows that are listed: in each column, or with `oneScale` in them all.
function drawTable(id, columns, rules, oneScale) {
  const { by, sign } = sorting[id] ?? {};
  const key = columns[by]?.numbers;
  const order = (a, b) => Number.isNaN(key[a]) - Number.isNaN(key[b]) || sign * (key[a] - key[b]) || a - b;
  const rows = (key ? [...rules].sort(order) : rules).slice(0, rowsShown);
  const head = (title, note, index) => {
    const button = element("button", { type: "button" }, ...breakable(title), element("small", {}, note));
    button.onclick = () => {
      sorting[id] = { by: index, sign: index === by ? -sign : -columns[index]?.direction };
      drawTable(id, columns, rules, oneScale);
    };
    return element("th", { scope: "col", ariaSort: !key || index !== by ? null : sign > 0 ? "ascending" : "descending" }, button);
  };
  inParts(byId(id), columns, ["8,888,888", ...columns.map((c) => c.title)], (some) => {
    const ranges = some.map((c) => extent(...(oneScale ? columns : [c]).map(({ numbers }) => rows.map((r) => numbers[r]))));
    const body = rows.map((r) => element("tr", {},
      element("th", { scope: "row" }, DATA.rules[r]), ...some.map((c, i) => valueCell(c, r, ranges[i]))));
    const heads = element("tr", {}, head("Rule", "", -1), ...some.map((c) => head(c.title, c.note, columns.indexOf(c))));
    return element("table", { className: "quilt" }, element("thead", {}, heads), element("tbody", {}, ...body));
  });
}

// Few rules keep the experiment's order. Of many, the best by any goal come first, or else some from
// all along the Pareto front, since sorting by yield alone would lead with the riskiest.
function inOrder(rules, front) {
  if (DATA.few) return rules;
  if (DATA.goal) {
    const score = values(DATA.goal.metric, "average");
    return [...rules].sort((a, b) => Number.isNaN(score[a]) - Number.isNaN(score[b]) || DATA.goal.sign * (score[a] - score[b]));
  }
  const spread = front.length ? sequence(FIRST_ROWS).map((i) => front[Math.round((i * (front.length - 1)) / (FIRST_ROWS - 1))]) : [];
  return [...new Set([...spread, ...front, ...rules])];
}

function drawTables({ view, statistic, rules, front }) {
  const listed = inOrder(rules, front);
  const metric = +byId("metric").value, about = DATA.metrics[metric];
  const notes = (m) => [m.years, metricNote(m), view === "worst" && m.better === "neither" ? "the average" : ""].filter(Boolean).join("\n");
  drawTable("by-metric", DATA.metrics.map((m, i) => column(m.title, notes(m), i, view, statistic)), listed);
  byId("rows-note").textContent = rules.length === RULES && RULES <= rowsShown ? ""
    : `${fixed(Math.min(rules.length, rowsShown), 0)} of ${fixed(RULES, 0)} rules are listed`
      + (rules.length < RULES ? `, from the ${fixed(rules.length, 0)} within the limits that are set under the trade-off.` : ".")
      + (DATA.few ? "" : DATA.goal ? " Until you sort, the best for the goal come first." : " Until you sort, the first are from along the Pareto front.");
  byId("more-rows").hidden = rules.length <= rowsShown;
  if (SCENARIOS === 1) return;

  const views = [[AVERAGE, "average"], ...(about.better === "neither" ? [] : [["Worst case", "worst"]])];
  views.push(...DATA.scenarios.slice(0, MOST_SCENARIO_COLUMNS).map((name, s) => [name, s]));
  const columns = views.map(([title, of]) => ({ ...column(title, "", metric, of, statistic), shaded: about.better !== "neither" }));
  drawTable("by-scenario", columns, listed, true);
  byId("by-scenario-note").textContent = [
    metricNote(about) && `${metricName(about)}: ${metricNote(about)}.`,
    "Here all the columns share one scale of shades.",
    SCENARIOS > MOST_SCENARIO_COLUMNS && `The first ${MOST_SCENARIO_COLUMNS} of ${SCENARIOS} scenarios have columns.`,
  ].filter(Boolean).join(" ");
}
