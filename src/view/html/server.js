// The server's used_memory: the table that adds up to it, and the room left under maxmemory.
import { percent, size } from "./format.js";
import { card, command, cutNote, el, figure, rowsOf, textOf } from "./parts.js";

// maxmemory limits one server's used_memory, which holds more than the keys.
export function headroomFigure(report, keysBytes) {
  const most = report.model?.settings?.maxmemory;
  if (!(most > 0) || report.shards || report.filters?.length > 0) return null;
  const isMeasured = Number.isFinite(report.live_server?.gap_bytes);
  const left = most - (isMeasured ? report.live_server.used_memory : keysBytes);
  const limit = `maxmemory, ${size(most)}${isMeasured ? "" : ", by the keys alone"}`;
  if (left < 0) return figure("Headroom", el("span.up", "None"), `${size(-left)} over ${limit}`);
  return figure("Headroom", size(left), `${percent(left, most)} of ${limit}`);
}

function causeItem(cause) {
  const bound = cause.at_most_bytes === null ? "any amount" : `up to ${size(cause.at_most_bytes)}`;
  const body = el("div", el("p", textOf(cause)), command(cause.command));
  return el("li", el("span.saving.muted", bound), body);
}

export function serverCard({ live_server: server }) {
  if (!Number.isFinite(server?.unexplained_bytes)) return null;
  const line = (text, bytes) => el("tr", el("td.label", text), el("td.number", size(bytes)));
  const lines = [
    line("The keys, after a restart", server.bytes),
    ...rowsOf(server.parts).map((part) =>
      line(
        part.text.replace(/^./, (c) => c.toUpperCase()),
        part.bytes,
      ),
    ),
    line("Not explained", server.unexplained_bytes),
  ];
  const sum = line("used_memory when the dump was saved", server.used_memory);
  const causes = rowsOf(server.possible_causes).map(causeItem);
  return card(
    "server",
    "Server",
    "What the server used",
    el("table.account", el("tbody", lines), el("tfoot", sum)),
    causes.length > 0 && [el("h3", "What the rest could be"), el("ul.advice", causes)],
    cutNote(server.possible_causes),
  );
}
