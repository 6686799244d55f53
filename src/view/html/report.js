// The page of a report, merged or not.
import { command, prose, rowCommands } from "./commands.js";
import { count, counted, duration, moment, percent, pricing, size, snapshot } from "./format.js";
import {
  afterRestart,
  asideColumn,
  liveDiffers,
  memoryField,
  memoryTitle,
  overheadNote,
  overheadOf,
  sumsTable,
} from "./memory.js";
import { cascadeCard, overheadCard } from "./packed.js";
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
  textOf,
} from "./parts.js";
import { headroomFigure, residentFigure, serverCard } from "./server.js";
import { numberColumn, table, wordColumn } from "./table.js";
import { timelineCard } from "./timeline.js";
import { treemap } from "./treemap.js";

const RANKINGS = {
  length: "Longest keys",
  overhead: "Keys with the most packed headers",
  lfu: "Most used keys",
  idle: "Keys idle for longest",
};

// Any other section gets a card with its text.
const DRAWN_SECTIONS = new Set(
  `source model filters options total live_server shards by_db by_type by_module by_encoding
   by_prefix by_group prefix_tree top_keys expiry expiry_peaks expiry_timeline ziplist listpack
   cascade advice warnings`.split(/\s+/),
);

function shardCount({ shards }) {
  return rowsOf(shards).length + (shards?.at(-1)?.cut ?? 0);
}

function reportFigures(report) {
  const { total, cascade } = report;
  const field = memoryField(report, [total]);
  const overhead = overheadOf(total, field);
  const lasting = total.bytes - total.keyspace_bytes - total.expiring_bytes;
  const lastingKeys = counted(total.keys - total.expiring_keys, "key");
  const runs = `in ${counted(cascade.keys, "key")}, longest ${count(cascade.longest_run)}`;
  return el(
    "dl.figures",
    headroomFigure(report, total[field]),
    residentFigure(report),
    figure("Data", size(total.data_bytes), "the values themselves"),
    figure(
      field === "bytes" ? "Overhead" : "Overhead now",
      size(overhead),
      `${percent(overhead, total[field])} of memory is not data`,
    ),
    figure("No time to live", size(lasting), lastingKeys + afterRestart(report)),
    cascade.runs > 0 && figure("Cascade runs", count(cascade.runs), runs),
  );
}

// What the running server would save, or else the memory of the keys concerned.
function stakeOf(report, row) {
  const { saves_bytes: restarted, saves_live_bytes: live } = row;
  const bytes = row.at_stake_bytes || live || restarted;
  if (!bytes) return el("span.saving.muted", "note");
  if (bytes < 0) return el("span.saving.muted", `costs ${size(-bytes)}`);
  const isSaved = bytes === live || bytes === restarted;
  const when = report.leads_with_live ? " of the memory now" : "";
  const amount = isSaved ? `saves ${size(bytes)}` : `${size(bytes)} at stake`;
  const isAfterRestart = report.leads_with_live && !("at_stake_bytes" in row) && !live;
  const label = isAfterRestart ? " after a restart" : when;
  return el(isSaved ? "span.saving.down" : "span.saving", amount, el("span.note", label));
}

function adviceCard(report) {
  const item = (row) => {
    const line = command(report, row.command ?? rowsOf(row.flags).join(" "));
    return el(
      "li",
      stakeOf(report, row),
      el("div", el("p", prose(report, textOf(row))), line, command(report, row.server_command)),
    );
  };
  const items = rowsOf(report.advice).map(item);
  if (items.length === 0) return null;
  return card("advice", "Advice", "Advice", el("ul.advice", items), cutNote(report.advice));
}

// Memory that belongs to no key, and so is in no tile or row.
function keyspaceNote(total, field) {
  const { json_strings_bytes: strings = 0, label_index_bytes: labels = 0 } = total;
  const all = (field === "live_bytes" && total.live_keyspace_bytes) || total.keyspace_bytes;
  const parts = [
    `${size(all - strings - labels)} of tables that hold the keys`,
    strings > 0 && `${size(strings)} of strings that JSON documents share`,
    labels > 0 && `${size(labels)} for the index of time series' labels`,
  ];
  return all > 0 && el("p.note", `In no key: ${parts.filter(Boolean).join(", ")}.`);
}

function mapCard(report) {
  const field = memoryField(report, rowsOf(report.branches));
  const when = field === "bytes" ? " after a restart" : " now";
  const title = `Where the memory is${report.leads_with_live ? when : ""}`;
  const map = treemap(report, field);
  return card("map", "Map", title, map, keyspaceNote(report.total, field));
}

function shardCard(report) {
  if (!report.shards) return null;
  const name = {
    title: "Shard",
    value: (row) => row.name,
    show: (row) => [nameOf(row.name), !row.complete && el("span.badge.grave", "incomplete")],
  };
  const field = memoryField(report, rowsOf(report.shards));
  const mean = report.total[field] / shardCount(report);
  const skew = numberColumn(
    "Of the mean",
    (row) => Math.round((100 * row[field]) / mean),
    (n) => `${count(n)}%`,
  );
  return card("shards", "Shards", "Shards", sumsTable(report, report.shards, name, [skew]));
}

// The name is a block of its own, so that a triple click selects nothing else.
function prefixCell({ prefix, library, example = prefix }) {
  return [
    el("div.named", el("div", nameOf(prefix)), library ? el("span.badge", library) : null),
    example !== prefix && el("div.example", "e.g. ", nameOf(example)),
  ];
}

// A table of the user's own keys, by prefix or by group.
function familyTable(report, list, first, options) {
  const field = memoryField(report, rowsOf(list));
  const more = [
    numberColumn(
      field === "bytes" ? "Per key" : "Per key now",
      (row) => Math.round(row[field] / (row.keys || 1)),
      size,
      true,
    ),
    numberColumn(
      "With a TTL",
      (row) => row.expiring_keys / (row.keys || 1),
      (n) => percent(n, 1),
      true,
    ),
  ];
  return [...sumsTable(report, list, first, more, options), overheadNote()];
}

function prefixCard(report) {
  const name = { title: "Prefix", value: (row) => row.prefix, show: prefixCell };
  const rows = familyTable(report, report.by_prefix, name, {
    search: { label: "Search prefixes", texts: (row) => [row.prefix, row.example, row.library] },
    details: (row) => rowCommands(report, row),
  });
  return card("prefixes", "Prefixes", "By prefix", rows);
}

function groupCard(report) {
  if (!report.by_group) return null;
  const name = { title: "Group", value: (row) => row.group, show: (row) => nameOf(row.group) };
  return card("groups", "Groups", "By group", familyTable(report, report.by_group, name));
}

function typeOf(row) {
  return row.module_title ?? row.module ?? row.type;
}

function smallCards(report) {
  const encoding = {
    title: "Encoding",
    kind: "word",
    value: (row) => `${row.type} ${row.encoding}`,
    show: (row) => [row.type !== row.encoding && el("span.muted", row.type, " "), row.encoding],
  };
  const times = rowsOf(report.expiry).filter((row) => row.keys > 0);
  const time = { title: "When saved", value: (row) => times.indexOf(row), show: (row) => row.ttl };
  const small = (id, link, title, list, first) =>
    card(id, link, title, sumsTable(report, list, first));
  return el(
    "div.columns",
    small("encodings", "Types", "By encoding", report.by_encoding, encoding),
    small("types", null, "By type", report.by_type, wordColumn("Type", typeOf)),
    rowsOf(report.by_module).length > 0 &&
      small("modules", null, "By module", report.by_module, wordColumn("Type", typeOf)),
    rowsOf(report.by_db).length > 1 &&
      small(
        "databases",
        null,
        "By database",
        report.by_db,
        wordColumn("Database", (row) => row.db),
      ),
    small("expiry", null, `Time to live${afterRestart(report)}`, times, time),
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
  const has = (name) => keys.some((row) => name in row);
  // The keys were picked by their size after a restart, so this table leads with that.
  const largest = largestOf(keys, (row) => row.bytes);
  const columns = [
    { title: "Key", kind: "label", value: (row) => row.key, show: (row) => nameOf(row.key) },
    has("shard") && { ...wordColumn("Shard", (row) => row.shard, true), kind: "label" },
    rowsOf(report.by_db).length > 1 && numberColumn("DB", (row) => row.db, String, true),
    wordColumn("Type", typeOf),
    wordColumn("Encoding", (row) => row.encoding, true),
    numberColumn("Length", (row) => row.length, count, true),
    keys.some((row) => row.overhead_bytes > 0) &&
      numberColumn("Packed headers", (row) => row.overhead_bytes, size, true),
    has("lfu_counter") && numberColumn("LFU", (row) => row.lfu_counter ?? -1, orDash(count)),
    has("idle_seconds") && numberColumn("Idle", (row) => row.idle_seconds ?? -1, orDash(duration)),
    expiryColumn(report),
    numberColumn(memoryTitle(report, "bytes"), (row) => row.bytes, size),
    { title: "", kind: "chart", minor: true, show: (row) => bar(row.bytes, largest) },
    memoryField(report, keys) === "live_bytes" && asideColumn("Now", (row) => row.live_bytes),
  ];
  const rows = table(report.top_keys, columns, {
    search: {
      label: "Search these keys",
      texts: (row) => [row.key, typeOf(row), row.encoding, row.shard],
    },
    details: (row) => rowCommands(report, row),
  });
  const bySize = `Largest keys${afterRestart(report)}`;
  return card("keys", "Keys", RANKINGS[report.options?.top_by] ?? bySize, rows);
}

function orDash(format) {
  return (number) => (number < 0 ? "–" : format(number));
}

function modelCard({ model, source, live_server: live }) {
  const sentences = [
    ...rowsOf(model?.assumptions),
    Number.isFinite(live?.gap_bytes) &&
      !Number.isFinite(live.unexplained_bytes) &&
      `The server counted ${size(live.used_memory)} when it saved. That includes what no dump ` +
        `holds: ${rowsOf(live.not_in_a_dump).join("; ")}.`,
    source && `Checksum: ${source.checksum}.`,
  ];
  const items = sentences.filter(Boolean).map((sentence) => el("li", sentence));
  return card("model", null, "What the figures assume", el("ul.assumptions", items));
}

function emptyCard({ filters, complete }) {
  let reason = filters?.length > 0 ? "No key passes the filters." : "This dump holds no keys.";
  if (!complete) reason = "No key was counted before the damage.";
  return el("section.card.empty", el("h2", "Nothing to show"), el("p.muted", reason));
}

function plainCards(report) {
  const plainCard = ({ name, lines }) => {
    const text =
      lines.length > 0 ? rowsOf(lines).join("\n") : JSON.stringify(report[name], null, 2);
    return card(
      `section-${name}`,
      null,
      name.replaceAll("_", " "),
      el("pre.scroll", text),
      cutNote(lines),
    );
  };
  return report.sections.filter(({ name }) => !DRAWN_SECTIONS.has(name)).map(plainCard);
}

function unknownCard({ unknown }) {
  if (unknown.length === 0) return null;
  const text =
    "This version of rdblens cannot show these parts of the report. A newer version may have " +
    "saved it. --format json prints them.";
  const names = rowsOf(unknown).map((name) => el("li", nameOf(name)));
  return card(
    "unknown",
    null,
    "Not shown",
    el("p", text),
    el("ul.assumptions", names),
    cutNote(unknown),
  );
}

function reportBody(report) {
  // Where the keys are the smaller part of the memory, the rest comes first.
  const server = serverCard(report);
  const isServerFirst =
    "rss_bytes" in (report.live_server ?? {}) &&
    report.live_server.used_memory > 2 * report.total.live_bytes;
  return [
    reportFigures(report),
    isServerFirst && server,
    mapCard(report),
    adviceCard(report),
    shardCard(report),
    groupCard(report),
    prefixCard(report),
    !isServerFirst && server,
    smallCards(report),
    timelineCard(report),
    keyCard(report),
    cascadeCard(report),
  ];
}

// A server can be full without a key, as its INFO shows.
function emptyServer(report) {
  const resident = residentFigure(report);
  if (!resident) return [];
  const figures = el("dl.figures", headroomFigure(report, 0), resident);
  return [figures, adviceCard(report), serverCard(report)];
}

function reportIntro(report) {
  const { total, leads_with_live: isLive } = report;
  const keys = counted(total.keys, "key");
  const origin = report.shards ? counted(shardCount(report), "shard") : snapshot(report.source);
  const restarted =
    `The keys took ${size(total.live_bytes)} as they were written, but the server counted less, ` +
    "so it has restarted since.";
  return el(
    "div.intro",
    isLive
      ? el(
          "h1",
          size(total.live_bytes),
          el("span.muted", ` now; ${size(total.bytes)} after a restart`),
        )
      : el("h1", size(total.bytes), el("span.muted", ` in ${keys}`)),
    el("p.muted", isLive && `${keys} · `, `${origin} · ${pricing(report)}`),
    !isLive && liveDiffers(total) && el("p.muted", restarted),
    redactionNote(report),
  );
}

export function reportPage(report) {
  return [
    reportIntro(report),
    alerts(report),
    ...(report.total.keys > 0 ? reportBody(report) : [emptyCard(report), ...emptyServer(report)]),
    ...plainCards(report),
    unknownCard(report),
    modelCard(report),
  ];
}
