// The page of a trend. A chart is an SVG that stretches with its box, and its labels are HTML, so
// that they keep their size on any screen.
import { count, counted, moment, pricing, signed, size } from "./format.js";
import { alerts, card, el, figure, largestOf, legend, nameOf } from "./parts.js";
import { numberColumn, table, wordColumn } from "./table.js";

const DRAWN_GROUPS = 6;
const STEADY_CAUSES = { "more-keys": "more keys", "bigger-keys": "bigger keys" };
// A limit or a date that is further off than this would squeeze the data into a corner.
const FARTHEST_LIMIT = 3;
const FARTHEST_DATE = 2;

const dayOf = (ms) => moment(ms).slice(0, 10);

function svgNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// `box` has the `start` and `end` in time, and the `bottom` and `top` in bytes.
function plotOf(box, lines) {
  const place = ([ms, bytes]) => {
    const x = (100 * (ms - box.start)) / (box.end - box.start);
    const y = 100 - (100 * (bytes - box.bottom)) / (box.top - box.bottom || 1);
    return `${x.toFixed(2)},${y.toFixed(2)}`;
  };
  const draw = ({ tone, points }) =>
    svgNode("polyline", { class: tone, points: points.map(place).join(" ") });
  const attributes = { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": true };
  return svgNode("svg", attributes, ...lines.map(draw));
}

// Pointing at it, or the arrow keys, choose the point that `describe` tells of.
function lineChart(times, box, lines, describe) {
  const status = el("div.status.readout");
  const cursor = el("span.cursor");
  const plot = el("div.plot", plotOf(box, lines), cursor);
  let chosen = 0;
  const choose = (index) => {
    chosen = Math.min(Math.max(index, 0), times.length - 1);
    cursor.style.left = `${(100 * (times[chosen] - box.start)) / (box.end - box.start)}%`;
    status.replaceChildren(el("b", moment(times[chosen])), describe(chosen));
  };
  const point = (event) => {
    const { left, width } = plot.getBoundingClientRect();
    const ms = box.start + ((event.clientX - left) / width) * (box.end - box.start);
    const off = (index) => Math.abs(times[index] - ms);
    choose(times.reduce((best, _, index) => (off(index) < off(best) ? index : best), 0));
  };
  plot.tabIndex = 0;
  plot.setAttribute("role", "group");
  plot.setAttribute("aria-label", "Chart. The left and right arrow keys choose a snapshot.");
  status.setAttribute("role", "status");
  for (const event of ["pointermove", "pointerdown"]) plot.addEventListener(event, point);
  plot.addEventListener("keydown", ({ key }) =>
    choose(chosen + (key === "ArrowRight") - (key === "ArrowLeft")),
  );
  choose(times.length - 1);
  const ends = el("p.note.ends", el("span", dayOf(box.start)), el("span", dayOf(box.end)));
  return [el("p.note.scale", size(Math.round(box.top))), plot, ends, status];
}

function totalCard(trend, times) {
  const { points, maxmemory } = trend;
  const most = largestOf(points, (row) => row.bytes);
  const [start, last] = [times[0], times.at(-1)];
  const showsLimit = maxmemory > 0 && maxmemory < FARTHEST_LIMIT * most && !trend.merged;
  const latest = trend.full_between_ms?.[1] ?? 0;
  const showsDate = showsLimit && latest > last && latest - last < FARTHEST_DATE * (last - start);
  const end = showsDate ? latest : last;
  const box = { start, end, bottom: 0, top: 1.05 * Math.max(most, showsLimit ? maxmemory : 0) };
  const level = (from, to) => [from, to].map((ms) => [ms, maxmemory]);
  const lines = [
    showsLimit && { tone: "limit", points: level(start, end) },
    showsDate && { tone: "full", points: level(...trend.full_between_ms) },
    { tone: "series-0", points: points.map((row) => [row.saved_at_ms, row.bytes]) },
  ];
  const describe = (index) =>
    legend(
      [
        ["series-0", `${size(points[index].bytes)} in ${counted(points[index].keys, "key")}`],
        showsLimit && ["limit", "maxmemory"],
        showsDate && ["full", "When it is reached"],
      ].filter(Boolean),
    );
  return card("total", "Total", "All keys", lineChart(times, box, lines.filter(Boolean), describe));
}

// The fastest growers, and then the largest of the others.
function groupsCard(trend, times) {
  const steady = trend.by_prefix.filter((row) => row.steady).slice(0, DRAWN_GROUPS - 2);
  const rows = [...steady, ...trend.by_prefix.filter((row) => !row.steady)].slice(0, DRAWN_GROUPS);
  if (rows.length === 0) return null;
  const top = 1.05 * largestOf(rows, (row) => largestOf(row.bytes, (bytes) => bytes));
  const lines = rows.map((row, index) => ({
    tone: `series-${index + 1}${row.steady ? " steady" : ""}`,
    points: row.bytes.map((bytes, at) => [times[at], bytes]),
  }));
  const describe = (at) =>
    legend(
      rows.map((row, index) => [
        `series-${index + 1}`,
        nameOf(row.prefix),
        ` ${size(row.bytes[at])}`,
      ]),
    );
  const box = { start: times[0], end: times.at(-1), bottom: 0, top };
  return card("groups", "Groups", "Top groups", lineChart(times, box, lines.reverse(), describe));
}

function smallChart(row, times) {
  const top = largestOf(row.bytes, (bytes) => bytes);
  const bottom = row.bytes.reduce((least, bytes) => Math.min(least, bytes), 0.9 * top);
  const points = row.bytes.map((bytes, at) => [times[at], bytes]);
  const box = { start: times[0], end: times.at(-1), bottom, top };
  return el("div.spark", plotOf(box, [{ tone: row.steady ? "limit steady" : "calm", points }]));
}

function trendTable(trend, times) {
  if (trend.by_prefix.length === 0) return null;
  const daily = (row) => el(row.steady ? "span.up" : "span.muted", signed(size, row.bytes_per_day));
  const columns = [
    {
      title: "Prefix",
      kind: "label",
      value: (row) => row.prefix,
      show: (row) => nameOf(row.prefix),
    },
    numberColumn("Now", (row) => row.bytes.at(-1), size),
    { title: "A day", kind: "number", value: (row) => row.bytes_per_day, show: daily },
    { title: "Over time", show: (row) => smallChart(row, times) },
    wordColumn("Steady growth", (row) => STEADY_CAUSES[row.cause] ?? "", true),
    numberColumn("Keys", (row) => row.keys, count, true),
  ];
  const search = { label: "Search prefixes", text: (row) => row.prefix };
  return card("prefixes", "Prefix", "By prefix", table(trend.by_prefix, columns, search));
}

function trendFigures(trend) {
  const [first, last] = [trend.points[0], trend.points.at(-1)];
  const range = trend.full_between_ms?.map(dayOf).join(" to ");
  const pace = trend.steady ? "steady growth" : "not steady growth";
  return el(
    "dl.figures",
    figure("Memory", size(last.bytes), `from ${size(first.bytes)}`),
    figure("Keys", count(last.keys), `from ${count(first.keys)}`),
    figure("Total, a day", signed(size, trend.bytes_per_day), pace),
    range ? figure("Full around", dayOf(trend.full_at_ms), range) : null,
  );
}

export function trendPage(trend) {
  const times = trend.points.map((row) => row.saved_at_ms);
  const growers = trend.by_prefix.filter((row) => row.steady).length;
  const headline =
    growers > 0 ? `${counted(growers, "group grows", "groups grow")} steadily` : "No steady group";
  const span = `${counted(times.length, "snapshot")}, ${dayOf(times[0])} to ${dayOf(times.at(-1))}`;
  return [
    el("div.intro", el("h1", headline), el("p.muted", `${span} · ${pricing(trend)}`)),
    alerts(trend),
    el("p.leader", `${trend.text} ${trend.full_text}`),
    trendFigures(trend),
    totalCard(trend, times),
    groupsCard(trend, times),
    trendTable(trend, times),
  ];
}
