/** The data is not a .huf file, is damaged, needs a base or a table, or is over the limit. */
export class HuffError extends Error {}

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

/** A .huf file of up to 1 GiB of bytes. */
export function compress(data: ArrayBuffer | ArrayBufferView, options?: CompressOptions): Uint8Array;

/** The original of a .huf file, or of several joined. */
export function decompress(data: ArrayBuffer | ArrayBufferView, options?: DecompressOptions): Uint8Array;
