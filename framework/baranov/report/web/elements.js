// Making parts of the page. Users' text enters as text alone, and never as HTML.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function drawn(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function fill(select, options, chosen) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
  return select;
}

// Fills `host` with a figure for each title. All are in place before any is measured.
function figures(host, titles) {
  const made = titles.map((title) => element("figure", {}, element("figcaption", {}, title)));
  host.replaceChildren(...made);
  return made;
}

// Each entry is a text and the shapes of its sample, which are drawn in a box of 26 by 14.
function legend(host, entries) {
  host.replaceChildren(...entries.map(([text, ...shapes]) =>
    element("span", {}, drawn("svg", { width: 26, height: 14, "aria-hidden": true }, ...shapes), text)));
}

const lineSample = (look) => drawn("path", { d: "M0 7H26", ...look });
const areaSample = (look) => drawn("rect", { width: 26, height: 14, ...look });

function showTip(event, heading, lines) {
  const tip = byId("tip");
  tip.replaceChildren(element("strong", {}, heading), `\n${lines.join("\n")}`);
  tip.hidden = false;
  tip.style.left = "0";
  const right = event.clientX + 14, fits = right + tip.offsetWidth < document.documentElement.clientWidth;
  tip.style.left = `${fits ? right : Math.max(event.clientX - 14 - tip.offsetWidth, 0)}px`;
  tip.style.top = `${Math.max(event.clientY - tip.offsetHeight - 8, 0)}px`;
}

const hideTip = () => (byId("tip").hidden = true);

// A name such as growth=slow may be broken after its sign.
const breakable = (name) => name.split(/(?<==)/).flatMap((piece) => [piece, element("wbr")]);

// The pixels that a column needs, so as not to break any of these words.
function roomFor(host, texts) {
  const pen = element("canvas").getContext("2d"), { fontSize, fontFamily } = getComputedStyle(host);
  pen.font = `bold ${parseFloat(fontSize) * (window.innerWidth > 600 ? 0.84 : 0.76)}px ${fontFamily}`;
  const words = texts.flatMap((text) => text.split(/\s|(?<=[=-])/));
  return Math.min(13 + extent(words.map((word) => pen.measureText(word).width))[1], 140);
}

// A table too wide for the page goes on below, so that no column is hidden.
// `part(columns)` makes one table, and `texts` are the longest that a column must hold.
function inParts(host, columns, texts, part) {
  const least = roomFor(host, texts);
  const width = Math.max(host.clientWidth, 200), names = Math.min(Math.max((DATA.few ? 0.16 : 0.22) * width, 92), 220);
  const parts = Math.ceil(columns.length / Math.max(Math.floor((width - names) / least), 1));
  const each = Math.ceil(columns.length / parts), column = Math.min((width - names) / each, 200);
  const tables = sequence(parts).map((i) => columns.slice(i * each, (i + 1) * each)).filter((some) => some.length).map((some) => {
    const table = part(some);
    table.prepend(element("colgroup", {}, element("col", { style: `width: ${names}px` })));
    table.style.width = `${Math.floor(names + some.length * column)}px`;
    return table;
  });
  host.replaceChildren(...tables);
}
