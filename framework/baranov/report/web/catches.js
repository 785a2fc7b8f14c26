// Catches by year and fleet, as bars and as a table.

const QUOTA = { stroke: INK, "stroke-width": 1.2, "stroke-dasharray": "3 2" }, PAST_CATCH = { fill: "#8a929c" };
const FLEET_COLOURS = ["#0072B2", "#E69F00", "#1b5e4b", "#e3b5d0", "#56B4E9", "#D55E00", "#6a3d9a", "#c9d46b"];

// The mean catch of each fleet, and the rest. Signals that do not fit within the catch are not fleets.
function catchParts(time, rule) {
  const total = time.future(rule, "catch", "mean");
  const parts = YEARS.fleets.map((signal, i) => ({
    name: signal.replace(/_catch$/, "").replace(/_(landings|harvest|(dead_)?discards)$/, (end) => end.replaceAll("_", " ")),
    amounts: time.future(rule, signal, "mean"), look: { fill: FLEET_COLOURS[i % 8], opacity: i < 8 ? 1 : 0.55 },
  }));
  const rest = total.map((all, year) => parts.reduce((left, { amounts }) => left - amounts[year], all)), slack = 1e-4 * extent(total)[1];
  if (!parts.length || rest.some((left) => left < -slack)) return [{ name: "Catch", amounts: total, look: { fill: BLUE } }];
  return rest.some((left) => left > slack) ? [...parts, { name: "Other", amounts: rest, look: { fill: "#c4c9cf" } }] : parts;
}

function drawCatchTable(time, chosen) {
  const count = time.years.length, step = 5 * Math.ceil(count / 30);
  const places = sequence(count).filter((i) => i < 5 || (i + 1) % step === 0 || i === count - 1);
  const rows = chosen.flatMap((rule) => {
    const parts = catchParts(time, rule), total = { name: DATA.rules[rule], amounts: time.future(rule, "catch", "mean"), whole: true };
    return [total, ...(parts.length > 1 ? parts : [])];
  });
  inParts(byId("catch-table"), places, rows.flatMap(({ amounts }) => places.map((i) => `${number(amounts[i])}.`)), (some) => element("table", { className: "quilt" },
    element("thead", {}, element("tr", {}, element("th", {}, "Mean catch (t)"), ...some.map((i) => element("th", { scope: "col" }, String(time.years[i]))))),
    element("tbody", {}, ...rows.map(({ name, amounts, whole }) => element("tr", { className: whole ? "" : "part" },
      element("th", { scope: "row" }, name), ...some.map((i) => element("td", {}, number(amounts[i]))))))));
}

function drawCatches(time, chosen) {
  const past = time.past("catch", "mean"), highest = (signal) => extent(...together.map((rule) => time.future(rule, signal, "mean")))[1];
  const most = Math.max(highest("catch"), extent(past)[1]), top = 1.05 * Math.max(most, Math.min(highest("quota"), 1.5 * most)), keys = new Map();
  if (past.length) keys.set(YEARS.fleets.length ? "History, not by fleet" : "History", areaSample(PAST_CATCH));
  byId("past-catch").hidden = !past.length;
  figures(byId("catch-bars"), chosen.map((rule) => `${DATA.rules[rule]}: catch (t)`)).forEach((figure, index) => {
    const parts = catchParts(time, chosen[index]), quota = time.future(chosen[index], "quota", "mean");
    const chart = yearChart(figure, time, { pad: 0.5, top, height: 170, label: "Catch by year and fleet" });
    const width = chart.x(1) - chart.x(0) > 3 ? 0.82 : 1.02;
    stack(chart, time.pastYears, [{ amounts: past, look: PAST_CATCH }], width);
    stack(chart, time.years, parts, width);
    chart.line(time.years, quota, QUOTA);
    for (const { name, look } of parts) keys.set(name, areaSample(look));
    chart.onYear((year) => {
      const i = time.years.indexOf(year), before = past[time.pastYears.indexOf(year)];
      if (i < 0) return before === undefined ? [] : [`History: ${number(before)} t`];
      return [...parts, ...(quota.length ? [{ name: "Quota", amounts: quota }] : [])].map(({ name, amounts }) => `${name}: ${number(amounts[i])} t`);
    });
  });
  legend(byId("catch-key"), [...keys, ...(YEARS.future.quota ? [["Quota", lineSample(QUOTA)]] : [])]);
  drawCatchTable(time, chosen);
}
