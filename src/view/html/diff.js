// The page of a diff.
import { rowCommands } from "./commands.js";
import { count, counted, percent, pricing, signed, size, snapshot } from "./format.js";
import { asideColumn, overheadNote, overheadOf } from "./memory.js";
import {
  alerts,
  bar,
  card,
  cutNote,
  el,
  figure,
  largestOf,
  nameOf,
  redactionNote,
  rowsOf,
} from "./parts.js";
import { numberColumn, table, wordColumn } from "./table.js";

const CAUSES = {
  new: "new",
  gone: "gone",
  "more-keys": "more keys",
  "bigger-keys": "bigger keys",
  "fewer-keys": "fewer keys",
  "smaller-keys": "smaller keys",
};

function change(format, number) {
  const tone = ["down", "muted", "up"][Math.sign(number) + 1];
  return el(`span.${tone}`, signed(format, number));
}

function sideLine(label, side) {
  const origin = side.source ? snapshot(side.source) : counted(side.shards, "shard");
  const details = el("span.muted", ` · ${origin} · ${pricing(side)}`);
  return el("p", el("span.side", label), nameOf(side.name), details);
}

function showsLive(diff) {
  return diff.leads_with_live === true;
}

// The field that the page leads with, and ranks by.
function diffField(diff) {
  return showsLive(diff) ? "live_bytes" : "bytes";
}

function diffFigures(diff) {
  const { old: before, new: after } = diff.total;
  const item = (label, value, format) =>
    figure(
      label,
      change(format, value(after) - value(before)),
      `${format(value(before))} → ${format(value(after))}`,
    );
  return el(
    "dl.figures",
    showsLive(diff) && item("Memory now", (sums) => sums.live_bytes, size),
    item(showsLive(diff) ? "After a restart" : "Memory", (sums) => sums.bytes, size),
    item("Keys", (sums) => sums.keys, count),
    item(
      showsLive(diff) ? "Overhead now" : "Overhead",
      (sums) => overheadOf(sums, diffField(diff)),
      size,
    ),
    before.cascade_runs + after.cascade_runs > 0 &&
      item("Cascade runs", (sums) => sums.cascade_runs, count),
  );
}

function compactCard(diff) {
  const { left_compact: left, gained_expanded: gained } = diff;
  const item = (comparison, words) => (row) =>
    el(
      "li",
      el(
        "span.saving",
        change(size, row.change_bytes),
        showsLive(diff) && el("span.note", " after a restart"),
      ),
      el("p", nameOf(row.prefix), ` has ${counted(row.keys, `${comparison} key`)} ${words}.`),
    );
  const items = [
    ...rowsOf(left).map(item("fewer", "in a compact encoding")),
    ...rowsOf(gained).map(item("more", "too large for a compact encoding")),
  ];
  if (items.length === 0) return null;
  const note = "A key that passes a limit such as hash-max-listpack-value takes far more memory.";
  const body = [el("ul.advice", items), el("p.note", note), cutNote(left), cutNote(gained)];
  return card("compact", null, "Keys that are not compact", body);
}

// A side that does not list the row leaves only the change to go by.
function overheadChange(row, field) {
  if (row.old && row.new) return overheadOf(row.new, field) - overheadOf(row.old, field);
  return row.change[field] - row.change.data_bytes;
}

// Bars grow from a shared zero: to the left for less, to the right for more.
function changeChart(rows, field, fallTone) {
  const fall = largestOf(rows, (row) => -row.change[field]);
  const rise = largestOf(rows, (row) => row.change[field]);
  const half = (bytes, most, tone) => {
    const node = bar(bytes, most, tone);
    node.style.flexGrow = most / (fall + rise || 1);
    return node;
  };
  const show = ({ change: { [field]: bytes } }) =>
    el("span.both", half(-bytes, fall, fallTone), half(bytes, rise, "rise"));
  return { title: "", kind: "chart", minor: true, show };
}

// The rest and the keyspace stay last.
function largestChangeFirst(list, field) {
  const rank = (row) => (row.keyspace ? -2 : row.rest ? -1 : Math.abs(row.change[field]));
  return [...rowsOf(list).sort((a, b) => rank(b) - rank(a)), ...list.filter((row) => row?.cut)];
}

function changeCard(diff, id, title, list, nameIn, options = {}) {
  if (rowsOf(list).length === 0) return null;
  const memory = diffField(diff);
  const changes = (field) => rowsOf(list).some((row) => row.change[field]);
  const nameOrRest = (row) => (row.keyspace ? "(keyspace)" : nameIn(row));
  const side = (bytes) => (bytes < 0 ? el("span.muted", "unlisted") : size(bytes));
  const changeIn = (label, field, show, minor) =>
    numberColumn(label, (row) => row.change[field], show, minor);
  const quiet = (format) => (number) => el(number ? "span" : "span.muted", signed(format, number));
  // Keys move from one encoding to another, so a fall in one need not be a gain.
  const isMoved = id === "encodings";
  const toned = (bytes) => (isMoved && bytes < 0 ? size(bytes) : change(size, bytes));
  const columns = [
    { title, kind: "label", value: nameOrRest, show: (row) => nameOf(String(nameOrRest(row))) },
    numberColumn("Old", (row) => row.old?.[memory] ?? -1, side, true),
    numberColumn("New", (row) => row.new?.[memory] ?? -1, side, true),
    changeIn(showsLive(diff) ? "Change now" : "Change", memory, toned, false),
    rowsOf(list).some((row) => row.cause) &&
      wordColumn("Why", (row) => CAUSES[row.cause] ?? "", true),
    rowsOf(list).some((row) => row.error_bytes > 0) &&
      numberColumn("Give or take", (row) => row.error_bytes ?? 0, size),
    changeChart(rowsOf(list), memory, isMoved ? "moved" : "fall"),
    changeIn("Keys", "keys", quiet(count), false),
    numberColumn("Overhead", (row) => overheadChange(row, memory), quiet(size), true),
    changes("overhead_bytes") &&
      changeIn(
        "Packed headers",
        "overhead_bytes",
        (bytes) => el("span.muted", signed(size, bytes)),
        true,
      ),
    changes("cascade_runs") && changeIn("Runs", "cascade_runs", quiet(count), true),
    showsLive(diff) &&
      asideColumn(
        "After a restart",
        (row) => row.change.bytes,
        (bytes) => signed(size, bytes),
      ),
  ];
  return card(
    id,
    title,
    `By ${title.toLowerCase()}`,
    table(showsLive(diff) ? largestChangeFirst(list, memory) : list, columns, options),
    options.search && overheadNote(),
    rowsOf(list).some((row) => row.keyspace) &&
      el("p.note", "(keyspace) is the tables that hold the keys, which belong to no row."),
  );
}

function diffHeadline(diff) {
  const [before, bytes] = [diff.total.old, diff.total.change].map((sums) => sums[diffField(diff)]);
  const when = showsLive(diff) ? " now" : "";
  if (bytes === 0) return el("h1", "No change", el("span.muted", ` in memory${when}`));
  const share = before > 0 ? ` (${percent(Math.abs(bytes), before)})` : "";
  const words = ` ${bytes > 0 ? "more" : "less"} memory${when}${share}`;
  return el("h1", size(Math.abs(bytes)), el("span.muted", words));
}

export function diffPage(diff) {
  const options = {
    search: { label: "Search prefixes", texts: (row) => [row.prefix] },
    details: (row) => rowCommands(diff, row),
  };
  return [
    el(
      "div.intro",
      diffHeadline(diff),
      sideLine("Old", diff.old),
      sideLine("New", diff.new),
      redactionNote(diff),
    ),
    alerts(diff),
    diff.grew_most && el("p.leader", diff.grew_most.text),
    diffFigures(diff),
    compactCard(diff),
    changeCard(diff, "prefixes", "Prefix", diff.by_prefix, (row) => row.prefix, options),
    changeCard(diff, "groups", "Group", diff.by_group, (row) => row.group),
    changeCard(
      diff,
      "encodings",
      "Encoding",
      diff.by_encoding,
      (row) => `${row.type} ${row.encoding}`,
    ),
    changeCard(diff, "types", "Type", diff.by_type, (row) => row.type),
    changeCard(diff, "databases", "Database", diff.by_db, (row) => row.db),
  ];
}
