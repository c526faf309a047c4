/** The data is not a .huf file, is damaged, needs a base or a table, or is over the limit. */
export class HuffError extends Error {}

/** `Uint8Array<ArrayBuffer>`, which `Blob` and `fetch` ask for, spelt so that TypeScript before 5.7 can read it. */
type Bytes = ReturnType<Uint8Array["slice"]>;

export interface CompressOptions {
  /** From 0, the fastest, to 9, the smallest. The default is 3. */
  level?: number;
  /** Goes beyond level 9, whatever the level is. */
  extreme?: boolean;
}

export interface DecompressOptions {
  /** The most bytes to give. It is never over 1 GiB. */
  maxOutput?: number;
}

/** A .huf file of up to 1 GiB of bytes. It throws `RangeError` if there are more, or if memory runs out. */
export function compress(data: ArrayBufferLike | ArrayBufferView, options?: CompressOptions): Bytes;

/** The original of a .huf file, or of several joined. It throws `RangeError` if memory runs out. */
export function decompress(data: ArrayBufferLike | ArrayBufferView, options?: DecompressOptions): Bytes;

// Without this, `Bytes` would be exported too.
export {};
