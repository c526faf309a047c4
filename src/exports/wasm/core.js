// The calls of huff.js, given huff.wasm. The page has this inside it too.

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

export function bind(wasmInBase64) {
  // Compiling in the background would need a top-level `await`, which many bundles cannot hold.
  const compiled = new WebAssembly.Module(fromBase64(wasmInBase64));
  const wasm = new WebAssembly.Instance(compiled).exports;
  // Memory may move with any call, so each view of it is made afresh.
  const view = (start, length) => new Uint8Array(wasm.memory.buffer, start >>> 0, length >>> 0);
  const text = (bytes) => new TextDecoder().decode(bytes);

  function run(data, call) {
    const bytes = bytesOf(data);
    const start = bytes.length < 2 ** 32 && wasm.huff_wasm_input(bytes.length);
    if (!start) throw new RangeError("the input is over the limit of 1 GiB, or memory has run out");
    view(start, bytes.length).set(bytes);
    const succeeded = call();
    const output = view(wasm.huff_wasm_output(), wasm.huff_wasm_output_len());
    if (!succeeded) throw new HuffError(text(output));
    // Unlike `slice`, this does not first fill the copy with zeros.
    return new Uint8Array(output);
  }

  return {
    compress(data, { level = 3, extreme = false } = {}) {
      if (!Number.isInteger(level) || level < 0 || level > 9) throw new RangeError("level must be from 0 to 9");
      return run(data, () => wasm.huff_wasm_compress(level, Boolean(extreme)));
    },
    decompress(data, { maxOutput = Infinity } = {}) {
      if (!(maxOutput >= 0)) throw new RangeError("maxOutput must be 0 or more");
      return run(data, () => wasm.huff_wasm_decompress(Math.min(maxOutput, 2 ** 30)));
    },
    describe(data) {
      const [facts, ...name] = text(run(data, wasm.huff_wasm_describe)).split("\n");
      return { ...JSON.parse(facts), name: name.join("\n") };
    },
  };
}
