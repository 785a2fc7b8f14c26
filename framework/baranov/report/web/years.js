// The history joined to the projection.

const HISTORY = { stroke: INK, "stroke-width": 2 };
const AT_MSY = { stroke: GREY, "stroke-width": 1.2, "stroke-dasharray": "12 4" };
const BLUE = "#0072B2";
const MEDIAN = { stroke: BLUE, "stroke-width": 2 }, SINGLE = { stroke: "#b35806", "stroke-width": 0.7, opacity: 0.6 };
const BANDS = [["q05", "q95", 0.16], ["q25", "q75", 0.26]];
const SINGLES = ["replicate_1", "replicate_2", "replicate_3"];
let together = DATA.together;

const QUANTITIES = [
  { signal: "spawning_biomass", title: `Spawning biomass (${YEARS?.unit})`, reference: "ssb_msy", named: "SSB_MSY" },
  { signal: "biomass", title: "Biomass (t)" },
  { signal: "catch", title: "Catch (t)" },
  { signal: "f", title: "Fishing mortality (F, per year)", reference: "f_msy", named: "F_MSY" },
].filter(({ signal }) => YEARS?.future[signal]);

// Axes of years, with the past shaded. `pad` leaves room for a bar on the first and last.
function yearChart(figure, time, { withPast = true, pad = 0, form, top, ...options }) {
  const pastYears = withPast ? time.pastYears : [], start = time.years[0];
  const range = [(pastYears[0] ?? start) - pad, time.years.at(-1) + pad];
  if (range[0] === range[1]) [range[0], range[1]] = [start - 0.5, start + 0.5];
  const x = { range, form: "year", title: time.calendar ? "" : "Year of the simulation" };
  const chart = new Chart(figure, { ...options, x, y: { range: [0, top], form } });
  if (pastYears.length) {
    const now = chart.x(start - 0.5);
    chart.bars([range[0]], [0], [chart.ranges.y[1]], 2 * (start - 0.5 - range[0]), { fill: GREY, opacity: 0.08 });
    if (now - chart.left > 44) chart.text("History", now - 4, 10, "end");
    if (chart.right - now > 50) chart.text("Projection", now + 4, 10);
  }
  return chart;
}

// The lines that a quantity is judged against, each as [name, value in each year, look].
function references(time, wanted, { signal, reference, named }) {
  const rule = [wanted, ...together].find((r) => time.future(r, signal, "median").some(Number.isFinite)) ?? wanted;
  const future = time.future(rule, reference, "median"), past = time.past(reference, "median");
  const atMsy = [...time.pastYears.map((_, i) => past[i] ?? NaN), ...future];
  const lines = future.length ? [[named, atMsy, AT_MSY]] : [];
  for (const { threshold, of } of signal === "spawning_biomass" ? YEARS.levels : []) {
    if (!of) lines.push([number(threshold), [...time.pastYears, ...time.years].fill(threshold), LIMIT]);
    else if (future.length) lines.push([`${+(100 * threshold).toPrecision(3)}% of SSB_MSY`, atMsy.map((v) => v * threshold), LIMIT]);
  }
  return lines;
}

// One rule that collapses the stock, or one wild future, must not flatten the others.
function topOf(time, rules, quantity, statistic) {
  const highest = (list) => extent(list)[1], { signal } = quantity;
  const tops = rules.map((rule) => highest(time.future(rule, signal, statistic))).sort((a, b) => a - b);
  const lines = highest(references(time, rules[0], quantity).map(([, levels]) => highest(levels)));
  const floor = Math.max(highest(time.past(signal, "median")), lines);
  const medians = highest(rules.map((rule) => highest(time.future(rule, signal, "median"))));
  const usual = signal === "f" && floor ? Math.max(2 * floor, 3 * lines) : 2.5 * Math.max(medians, floor);
  return 1.08 * Math.max(Math.min(tops.at(-1), usual || Infinity), floor);
}

// Draws the past and the reference lines around whatever `draw(chart, onward)` makes of the future.
function quantityChart(figure, time, rule, quantity, options, draw) {
  const { signal } = quantity, chart = yearChart(figure, time, { label: quantity.title, ...options });
  for (const [low, high] of BANDS) chart.band(time.pastYears, time.past(signal, low), time.past(signal, high), { fill: GREY, opacity: 0.16 });
  const joined = time.past(signal, "median").length > 0;
  const years = joined ? [time.pastYears.at(-1), ...time.years] : time.years;
  draw(chart, years, (of, statistic) => [...time.past(signal, statistic).slice(-1), ...time.future(of, signal, statistic)]);
  const lines = references(time, rule, quantity), all = [...time.pastYears, ...time.years];
  for (const [, levels, look] of lines) chart.line(all, levels, look);
  chart.line(time.pastYears, time.past(signal, "median"), HISTORY);
  let below = Infinity;
  for (const [name, levels] of figure.clientWidth > 500 ? [...lines].sort((a, b) => a[1].at(-1) - b[1].at(-1)) : []) {
    const y = chart.y(levels.find(Number.isFinite)) - 4;
    if (y < below - 11) chart.text(name, chart.left + 4, (below = y), "start", { class: "level" });
  }
  return (describe) => chart.onYear((year) => {
    const i = year - time.years[0], place = all.indexOf(year);
    if (place < 0) return [];
    const own = i < 0 ? [`History: ${number(time.past(signal, "median")[place])}`] : describe(i);
    return [...own, ...lines.map(([name, levels]) => `${name}: ${number(levels[place])}`)];
  });
}

function referenceKeys(time, rule) {
  const lines = QUANTITIES.flatMap((quantity) => references(time, rule, quantity));
  const key = (look, start) => {
    const names = lines.filter((line) => line[2] === look).map(([name]) => name);
    return names.length ? [[start + names.join(" and "), lineSample(look)]] : [];
  };
  const past = time.pastYears.length ? [["History", lineSample(HISTORY)]] : [];
  return [...past, ...key(AT_MSY, ""), ...key(LIMIT, "Biomass limit: ")];
}

function drawMedians(time, chosen) {
  figures(byId("medians"), QUANTITIES.map(({ title }) => title)).forEach((figure, index) => {
    const quantity = QUANTITIES[index], top = topOf(time, together, quantity, "median");
    const look = (rule) => ({ ...ruleLook(rule), opacity: chosen.includes(rule) ? 1 : 0.45 });
    const onYear = quantityChart(figure, time, together[0], quantity, { height: 190, top, left: 72 }, (chart, years, onward) => {
      for (const rule of together) chart.line(years, onward(rule, "median"), look(rule));
    });
    onYear((i) => together.map((rule) => `${DATA.rules[rule]}: ${number(time.future(rule, quantity.signal, "median")[i])}`));
  });
  legend(byId("medians-key"), [...together.map((rule) => [DATA.rules[rule], lineSample(ruleLook(rule))]), ...referenceKeys(time, together[0])]);
}

function drawRanges(time, chosen) {
  const rows = chosen.map((rule) => element("div", { className: "whole" }, element("h4", {}, DATA.rules[rule]), element("div", { className: "panels" })));
  byId("ranges").replaceChildren(...rows);
  const panels = rows.map((row) => figures(row.lastChild, QUANTITIES.map(({ title }) => title)));
  QUANTITIES.forEach((quantity, index) => {
    const top = topOf(time, together, quantity, "q95"), size = chosen.length > 1 ? { height: document.body.classList.contains("paper") ? 128 : 165 } : { height: 200, left: 72 };
    chosen.forEach((rule, row) => {
      const onYear = quantityChart(panels[row][index], time, rule, quantity, { ...size, top }, (chart, years, onward) => {
        for (const [low, high, opacity] of BANDS) chart.band(years, onward(rule, low), onward(rule, high), { fill: BLUE, opacity });
        for (const single of SINGLES) chart.line(years, onward(rule, single), SINGLE);
        chart.line(years, onward(rule, "median"), MEDIAN);
      });
      const at = (statistic, i) => number(time.future(rule, quantity.signal, statistic)[i]);
      onYear((i) => [`Median: ${at("median", i)}`, `Middle 90%: ${at("q05", i)} to ${at("q95", i)}`]);
    });
  });
  legend(byId("ranges-key"), [
    ["Median", lineSample(MEDIAN)],
    ["Middle half of the futures", areaSample({ fill: BLUE, opacity: 0.38 })],
    ["Middle 90%", areaSample({ fill: BLUE, opacity: 0.16 })],
    ["Three single futures", lineSample(SINGLE)],
    ...referenceKeys(time, together[0]),
  ]);
}
