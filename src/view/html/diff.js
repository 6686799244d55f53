// The page of a diff.
import { count, counted, percent, pricing, signed, size, snapshot } from "./format.js";
import { overheadNote, overheadOf } from "./memory.js";
import { alerts, bar, card, cutNote, el, figure, largestOf, nameOf, rowsOf } from "./parts.js";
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
    showsLive(diff) && item("In the running server", (sums) => sums.live_bytes, size),
    item(showsLive(diff) ? "After a restart" : "Memory", (sums) => sums.bytes, size),
    item("Keys", (sums) => sums.keys, count),
    item("Overhead", overheadOf, size),
    item("Cascade runs", (sums) => sums.cascade_runs, count),
  );
}

function compactCard({ left_compact: left, gained_expanded: gained }) {
  const item = (comparison, words) => (row) =>
    el(
      "li",
      el("span.saving", change(size, row.change_bytes)),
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
function overheadChange(row) {
  if (row.old && row.new) return overheadOf(row.new) - overheadOf(row.old);
  return row.change.bytes - row.change.data_bytes;
}

// Bars grow from a shared zero: to the left for less, to the right for more.
function changeChart(rows, fallTone) {
  const fall = largestOf(rows, (row) => -row.change.bytes);
  const rise = largestOf(rows, (row) => row.change.bytes);
  const half = (bytes, most, tone) => {
    const node = bar(bytes, most, tone);
    node.style.flexGrow = most / (fall + rise || 1);
    return node;
  };
  const show = ({ change: { bytes } }) =>
    el("span.both", half(-bytes, fall, fallTone), half(bytes, rise, "rise"));
  return { title: "", kind: "chart", show };
}

function changeCard(diff, id, title, list, nameIn, search = null) {
  if (rowsOf(list).length === 0) return null;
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
    numberColumn("Old", (row) => row.old?.bytes ?? -1, side, true),
    numberColumn("New", (row) => row.new?.bytes ?? -1, side, true),
    changeIn("Change", "bytes", toned, false),
    showsLive(diff) && changeIn("While running", "live_bytes", toned, true),
    rowsOf(list).some((row) => row.cause) &&
      wordColumn("Why", (row) => CAUSES[row.cause] ?? "", true),
    rowsOf(list).some((row) => row.error_bytes > 0) &&
      numberColumn("Give or take", (row) => row.error_bytes ?? 0, size),
    changeChart(rowsOf(list), isMoved ? "moved" : "fall"),
    changeIn("Keys", "keys", quiet(count), false),
    numberColumn("Overhead", overheadChange, quiet(size), true),
    changeIn(
      "Entry headers",
      "overhead_bytes",
      (bytes) => el("span.muted", signed(size, bytes)),
      true,
    ),
    changeIn("Runs", "cascade_runs", quiet(count), true),
  ];
  return card(
    id,
    title,
    `By ${title.toLowerCase()}`,
    table(list, columns, search),
    search && overheadNote(),
  );
}

function diffHeadline(diff) {
  const [before, { bytes }] = [diff.total.old, diff.total.change];
  const when = showsLive(diff) ? " after a restart" : "";
  if (bytes === 0) return el("h1", "No change", el("span.muted", ` in memory${when}`));
  const share = before.bytes > 0 ? ` (${percent(Math.abs(bytes), before.bytes)})` : "";
  const words = ` ${bytes > 0 ? "more" : "less"} memory${when}${share}`;
  return el("h1", size(Math.abs(bytes)), el("span.muted", words));
}

export function diffPage(diff) {
  const search = { label: "Search prefixes", text: (row) => row.prefix };
  return [
    el("div.intro", diffHeadline(diff), sideLine("Old", diff.old), sideLine("New", diff.new)),
    alerts(diff),
    diff.grew_most && el("p.leader", diff.grew_most.text),
    diffFigures(diff),
    compactCard(diff),
    changeCard(diff, "prefixes", "Prefix", diff.by_prefix, (row) => row.prefix, search),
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
