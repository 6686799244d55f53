// A row's figures for memory. `bytes` is after a restart, and `live_bytes` is in the server that
// saved the dump. Older reports, and some tables, have only the first.
import { count, percent, size } from "./format.js";
import { bar, el, largestOf, rowsOf } from "./parts.js";
import { numberColumn, table } from "./table.js";

export function liveDiffers({ bytes, live_bytes: live = bytes }) {
  return Math.abs(live - bytes) > bytes / 100;
}

// The field that these rows are shown and ranked by.
export function memoryField(report, rows) {
  return report.leads_with_live && rows.every((row) => "live_bytes" in row)
    ? "live_bytes"
    : "bytes";
}

// For the title of figures that have no live form, on a page that leads with it.
export function afterRestart(report) {
  return report.leads_with_live ? ", after a restart" : "";
}

// Numbers are held in less room than their digits, so data can be longer than its memory.
export function overheadOf(sums, field = "bytes") {
  return Math.max(0, sums[field] - sums.data_bytes);
}

export function overheadNote() {
  return el(
    "p.note",
    "Overhead is the memory that is not data: key names, headers, pointers and spare room. ",
    "A dash means that the data is held in less room than its text, as numbers are.",
  );
}

// The title of a column of this field.
export function memoryTitle(report, field) {
  if (!report.leads_with_live) return "Memory";
  return field === "live_bytes" ? "Now" : "After a restart";
}

// The figure that a table does not lead with. It comes last, apart from those that follow from the
// other.
export function asideColumn(title, value, format = size) {
  return numberColumn(title, value, (bytes) => el("span.muted", format(bytes)));
}

// `first` is the column that names a row, and `more` come after the usual ones.
export function sumsTable(report, list, first, more = [], options = {}) {
  const rows = rowsOf(list);
  const field = memoryField(report, rows);
  const now = field === "live_bytes" ? " now" : "";
  const largest = largestOf(rows, (row) => row[field]);
  const share = (bytes) => percent(bytes, report.total[field]);
  const overhead = (row) => overheadOf(row, field) / (row[field] || 1);
  const columns = [
    { kind: "label", ...first },
    numberColumn("Keys", (row) => row.keys, count),
    numberColumn(memoryTitle(report, field), (row) => row[field], size),
    rows.every((row) => "data_bytes" in row) &&
      numberColumn(`Overhead${now}`, overhead, (part) =>
        part ? `${Math.round(100 * part)}%` : "–",
      ),
    numberColumn("Share", (row) => row[field], share, true),
    { title: "", kind: "chart", minor: true, show: (row) => bar(row[field], largest) },
    ...more,
    field === "live_bytes" && asideColumn("After a restart", (row) => row.bytes),
  ];
  const byLive = (a, b) => Boolean(a.rest) - Boolean(b.rest) || b[field] - a[field];
  const marks = list.filter((row) => row?.cut);
  return table(field === "bytes" ? list : [...rows.sort(byLive), ...marks], columns, options);
}
