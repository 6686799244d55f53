// The server's used_memory: the table that adds up to it, and the room left under maxmemory.
import { command } from "./commands.js";
import { percent, size } from "./format.js";
import { card, cutNote, el, figure, rowsOf, textOf } from "./parts.js";

// maxmemory limits one server's used_memory, which holds more than the keys.
export function headroomFigure(report, keysBytes) {
  const most = report.model?.settings?.maxmemory;
  if (!(most > 0) || report.shards || report.filters?.length > 0) return null;
  const isMeasured = Number.isFinite(report.live_server?.gap_bytes);
  const left = most - (isMeasured ? report.live_server.used_memory : keysBytes);
  const saves = rowsOf(report.live_server?.parts).find((part) => part.id === "re-encoding")?.bytes;
  const then = saves ? `; ${size(Math.max(left + saves, 0))} with the given limits` : "";
  const limit = `maxmemory, ${size(most)}${isMeasured ? then : ", by the keys alone"}`;
  if (left < 0) return figure("Headroom", el("span.up", "None"), `${size(-left)} over ${limit}`);
  return figure("Headroom", size(left), `${percent(left, most)} of ${limit}`);
}

export function residentFigure({ live_server: server }) {
  if (!Number.isFinite(server?.rss_bytes)) return null;
  return figure("Resident", size(server.rss_bytes), `used_memory is ${size(server.used_memory)}`);
}

function sentenceOf(text) {
  return text.replace(/^./, (c) => c.toUpperCase());
}

function causeItem(report, cause) {
  const bound = cause.at_most_bytes === null ? "any amount" : `up to ${size(cause.at_most_bytes)}`;
  const body = el("div", el("p", textOf(cause)), command(report, cause.command));
  return el("li", el("span.saving.muted", bound), body);
}

function cureItem(report, part) {
  const text = el("p", el("b", `${sentenceOf(part.text)}. `), part.cure);
  return el(
    "li",
    el("span.saving", size(part.bytes)),
    el("div", text, command(report, part.command)),
  );
}

function accountTable(server, advice) {
  const hasShrunk = rowsOf(advice).some((row) => row.id === "restart" && row.saves_bytes > 0);
  const line = (text, bytes) => el("tr", el("td.label", text), el("td.number", size(bytes)));
  const lines = [
    line(`The keys, ${hasShrunk ? "in their present encodings" : "after a restart"}`, server.bytes),
    ...rowsOf(server.parts).map((part) => line(sentenceOf(part.text), part.bytes)),
    line("Not explained", server.unexplained_bytes),
  ];
  const when = "rss_bytes" in server ? "by its INFO" : "when the dump was saved";
  const sum = line(`used_memory ${when}`, server.used_memory);
  return el("table.account", el("tbody", lines), el("tfoot", sum));
}

function processNote({ rss_bytes: resident, lua_outside_bytes: lua, peak_bytes: peak }) {
  if (resident === undefined) return null;
  return el(
    "p.note",
    `The process takes ${size(resident)} of the machine's memory (used_memory_rss).`,
    lua > 0 && ` ${size(lua)} of that is Lua's heap, which used_memory and maxmemory leave out.`,
    peak > 0 && ` At its peak, used_memory was ${size(peak)}.`,
  );
}

export function serverCard(report) {
  const server = report.live_server;
  if (!Number.isFinite(server?.unexplained_bytes)) return null;
  const cures = rowsOf(server.parts).filter((part) => part.cure);
  const causes = rowsOf(server.possible_causes).map((cause) => causeItem(report, cause));
  return card(
    "server",
    "Server",
    "What the server used",
    accountTable(server, report.advice),
    processNote(server),
    server.why_less && el("p", server.why_less),
    cures.length > 0 && [
      el("h3", "What to do about the large parts"),
      el(
        "ul.advice",
        cures.map((part) => cureItem(report, part)),
      ),
    ],
    causes.length > 0 && [el("h3", "What the rest could be"), el("ul.advice", causes)],
    cutNote(server.possible_causes),
  );
}
