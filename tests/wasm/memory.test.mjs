// The packed module at the limits of size and of memory. scripts/test-wasm sets this up.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";

import { compress, decompress } from "huff-archiver";

const MiB = 2 ** 20, WASM_PAGE = 2 ** 16;

/** Runs `body` in another node, whose WebAssembly has only that many `bytes` of memory. */
function withMemory(bytes, body) {
  const script = `
    import assert from "node:assert/strict";
    import { randomBytes } from "node:crypto";
    import * as huff from "huff-archiver";
    (${body})({ ...huff, assert, randomBytes, MiB: ${MiB} });
  `;
  execFileSync(process.execPath, [`--wasm-max-mem-pages=${bytes / WASM_PAGE}`, "--input-type=module", "--eval", script]);
}

test("the limit of 1 GiB is on the original, and not on its .huf file", () => {
  const tooLong = new Uint8Array(1024 * MiB + 1);
  assert.throws(() => compress(tooLong), { name: "RangeError", message: /limit of 1 GiB/ });
  assert.throws(() => decompress(tooLong), { name: "HuffError", message: /not a \.huf file/ });
});

test("noise makes the round trip in little more than twice its size", () => {
  withMemory(84 * MiB, ({ compress, decompress, assert, randomBytes, MiB }) => {
    // Just past a power of two, a buffer that doubles wastes the most.
    const noise = randomBytes(33 * MiB);
    assert.ok(noise.equals(decompress(compress(noise, { level: 0 }))));
  });
});

test("running out of memory is an error, and the next call works", () => {
  withMemory(32 * MiB, ({ compress, decompress, assert, MiB }) => {
    const zeros = compress(new Uint8Array(MiB));
    const joined = Buffer.concat(Array(40).fill(zeros));
    for (const [call, message] of [
      [() => compress(new Uint8Array(40 * MiB)), /memory has run out for an input of 41943040 bytes/],
      [() => decompress(joined), /memory has run out for the output/],
      [() => compress(Buffer.alloc(12 * MiB, "some words "), { extreme: true }), /memory has run out, or/],
    ]) {
      assert.throws(call, { name: "RangeError", message });
      assert.equal(decompress(zeros).length, MiB);
    }
  });
});
