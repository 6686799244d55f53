// Ziplists and listpacks: where their bytes go, and the runs that can cascade.
import { count, counted, percent, size } from "./format.js";
import { card, cutNote, el, legend, moreButton, nameOf, rowsOf } from "./parts.js";

const STRIP_ENTRIES = 64;
const FIRST_RUNS = 5;

// Fitted to the times of HSET in docs/ziplist.md, on Redis 5.0 and 6.2.
const MOVED_BYTES_PER_MS = 45e6;
const REWRITES_PER_MS = 1e4;

const PACKED_PARTS = [
  ["payload_bytes", "payload", "Payload"],
  ["entry_overhead_bytes", "overhead", "Entries' headers"],
  ["header_bytes", "headers", "Containers' headers"],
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
  const headers = packed.entry_overhead_bytes + packed.header_bytes;
  const amounts = `${counted(packed.entries, "entry", "entries")} · ${size(packed.bytes)}`;
  return el(
    "div.split",
    el("h3", counted(packed.containers, noun), el("span.muted", amounts)),
    el("div.stack", PACKED_PARTS.map(segment)),
    legend(PACKED_PARTS.map(item)),
    el(
      "p",
      "An entry's header takes ",
      el("b", `${(packed.entry_overhead_bytes / (packed.entries || 1)).toFixed(1)} bytes`),
      ` on average. Both kinds of header together, the packed headers, are ${size(headers)}.`,
    ),
  );
}

export function overheadCard(report) {
  const ziplists = report.has_ziplists ? split("ziplist", report.ziplist) : null;
  const listpacks = split("listpack", report.listpack);
  if (!ziplists && !listpacks) return null;
  const names = [ziplists && "ziplists", listpacks && "listpacks"].filter(Boolean).join(" and ");
  const note = "An entry's header says how it is encoded, and how to step back over an entry.";
  return card(
    "overhead",
    null,
    `Inside the dump's ${names}`,
    ziplists,
    listpacks,
    el("p.note", note),
  );
}

function stallOf(run) {
  const ms = run.moved_bytes / MOVED_BYTES_PER_MS + run.rewritten / REWRITES_PER_MS;
  if (ms < 0.1) return "under 0.1 ms";
  const rough = Number(ms.toPrecision(1));
  return rough < 1000 ? `about ${rough} ms` : `about ${count(rough / 1000)} s`;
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

function runItem(run, index) {
  const where = [run.shard, `db ${run.db}`, `node ${run.node}`, `index ${run.first_index}`];
  const effect = [
    `${counted(run.entries, "entry", "entries")}: rewrites ${count(run.rewritten)}`,
    `grows by ${size(run.growth_bytes)} and moves ${size(run.moved_bytes)}`,
    `which stalls the server for ${stallOf(run)}.`,
  ].join(", ");
  const badge = el("span.badge", run.severity);
  badge.dataset.severity = run.severity;
  return el(
    index < FIRST_RUNS ? "li" : "li.later",
    el("div.head", nameOf(run.key), badge, el("span.muted", where.filter(Boolean).join(" · "))),
    strip(run),
    el("p.note", effect, run.delete_trigger && " Deleting the element before it sets it off."),
  );
}

function cascadeCure(runs) {
  const cure =
    "To be rid of runs, keep neighbouring strings out of the range of 247 to 250 bytes, or upgrade: " +
    "Redis 6.2 moves far less than older servers, and Redis 7.0 and Valkey cannot cascade at all.";
  const isHarmless = runs.every((run) => ["none", "low"].includes(run.severity));
  return el("p", isHarmless && runs.length > 0 && el("b", "These need no action. "), cure);
}

export function cascadeCard({ cascade }) {
  if (!(cascade?.runs > 0)) return null;
  const runs = rowsOf(cascade.worst);
  const list = el("ol.runs", runs.map(runItem));
  return card(
    "cascades",
    "Cascades",
    "Worst cascade runs",
    cascadeCure(runs),
    el(
      "p.note",
      "Each ziplist entry starts with its prevlen: the length of the entry before it, in 1 byte up ",
      "to 253 and in 5 bytes above. A run is a row of entries of 250 to 253 bytes. Put a longer ",
      "entry in front, and each prevlen grows by 4 bytes in turn, in one command. A run is low if ",
      "that moves under 1 MiB, medium under 100 MiB, and high above.",
    ),
    legend([
      ["before", "Entry before the run"],
      ["risky", "Entry in the run"],
      ["after", "Also rewritten"],
    ]),
    list,
    runs.length > FIRST_RUNS && moreButton(list, () => runs.length),
    cutNote(cascade.worst),
  );
}
