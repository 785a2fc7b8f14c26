// A pair of axes in SVG, and the marks that all the pictures are made of.

const INK = "#1c2430", GREY = "#566070";
const DASHES = ["", "7 3", "2 2.5", "9 3 2 3"];

// A rule's line. Its dashes and marker tell it from the others without colour.
function ruleLook(rule) {
  const place = DATA.groups.length === RULES ? rule : Math.max(together.indexOf(rule), 0);
  // Black is kept for the history.
  const colours = DATA.colours.map((colour) => (colour === "#000000" ? "#6a3d9a" : colour));
  return { stroke: colours[place % 8], "stroke-dasharray": DASHES[(place + Math.floor(place / 4)) % 4], "stroke-width": 2 };
}

function markerPath(group, x, y, radius) {
  const shape = (group + Math.floor(group / 8)) % 5, near = (v) => v.toFixed(1);
  if (!shape) return `M${near(x - radius)} ${near(y)}a${radius} ${radius} 0 1 1 0 0.01z`;
  const corners = [0, 4, 3, 4, 3][shape], turn = [0, Math.PI / 4, 0, 0, Math.PI][shape];
  return `M${sequence(corners).map((i) => turn + (2 * Math.PI * i) / corners)
    .map((angle) => `${near(x + 1.3 * radius * Math.sin(angle))} ${near(y - 1.3 * radius * Math.cos(angle))}`).join("L")}z`;
}

class Chart {
  // An axis is { range, form }. `x` may have a `title`; that of `y` belongs in the caption.
  constructor(host, { height, x, y, label, left }) {
    const width = Math.max(host.clientWidth, 200);
    for (const { range } of [x, y]) if (!(range[1] > range[0])) range[1] = range[0] + 1;
    this.top = 14;
    this.bottom = height - (x.title ? 38 : 22);
    const yTicks = ticks(...y.range, Math.max((this.bottom - this.top) / 24, 3), y.form);
    this.left = left ?? 10 + 6.6 * Math.max(...yTicks.map(([, text]) => text.length));
    this.right = width - 16;
    this.ranges = { x: x.range, y: y.range };
    const spacing = x.form === "year" ? 44 : 24 + 7 * ticks(...x.range, 5, x.form).at(-1)[1].length;
    const xTicks = ticks(...x.range, Math.min(Math.max((this.right - this.left) / spacing, 2), 12), x.form);

    this.svg = drawn("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label, class: "chart" });
    host.append(this.svg);
    for (const [value, text] of yTicks) {
      this.svg.append(drawn("path", { d: `M${this.left} ${this.y(value)}H${this.right}`, stroke: "#e3e6ea" }));
      this.text(text, this.left - 5, this.y(value) + 4, "end");
    }
    for (const [value, text] of xTicks) {
      this.svg.append(drawn("path", { d: `M${this.x(value)} ${this.bottom}v4`, stroke: GREY }));
      this.text(text, Math.min(this.x(value), width - 3.2 * text.length), this.bottom + 16, "middle");
    }
    if (x.title) this.text(x.title, (this.left + this.right) / 2, height - 5, "middle");
    // An inner svg cuts off what lies beyond the axes.
    const box = { x: this.left, y: this.top - 1, width: this.right - this.left, height: this.bottom - this.top + 2 };
    this.inside = drawn("svg", { ...box, viewBox: Object.values(box).join(" ") });
    this.svg.append(drawn("path", { d: `M${this.left} ${this.bottom}H${this.right}`, stroke: GREY }), this.inside);
  }

  x(value) {
    const [low, high] = this.ranges.x;
    return this.left + ((value - low) / (high - low)) * (this.right - this.left);
  }

  y(value) {
    const [low, high] = this.ranges.y;
    return this.bottom - Math.min((value - low) / (high - low), 100) * (this.bottom - this.top);
  }

  // Places are in pixels.
  text(words, x, y, anchor = "start", look = {}) {
    return this.svg.appendChild(drawn("text", { x, y, "text-anchor": anchor, ...look }, words));
  }

  path(d, look) {
    this.inside.append(drawn("path", { d, fill: "none", "stroke-linejoin": "round", ...look }));
  }

  point(x, y) {
    return `${this.x(x).toFixed(1)} ${this.y(y).toFixed(1)}`;
  }

  // It breaks where a value is missing. A line of one point is a dash.
  line(xs, ys, look) {
    const known = (i) => Number.isFinite(xs[i] + ys[i]);
    const steps = Array.from(ys, (y, i) => (known(i) ? `${known(i - 1) ? "L" : "M"}${this.point(xs[i], y)}` : ""));
    this.path(steps.join("") + (ys.length === 1 && known(0) ? "m-4 0h8" : ""), look);
  }

  band(xs, lows, highs, look) {
    const known = sequence(highs.length).filter((i) => Number.isFinite(lows[i] + highs[i]));
    const around = [...known.map((i) => this.point(xs[i], highs[i])), ...known.reverse().map((i) => this.point(xs[i], lows[i]))];
    if (around.length) this.path(`M${around.join("L")}z`, look);
  }

  // A bar for each x, `width` wide in the units of that axis.
  bars(xs, lows, highs, width, look) {
    const bar = (x, i) => `M${this.point(x - width / 2, lows[i])}L${this.point(x + width / 2, lows[i])}`
      + `L${this.point(x + width / 2, highs[i])}L${this.point(x - width / 2, highs[i])}z`;
    this.path(xs.map((x, i) => (highs[i] > lows[i] ? bar(x, i) : "")).join(""), look);
  }

  // `describe(x, y)` gets a place in pixels, and may give a heading and lines to show there.
  onPoint(describe) {
    this.svg.onpointermove = this.svg.onpointerdown = (event) => {
      const box = this.svg.getBoundingClientRect(), said = describe(event.clientX - box.left, event.clientY - box.top);
      said ? showTip(event, ...said) : hideTip();
    };
    this.svg.onmouseleave = hideTip;
  }

  // The same for a chart of years: `describe(year)` gives the lines.
  onYear(describe) {
    const [low, high] = this.ranges.x;
    this.onPoint((x) => {
      const year = Math.round(low + ((x - this.left) / (this.right - this.left)) * (high - low)), lines = describe(year);
      return lines.length ? [number(year, "year"), lines] : null;
    });
  }
}
