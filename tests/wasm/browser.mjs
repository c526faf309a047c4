// Chromium, and a server on this machine for it to load from. Both end with the test.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";

import { chromium } from "playwright-core";

export async function openPage(context) {
  const browser = await chromium.launch({ executablePath: execFileSync("which", ["chromium"]).toString().trim() });
  context.after(() => browser.close());
  return browser.newPage();
}

/** Serves the pages and scripts in `folder`, and an empty page for any other path. Gives the address. */
export async function serve(context, folder) {
  const server = createServer(({ url }, response) => {
    const isFound = /\.(html|js)$/.test(url) && existsSync(folder + url);
    response.setHeader("Content-Type", url.endsWith(".js") ? "text/javascript" : "text/html");
    response.end(isFound ? readFileSync(folder + url) : "");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  context.after(() => server.close());
  return `http://127.0.0.1:${server.address().port}`;
}
