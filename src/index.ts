// The library. Whatever is exported here keeps working in every later release.
export { SchedsimError } from './base/errors.ts';
export { type ReadOptions, readOptions } from './formats/options.ts';
export { readTrace } from './formats/read.ts';
export type { Trace } from './workload/trace.ts';
