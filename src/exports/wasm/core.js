// The calls of huff.js, given huff.wasm. The page has this inside it too.

/** The most that is compressed, or that decompressing gives. It and its .huf file must both fit in 4 GiB. */
const MAX_ORIGINAL = 2 ** 30;

/** An instance's memory never shrinks, so one that has grown past this is dropped. Below it, reuse saves page faults. */
const MAX_KEPT_MEMORY = 2 ** 28;

export class HuffError extends Error {
  name = "HuffError";
}

function bytesOf(data) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  // `instanceof` would refuse a buffer from another frame, or from outside a test runner's sandbox.
  if (/^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(data))) return new Uint8Array(data);
  throw new TypeError("data must be an ArrayBuffer, a typed array or a DataView");
}

function fromBase64(base64) {
  const letters = atob(base64), bytes = new Uint8Array(letters.length);
  // `Uint8Array.from` takes many times as long.
  for (let place = 0; place < bytes.length; place++) bytes[place] = letters.charCodeAt(place);
  return bytes;
}

const textOf = (bytes) => new TextDecoder().decode(bytes);

/** Copies `input` into the instance whose exports are `wasm`, makes the `call`, and copies its output out. */
function exchange(wasm, input, call) {
  // Memory may move with any call, so each view of it is made afresh.
  const view = (start, length) => new Uint8Array(wasm.memory.buffer, start >>> 0, length >>> 0);
  const start = input.length < 2 ** 32 && wasm.huff_wasm_input(input.length);
  if (!start) throw new RangeError(`memory has run out for an input of ${input.length} bytes`);
  view(start, input.length).set(input);
  const succeeded = call(wasm);
  const output = view(wasm.huff_wasm_output(), wasm.huff_wasm_output_len());
  if (!succeeded) throw output.length ? new HuffError(textOf(output)) : new RangeError("memory has run out for the output");
  // Unlike `slice`, this does not first fill the copy with zeros.
  return new Uint8Array(output);
}

export function bind(wasmInBase64) {
  // Compiling in the background would need a top-level `await`, which many bundles cannot hold.
  const compiled = new WebAssembly.Module(fromBase64(wasmInBase64));
  let kept;

  function run(input, call) {
    const wasm = kept ?? new WebAssembly.Instance(compiled).exports;
    let hasTrapped = false;
    try {
      return exchange(wasm, input, call);
    } catch (error) {
      hasTrapped = error instanceof WebAssembly.RuntimeError;
      throw hasTrapped ? new RangeError("memory has run out, or huff has met a bug of its own", { cause: error }) : error;
    } finally {
      // A trap leaves the instance in the middle of its call for good.
      kept = hasTrapped || wasm.memory.buffer.byteLength > MAX_KEPT_MEMORY ? undefined : wasm;
    }
  }

  return {
    compress(data, { level = 3, extreme = false } = {}) {
      if (!Number.isInteger(level) || level < 0 || level > 9) throw new RangeError("level must be from 0 to 9");
      const original = bytesOf(data);
      if (original.length > MAX_ORIGINAL) throw new RangeError("the input is over the limit of 1 GiB");
      return run(original, (wasm) => wasm.huff_wasm_compress(level, Boolean(extreme)));
    },
    decompress(data, { maxOutput = Infinity } = {}) {
      if (!(maxOutput >= 0)) throw new RangeError("maxOutput must be 0 or more");
      return run(bytesOf(data), (wasm) => wasm.huff_wasm_decompress(Math.min(maxOutput, MAX_ORIGINAL)));
    },
    describe(data) {
      const [facts, ...name] = textOf(run(bytesOf(data), (wasm) => wasm.huff_wasm_describe())).split("\n");
      return { ...JSON.parse(facts), name: name.join("\n") };
    },
  };
}
