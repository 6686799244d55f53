// Numbers as the command's text output shows them, whatever the browser's locale.

const UNITS = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

export function size(bytes = 0) {
  if (bytes < 0) return `−${size(-bytes)}`;
  if (bytes < 1024) return `${bytes} B`;
  let unit = 0;
  let amount = bytes / 1024;
  for (; amount >= 1023.5; unit++) amount /= 1024;
  const decimals = [9.995, 99.95].filter((limit) => amount < limit).length;
  return `${amount.toFixed(decimals)} ${UNITS[unit]}`;
}

export function count(number = 0) {
  return number.toLocaleString("en-US").replace("-", "−");
}

export function counted(number, one, many = `${one}s`) {
  return `${count(number)} ${number === 1 ? one : many}`;
}

export function percent(part, whole) {
  const share = whole > 0 ? (100 * part) / whole : 0;
  return share > 0 && share < 0.05 ? "<0.1%" : `${share.toFixed(1)}%`;
}

export function signed(format, number) {
  return (number > 0 ? "+" : "") + format(number);
}

export function duration(seconds) {
  const [unit, length] = [
    ["year", 365 * 86400],
    ["day", 86400],
    ["hour", 3600],
    ["minute", 60],
  ].find((step) => seconds >= step[1]) ?? ["second", 1];
  return counted(Math.floor(seconds / length), unit);
}

// Null if there is no such time.
export function moment(ms) {
  const date = new Date(ms ?? NaN);
  if (Number.isNaN(date.getTime())) return null;
  return `${date.toISOString().slice(0, -8).replace("T", " ")} UTC`;
}

export function snapshot(source) {
  const saved = moment(source.saved_at_ms);
  const parts = [source.server, `RDB ${source.rdb_version}`, saved && `saved ${saved}`];
  return parts.filter(Boolean).join(" · ");
}

// A merged report's `model` is only its first shard's.
export function pricing({ model, filters, shards }) {
  const flags = (filters ?? []).map((row) => (row.cut ? "…" : `--${row.flag} ${row.value}`));
  const selection = flags.length > 0 ? ` · only keys selected by ${flags.join(" ")}` : "";
  const servers = Array.isArray(shards) ? shards.filter((row) => !row.cut) : [model];
  const kinds = [...new Set(servers.map((row) => `${row?.layout} with ${row?.allocator}`))];
  const lead = kinds.length > 1 ? "each priced as its own server:" : "priced as";
  return `${lead} ${kinds.join(", ")}${selection}`;
}
