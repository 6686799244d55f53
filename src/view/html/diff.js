// The page of a diff.
import { count, counted, percent, pricing, signed, size, snapshot } from "./format.js";
import { alerts, bar, card, cutNote, el, figure, largestOf, nameOf, rowsOf } from "./parts.js";
import { numberColumn, table } from "./table.js";

function change(format, number) {
  const tone = ["down", "muted", "up"][Math.sign(number) + 1];
  return el(`span.${tone}`, signed(format, number));
}

function sideLine(label, side) {
  const origin = side.source ? snapshot(side.source) : counted(side.shards, "shard");
  const facts = el("span.muted", ` · ${origin} · ${pricing(side)}`);
  return el("p", el("span.side", label), nameOf(side.name), facts);
}

function diffFigures({ total }) {
  const item = (label, field, format) =>
    figure(
      label,
      change(format, total.change[field]),
      `${format(total.old[field])} → ${format(total.new[field])}`,
    );
  return el(
    "dl.figures",
    item("Memory", "bytes", size),
    item("Keys", "keys", count),
    item("Overhead", "overhead_bytes", size),
    item("Cascade runs", "cascade_runs", count),
  );
}

function compactCard({ left_compact: list }) {
  const item = (row) =>
    el(
      "li",
      el("span.saving", change(size, row.change_bytes)),
      el("p", nameOf(row.prefix), ` has ${counted(row.keys, "key")} fewer in a compact encoding.`),
    );
  const items = rowsOf(list).map(item);
  if (items.length === 0) return null;
  const note = "A key that passes a limit such as hash-max-listpack-value takes far more memory.";
  const body = [el("ul.advice", items), el("p.note", note), cutNote(list)];
  return card("compact", null, "Keys that left a compact encoding", body);
}

// Bars grow from a shared zero: to the left for less, to the right for more.
function changeChart(rows) {
  const fall = largestOf(rows, (row) => -row.change.bytes);
  const rise = largestOf(rows, (row) => row.change.bytes);
  const half = (bytes, most, tone) => {
    const node = bar(bytes, most, tone);
    node.style.flexGrow = most / (fall + rise || 1);
    return node;
  };
  const show = ({ change: { bytes } }) =>
    el("span.both", half(-bytes, fall, "fall"), half(bytes, rise, "rise"));
  return { title: "", kind: "chart", show };
}

function changeCard(id, title, list, nameIn, search = null) {
  if (rowsOf(list).length === 0) return null;
  const nameOrRest = (row) => (row.keyspace ? "(keyspace)" : nameIn(row));
  const side = (bytes) => (bytes < 0 ? el("span.muted", "unlisted") : size(bytes));
  const changeIn = (label, field, show, minor) =>
    numberColumn(label, (row) => row.change[field], show, minor);
  const quiet = (format) => (number) => el(number ? "span" : "span.muted", signed(format, number));
  const columns = [
    { title, kind: "label", value: nameOrRest, show: (row) => nameOf(String(nameOrRest(row))) },
    numberColumn("Old", (row) => row.old?.bytes ?? -1, side, true),
    numberColumn("New", (row) => row.new?.bytes ?? -1, side, true),
    changeIn("Change", "bytes", (bytes) => change(size, bytes), false),
    rowsOf(list).some((row) => row.error_bytes > 0) &&
      numberColumn("Give or take", (row) => row.error_bytes ?? 0, size),
    changeChart(rowsOf(list)),
    changeIn("Keys", "keys", quiet(count), false),
    changeIn("Overhead", "overhead_bytes", quiet(size), true),
    changeIn("Runs", "cascade_runs", quiet(count), true),
  ];
  return card(id, title, `By ${title.toLowerCase()}`, table(list, columns, search));
}

function diffHeadline({ old: before, change: { bytes } }) {
  if (bytes === 0) return el("h1", "No change", el("span.muted", " in memory"));
  const share = before.bytes > 0 ? ` (${percent(Math.abs(bytes), before.bytes)})` : "";
  const words = ` ${bytes > 0 ? "more" : "less"} memory${share}`;
  return el("h1", size(Math.abs(bytes)), el("span.muted", words));
}

export function diffPage(diff) {
  const search = { label: "Search prefixes", text: (row) => row.prefix };
  return [
    el("div.intro", diffHeadline(diff.total), sideLine("Old", diff.old), sideLine("New", diff.new)),
    alerts(diff),
    diffFigures(diff),
    compactCard(diff),
    changeCard("prefixes", "Prefix", diff.by_prefix, (row) => row.prefix, search),
    changeCard("encodings", "Encoding", diff.by_encoding, (row) => `${row.type} ${row.encoding}`),
    changeCard("types", "Type", diff.by_type, (row) => row.type),
    changeCard("databases", "Database", diff.by_db, (row) => row.db),
  ];
}
