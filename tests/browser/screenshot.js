// Writes a PNG of the top of the demo dump's page to standard output.
import { join } from "node:path";
import { launch, open, rdblens, scratch } from "./chromium.js";

const file = join(scratch, "demo.html");
rdblens(["demo.rdb", "--format", "html", "--output", file]);
const browser = await launch();
const { page } = await open(browser, file);
const last = await page.locator("#advice li").nth(1).boundingBox();
await page.setViewportSize({ width: 1200, height: Math.ceil(last.y + last.height) });
process.stdout.write(await page.screenshot());
await browser.close();
