// huff for node and browsers. huff.d.ts describes it.

import { bind } from "./core.js";

export { HuffError } from "./core.js";

async function load(url) {
  if (url.protocol === "file:") {
    // Spelt so that a bundler does not look for it.
    const files = "node:fs/promises";
    return (await import(/* webpackIgnore: true */ /* @vite-ignore */ files)).readFile(url);
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`cannot load ${url}: ${response.status}`);
  return response.arrayBuffer();
}

const { instance } = await WebAssembly.instantiate(await load(new URL("huff.wasm", import.meta.url)));

export const { compress, decompress } = bind(instance.exports);
