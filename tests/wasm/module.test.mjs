// The packed module, as node installs it. scripts/test-wasm sets this up.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";

import { HuffError, compress, decompress } from "huff-archiver";

const { HUFF, TESTDATA } = process.env;
const read = (path) => readFileSync(`${TESTDATA}/${path}`);
const listed = (folder) => read(`golden/${folder}.txt`).toString().trim().split("\n").map((line) => line.match(/(\S+) (.*)/).slice(1));
// A gzip file has the same checksum near its end.
const crc = (bytes) => gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE().toString(16).padStart(8, "0");

test("golden files open whole", () => {
  for (const [name, sizeAndCrc] of listed("accept")) {
    const open = () => decompress(read(`golden/accept/${name}`));
    if (name === "table-trained.huf") assert.throws(open, /needs the table/);
    else if (/^base-|-and-base/.test(name)) assert.throws(open, /needs the base/);
    else assert.equal(`${open().length} ${crc(open())}`, sizeAndCrc, name);
  }
});

test("golden rejects are refused for the same reason", () => {
  for (const [name, reason] of listed("reject")) {
    const isRight = (error) => error instanceof HuffError && error.message.includes(reason);
    assert.throws(() => decompress(read(`golden/reject/${name}`)), isRight, name);
  }
});

test("it writes the bytes that the program writes", () => {
  const samples = readdirSync(`${TESTDATA}/samples`).map((name) => read(`samples/${name}`));
  for (const input of [...samples, readFileSync("/bin/bash").subarray(200_000, 400_000), Buffer.alloc(0)]) {
    for (const [flag, options] of [["-0", { level: 0 }], ["-1", { level: 1 }], ["-3"], ["-9", { level: 9 }], ["-e", { extreme: true }]]) {
      const packed = compress(input, options);
      assert.ok(execFileSync(HUFF, [flag], { input }).equals(packed) && input.equals(decompress(packed)), flag);
    }
  }
});

test("any buffer is taken, and bad arguments are refused", () => {
  const floats = Float32Array.from({ length: 999 }, Math.random).subarray(9);
  const packed = compress(floats);
  assert.deepEqual(new Float32Array(decompress(packed.buffer).buffer), floats);
  for (const buffer of [new SharedArrayBuffer(9), runInNewContext("new ArrayBuffer(9)")]) {
    assert.deepEqual(decompress(compress(buffer)), new Uint8Array(9));
  }
  assert.throws(() => decompress(packed, { maxOutput: 99 }), /limit of 99 bytes/);
  assert.throws(() => compress("text"), TypeError);
  assert.throws(() => compress(floats, { level: 10 }), RangeError);
});

test("no call of the library traps", async () => {
  const { instance } = await WebAssembly.instantiate(readFileSync("every_call.wasm"));
  assert.equal(instance.exports.every_call(), 7);
});
