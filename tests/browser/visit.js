// What the tests of the page share.
import assert from "node:assert/strict";
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";
import { launch, open, rdblens, scratch } from "./chromium.js";

export const browser = await launch();
after(() => browser.close());

export function saved(name, content) {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

// Opens the page that `args` make, and fails if anything reached the console or the network.
export async function visit(args, look, { status = 0, ...options } = {}) {
  const file = saved("page.html", rdblens([...args, "--format", "html"], status));
  assert.ok(statSync(file).size < 2e6);
  const { page, trouble } = await open(browser, file, options);
  page.setDefaultTimeout(10000);
  await look(page, trouble);
  assert.doesNotMatch(await page.innerText("main"), /undefined|NaN|(?<!dev\/)null|\[object/);
  assert.deepEqual(trouble, []);
  await page.close();
}

// The demo's report, saved after `change` has had its way with it.
export function edited(change, args = []) {
  const report = JSON.parse(rdblens(["demo.rdb", ...args]));
  change(report);
  return saved("edited.json", JSON.stringify(report));
}

// Gives the keys of one prefix, and so the total, more memory in the running server.
export function growLive(report, prefix, bytes) {
  const row = report.by_prefix.find((r) => r.prefix === prefix);
  const sums = [row, report.total, report.by_db[0], report.by_type[0], report.by_encoding[0]];
  for (let node = report.prefix_tree, left = prefix; node;) {
    sums.push(node);
    left = left.slice(node.name.length);
    node = node.children.find((child) => left.startsWith(child.name));
  }
  for (const one of sums) one.live_bytes += bytes;
}

export const firstCells = (page, id) =>
  page.locator(`#${id} td:first-child:visible`).allTextContents();
export const tile = (page, prefix) => page.locator(`.tile[aria-label^="${prefix},"]`);
export const trail = (page) => page.locator(".crumb").allTextContents();
