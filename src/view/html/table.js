// A table that sorts by any column, and can be searched.
//
// A column has a `title`, `show(row)` for its cell, and `value(row)` to sort by, unless it cannot
// be sorted. `kind` is its class: "number", "chart" or "label". Narrow screens hide a `minor` one.
import { count } from "./format.js";
import { button, cutNote, el, moreButton, rowsOf } from "./parts.js";

const FIRST_ROWS = 12;

function cell(tag, column, content) {
  return el(`${tag}.${column.kind ?? "word"}${column.minor ? ".minor" : ""}`, content);
}

function sortBy(view, column, heading) {
  const last = heading.getAttribute("aria-sort");
  const descending = last ? last === "ascending" : column.kind === "number";
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  view.rows.sort((a, b) => {
    const [left, right] = [column.value(a), column.value(b)];
    return (descending ? -1 : 1) * ((left > right) - (left < right));
  });
  drawRows(view);
}

function headingOf(view, column) {
  const node = cell("th", column, column.value ? null : column.title);
  node.scope = "col";
  if (column.value) node.append(button("button", () => sortBy(view, column, node), column.title));
  return node;
}

// A click anywhere on the row, or on its button, shows its details under it.
function offerDetails(view, row, line) {
  const opener = el("button.opener");
  let details = null;
  opener.type = "button";
  opener.setAttribute("aria-label", "Commands");
  opener.setAttribute("aria-expanded", false);
  line.classList.add("opens");
  line.firstChild.prepend(opener);
  line.addEventListener("click", (event) => {
    const isSelecting = event.detail > 1 || !getSelection().isCollapsed;
    if (event.target !== opener && isSelecting && line.contains(getSelection().anchorNode)) return;
    details?.remove();
    details = details ? null : el("tr.details", el("td", view.details(row)));
    opener.setAttribute("aria-expanded", details !== null);
    if (!details) return;
    details.firstChild.colSpan = view.columns.length;
    details.classList.toggle("later", line.matches(".later"));
    line.after(details);
  });
}

// The later rows are drawn too, so that they are there on paper.
function drawRows(view) {
  const found = view.rows.filter(view.matches);
  const isShort = found.length <= FIRST_ROWS + 2;
  const lineOf = (row, index) => {
    const cells = view.columns.map((column) => cell("td", column, column.show(row)));
    const line = el(isShort || index < FIRST_ROWS ? "tr" : "tr.later", cells);
    if (view.details && !row.rest && !row.keyspace) offerDetails(view, row, line);
    return line;
  };
  view.body.replaceChildren(...found.map(lineOf));
  view.found = found.length;
  view.more.hidden = isShort;
  view.more.relabel();
  const isSearched = found.length < view.rows.length;
  view.status.textContent = isSearched
    ? `${count(found.length)} of these ${count(view.rows.length)} match`
    : "";
}

// Whether the text holds these pieces in this order.
function holdsInOrder(text, pieces) {
  let at = 0;
  return pieces.every((piece) => {
    const start = text.indexOf(piece, at);
    at = start + piece.length;
    return start >= 0;
  });
}

// A * stands for any text.
function searchBox(view, { label, texts }) {
  const input = el("input");
  input.type = "search";
  input.placeholder = label;
  input.setAttribute("aria-label", label);
  input.addEventListener("input", () => {
    const pieces = input.value.trim().toLowerCase().split("*");
    view.matches = (row) =>
      texts(row).some((text) => holdsInOrder(text?.toLowerCase() ?? "", pieces));
    drawRows(view);
  });
  view.status.setAttribute("role", "status");
  return el("div.search", view.status, input);
}

// Columns that are false are left out. `search`, if given, has a `label` and the `texts(row)`.
// `details(row)` gives what a click on a row shows.
export function table(list, columns, { search, details } = {}) {
  const view = {
    rows: rowsOf(list),
    columns: columns.filter(Boolean),
    matches: () => true,
    details,
    found: 0,
    body: el("tbody"),
    status: el("span.muted"),
  };
  view.more = moreButton(view.body, () => view.found);
  drawRows(view);
  const headings = view.columns.map((column) => headingOf(view, column));
  return [
    search && searchBox(view, search),
    el("div.scroll", el("table", el("thead", el("tr", headings)), view.body)),
    view.more,
    cutNote(list),
  ];
}

export function numberColumn(title, value, format, minor = false) {
  return { title, kind: "number", minor, value, show: (row) => format(value(row)) };
}

export function wordColumn(title, value, minor = false) {
  return { title, minor, value, show: value };
}
