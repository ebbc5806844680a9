// What a log may hold. docs/inputs.md states these.
export const MAX_JOBS = 50_000_000;
/** Of the text, after unzipping. */
export const MAX_BYTES = 64 * 2 ** 30;
export const MAX_LINE_BYTES = 2 ** 20;
/** Real logs shrink 5 to 50 times when gzipped. */
export const MAX_EXPANSION = 100;
/** A small file may expand as much as it likes. */
export const EXPANSION_ALLOWANCE = 8 * 2 ** 20;
/** Layers of compression and archives around one file. */
export const MAX_WRAPPINGS = 4;
/** Of a zip that is on standard input, or inside something else. */
export const MAX_HELD_ZIP_BYTES = 2 ** 30;
/** Beyond this many, damaged lines may be skipped only while they are fewer than the jobs. */
export const DAMAGE_ALLOWANCE = 10_000;
/** Distinct names in one column; a Map holds little more. */
export const MAX_NAMES = 16_000_000;
export const MAX_JSON_DEPTH = 64;
export const MAX_JSON_VALUE_BYTES = 16 * 2 ** 20;

/** Node reserves this much for any WebAssembly. The words complete "… needs". */
export const ADDRESS_SPACE =
  "about 10 GB of address space, which is over this process's limit (ulimit -v). Set NODE_OPTIONS=--disable-wasm-trap-handler";

export const MAX_WIDTH = 1e9;
export const MAX_SECONDS = 1e12;
/** A run that is shorter still would vanish when added to its start. */
export const MIN_SECONDS = 1e-6;
