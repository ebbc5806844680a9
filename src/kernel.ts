// `schedsim/kernel`: parallel discrete-event simulation. Whatever is exported here keeps working in every later release.
export { SchedsimError } from './base/errors.ts';
export type { Counts } from './kernel/executors/part.ts';
export { createEventList, type ListOptions } from './kernel/lists/kinds.ts';
export type { EventList } from './kernel/lists/list.ts';
export type { Context, Emitted, Message, Model, ModelDefinition } from './kernel/model/contract.ts';
export { defineModel } from './kernel/model/define.ts';
export { RandomStream } from './kernel/random.ts';
export { ModelError } from './kernel/run/gathering.ts';
export { type RunOptions, type RunResult, run } from './kernel/run/run.ts';
export { seedOf } from './kernel/seeds.ts';
