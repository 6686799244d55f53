// The small pieces that the page is made of. A string only ever becomes a text node.
import { count, counted } from "./format.js";

// `spec` is a tag with its classes, such as "p.note". A child that is null or false is left out.
export function el(spec, ...children) {
  const [tag, ...classes] = spec.split(".");
  const node = document.createElement(tag);
  if (classes.length > 0) node.classList.add(...classes);
  node.append(...children.flat().filter((child) => child !== false && (child ?? null) !== null));
  return node;
}

export function button(spec, onClick, ...children) {
  const node = el(spec, ...children);
  node.type = "button";
  node.addEventListener("click", onClick);
  return node;
}

// A list may end with a mark that counts the rows left out to keep the file small.
export function rowsOf(list) {
  return Array.isArray(list) ? list.filter((row) => row !== null && !row.cut) : [];
}

export function cutNote(list) {
  const cut = list?.at?.(-1)?.cut;
  if (!cut) return null;
  const text = `${counted(cut, "more row")} left out after the first ${count(list.length - 1)}`;
  return el("p.note.cut", `${text}, to keep this file small. --format json has them all.`);
}

// A line may break after a sign, and inside a word only if that is as long as a hash.
export function nameOf(text) {
  if (text === "") return el("span.muted", "(empty name)");
  const pieces = text.match(/[\p{L}\p{M}\p{N}]{0,24}[^\p{L}\p{M}\p{N}]+|.{1,24}/gsu);
  return el(
    "bdi.name",
    pieces.flatMap((piece, index) => [index > 0 && el("wbr"), piece]),
  );
}

// A button that shows and hides the parts of `holder` that have the class "later".
export function moreButton(holder, howMany) {
  const node = button("button.more", () => {
    const showsAll = holder.classList.toggle("all");
    node.relabel();
    if (!showsAll) node.scrollIntoView({ block: "center" });
  });
  node.relabel = () => {
    node.textContent = holder.matches(".all") ? "Show fewer" : `Show all ${count(howMany())}`;
  };
  node.relabel();
  return node;
}

// `link` names it in the masthead, unless it is null.
export function card(id, link, title, ...children) {
  const node = el("section.card", el("h2", title), ...children);
  node.id = id;
  if (link) node.dataset.link = link;
  return node;
}

export function figure(label, value, detail) {
  return el("div.figure", el("dt", label), el("dd.value", value), el("dd.muted", detail));
}

export function bar(part, whole, tone = "plain") {
  const fill = el(`span.fill.${tone}`);
  fill.style.width = part > 0 ? `max(2px, ${(100 * part) / whole}%)` : "0";
  return el("span.bar", fill);
}

// Each item is a tone and its text.
export function legend(items) {
  const item = ([tone, ...text]) => el("li", el(`span.swatch.${tone}`), text);
  return el("ul.legend", items.map(item));
}

// The text of an advice or a cause ends with its command, which the page shows apart.
export function textOf(row) {
  const without = (text, ending) => (text.endsWith(ending) ? text.slice(0, -ending.length) : text);
  const text = without(row.text, ` Next: ${row.command}`);
  return without(text, ` On the server: ${row.server_command}`);
}

export function largestOf(rows, value) {
  return rows.reduce((most, row) => Math.max(most, value(row)), 0);
}

export function redactionNote(doc) {
  const text =
    "Names are redacted: each run of 16 hex digits is a hash that stands for hidden text.";
  return doc.redacted && el("p.muted", text);
}

export function alerts(doc) {
  const incomplete = "A dump is cut short or damaged, so do not rely on these figures.";
  const isGrave = (row) => row.id === "cannot-evict";
  const notes = rowsOf(doc.warnings)
    .sort((a, b) => isGrave(b) - isGrave(a))
    .map((row) => el(isGrave(row) ? "p.alert.grave" : "p.alert", el("b", "Warning"), row.text));
  if (!doc.complete) notes.unshift(el("p.alert.grave", el("b", "Incomplete"), incomplete));
  if (notes.length === 0) return null;
  const node = el("div.alerts", notes, cutNote(doc.warnings));
  node.setAttribute("role", "alert");
  return node;
}
