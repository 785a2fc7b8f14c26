// The Kobe quadrants. Each has its usual colour, and a pattern for those who cannot see it.

const QUADRANTS = [
  ["kobe_green", "Green: above SSB_MSY, and no overfishing", "#4daf62", ""],
  ["kobe_edge", "Pale green: exactly at SSB_MSY or F_MSY", "#bfe3c0", "M0 3H6"],
  ["kobe_yellow", "Yellow: below SSB_MSY", "#f7e24a", "M2.3 3h1.4"],
  ["kobe_orange", "Orange: overfishing", "#f5992e", "M-1 1L1 -1M0 6L6 0M5 7L7 5"],
  ["kobe_red", "Red: below SSB_MSY, and overfishing", "#d7352b", "M0 6L6 0M0 0L6 6"],
].map(([signal, name, colour, hatch]) => ({ signal, name, colour, hatch, look: { fill: `url(#${signal})` } }));

byId("patterns").append(...QUADRANTS.map(({ signal, colour, hatch }) =>
  drawn("pattern", { id: signal, width: 6, height: 6, patternUnits: "userSpaceOnUse" },
    drawn("rect", { x: -1, y: -1, width: 8, height: 8, fill: colour }),
    drawn("path", { d: hatch, stroke: "#000", "stroke-opacity": 0.5, "stroke-width": signal === "kobe_yellow" ? 1.4 : 0.8 }))));

// Bars of several parts, each { amounts, look }, from the axis up.
function stack(chart, years, parts, width) {
  let lows = years.map(() => 0);
  for (const { amounts, look } of parts) {
    const highs = lows.map((low, i) => low + (amounts[i] || 0));
    chart.bars(years, lows, highs, width, look);
    lows = highs;
  }
}

function drawKobePath(figure, time) {
  const [across, up] = ["ssb_over_ssb_msy", "f_over_f_msy"];
  const top = (signal) => Math.min(Math.max(1.08 * extent(time.past(signal, "median"),
    ...together.map((rule) => time.future(rule, signal, "median")))[1], 2), signal === up ? 4 : 6);
  const [right, highest] = [top(across), top(up)];
  const chart = new Chart(figure, {
    height: 300, label: "Kobe plot", y: { range: [0, highest] }, x: { range: [0, right], title: "Spawning biomass over SSB_MSY" },
  });
  const boxes = { kobe_green: [1, right, 0, 1], kobe_yellow: [0, 1, 0, 1], kobe_orange: [1, right, 1, highest], kobe_red: [0, 1, 1, highest] };
  for (const { signal, look } of QUADRANTS.filter(({ signal }) => boxes[signal])) {
    const [from, to, low, high] = boxes[signal];
    chart.bars([(from + to) / 2], [low], [high], to - from, { ...look, opacity: 0.22 });
  }
  const held = (list, most) => Array.from(list, (v) => Math.min(v, 0.99 * most));
  const [pastX, pastY] = [held(time.past(across, "median"), right), held(time.past(up, "median"), highest)];
  const mark = (shape, x, y, look) => Number.isFinite(x + y) && chart.svg.append(drawn("path", { d: markerPath(shape, chart.x(x), chart.y(y), 4.5), ...look }));
  chart.line(pastX, pastY, { ...HISTORY, "stroke-width": 1.2 });
  for (const rule of together) {
    const [xs, ys] = [held(time.future(rule, across, "median"), right), held(time.future(rule, up, "median"), highest)];
    chart.line([...pastX.slice(-1), ...xs], [...pastY.slice(-1), ...ys], ruleLook(rule));
    mark(DATA.group[rule], xs.at(-1), ys.at(-1), { fill: ruleLook(rule).stroke, stroke: INK });
  }
  mark(0, pastX.at(-1), pastY.at(-1), { fill: "#fff", stroke: INK, "stroke-width": 2 });
  const year = (value) => `${time.calendar ? "" : "year "}${value}`;
  legend(byId("kobe-path-key"), [
    ...(pastX.length ? [[`History, to ${year(time.pastYears.at(-1))}`, lineSample(HISTORY), drawn("path", { d: markerPath(0, 19, 7, 4.5), fill: "#fff", ...HISTORY })]] : []),
    ...together.map((rule) => [`${DATA.rules[rule]}, to ${year(time.years.at(-1))}`, lineSample(ruleLook(rule)),
      drawn("path", { d: markerPath(DATA.group[rule], 19, 7, 4.5), fill: ruleLook(rule).stroke, stroke: INK })]),
  ]);
}

function drawStatus(time, chosen) {
  const shares = (rule, { signal }) => time.future(rule, signal, "mean");
  const present = QUADRANTS.filter((q) => q.signal !== "kobe_edge" || chosen.some((rule) => shares(rule, q).some((share) => share > 0)));
  figures(byId("kobe"), chosen.map((rule) => DATA.rules[rule])).forEach((figure, index) => {
    const rule = chosen[index], parts = present.map((q) => ({ ...q, amounts: shares(rule, q) }));
    const chart = yearChart(figure, time, { withPast: false, pad: 0.5, top: 1, form: "percent", height: 170, label: "Kobe quadrants by year" });
    stack(chart, time.years, parts, 1.02);
    chart.onYear((year) => (time.years.includes(year) ? parts.map((q) => `${q.name}: ${number(q.amounts[year - time.years[0]], "percent")}`) : []));
  });
  legend(byId("kobe-key"), present.map(({ name, look }) => [name, areaSample(look)]));
  drawKobePath(figures(byId("kobe-path"), ["↑ F over F_MSY: the path of the medians, with any beyond the axes at the edge"])[0], time);
}
