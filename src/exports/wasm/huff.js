// huff for node and browsers. huff.d.ts describes it.

import { bind } from "./core.js";

export { HuffError } from "./core.js";

// The build puts the WebAssembly here, since bundlers agree on no way to find a file beside a module.
export const { compress, decompress } = bind("/* huff.wasm */");
