// The trade-off plot. A canvas draws tens of thousands of points in a moment.

function marker(pen, group, x, y, radius) {
  const shape = (group + Math.floor(group / 8)) % 5;
  const corners = [0, 4, 3, 4, 3][shape], turn = [0, Math.PI / 4, 0, 0, Math.PI][shape];
  pen.beginPath();
  if (!corners) pen.arc(x, y, radius, 0, 2 * Math.PI);
  for (let i = 0; i < corners; i++) {
    const angle = turn + (2 * Math.PI * i) / corners;
    pen.lineTo(x + 1.3 * radius * Math.sin(angle), y - 1.3 * radius * Math.cos(angle));
  }
  pen.fill();
}

function scale(numbers, from, to, { year }) {
  let low = Infinity, high = -Infinity;
  for (const v of numbers) if (!Number.isNaN(v)) [low, high] = [Math.min(low, v), Math.max(high, v)];
  if (low > high) [low, high] = [0, 1];
  const margin = 0.05 * (high - low || (year ? 20 : Math.abs(high)) || 1);
  [low, high] = [low - margin, high + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = power * [1, 2, 5, 10].find((m) => (high - low) / (m * power) <= 9);
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push(i * step + 0);
  const digits = Math.min(Math.max(-Math.floor(Math.log10(step) + 1e-9), 0), 20);
  const text = (v) => v.toLocaleString("en-US", { useGrouping: !year, minimumFractionDigits: digits, maximumFractionDigits: digits });
  return { at: (v) => from + ((v - low) / (high - low)) * (to - from), ticks, text };
}

function axisTitle(pen, metric, x, y, room) {
  pen.fillText(DATA.metrics[metric].title, x, y, room);
  pen.fillStyle = "#566070";
  pen.fillText(metricNote(DATA.metrics[metric]), x, y + 16, room);
  pen.fillStyle = "#1c2430";
}

// Returns the function that finds the rule nearest to a place on the canvas.
function drawChart(canvas, { x, y, xs, ys, rules, front, view }) {
  const width = canvas.clientWidth, height = canvas.clientHeight, ratio = window.devicePixelRatio || 1;
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = "13px system-ui, sans-serif";
  const [xErrors, yErrors] = [x, y].map((m) => errors(m, view));
  const reach = (means, bars) => [...means, ...Array.from(bars).flatMap((e, r) => [means[r] - e, means[r] + e])];
  const bottom = height - 62, up = scale(reach(ys, yErrors), bottom, 8, DATA.metrics[y]);
  const left = 50 + Math.max(...up.ticks.map((t) => pen.measureText(up.text(t)).width));
  const across = scale(reach(xs, xErrors), left, width - 30, DATA.metrics[x]);
  const line = (points) => {
    pen.beginPath();
    for (const point of points) pen.lineTo(...point);
    pen.stroke();
  };

  [pen.strokeStyle, pen.fillStyle, pen.textBaseline, pen.textAlign] = ["#e3e6ea", "#1c2430", "middle", "right"];
  for (const t of up.ticks) {
    line([[left, up.at(t)], [width - 30, up.at(t)]]);
    pen.fillText(up.text(t), left - 6, up.at(t));
  }
  pen.textAlign = "center";
  for (const t of across.ticks) {
    line([[across.at(t), 8], [across.at(t), bottom]]);
    pen.fillText(across.text(t), across.at(t), bottom + 14);
  }
  axisTitle(pen, x, (left + width) / 2, height - 26, width - left);
  pen.save();
  pen.rotate(-Math.PI / 2);
  axisTitle(pen, y, -bottom / 2, 10, bottom);
  pen.restore();

  const place = (r) => [across.at(xs[r]), up.at(ys[r])];
  const radius = RULES <= 50 ? 7 : RULES <= 500 ? 4 : 2.2, kept = new Set(rules);
  pen.strokeStyle = "#9aa1aa";
  for (const r of ERRORS.length ? rules : []) {
    line([-1, 1].map((side) => [across.at(xs[r] + side * xErrors[r]), up.at(ys[r])]));
    line([-1, 1].map((side) => [across.at(xs[r]), up.at(ys[r] + side * yErrors[r])]));
  }
  pen.fillStyle = "#d5d8dc";
  for (let r = 0; r < RULES; r++) if (!kept.has(r)) marker(pen, DATA.group[r], ...place(r), radius);
  pen.globalAlpha = RULES <= 50 ? 1 : 0.7;
  for (const r of rules) {
    pen.fillStyle = DATA.colours[DATA.group[r] % 8];
    marker(pen, DATA.group[r], ...place(r), radius);
  }
  [pen.globalAlpha, pen.strokeStyle] = [1, "#333"];
  for (const r of front) {
    pen.beginPath();
    pen.arc(...place(r), radius * 1.6, 0, 2 * Math.PI);
    pen.stroke();
  }
  pen.setLineDash([5, 4]);
  line(front.map(place));

  const nearest = (px, py) => {
    let best = -1, least = 20;
    for (let r = 0; r < RULES; r++) {
      const [rx, ry] = place(r), distance = Math.hypot(rx - px, ry - py) + (kept.has(r) ? 0 : 4);
      if (distance < least) [best, least] = [r, distance];
    }
    return best;
  };
  return { place, nearest };
}
