// The library. Whatever is exported here keeps working in every later release.
export { SchedsimError } from './base/errors.ts';
export type { Machine } from './cluster/machine.ts';
export type { Shape } from './cluster/request.ts';
export {
  type Environment,
  type EnvironmentOptions,
  environment,
  type Step,
  type View,
} from './environment/environment.ts';
export type { EpisodeOptions } from './environment/episodes.ts';
export type { ComparisonData } from './experiment/comparison-data.ts';
export type { CompareOptions, SweepOptions, WhatIf } from './experiment/request.ts';
export { compare, size, sweep, tune } from './experiments.ts';
export {
  type Destination,
  defineRouting,
  type RoutedJob,
  type Routing,
  type RoutingState,
} from './federation/routing.ts';
export type { ReadOptions } from './formats/options.ts';
export { readTrace } from './formats/read.ts';
export { readMachine } from './replay/machine.ts';
export { loadPolicy } from './replay/policies.ts';
export type { Replay, ScheduledJob, Summary } from './replay/result.ts';
export type { Action } from './replay/scenario.ts';
export { loadScenario } from './replay/scenario-file.ts';
export type { ReplayOptions } from './replay/settings.ts';
export { replay, type Simulation, simulate } from './replay/simulation.ts';
export type { Context, EndedJob, Job, NodeOffer, Policy, State } from './scheduler/policy/contract.ts';
export { definePolicy } from './scheduler/policy/define.ts';
export type { SizeOptions, Sizing } from './sizing/sizing.ts';
export type { TuneOptions } from './tuning/options.ts';
export type { Tuning } from './tuning/tuning.ts';
export type { Trace } from './workload/trace.ts';
