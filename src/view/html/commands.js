// Commands to copy. Their quoting is done by the command that wrote the page.
import { button, el } from "./parts.js";

const ROW_COMMANDS = [
  ["What is inside, and what would shrink it", "inspect", "-f text"],
  ["The largest keys", "keys", "-n 20"],
  ["What deleting them would free. This only prints a plan", "prune", "--delete -f text"],
];

// The clipboard's own interface is missing on a page that is served over plain HTTP.
async function copyText(node) {
  getSelection().selectAllChildren(node);
  try {
    await navigator.clipboard.writeText(node.textContent);
    return true;
  } catch {
    return document.execCommand("copy");
  }
}

// `doc.file` takes the place of FILE, if the page knows it. Quoted text is a name, and stays.
function withFile(doc, line) {
  return line.replace(/^(rdblens [^']*?)\bFILE(?= |$)/, (_, start) => start + (doc.file ?? "FILE"));
}

// Advice may quote a command in backticks.
export function prose(doc, text) {
  const pieces = text.split(/`(rdblens [\w .=-]+)`/);
  return pieces.map((piece, index) => (index % 2 ? el("code", withFile(doc, piece)) : piece));
}

export function command(doc, line) {
  if (!line) return null;
  const code = el("code.command", withFile(doc, line));
  const copy = button("button.copy", async () => {
    copy.textContent = (await copyText(code)) ? "Copied" : "Press Ctrl+C";
  });
  const reset = () => (copy.textContent = "Copy");
  reset();
  copy.addEventListener("blur", reset);
  copy.setAttribute("aria-live", "polite");
  return el("div.line", code, copy);
}

// For a prefix, a key or a tile of the map.
export function rowCommands(doc, { selector, key }) {
  if (!selector) {
    const hidden = "This name is redacted. A page made without --redact has its commands.";
    const text = doc.redacted ? hidden : "No flag selects just these keys.";
    return el("div.commands", el("p.note", text));
  }
  const item = ([label, name, flags]) => [
    el("p.note", label),
    command(doc, `rdblens ${name} FILE ${selector} ${flags}`),
  ];
  const notes = [
    !doc.file && `Put the path of ${doc.shards ? "a shard's" : "the"} dump in place of FILE.`,
    selector.startsWith("--match") && "--match takes every name that fits, even of other rows.",
  ];
  const offered = ROW_COMMANDS.filter(([, name]) => key === undefined || name !== "keys");
  return el("div.commands", offered.flatMap(item), el("p.note", notes.filter(Boolean).join(" ")));
}
