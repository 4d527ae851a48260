// Opens a report offline in Chromium, as on a phone, on a desktop and on paper.
// It fails on a broken link, a request for another file or text that spills off the
// page, and prints what a reader sees. A second argument saves pictures there.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [report, pictures] = process.argv.slice(2);
const address = pathToFileURL(report).href;
const browser = await chromium.launch({
  executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic"],
  chromiumSandbox: process.getuid() !== 0,
});
try {
  const page = await browser.newPage({ offline: true });
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(address);
  assert.deepEqual(requests.filter((url) => !url.startsWith("data:")), [address]);

  for (const [width, room] of [[375, 375], [1280, 480]]) {
    await page.setViewportSize({ width, height: 900 });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width, "the page scrolls sideways");
    const figure = await page.locator(".figure svg").first().boundingBox();
    assert.ok(figure.width >= room, `the first figure has ${figure.width} of ${width} pixels`);
    if (pictures) await page.screenshot({ path: `${pictures}/report-${width}.png`, fullPage: true });
  }
  const firstFigure = await page.locator("svg").first().boundingBox();
  console.log("figure on the first screen:", firstFigure.y < 400);
  console.log("folded:", await page.locator("details:not([open])").count());

  await page.$$eval("details", (all) => all.forEach((fold) => (fold.open = true)));
  await page.setViewportSize({ width: 375, height: 900 });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375, "the unfolded page scrolls sideways");

  // Paper cannot scroll, so whatever is wider than A4 inside 1 cm margins is cut or shrunk.
  const printable = Math.floor((190 / 25.4) * 96);
  await page.emulateMedia({ media: "print" });
  await page.setViewportSize({ width: printable, height: 900 });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), printable, "the page is too wide to print");
  if (pictures) await page.pdf({ path: `${pictures}/report.pdf`, format: "A4" });
  await page.emulateMedia({ media: "screen" });

  const ids = await page.$$eval("[id]", (all) => all.map((element) => element.id));
  assert.equal(new Set(ids).size, ids.length, "an id is used twice");
  for (const link of await page.$$eval("a", (all) => all.map((a) => a.href))) {
    const url = new URL(link);
    assert.ok(url.hash ? ids.includes(url.hash.slice(1)) : existsSync(fileURLToPath(url)), `broken link: ${link}`);
  }
  assert.equal(await page.locator("b, script").count(), 0, "a user's text became markup");

  console.log("headings:", (await page.locator("h2").allInnerTexts()).join(" | "));
  console.log("pictures:", await page.locator("svg").count());
  console.log(await page.innerText("body"));
} finally {
  await browser.close();
}
