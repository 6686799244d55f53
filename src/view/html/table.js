// A table that sorts by any column, and can be searched.
//
// A column has a `title`, `show(row)` for its cell, and `value(row)` to sort by, unless it cannot
// be sorted. `kind` is its class: "number", "chart" or "label". Narrow screens hide a `minor` one.
import { count } from "./format.js";
import { button, cutNote, el, rowsOf } from "./parts.js";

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

function drawRows(view) {
  const found = view.rows.filter(view.matches);
  const shown =
    view.showsAll || found.length <= FIRST_ROWS + 2 ? found : found.slice(0, FIRST_ROWS);
  const line = (row) => view.columns.map((column) => cell("td", column, column.show(row)));
  view.body.replaceChildren(...shown.map((row) => el("tr", line(row))));
  view.more.hidden = found.length <= FIRST_ROWS + 2;
  view.more.textContent = view.showsAll ? "Show fewer" : `Show all ${count(found.length)}`;
  const isSearched = found.length < view.rows.length;
  view.status.textContent = isSearched
    ? `${count(found.length)} of these ${count(view.rows.length)} match`
    : "";
}

function searchBox(view, { label, text }) {
  const input = el("input");
  input.type = "search";
  input.placeholder = label;
  input.setAttribute("aria-label", label);
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    view.matches = (row) => text(row).toLowerCase().includes(wanted);
    drawRows(view);
  });
  view.status.setAttribute("role", "status");
  return el("div.search", view.status, input);
}

// Columns that are false are left out. `search`, if given, has a `label` and the `text(row)`.
export function table(list, columns, search) {
  const view = {
    rows: rowsOf(list),
    columns: columns.filter(Boolean),
    matches: () => true,
    showsAll: false,
    body: el("tbody"),
    status: el("span.muted"),
  };
  view.more = button("button.more", () => {
    view.showsAll = !view.showsAll;
    drawRows(view);
  });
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
