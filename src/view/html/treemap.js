// The prefix tree as a treemap, two levels at a time. Each tile is a button that zooms in, or
// shows its commands.
//
// A tile's area is its share of memory. Thin tiles are hard to compare and to label, so the layout
// is the "squarified" one of Bruls, Huizing and van Wijk. Take the nodes largest first. Lay a strip
// along the shorter side of the room, and add tiles to it while its worst one gets no thinner. Then
// do the same in the room that is left. With areas of 8, 8, 4 and 4 in a room of 6 x 4:
//
//   strip    its tiles     worst ratio     +-------+---+
//   8        2 x 4         2               |   8   | 4 |
//   8 8      4 x 2 each    2: go on        +-------+---+
//   8 8 4    5 x 0.8       6.25: stop      |   8   | 4 |
//                                          +-------+---+
//
// That leaves 2 x 4, where each 4 is a strip of its own, and a square.
import { rowCommands } from "./commands.js";
import { counted, percent, size } from "./format.js";
import { button, cutNote, el, nameOf, rowsOf } from "./parts.js";

const HUES = [215, 172, 32, 268, 340, 140, 195, 12, 300, 55];
const LABEL_HEIGHT = 26;

// What a node's children leave over, because the list was cut, becomes a child too.
function addRemainder(node) {
  const left = (field) => node.children.reduce((sum, child) => sum - child[field], node[field]);
  if (node.children.length === 0 || left("bytes") <= 0) return;
  const sums = { keys: left("keys"), bytes: left("bytes") };
  node.children.push({ name: "(other)", rest: true, up: node, children: [], ...sums });
}

// An only child joins its parent: "cache:", "page:" and "*" make one tile.
function joinOnlyChildren(node) {
  while (node.up && node.children.length === 1 && !node.children[0].rest) {
    node.name += node.children[0].name;
    node.selector = node.children[0].selector;
    node.children = node.children[0].children;
  }
  for (const child of node.children) child.up = node;
  node.children.sort((a, b) => b.bytes - a.bytes);
  node.children.forEach(joinOnlyChildren);
}

function buildTree(branches, field) {
  const nodeOf = (row) => [row.id, { ...row, bytes: row[field], children: [] }];
  const nodes = new Map(rowsOf(branches).map(nodeOf));
  for (const node of nodes.values()) {
    if (node.id !== 0 && node.bytes > 0) nodes.get(node.parent)?.children.push(node);
  }
  nodes.forEach(addRemainder);
  joinOnlyChildren(nodes.get(0));
  return nodes.get(0);
}

// Where all keys start alike, the map opens inside that start.
function firstFork(root) {
  const [only, ...others] = root.children;
  return others.length === 0 && only?.children.length > 0 ? only : root;
}

function lineage(node) {
  return node.up ? [...lineage(node.up), node] : [node];
}

function pathOf(node) {
  return node.up ? pathOf(node.up) + node.name : "";
}

function squarify(nodes, { x, y, width, height }) {
  const placed = [];
  let left = nodes.reduce((sum, node) => sum + node.bytes, 0);
  while (placed.length < nodes.length) {
    const start = placed.length;
    const isWide = width >= height;
    const [side, length] = isWide ? [height, width] : [width, height];
    const worstRatio = (sum, last) => {
      const ratio = (node) => (side * node.bytes) / sum / ((length * sum) / left);
      return Math.max(ratio(nodes[start]), 1 / ratio(nodes[last]));
    };
    let end = start + 1;
    let sum = nodes[start].bytes;
    while (
      end < nodes.length &&
      worstRatio(sum + nodes[end].bytes, end) <= worstRatio(sum, end - 1)
    )
      sum += nodes[end++].bytes;
    const depth = (length * sum) / left;
    let along = 0;
    for (const node of nodes.slice(start, end)) {
      const extent = (side * node.bytes) / sum;
      placed.push(
        isWide
          ? { node, x, y: y + along, width: depth, height: extent }
          : { node, x: x + along, y, width: extent, height: depth },
      );
      along += extent;
    }
    if (isWide) [x, width] = [x + depth, width - depth];
    else [y, height] = [y + depth, height - depth];
    left -= sum;
  }
  return placed;
}

// In shares of its holder, so that the map fits any width, as it must on paper.
function position(tile, { x, y, width, height }, holder) {
  const [across, down] = [holder.width, holder.height];
  const shares = { left: x / across, top: y / down, width: width / across, height: height / down };
  for (const [side, share] of Object.entries(shares)) tile.style[side] = `${100 * share}%`;
  return tile;
}

function describe(map, node) {
  const share = percent(node.bytes, map.total);
  return `${size(node.bytes)} · ${share} of memory · ${counted(node.keys, "key")}`;
}

function tellOf(map, node) {
  const name = node.up ? nameOf(pathOf(node)) : "All keys";
  map.status.replaceChildren(el("b", name), el("span.muted", describe(map, node)));
}

// The size goes under the name if there is room, and else beside it.
function labelOf({ node, width, height }, hasInner) {
  if (width < 44 || height < LABEL_HEIGHT) return null;
  const spec = hasInner || height < 2 * LABEL_HEIGHT - 6 ? "span.tag.flat" : "span.tag";
  // A lone "*" says nothing without what comes before it.
  const name = node.up && node.name.startsWith("*") ? node.up.name + node.name : node.name;
  const more = node.children.length > 0 && el("span.muted", " ›");
  return el(spec, el("b", nameOf(name), more), width >= 72 && el("span", size(node.bytes)));
}

function innerTiles(map, { node, width, height }) {
  if (width < 60 || height < LABEL_HEIGHT + 24) return [];
  const room = { x: 2, y: LABEL_HEIGHT, width: width - 7, height: height - LABEL_HEIGHT - 5 };
  return squarify(node.children, room).map((box) => {
    const tile = position(el("span.inner", labelOf(box, false)), box, {
      width: width - 3,
      height: height - 3,
    });
    map.nodeOf.set(tile, box.node);
    return tile;
  });
}

// A tile that is one row of the report takes that row's flags, which select exactly its keys.
function offerCommands(map, node) {
  const path = pathOf(node);
  const row = node.children.length === 0 && map.rows.find((one) => one.prefix === path);
  const title = el("h3", el("span", "Commands for ", nameOf(path)));
  map.chosen = node;
  map.commands.replaceChildren(...(node.up ? [title, rowCommands(map.report, row || node)] : []));
  for (const tile of map.area.children)
    tile.classList.toggle("chosen", map.nodeOf.get(tile) === node);
}

function tileOf(map, box, index, room) {
  const { node } = box;
  const inner = innerTiles(map, box);
  const opens = node.children.length > 0;
  const act = () => {
    if (opens) return zoom(map, node);
    tellOf(map, node);
    offerCommands(map, node);
    map.commands.scrollIntoView({ block: "nearest" });
  };
  const tile = button("button.tile", act, labelOf(box, inner.length > 0), inner);
  tile.classList.toggle("opens", opens);
  tile.classList.toggle("chosen", node === map.chosen);
  tile.classList.toggle("rest", Boolean(node.rest));
  tile.style.setProperty("--hue", HUES[index % HUES.length]);
  tile.setAttribute("aria-label", `${pathOf(node)}, ${describe(map, node)}`);
  tile.tabIndex = index === 0 ? 0 : -1;
  map.nodeOf.set(tile, node);
  return position(tile, box, room);
}

function drawMap(map) {
  const { clientWidth: width, clientHeight: height } = map.area;
  const nodes = map.node.children.length > 0 ? map.node.children : [map.node];
  const boxes = squarify(nodes, { x: 0, y: 0, width, height });
  map.area.replaceChildren(
    ...boxes.map((box, index) => tileOf(map, box, index, { width, height })),
  );
  tellOf(map, map.node);
}

function drawTrail(map) {
  const crumb = (node) => {
    const step = button(
      "button.crumb",
      () => zoom(map, node),
      node.up ? nameOf(node.name) : "All keys",
    );
    step.disabled = node === map.node;
    return step;
  };
  map.trail.replaceChildren(...lineage(map.node).map(crumb));
}

function focusTile(map, node) {
  const tiles = [...map.area.children];
  (tiles.find((tile) => map.nodeOf.get(tile) === node) ?? tiles[0]).focus({ preventScroll: true });
}

// Draws the map, and keeps the keyboard's focus if it is in it.
function redraw(map, focused = map.nodeOf.get(document.activeElement)) {
  drawMap(map);
  if (focused) focusTile(map, focused);
}

function showNode(map, node, takesFocus) {
  const from = map.node;
  map.node = node;
  drawTrail(map);
  redraw(map, takesFocus ? from : null);
  offerCommands(map, node);
}

// The address ends in #zoom=user: so that Back, a reload and a shared link all work.
function zoom(map, node) {
  showNode(map, node, true);
  history.pushState(null, "", `#${new URLSearchParams({ zoom: pathOf(node) })}`);
}

function nodeInAddress(root) {
  const path = new URLSearchParams(location.hash.slice(1)).get("zoom");
  if (path === null) return firstFork(root);
  const leadsThere = (child) => child.children.length > 0 && path.startsWith(pathOf(child));
  let node = root;
  while (node.children.some(leadsThere)) node = node.children.find(leadsThere);
  return node;
}

function onMapKey(map, event) {
  const moves = {
    ArrowRight: event.target.nextElementSibling,
    ArrowDown: event.target.nextElementSibling,
    ArrowLeft: event.target.previousElementSibling,
    ArrowUp: event.target.previousElementSibling,
  };
  if (event.key in moves) moves[event.key]?.focus();
  else if (["Escape", "Backspace"].includes(event.key) && map.node.up) zoom(map, map.node.up);
  else return;
  event.preventDefault();
}

// Tiles are sized by `field`.
export function treemap(report, field) {
  const root = buildTree(report.branches, field);
  const map = {
    report,
    rows: rowsOf(report.by_prefix),
    total: report.total[field],
    node: nodeInAddress(root),
    commands: el("div.chosen-commands"),
    nodeOf: new WeakMap(),
    trail: el("nav.trail"),
    area: el("div.treemap"),
    status: el("p.status"),
  };
  const onPoint = ({ target }) =>
    tellOf(map, map.nodeOf.get(target.closest(".inner, .tile")) ?? map.node);
  map.trail.setAttribute("aria-label", "Zoom");
  map.area.addEventListener("pointerover", onPoint);
  map.area.addEventListener("focusin", onPoint);
  map.area.addEventListener("pointerleave", () => tellOf(map, map.node));
  map.area.addEventListener("keydown", (event) => onMapKey(map, event));
  new ResizeObserver(() => redraw(map)).observe(map.area);
  addEventListener("popstate", () =>
    showNode(map, nodeInAddress(root), map.area.contains(document.activeElement)),
  );
  drawTrail(map);
  if (map.node !== firstFork(root)) offerCommands(map, map.node);
  const hint = el("p.note.hint", "Click a tile for its commands. Back or Esc zooms out.");
  const under = el("div.under", map.status, hint);
  return [map.trail, map.area, under, map.commands, cutNote(report.branches)];
}
