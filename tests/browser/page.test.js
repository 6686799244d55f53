import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, open, rdblens } from "./chromium.js";
import { browser, edited, firstCells, growLive, saved, tile, trail, visit } from "./visit.js";

test("shows the headline, advice and cascade runs", () =>
  visit(["demo.rdb"], async (page) => {
    assert.equal(await page.title(), "1.61 MiB in 3,969 keys · rdblens");
    assert.match(await page.innerText("#advice"), /--set hash-max-ziplist-value=128/);
    const run = page.locator(".runs li", { hasText: "queue:invoices" });
    assert.equal(await run.locator(".before").count(), 2);
    assert.equal(await run.locator(".risky").count(), 6);
    assert.equal(await page.locator(".alert, .cut").count(), 0);
  }));

test("zooms into a prefix, and gives each tile its share of the area", () =>
  visit(["demo.rdb"], async (page) => {
    const area = ({ width, height }) => width * height;
    const whole = area(await page.locator(".treemap").boundingBox());
    const share = area(await tile(page, "order:*").boundingBox()) / whole;
    assert.ok(Math.abs(share - 297648 / 1636237) < 0.002);
    await tile(page, "queue:").click();
    assert.deepEqual(await trail(page), ["All keys", "queue:"]);
    const names = await page.locator(".tile .name").allTextContents();
    assert.deepEqual(names, ["emails", "webhooks", "invoices"]);
    await page.getByRole("button", { name: "All keys" }).click();
    assert.deepEqual(await trail(page), ["All keys"]);
  }));

test("zooms by keyboard", () =>
  visit(["demo.rdb"], async (page) => {
    await tile(page, "search:popular").focus();
    for (const key of ["ArrowRight", "ArrowRight", "ArrowRight", "Enter"])
      await page.keyboard.press(key);
    assert.deepEqual(await trail(page), ["All keys", "user:"]);
    await page.keyboard.press("Escape");
    assert.match(await page.getAttribute(":focus", "aria-label"), /^user:, 270 KiB/);
    await page.keyboard.press("Tab");
    assert.equal(await page.innerText(":focus"), "Copy");
  }));

test("sorts and searches the keys", () =>
  visit(["demo.rdb"], async (page) => {
    const keys = page.locator("#keys");
    await keys.getByRole("button", { name: "Packed headers" }).click();
    const most = ["events:orders", "queue:emails", "queue:webhooks"];
    assert.deepEqual((await firstCells(page, "keys")).slice(0, 3), most);
    await keys.getByRole("button", { name: "Show all 20" }).click();
    await keys.getByRole("button", { name: "Packed headers" }).click();
    assert.equal((await firstCells(page, "keys"))[19], "events:orders");
    await keys.getByRole("searchbox").fill("QUEUE:");
    assert.deepEqual(await firstCells(page, "keys"), ["queue:invoices", most[2], most[1]]);
  }));

test("shows odd names as text", () =>
  visit(["good-odd-names.rdb"], async (page) => {
    const names = await firstCells(page, "keys");
    for (const name of ["</script><b>bold</b>", "<b>", "nul\\x00byte", "café:日本", "(empty name)"])
      assert.ok(names.includes(name), name);
    assert.equal(await page.innerText(".runs .name"), "</script><b>bold</b>");
    assert.equal(await tile(page, "</script><b>bold</b>").count(), 1);
    assert.equal(await page.getByText("bold", { exact: true }).count(), 0);
  }));

test("lets no script reach out", () =>
  visit(["demo.rdb"], async (page, trouble) => {
    await assert.rejects(page.evaluate(() => fetch("data:,")));
    assert.match(trouble.splice(0).join(), /Content Security Policy/);
  }));

test("follows the system's theme until the button is pressed", () =>
  visit(
    ["demo.rdb"],
    async (page) => {
      const ground = () =>
        page
          .locator("body")
          .evaluate((body) => body.computedStyleMap().get("background-color") + "");
      assert.equal(await ground(), "rgb(14, 17, 23)");
      await page.click("#theme");
      assert.equal(await ground(), "rgb(244, 245, 248)");
    },
    { colorScheme: "dark" },
  ));

for (const args of [
  ["demo.rdb"],
  ["good-every-record.rdb"],
  ["diff", "demo.rdb", "demo-grown.rdb"],
])
  test(`fits a narrow screen: ${args.join(" ")}`, () =>
    visit(
      args,
      async (page) => {
        assert.equal(await page.locator("html").evaluate((e) => e.scrollWidth), 360);
        const links = page.locator("#contents");
        assert.ok(await links.evaluate((e) => e.scrollWidth <= e.clientWidth));
        for (const link of await links.locator("a").all()) {
          const { x, width } = await link.boundingBox();
          assert.ok(x >= 0 && x + width <= 360);
        }
      },
      { viewport: { width: 360, height: 700 } },
    ));

test("says that a dump is empty", () =>
  visit(["good-empty.rdb"], async (page) =>
    assert.match(await page.innerText("main"), /This dump holds no keys/),
  ));

test("opens with an alert when the dump is cut short", () => {
  const cut = saved("cut.rdb", readFileSync(join(ROOT, "fixtures/demo.rdb")).subarray(0, 300000));
  return visit(
    [cut, "--partial"],
    async (page) => {
      assert.match(await page.title(), /incomplete/);
      assert.match(await page.getByRole("alert").innerText(), /Incomplete[^]*offset 300000/);
    },
    { status: 3 },
  );
});

test("says when it has cut a list", () =>
  visit(["demo.rdb", "--top", "100000"], async (page) => {
    const note = (await page.innerText("#keys .cut")).replaceAll(",", "");
    const [, left, kept] = note.match(/^(\d+) more rows left out after the first (\d+)/);
    assert.equal(Number(left) + Number(kept), 3969);
  }));

test("lists the shards of a merged report", () => {
  const shards = ["demo", "demo-grown"].map((name) => saved(name, rdblens([`${name}.rdb`])));
  return visit([saved("merged.json", rdblens(["merge", ...shards]))], async (page) => {
    assert.match(await page.innerText(".intro"), /8,489 keys\s+2 shards/);
    assert.deepEqual(await firstCells(page, "shards"), [shards[1], shards[0]]);
  });
});

test("shows what grew in a diff", () =>
  visit(["diff", "demo.rdb", "demo-grown.rdb"], async (page) => {
    assert.match(await page.innerText("h1"), /more memory/);
    assert.match(await page.innerText(".figures"), /\+551\s+3,969 → 4,520/);
    assert.match(await page.innerText("#compact"), /product:\* has 240 fewer keys/);
    assert.match(await page.innerText("#compact"), /order:\* has 63 more keys too large/);
    assert.equal((await firstCells(page, "prefixes"))[0], "product:*");
    assert.match(await page.innerText(".leader"), /^product:\* grew most, by 108 KiB\. .*bigger/);
    assert.match(await page.innerText("#prefixes tbody tr"), /\+89\.8 KiB\s+−7\.27 KiB/);
    assert.equal(await page.locator(".down, .fall:not([style*='width: 0'])").count(), 0);
  }));

test("shows a diff without a change", () =>
  visit(["diff", "demo.rdb", "demo.rdb"], async (page) =>
    assert.equal(await page.innerText("h1"), "No change in memory"),
  ));

test("leads with the running server, and ranks groups by it", () => {
  const file = edited((report) => {
    growLive(report, "session:*", 4 << 20);
    report.live_server.used_memory = 8 << 20;
  });
  return visit([file], async (page) => {
    assert.match(await page.innerText("h1"), /^5\.6\d MiB now; 1\.61 MiB after a restart$/);
    assert.match(
      await page.innerText("#prefixes tbody tr"),
      /^session:\*[^]*4\.16 MiB[^]*164 KiB$/,
    );
    assert.match(await page.locator(".tile").first().innerText(), /^session:\*\s+4\.16 MiB/);
  });
});

test("leads with the figure after a restart if the server counted less", () =>
  visit([edited((report) => growLive(report, "session:*", 4 << 20))], async (page) => {
    assert.equal(await page.innerText("h1"), "1.61 MiB in 3,969 keys");
    assert.match(await page.innerText(".intro"), /has restarted since/);
    assert.match((await firstCells(page, "prefixes"))[0], /^search:popular/);
  }));

test("gives each group's overhead, and each advice's command once", () =>
  visit(["demo.rdb"], async (page) => {
    assert.match(await page.innerText("#prefixes tbody tr"), /304 KiB\s+84%/);
    const advice = page.locator("#advice li", { hasText: "Upgrade" });
    assert.equal(
      await advice.locator(".command").innerText(),
      "rdblens demo.rdb -f text --as redis-8.8",
    );
    assert.doesNotMatch(await advice.locator("p").innerText(), /-f text/);
  }));

for (const [limit, want] of [
  ["4mb", /^Headroom\s+1\.55 MiB\s+38\.9% of maxmemory, 4\.00 MiB/],
  ["2mb", /^Headroom\s+None\s+456 KiB over maxmemory/],
])
  test(`shows the headroom under a maxmemory of ${limit}`, () =>
    visit(["demo.rdb", "--set", `maxmemory=${limit}`], async (page) =>
      assert.match(await page.innerText(".figures"), want),
    ));

test("draws a timeline that ends at all the memory that expires", () =>
  visit(["demo.rdb"], async (page) => {
    await page.locator(".step").last().hover();
    assert.match(await page.innerText("#timeline .status"), /expiry frees 456 KiB, 27\.7%/);
  }));

test("shows a section that its script does not draw, and names one that rdblens does not know", async () => {
  const html = rdblens([edited((report) => (report.forecast = [1])), "--format", "html"]);
  const file = saved("new.html", html.replace('{"name":"by_db",', '{"name":"by_shelf",'));
  const { page, trouble } = await open(browser, file);
  assert.match(await page.innerText("#section-by_shelf pre"), /^By database\n.*\n +0 +3,789 /);
  assert.deepEqual(await page.locator("#unknown li").allTextContents(), ["forecast"]);
  assert.deepEqual(trouble, []);
  await page.close();
});

for (const name of ["report-1", "merged-1"])
  test(`shows ${name}, which the first release saved`, () =>
    visit([`saved/${name}.json`], async (page) => {
      assert.ok((await firstCells(page, "prefixes")).length > 3);
      assert.ok((await page.locator(".tile").count()) > 3);
      assert.equal(await page.locator("#timeline, #server, #unknown").count(), 0);
    }));

test("accounts for used_memory in a table that adds up", () => {
  const file = edited((report) =>
    Object.assign(report.live_server, {
      bytes: 3 << 20,
      parts: [{ id: "start-up", bytes: 1 << 20, text: "the server itself" }],
      unexplained_bytes: 2 << 20,
      used_memory: 6 << 20,
      possible_causes: [
        {
          id: "clients",
          at_most_bytes: null,
          prefix: null,
          text: "Clients. Next: a b",
          command: "a b",
        },
      ],
    }),
  );
  return visit([file], async (page) => {
    const figures = await page.locator("#server .number").allTextContents();
    assert.deepEqual(figures, ["3.00 MiB", "1.00 MiB", "2.00 MiB", "6.00 MiB"]);
    assert.match(await page.innerText("#server li"), /^any amount\s+Clients\.\s+a b\s+Copy$/);
  });
});

test("shows the user's groups, and a prefix's example and library", () => {
  const file = edited(
    (report) => Object.assign(report.by_prefix[1], { example: "order:<b>", library: "RQ" }),
    ["--group", "shop=order:*"],
  );
  return visit([file], async (page) => {
    assert.deepEqual(await firstCells(page, "groups"), ["shop", "(other)"]);
    assert.equal((await firstCells(page, "prefixes"))[1], "order:*RQe.g. order:<b>");
  });
});

test("calls a module by its plain name", () =>
  visit(
    [
      edited((report) =>
        Object.assign(report.top_keys[0], { type: "module", module: "MBbloom--" }),
      ),
    ],
    async (page) => assert.match(await page.innerText("#keys tbody tr"), /Bloom filter/),
  ));
