// The controls, and drawing the whole page.

const NARROW = 600, RECENT_YEARS = 10;
let shown;

function drawComparison() {
  const x = +byId("x").value, y = +byId("y").value, view = byId("scenario").value, statistic = byId("statistic").value;
  const xs = values(x, view, statistic), ys = values(y, view, statistic), set = limits();
  const rules = meeting(set, { every: sequence(SCENARIOS), average: ["average"], shown: [view] }[byId("across").value]);
  shown = { x, y, xs, ys, view, statistic, rules, front: paretoFront(rules, xs, ys, direction(x), direction(y)) };
  byId("count").textContent = set.length ? `${fixed(rules.length, 0)} of ${fixed(RULES, 0)} rules meet the limits` : "";
  const chosen = (id) => byId(id).selectedOptions[0].text;
  for (const said of document.querySelectorAll(".view")) said.textContent = `${Number.isNaN(+view) ? "" : "Scenario: "}${chosen("scenario")}; ${chosen("statistic")}.`;
  drawTables(shown);
  drawTradeoff(shown);
}

function drawYears() {
  if (!YEARS) return;
  const scenario = +byId("year-scenario").value, picked = byId("year-rule").value, history = +byId("history").value;
  const chosen = picked === "all" ? DATA.together : [+picked], time = timeline(scenario, history);
  const inPanels = chosen.length > 1 ? timeline(scenario, Math.min(history, RECENT_YEARS)) : time;
  together = [...new Set([...DATA.together, ...chosen])];
  for (const said of document.querySelectorAll(".scenario")) said.textContent = `Scenario: ${byId("year-scenario").selectedOptions[0].text}.`;
  byId("own-history").hidden = !time.pastYears.length;
  byId("no-history").hidden = time.pastYears.length > 0;
  for (const id of ["ranges", "kobe", "catch-bars"]) byId(id).classList.toggle("single", chosen.length === 1);
  drawMedians(time, chosen);
  drawRanges(inPanels, chosen);
  if (YEARS.future.kobe_green) drawStatus(time, chosen);
  if (YEARS.future.catch) drawCatches(inPanels, chosen);
}

const ruleKeys = (rules) => rules.map((rule) => [DATA.rules[rule], lineSample(ruleLook(rule))]);

function drawShapes() {
  if (!DATA.shapes.length) return;
  const shapes = DATA.shapes.map(({ rule, status, f }) => ({ rule, status: unpacked(status), f: unpacked(f) }));
  const usual = shapes.map(({ f }) => f.filter(Number.isFinite).sort().at(Math.floor(0.8 * f.filter(Number.isFinite).length)));
  const chart = new Chart(figures(byId("shapes"), ["↑ F over F_MSY that each rule asks for"])[0], {
    height: 240, label: "The shapes of the rules",
    x: { range: [0, 3], title: "Spawning biomass over SSB_MSY" }, y: { range: [0, 1.25 * extent(usual, [1])[1]] },
  });
  for (const { rule, status, f } of shapes) chart.line(status, f, ruleLook(rule));
  legend(byId("shapes-key"), ruleKeys(shapes.map(({ rule }) => rule)));
}

function drawRunningMeans() {
  const { counts, means } = DATA.running;
  figures(byId("running"), means.map(([metric]) => metricName(DATA.metrics[metric]))).forEach((figure, index) => {
    const [metric, packed] = means[index], all = unpacked(packed), [low, high] = extent(all), pad = 0.1 * (high - low);
    const chart = new Chart(figure, {
      height: 190, label: "Means as the replicates add up",
      x: { range: [0, counts.at(-1)], form: "count", title: "Replicates" },
      y: { range: [low < 0 ? low - pad : Math.max(low - pad, 0), high + pad], form: DATA.metrics[metric].form },
    });
    DATA.together.forEach((rule, row) => chart.line(counts, rowOf(all, row, counts.length), ruleLook(rule)));
  });
  legend(byId("running-key"), ruleKeys(DATA.together));
}

function drawAll() {
  drawComparison();
  drawYears();
  drawShapes();
  drawRunningMeans();
}

function startComparison() {
  for (const [id, axis] of [["x", 0], ["y", 1], ["metric", 1]]) fill(byId(id), METRIC_OPTIONS, DATA.axes[axis]);
  const overall = SCENARIOS > 1 ? [["average", `${AVERAGE} of the scenarios`], ["worst", "Worst scenario for each value"]] : [];
  fill(byId("scenario"), [...overall, ...DATA.scenarios.entries()], SCENARIOS > 1 ? "average" : 0);
  byId("across").value = DATA.across;
  // Among many rules the objectives are a filter. Among few, the reader wants to see them all.
  if (!DATA.few && meeting(DATA.limits, DATA.across === "every" ? sequence(SCENARIOS) : ["average"]).length) {
    for (const limit of DATA.limits) addLimit(drawComparison, limit);
  }
  for (const id of ["x", "y", "metric", "scenario", "statistic", "across"]) byId(id).onchange = drawComparison;
  byId("add-limit").onclick = () => addLimit(drawComparison);
  byId("more-rows").onclick = () => ((rowsShown += MORE_ROWS), drawComparison());
}

function startYears() {
  if (!YEARS) return;
  const several = DATA.together.length > 1, all = DATA.together.length === RULES ? "All the rules" : `${DATA.together.length} rules side by side`;
  fill(byId("year-scenario"), YEARS.scenarios.map((s) => [s, DATA.scenarios[s]]), YEARS.scenarios[0]);
  fill(byId("year-rule"), [...(several ? [["all", all]] : []), ...YEARS.rules.map((r) => [r, DATA.rules[r]])],
    several && window.innerWidth > NARROW ? "all" : DATA.together[0]);
  for (const id of ["year-scenario", "year-rule", "history"]) byId(id).onchange = drawYears;
}

function start() {
  const hidden = {
    "each-scenario": SCENARIOS === 1,
    "yearly": !YEARS,
    "status": !YEARS?.future.kobe_green,
    "no-status": !YEARS || Boolean(YEARS.future.kobe_green),
    "catches": !YEARS?.future.catch,
    "past-fleets": !YEARS?.fleets.length,
    "all-shapes": !DATA.shapes.length,
    "some-shapes": DATA.shapes.length === RULES,
    "settling": !DATA.running.means.length,
    "judged": !STANDINGS.length,
    "overlap": !STANDINGS.length || RULES === 1,
    "unjudged": STANDINGS.length > 0,
  };
  for (const [id, isHidden] of Object.entries(hidden)) byId(id).hidden = isHidden;
  for (const link of document.querySelectorAll("nav a")) link.hidden = Boolean(hidden[link.hash.slice(1)]);
  startComparison();
  startYears();
  // Pictures and tables are laid out for a width, so they are made again for that of the paper.
  const forPaper = (is) => () => (document.body.classList.toggle("paper", is), drawAll());
  [window.onbeforeprint, window.onafterprint, window.onscroll] = [forPaper(true), forPaper(false), hideTip];
  drawAll();
  let width = document.body.clientWidth;
  window.onresize = () => width !== (width = document.body.clientWidth) && drawAll();
}

start();
