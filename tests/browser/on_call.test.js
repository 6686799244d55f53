// The page as someone on call uses it: to get to the next command, on a phone, and on paper.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { BINARY, ROOT, rdblens } from "./chromium.js";
import { edited, firstCells, growLive, saved, tile, trail, visit } from "./visit.js";

const PHONE = { viewport: { width: 390, height: 800 } };
const CLIPBOARD = { permissions: ["clipboard-read", "clipboard-write"] };

const rowOf = (page, id, name) =>
  page.locator(`#${id} tr.opens`, { has: page.getByText(name, { exact: true }) }).first();
const commandsIn = (page, id) => page.locator(`#${id} .commands code`).allTextContents();
const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());

function paste(line) {
  const env = { ...process.env, PATH: `${dirname(BINARY)}:${process.env.PATH}` };
  const options = { cwd: join(ROOT, "fixtures"), encoding: "utf8", env, stdio: "pipe" };
  return execFileSync("bash", ["-c", line], options);
}

function liveReport(change = () => {}) {
  return edited((report) => {
    growLive(report, "session:*", 4 << 20);
    report.live_server.used_memory = 8 << 20;
    change(report);
  });
}

test("a row's commands run as they are copied, and select that row's keys", () => {
  const dump = saved("it's $& a dump.rdb", readFileSync(join(ROOT, "fixtures/demo.rdb")));
  const look = async (page) => {
    await rowOf(page, "prefixes", "user:*").click();
    const lines = await commandsIn(page, "prefixes");
    assert.deepEqual(
      lines.map((line) => line.split(" ")[1]),
      ["inspect", "keys", "prune"],
    );
    await page.locator("#prefixes .copy").first().click();
    assert.equal(await clipboard(page), lines[0]);
    assert.match(paste(lines[0]), /\b900 keys/);
    assert.equal(paste(lines[1]).match(/"user:\d+"/g).length, 20);
    assert.match(paste(lines[2]), /\b900 keys/);
    assert.match(paste(await page.locator("#advice .command").first().textContent()), /3,969 keys/);
    assert.doesNotMatch(await page.innerText("main"), /FILE/);
    await rowOf(page, "prefixes", "user:*").getByRole("button").press("Enter");
    assert.deepEqual(await commandsIn(page, "prefixes"), []);
  };
  return visit([dump], look, CLIPBOARD);
});

test("a tile offers its row's commands, and one that opens those of all under it", () =>
  visit(["demo.rdb"], async (page) => {
    await tile(page, "order:*").click();
    const first = async () => (await commandsIn(page, "map"))[0];
    assert.equal(await first(), "rdblens inspect demo.rdb --row 'order:*' -f text");
    await tile(page, "queue:").click();
    assert.equal(await first(), "rdblens inspect demo.rdb --match 'queue:*' -f text");
  }));

test("each odd key's command selects that key alone", () =>
  visit(["good-odd-names.rdb"], async (page) => {
    for (const opener of await page.locator("#keys .opener:visible").all()) await opener.click();
    const lines = (await commandsIn(page, "keys")).filter((line) => line.includes(" inspect "));
    assert.ok(lines.length > 3);
    for (const line of lines) assert.match(paste(line), /\b1 key\b/, line);
  }));

test("a filtered page's commands keep its filters", () =>
  visit(["demo.rdb", "--ttl", "none"], async (page) => {
    await rowOf(page, "prefixes", "cache:page:*").click();
    assert.match(paste((await commandsIn(page, "prefixes"))[0]), /\b45 keys/);
  }));

test("a saved report's page asks for the dump, and takes no flags from the file", () =>
  visit([edited((report) => (report.by_prefix[1].selector = "; true"))], async (page) => {
    await rowOf(page, "prefixes", "order:*").click();
    assert.match(await page.innerText(".commands"), /FILE --row 'order:\*'[^]*in place of FILE/);
  }));

for (const args of [["demo.rdb"], ["diff", "demo.rdb", "demo-grown.rdb"]])
  test(`a redacted page says so, and its commands name no file: ${args[0]}`, () =>
    visit([...args, "--redact"], async (page) => {
      assert.match(await page.innerText(".intro"), /redacted: .* is a hash/);
      await rowOf(page, "prefixes", "order:*").click();
      for (const line of await page.locator("code").allTextContents())
        assert.doesNotMatch(line, /demo/);
      assert.match((await commandsIn(page, "prefixes"))[0], / FILE /);
    }));

test("a row's figures are all of now, with the one after a restart last", () =>
  visit([liveReport()], async (page) => {
    const headings = await page.locator("#prefixes th").allTextContents();
    assert.deepEqual(headings.slice(2, 4), ["Now", "Overhead now"]);
    assert.deepEqual(headings.slice(-3), ["Per key now", "With a TTL", "After a restart"]);
    const keys = await page.locator("#keys th").allTextContents();
    assert.deepEqual(keys.slice(-3), ["After a restart", "", "Now"]);
    assert.equal((await page.locator("#expiry th").allTextContents())[2], "After a restart");
  }));

test("advice is ranked by what is at stake, and says of which figure", () => {
  const file = liveReport((report) => (report.advice.at(-1).at_stake_bytes = 3 << 20));
  return visit([file], async (page) =>
    assert.match(await page.innerText("#advice li"), /^3\.00 MiB at stake\s+of the memory now/),
  );
});

test("a diff's headline, lead and order are of one figure", () =>
  visit(["diff", "demo-grown.rdb", liveReport()], async (page) => {
    assert.match(await page.innerText("h1"), /^3\.6\d MiB more memory now/);
    assert.match(await page.innerText(".leader"), /^session:\* grew most/);
    assert.equal((await firstCells(page, "prefixes"))[0], "session:*");
    assert.match(await page.innerText("#prefixes"), /\(keyspace\) is the tables that hold/);
  }));

test("a shard's share of the mean follows from its row", () =>
  visit(["merge", liveReport(), "demo-grown.rdb"], async (page) =>
    assert.match(await page.innerText("#shards tbody tr"), /5\.61 MiB[^]*148%/),
  ));

test("a merge of unlike servers names them all", () => {
  const newer = saved("newer.json", rdblens(["demo.rdb", "--as", "redis-7.4"]));
  return visit(["merge", newer, "demo-grown.rdb"], async (page) =>
    assert.match(await page.innerText(".intro"), /its own server: redis-6\.2.*redis-7\.4/),
  );
});

test("the ziplist cards give the cost of an entry, and of a cascade", () =>
  visit(["demo.rdb"], async (page) => {
    assert.match(await page.innerText(".split"), /takes 2\.0 bytes.*packed headers, are 70\.1 KiB/);
    const text = await page.innerText("#cascades");
    for (const want of [/need no action/, /prevlen: the length/, /low if .* under 1 MiB/])
      assert.match(text, want);
    assert.match(await page.innerText(".runs li"), /stalls the server for under 0\.1 ms/);
  }));

test("a long run gives its stall in seconds", () => {
  const run = { entries: 30000, rewritten: 30000, moved_bytes: 114e9, severity: "high" };
  return visit([edited((report) => Object.assign(report.cascade.worst[0], run))], async (page) => {
    assert.match(await page.innerText(".runs li"), /stalls the server for about 3 s/);
    assert.doesNotMatch(await page.innerText("#cascades"), /need no action/);
  });
});

for (const args of [["demo.rdb"], ["diff", "demo.rdb", "demo-grown.rdb"]])
  test(`a server without ziplists has no figure of them: ${args[0]}`, () =>
    visit([...args, "--as", "redis-7.4"], async (page) => {
      assert.doesNotMatch(await page.innerText(".figures"), /Cascade/);
      assert.equal(await page.getByText(/\d ziplists|^Runs$/).count(), 0);
    }));

test("an intset that is smaller than its digits has a dash for its overhead", () => {
  const members = BigInt64Array.from({ length: 100 }, (_, i) => 10n ** 18n + BigInt(i));
  // Type 11, the name "s", and 808 bytes: 8 for each of 100 members, after those two figures.
  const start = Buffer.from("REDIS0004\x0b\x01s\x43\x28\x08\0\0\0\x64\0\0\0", "latin1");
  const dump = Buffer.concat([start, Buffer.from(members.buffer), Buffer.from([0xff])]);
  return visit([saved("intset.rdb", dump)], async (page) =>
    assert.equal(await page.locator("#prefixes td").nth(3).textContent(), "–"),
  );
});

test("Back zooms out, and a reload keeps the zoom", () =>
  visit(["demo.rdb"], async (page) => {
    await tile(page, "user:").click();
    await page.getByRole("link", { name: "Advice" }).click();
    assert.match(page.url(), /#zoom=user%3A$/);
    await page.reload();
    assert.deepEqual(await trail(page), ["All keys", "user:"]);
    await page.goBack();
    await tile(page, "order:*").waitFor();
    assert.deepEqual(await trail(page), ["All keys"]);
    await page.goForward();
    await page.locator(".crumb", { hasText: "user:" }).waitFor();
  }));

test("a star in a search stands for any text", () =>
  visit(["demo.rdb"], async (page) => {
    await page.getByLabel("Search these keys").fill("queue:*s");
    assert.equal((await firstCells(page, "keys")).length, 3);
    await page.getByLabel("Search prefixes").fill("user:*:c*");
    assert.match((await firstCells(page, "prefixes")).join("|"), /^user:\*:cart[^|]*$/);
  }));

test("a triple click copies a prefix without its badge", () => {
  const look = async (page) => {
    await rowOf(page, "prefixes", "order:*").locator(".name").first().click({ clickCount: 3 });
    await page.keyboard.press("Control+C");
    assert.equal((await clipboard(page)).trim(), "order:*");
  };
  return visit([edited((report) => (report.by_prefix[1].library = "RQ"))], look, CLIPBOARD);
});

const LONG_PREFIX = "highlighted-difference-files:merge_request_differences/*:attachments:*";
for (const args of [[], ["diff", "demo-grown.rdb"], ["merge", "demo-grown.rdb"]])
  test(`a phone shows every figure whole, and breaks no word: ${args[0] ?? "report"}`, () => {
    const file = liveReport((report) => (report.by_prefix[1].prefix = LONG_PREFIX));
    const look = async (page) => {
      await page.locator("#prefixes .opener").first().click();
      const faults = await page.evaluate(() => {
        const all = (selector) => [...document.querySelectorAll(selector)];
        const isBroken = (text) => {
          const range = new Range();
          range.selectNodeContents(text);
          return range.getClientRects().length > 1;
        };
        const cut = all("html, .scroll, td").filter((e) => e.scrollWidth > e.clientWidth);
        const words = all("#prefixes .name").flatMap((name) => [...name.childNodes]);
        return [...cut, ...words.filter(isBroken)].map((node) => node.textContent);
      });
      assert.deepEqual(faults, []);
      assert.match(await page.innerText("#prefixes"), /merge_request_differences/);
    };
    return visit([...args, file], look, PHONE);
  });

test("paper gets the charts, every row and column, and dark ink", () => {
  const look = async (page) => {
    await page.emulateMedia({ media: "print" });
    const style = (selector, name) =>
      page.$eval(selector, (node, wanted) => getComputedStyle(node)[wanted], name);
    assert.equal(await style("body", "color"), "rgb(23, 28, 38)");
    assert.equal(await style(".tile", "printColorAdjust"), "exact");
    assert.equal((await firstCells(page, "keys")).length, 20);
    assert.equal(await page.locator("main td.minor:not(.chart):not(:visible)").count(), 0);
    const boxes = await page.$$eval(".card", (cards) =>
      cards.map((card) => card.getBoundingClientRect().toJSON()),
    );
    boxes.slice(1).forEach((box, index) => assert.ok(box.top >= boxes[index].bottom));
    const isWhole = (nodes) => nodes.every((e) => e.scrollWidth <= e.clientWidth);
    assert.ok(await page.$$eval("html, .scroll", isWhole));
  };
  return visit([liveReport()], look, {
    colorScheme: "dark",
    viewport: { width: 700, height: 990 },
  });
});

test("Show fewer stays with its table", () =>
  visit(["demo.rdb", "--top", "300"], async (page) => {
    const more = page.locator("#keys .more");
    await more.click();
    await more.click();
    const { y } = await more.boundingBox();
    assert.ok(y > 300 && y < 900, `${y}`);
  }));

test("a resize keeps the focus on its tile", () =>
  visit(["demo.rdb"], async (page) => {
    const before = await tile(page, "order:*").elementHandle();
    await before.focus();
    await page.setViewportSize({ width: 800, height: 900 });
    await page.waitForFunction((node) => !node.isConnected, before);
    assert.match(await page.getAttribute(":focus", "aria-label"), /^order:\*/);
  }));

test("leads with cannot-evict and the resident memory, and gives a part's cure", () => {
  const file = edited((report) => {
    report.warnings = ["info-differs", "cannot-evict"].map((id) => ({ id, text: `${id}.` }));
    Object.assign(report.live_server, { rss_bytes: 9 << 20, used_memory: 8 << 20 });
    Object.assign(report.live_server.parts[0], { cure: "Close it.", command: "redis-cli PING" });
  });
  return visit([file], async (page) => {
    assert.match(await page.innerText(".alert.grave:first-child"), /cannot-evict/);
    assert.match(await page.innerText(".figures"), /Resident\s+9\.00 MiB/);
    assert.equal(await page.getAttribute(".card", "id"), "server");
    assert.match(await page.innerText("#server li"), /Close it\.\s+redis-cli PING/);
  });
});

test("accounts for a full server that has no keys", () => {
  const report = JSON.parse(rdblens(["good-empty.rdb"]));
  const parts = [{ id: "clients", bytes: 8 << 20, text: "clients' buffers" }];
  const sums = { used_memory: 8 << 20, rss_bytes: 9 << 20, unexplained_bytes: 0, parts };
  report.live_server = { ...JSON.parse(rdblens(["demo.rdb"])).live_server, ...sums, bytes: 0 };
  return visit([saved("idle.json", JSON.stringify(report))], async (page) =>
    assert.match(await page.innerText("#server"), /Clients' buffers\s+8\.00 MiB/),
  );
});
