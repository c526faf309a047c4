// The packed module inside an application, as bundlers make it with no settings for huff. scripts/test-wasm sets this up.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";

import * as esbuild from "esbuild";
import * as vite from "vite";

import { openPage, serve } from "./browser.mjs";

mkdirSync("app");
writeFileSync("app/index.html", '<script type="module" src="./main.js"></script>');
writeFileSync("app/main.js", `
  import { compress, decompress } from "huff-archiver";
  console.log("restored " + decompress(compress(new Uint8Array(12345))).length);
`);
const EXPECTED = "restored 12345";

/** What the application says in Chromium, or the error that stops it. */
function outcomeAt(page, url) {
  return new Promise((resolve, reject) => {
    page.on("console", (message) => message.type() === "log" && resolve(message.text()));
    page.on("pageerror", reject);
    page.goto(url).catch(reject);
  });
}

const bundle = (outfile, options) => esbuild.build({ entryPoints: ["app/main.js"], bundle: true, outfile, ...options });

test("esbuild bundles it for node", async () => {
  for (const [format, outfile] of [["cjs", "for-node/main.cjs"], ["esm", "for-node/main.mjs"]]) {
    await bundle(outfile, { platform: "node", format });
    assert.equal(execFileSync(process.execPath, [outfile], { encoding: "utf8" }).trim(), EXPECTED, format);
  }
});

test("esbuild bundles it for browsers", async (context) => {
  const [page, address] = [await openPage(context), await serve(context, "for-browsers")];
  for (const [format, type] of [["iife", "text/javascript"], ["esm", "module"]]) {
    await bundle(`for-browsers/${format}.js`, { format, target: "es2017", minify: true });
    writeFileSync(`for-browsers/${format}.html`, `<script type="${type}" src="${format}.js"></script>`);
    assert.equal(await outcomeAt(page, `${address}/${format}.html`), EXPECTED, format);
  }
});

test("Vite builds it", async (context) => {
  await vite.build({ root: "app", logLevel: "error" });
  assert.equal(await outcomeAt(await openPage(context), `${await serve(context, "app/dist")}/index.html`), EXPECTED);
});

test("Vite's server pre-bundles it", async (context) => {
  const server = await vite.createServer({ root: "app", cacheDir: "cache", logLevel: "error", server: { host: "127.0.0.1", port: 0 } });
  context.after(() => server.close());
  await server.listen();
  assert.equal(await outcomeAt(await openPage(context), server.resolvedUrls.local[0]), EXPECTED);
  assert.ok(existsSync("app/cache/deps/huff-archiver.js"));
});
