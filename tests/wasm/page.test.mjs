// The page and the module in Chromium. scripts/test-wasm sets this up.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { openPage, serve } from "./browser.mjs";

const { HUFF, TESTDATA } = process.env;
const table = readFileSync(`${TESTDATA}/samples/readings.csv`);
const packed = execFileSync(HUFF, [], { input: table });

/** Drops a file on the page, and gives its section once that is filled. */
async function drop(page, name, bytes) {
  await page.evaluate(([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }, [name, [...bytes]]);
  const section = page.locator("section").first();
  await section.locator("a, [role=alert]").waitFor();
  return section;
}

async function saved(page, section) {
  const [download] = await Promise.all([page.waitForEvent("download"), section.locator("a").click()]);
  return [download.suggestedFilename(), readFileSync(await download.path())];
}

test("the page opens and measures files, and sends nothing", async (context) => {
  const [page, requests, url] = [await openPage(context), [], pathToFileURL("built/index.html").href];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(url);

  assert.deepEqual(await saved(page, await drop(page, "readings.csv.huf", packed)), ["readings.csv", table]);
  const measured = await drop(page, "readings.csv", table);
  assert.match(await measured.innerText(), /Compressed.* %[^]*Models\s+columns[^]*Compressing/);
  assert.deepEqual(await saved(page, measured), ["readings.csv.huf", packed]);

  const damaged = await drop(page, "<img src=x>.huf", packed.map((byte, place) => byte ^ (place === 500)));
  assert.match(await damaged.innerText(), /<img src=x>\.huf\s+Cannot open this file: damaged at offset 6/);
  assert.equal(await page.locator("img").count(), 0);
  assert.deepEqual(requests.filter((other) => !other.startsWith("blob:")), [url]);
});

test("the module loads from a server", async (context) => {
  const page = await openPage(context);
  await page.goto(await serve(context, "built"));
  const size = await page.evaluate(async () => {
    const { compress, decompress } = await import("/huff.js");
    return decompress(compress(new Uint8Array(12345))).length;
  });
  assert.equal(size, 12345);
});
