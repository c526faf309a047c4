// What a program in TypeScript may do with the module, and what it may not. scripts/test-wasm compiles this.

import { HuffError, compress, decompress, type CompressOptions } from "huff-archiver";

export function uses(bytes: Uint8Array, floats: Float32Array, options: CompressOptions) {
  new Blob([compress(bytes, options)]);
  new Response(decompress(bytes, { maxOutput: 9 }));
  crypto.subtle.digest("SHA-256", compress(floats));
  const plain: Uint8Array = compress(bytes.buffer);
  const buffer: ArrayBuffer = decompress(plain.buffer).buffer;
  const error: Error = new HuffError();

  // @ts-expect-error: text must be encoded first.
  compress("text");
  // @ts-expect-error: the result is bytes, and not `any`.
  const text: string = decompress(bytes);
}
