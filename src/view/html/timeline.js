// The memory that expiry will free, from the moment of the save on. The steps grow from a minute
// to months. Each column is all that is free by the end of its step, and its top is that step's own.
import { count, counted, moment, percent, size } from "./format.js";
import { afterRestart } from "./memory.js";
import { button, card, el, legend, rowsOf } from "./parts.js";
import { numberColumn, table } from "./table.js";

const TIME_UNITS = [
  ["year", 525600, "y"],
  ["day", 1440, "d"],
  ["hour", 60, "h"],
  ["minute", 1, "m"],
];
const FEWEST_STEPS = 8;
const FIRST_PEAKS = 5;
const LEAST_PEAK_KEYS = 100;

function timeSpan(minutes) {
  const [unit, length, letter] = TIME_UNITS.find((row) => minutes % row[1] === 0) ?? TIME_UNITS[3];
  return { words: counted(minutes / length, unit), short: `${minutes / length}${letter}` };
}

function stepsOf(timeline) {
  let freed = 0;
  const steps = timeline.map((row, index) => {
    freed += row.bytes;
    const next = timeline[index + 1];
    return { ...row, freed, end: next && timeSpan(next.from_minute) };
  });
  return steps.slice(0, Math.max(FEWEST_STEPS, steps.findLastIndex((step) => step.keys > 0) + 1));
}

function describeStep(step, total) {
  const when = step.end ? `Within ${step.end.words}` : "In the end";
  const start = step.from_minute > 0 ? timeSpan(step.from_minute).words : "the save";
  const own =
    step.keys > 0 ? ` From ${start} on: ${size(step.bytes)} in ${counted(step.keys, "key")}.` : "";
  return `${when}, expiry frees ${size(step.freed)}, ${percent(step.freed, total)} of memory.${own}`;
}

function timelineChart(steps, total) {
  const most = steps.at(-1).freed;
  const status = el("p.status");
  const tell = (step) => status.replaceChildren(describeStep(step, total));
  const part = (tone, bytes) => {
    const node = el(`span.${tone}`);
    node.style.height = bytes > 0 ? `max(1px, ${(100 * bytes) / most}%)` : "0";
    return node;
  };
  const column = (step) => {
    const stack = el(
      "span.pile",
      part("payload", step.bytes),
      part("earlier", step.freed - step.bytes),
    );
    const node = button(
      "button.step",
      () => tell(step),
      stack,
      el("span.tick", step.end?.short ?? "later"),
    );
    node.setAttribute("aria-label", describeStep(step, total));
    for (const event of ["pointerover", "focus"]) node.addEventListener(event, () => tell(step));
    return node;
  };
  tell(steps.reduce((best, step) => (step.bytes > best.bytes ? step : best)));
  return [
    el("p.note.scale", size(most)),
    el("div.timeline", steps.map(column)),
    legend([
      ["payload", "Freed in this step"],
      ["earlier", "Freed earlier"],
    ]),
    status,
  ];
}

function peakTable(peaks) {
  const columns = [
    { title: "Minute", value: (row) => row.at_ms, show: (row) => moment(row.at_ms) ?? "far off" },
    numberColumn("Keys", (row) => row.keys, count),
    numberColumn("Memory", (row) => row.bytes, size),
  ];
  return [el("h3", "Minutes in which most keys expire"), ...table(peaks, columns)];
}

export function timelineCard(report) {
  const steps = stepsOf(rowsOf(report.expiry_timeline));
  const hasChart = steps.at(-1)?.freed > 0;
  const isPeak = (row) => row.keys >= (hasChart ? LEAST_PEAK_KEYS : 1);
  const peaks = rowsOf(report.expiry_peaks).slice(0, FIRST_PEAKS).filter(isPeak);
  if (!hasChart && peaks.length === 0) return null;
  const note =
    "Time counts from the save. New keys, and times to live that are renewed, are not shown.";
  return card(
    "timeline",
    "Expiry",
    `Memory that expiry will free${afterRestart(report)}`,
    hasChart && [...timelineChart(steps, report.total.bytes), el("p.note", note)],
    peaks.length > 0 && peakTable(peaks),
  );
}
