// Ziplists and listpacks: where their bytes go, and the runs that can cascade.
import { count, counted, percent, size } from "./format.js";
import { card, cutNote, el, legend, nameOf, rowsOf } from "./parts.js";

const STRIP_ENTRIES = 64;
const FIRST_RUNS = 5;

const PACKED_PARTS = [
  ["payload_bytes", "payload", "Payload"],
  ["entry_overhead_bytes", "overhead", "Entry headers"],
  ["header_bytes", "headers", "Container headers"],
];

function split(noun, packed) {
  if (!(packed?.containers > 0)) return null;
  const segment = ([field, tone]) => {
    const node = el(`span.${tone}`);
    node.style.flexGrow = packed[field] / packed.bytes;
    return node;
  };
  const item = ([field, tone, label]) => [
    tone,
    `${label} `,
    el("b", size(packed[field])),
    el("span.muted", ` ${percent(packed[field], packed.bytes)}`),
  ];
  const amounts = `${counted(packed.entries, "entry", "entries")} · ${size(packed.bytes)}`;
  return el(
    "div.split",
    el("h3", counted(packed.containers, noun), el("span.muted", amounts)),
    el("div.stack", PACKED_PARTS.map(segment)),
    legend(PACKED_PARTS.map(item)),
  );
}

export function overheadCard(report) {
  const splits = [split("ziplist", report.ziplist), split("listpack", report.listpack)];
  const note = splits.some(Boolean)
    ? "An entry's header says how it is encoded, and how to step back over an entry."
    : "No key is held in a ziplist or listpack.";
  return card("overhead", null, "Inside ziplists and listpacks", splits, el("p.note", note));
}

function strip(run) {
  const entries = (number, tone) => Array.from({ length: number }, () => el(`span.entry.${tone}`));
  const drawn = Math.min(run.entries, STRIP_ENTRIES);
  const node = el(
    "div.strip",
    entries(Math.min(run.first_index, 3), "before"),
    entries(drawn, "risky"),
    drawn < run.entries && el("span.muted", `and ${count(run.entries - drawn)} more`),
    entries(Math.min(run.rewritten - run.entries, 1), "after"),
  );
  node.setAttribute("role", "img");
  node.setAttribute("aria-label", `${count(run.entries)} entries from index ${run.first_index}`);
  return node;
}

function runItem(run) {
  const where = [run.shard, `db ${run.db}`, `node ${run.node}`, `index ${run.first_index}`];
  const effect = [
    `${counted(run.entries, "entry", "entries")}: rewrites ${count(run.rewritten)}`,
    `grows by ${size(run.growth_bytes)} and moves ${size(run.moved_bytes)}.`,
  ].join(", ");
  const badge = el("span.badge", run.severity);
  badge.dataset.severity = run.severity;
  return el(
    "li",
    el("div.head", nameOf(run.key), badge, el("span.muted", where.filter(Boolean).join(" · "))),
    strip(run),
    el("p.note", effect, run.delete_trigger && " Deleting the element before it sets it off."),
  );
}

export function cascadeCard({ cascade }) {
  if (!(cascade?.runs > 0)) return null;
  const items = rowsOf(cascade.worst).map(runItem);
  const later = items.slice(FIRST_RUNS);
  return card(
    "cascades",
    "Cascades",
    "Worst cascade runs",
    el(
      "p.note",
      "A run is a row of ziplist entries of 250 to 253 bytes. Put a longer entry in front, ",
      "and each one's prevlen grows by 4 bytes in turn.",
    ),
    legend([
      ["before", "Entry before the run"],
      ["risky", "Entry in the run"],
      ["after", "Also rewritten"],
    ]),
    el("ol.runs", items.slice(0, FIRST_RUNS)),
    later.length > 0 &&
      el("details", el("summary", counted(later.length, "more run")), el("ol.runs", later)),
    cutNote(cascade.worst),
  );
}
