// The page of a report, merged or not.
import { count, counted, duration, moment, percent, pricing, size, snapshot } from "./format.js";
import { cascadeCard, overheadCard } from "./packed.js";
import { alerts, bar, card, cutNote, el, figure, largestOf, nameOf, rowsOf } from "./parts.js";
import { numberColumn, table, wordColumn } from "./table.js";
import { treemap } from "./treemap.js";

const RANKINGS = {
  length: "Longest keys",
  overhead: "Keys with the most overhead",
  lfu: "Most used keys",
  idle: "Keys idle for longest",
};

function shardCount({ shards }) {
  return rowsOf(shards).length + (shards?.at(-1)?.cut ?? 0);
}

function reportFigures({ total, cascade, ziplist, listpack }) {
  const lasting = total.bytes - total.keyspace_bytes - total.expiring_bytes;
  const packed = (ziplist?.bytes ?? 0) + (listpack?.bytes ?? 0);
  const runs = `in ${counted(cascade.keys, "key")}, longest ${count(cascade.longest_run)}`;
  return el(
    "dl.figures",
    figure("Data", size(total.data_bytes), `${percent(total.data_bytes, total.bytes)} of memory`),
    figure("No time to live", size(lasting), counted(total.keys - total.expiring_keys, "key")),
    figure(
      "Overhead",
      size(total.overhead_bytes),
      `${percent(total.overhead_bytes, packed)} of packed bytes`,
    ),
    figure("Cascade runs", count(cascade.runs), cascade.runs > 0 ? runs : "none found"),
  );
}

function adviceCard({ advice }) {
  const item = (row) =>
    el(
      "li",
      el(
        `span.saving.${row.saves_bytes > 0 ? "down" : "muted"}`,
        row.saves_bytes
          ? [row.saves_bytes > 0 ? "saves " : "costs ", size(Math.abs(row.saves_bytes))]
          : "note",
      ),
      el("p", row.text, " ", row.flags?.length > 0 && el("code", row.flags.join(" "))),
    );
  const items = rowsOf(advice).map(item);
  if (items.length === 0) return null;
  return card("advice", "Advice", "Advice", el("ul.advice", items), cutNote(advice));
}

// `first` names the row; `more` are further columns.
function sumsTable(report, list, first, more = [], search = null) {
  const largest = largestOf(rowsOf(list), (row) => row.bytes);
  const share = (bytes) => percent(bytes, report.total.bytes);
  const columns = [
    { kind: "label", ...first },
    numberColumn("Keys", (row) => row.keys, count),
    numberColumn("Memory", (row) => row.bytes, size),
    numberColumn("Share", (row) => row.bytes, share, true),
    { title: "", kind: "chart", show: (row) => bar(row.bytes, largest) },
    ...more,
  ];
  return table(list, columns, search);
}

function shardCard(report) {
  if (!report.shards) return null;
  const name = {
    title: "Shard",
    value: (row) => row.name,
    show: (row) => [nameOf(row.name), !row.complete && el("span.badge.grave", "incomplete")],
  };
  const skew = numberColumn(
    "Of the mean",
    (row) => row.percent_of_mean,
    (n) => `${count(n)}%`,
  );
  return card("shards", "Shards", "Shards", sumsTable(report, report.shards, name, [skew]));
}

function prefixCard(report) {
  const name = { title: "Prefix", value: (row) => row.prefix, show: (row) => nameOf(row.prefix) };
  const more = [
    numberColumn("Per key", (row) => Math.round(row.bytes / row.keys), size, true),
    numberColumn(
      "With a TTL",
      (row) => row.expiring_keys / row.keys,
      (n) => percent(n, 1),
      true,
    ),
  ];
  const search = { label: "Search prefixes", text: (row) => row.prefix };
  const rows = sumsTable(report, report.by_prefix, name, more, search);
  return card("prefixes", "Prefixes", "By prefix", rows);
}

function groupCards(report) {
  const type = wordColumn("Type", (row) => row.type);
  const database = wordColumn("Database", (row) => row.db);
  const encoding = {
    title: "Encoding",
    value: (row) => `${row.type} ${row.encoding}`,
    show: (row) => [el("span.muted", row.type, " "), row.encoding],
  };
  const times = rowsOf(report.expiry).filter((row) => row.keys > 0);
  const time = { title: "When saved", value: (row) => times.indexOf(row), show: (row) => row.ttl };
  const group = (id, link, title, list, first) =>
    card(id, link, title, sumsTable(report, list, first));
  return el(
    "div.columns",
    group("encodings", "Types", "By encoding", report.by_encoding, encoding),
    group("types", null, "By type", report.by_type, type),
    rowsOf(report.by_db).length > 1 &&
      group("databases", null, "By database", report.by_db, database),
    group("expiry", "Expiry", "Time to live", times, time),
    overheadCard(report),
  );
}

function expiryColumn({ source }) {
  const show = ({ expires_at_ms: at }) => {
    if (at === null) return el("span.muted", "never");
    if (!source?.saved_at_ms) return moment(at) ?? count(at);
    return at < source.saved_at_ms ? "expired" : `in ${duration((at - source.saved_at_ms) / 1000)}`;
  };
  const value = (row) => row.expires_at_ms ?? Infinity;
  return { title: "Expires", kind: "number", minor: true, value, show };
}

function keyCard(report) {
  const keys = rowsOf(report.top_keys);
  if (keys.length === 0) return null;
  const has = (field) => keys.some((row) => field in row);
  const largest = largestOf(keys, (row) => row.bytes);
  const columns = [
    { title: "Key", kind: "label", value: (row) => row.key, show: (row) => nameOf(row.key) },
    has("shard") && { ...wordColumn("Shard", (row) => row.shard, true), kind: "label" },
    rowsOf(report.by_db).length > 1 && numberColumn("DB", (row) => row.db, String, true),
    wordColumn("Type", (row) => row.type),
    wordColumn("Encoding", (row) => row.encoding, true),
    numberColumn("Length", (row) => row.length, count, true),
    numberColumn("Overhead", (row) => row.overhead_bytes, size, true),
    has("lfu_counter") && numberColumn("LFU", (row) => row.lfu_counter ?? -1, orDash(count)),
    has("idle_seconds") && numberColumn("Idle", (row) => row.idle_seconds ?? -1, orDash(duration)),
    expiryColumn(report),
    numberColumn("Memory", (row) => row.bytes, size),
    { title: "", kind: "chart", minor: true, show: (row) => bar(row.bytes, largest) },
  ];
  const text = (row) => [row.key, row.type, row.encoding, row.shard].join("\n");
  const rows = table(report.top_keys, columns, { label: "Search these keys", text });
  return card("keys", "Keys", RANKINGS[report.options?.top_by] ?? "Largest keys", rows);
}

function orDash(format) {
  return (number) => (number < 0 ? "–" : format(number));
}

function modelCard({ model, total, source, live_server: live }) {
  const facts = [
    ...rowsOf(model?.assumptions),
    total.keyspace_bytes > 0 &&
      `The total includes ${size(total.keyspace_bytes)} of top-level tables, which belong to no key.`,
    Number.isFinite(live?.gap_bytes) &&
      `The server counted ${size(live.used_memory)} when it saved. That includes what no dump ` +
        `holds: ${rowsOf(live.not_in_a_dump).join("; ")}.`,
    source && `Checksum: ${source.checksum}.`,
  ];
  const items = facts.filter(Boolean).map((fact) => el("li", fact));
  return card("model", null, "What the figures assume", el("ul.facts", items));
}

function emptyCard({ filters, complete }) {
  let reason = filters?.length > 0 ? "No key passes the filters." : "This dump holds no keys.";
  if (!complete) reason = "No key was counted before the damage.";
  return el("section.card.empty", el("h2", "Nothing to show"), el("p.muted", reason));
}

function reportBody(report) {
  return [
    reportFigures(report),
    adviceCard(report),
    card("map", "Map", "Where the memory is", treemap(report.branches, report.total.bytes)),
    shardCard(report),
    prefixCard(report),
    groupCards(report),
    keyCard(report),
    cascadeCard(report),
  ];
}

export function reportPage(report) {
  const { total } = report;
  const origin = report.shards ? counted(shardCount(report), "shard") : snapshot(report.source);
  return [
    el(
      "div.intro",
      el("h1", size(total.bytes), el("span.muted", ` in ${counted(total.keys, "key")}`)),
      el("p.muted", `${origin} · ${pricing(report)}`),
    ),
    alerts(report),
    ...(total.keys > 0 ? reportBody(report) : [emptyCard(report)]),
    modelCard(report),
  ];
}
