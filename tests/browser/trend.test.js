// The page of a trend, from saved reports in which one group grows.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { launch, open, rdblens, scratch } from "./chromium.js";

const NAME = "<img src=x>:*";
const DAILY_BYTES = 10240;

function saveDay(text, day) {
  const report = JSON.parse(text);
  report.source.saved_at_ms = Date.UTC(2026, 0, 1 + day);
  report.by_prefix[3].prefix = NAME;
  const rows = ["by_prefix", "by_db", "by_type", "by_encoding", "expiry"];
  const grown = rows.map((name) => report[name][name === "by_prefix" ? 3 : 0]);
  for (const row of [report.total, report.prefix_tree, ...grown]) row.bytes += day * DAILY_BYTES;
  const file = join(scratch, `${day}.json`);
  writeFileSync(file, JSON.stringify(report));
  return file;
}

test("a trend draws its series, and fits a phone", async (t) => {
  const text = rdblens(["demo.rdb"]);
  const days = [0, 1, 2, 3, 4].map((day) => saveDay(text, day));
  const file = join(scratch, "trend.html");
  rdblens(["trend", ...days, "--set", "maxmemory=100mb", "--output", file]);
  const browser = await launch();
  t.after(() => browser.close());
  const { page, trouble } = await open(browser, file, { viewport: { width: 390, height: 800 } });
  assert.equal(await page.locator("h1").textContent(), "1 group grows steadily");
  assert.match(await page.locator(".leader").textContent(), /^<img src=x>:\* .* 10.0 KiB a day/);
  assert.equal(await page.locator("#groups polyline").count(), 6);
  await page.locator("#groups .plot").press("ArrowLeft");
  assert.equal(await page.locator("#groups .status b").textContent(), "2026-01-04 00:00 UTC");
  assert.equal(await page.locator("img").count(), 0);
  assert.equal(await page.locator("html").evaluate((node) => node.scrollWidth), 390);
  assert.deepEqual(trouble, []);
});
