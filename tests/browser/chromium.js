// Makes pages with the built command and opens them in headless Chromium. $RDBLENS and $CHROMIUM
// name other programs than build/src/rdblens and the chromium on the PATH.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BINARY = process.env.RDBLENS ?? join(ROOT, "build/src/rdblens");
export const scratch = mkdtempSync(join(tmpdir(), "rdblens-browser-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

// Runs in the fixtures folder, and gives standard output.
export function rdblens(args, wantedStatus = 0) {
  const options = { cwd: join(ROOT, "fixtures"), encoding: "utf8", maxBuffer: 1 << 28 };
  const { status, stdout, stderr, error } = spawnSync(BINARY, args, options);
  if (status !== wantedStatus) throw error ?? new Error(`rdblens exited with ${status}: ${stderr}`);
  return stdout;
}

export function launch() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("chromium is not on the PATH; set CHROMIUM to its path");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

// `trouble` gathers console messages, exceptions and requests for anything but the page itself.
export async function open(browser, file, options = {}) {
  const url = pathToFileURL(file).href;
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...options });
  const trouble = [];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on(
    "request",
    (request) => request.url().split("#")[0] === url || trouble.push(request.url()),
  );
  await page.goto(url);
  return { page, trouble };
}
