// Puts a log on a machine: gives each record its request, or the reason why it could never run.
import { SchedsimError } from '../../base/errors.ts';
import { listed, quoted } from '../../base/text.ts';
import type { Machine } from '../../cluster/machine.ts';
import type { Request } from '../../cluster/request.ts';
import type { Reason } from '../reasons.ts';
import { isFromSlurm, type Labels, labelAt, legendOf, type Records, type Trace } from '../trace.ts';
import { asksOf, REQUEST_FLAGS, type Stated, sizesOf } from './ask.ts';
import { Requests } from './requests.ts';
import { parseSubmitLine, type SubmitFlags } from './submit-line.ts';
import { type TimeLimit, TimeLimits } from './time-limits.ts';

const NUMBERS = [
  ...(['cores', 'nodes', 'memory', 'memoryPerNode', 'memoryPerCore', 'gpus', 'exclusive'] as const),
  ...(['allocatedCores', 'allocatedNodes', 'allocatedMemory', 'allocatedGpus'] as const),
];
const LABELS = ['partition', 'queue', 'qos', 'gpuType', 'allocatedGpuType', 'features'] as const;

interface Reading {
  readonly request: Request | undefined;
  /** An index into the cluster's notes. */
  readonly note: number;
  /** The longest that the site lets the job run. */
  readonly longest: number;
  /** A job that asks for more than that, and no more than this, has its limit cut. */
  readonly adaptsUpTo: number;
}

/** Slurm enforces a limit within a minute. */
const ENFORCED_WITHIN = 60;
const NO_REQUEST: Reading = { request: undefined, note: 0, longest: Infinity, adaptsUpTo: 0 };

/** The reading of the record `at`, in a list of those whose values have one hash. */
interface Known {
  readonly at: number;
  readonly exceeded: number;
  readonly reading: Reading;
  readonly next: Known | undefined;
}

/** A trace that is on a machine already is moved to this one. */
export function fitTrace(given: Trace, machine: Machine): Trace {
  const trace = given.cluster?.logged ?? given;
  const { count, records } = trace;
  const processors = machine.nodes.reduce((sum, { state, cpus }) => sum + (state === 'up' ? cpus : 0), 0);
  if (processors === 0) throw new SchedsimError(`${machine.name}: every node is down`);
  if (processors > 1e9) throw new SchedsimError(`${machine.name} has more than 1,000,000,000 CPUs`);
  const reader = new RequestReader(trace, machine);
  const [request, note, procs] = [0, 1, 2].map(() => new Int32Array(new SharedArrayBuffer(4 * count)));
  const estimate = new Float64Array(new SharedArrayBuffer(8 * count));
  let cutTo: Float64Array | undefined;
  for (let at = 0; at < count; at++) {
    const reading = records.procs[at] > 0 ? reader.read(at) : NO_REQUEST;
    const isStated = records.estimate[at] > 0;
    const { longest, adaptsUpTo } = reading;
    const [ran, within] = [records.run[at], records.run[at] - ENFORCED_WITHIN];
    const timedOut = !isStated && records.state !== undefined && /^TIMEOUT/i.test(labelAt(records.state, at) ?? '');
    // A job with no limit of its own asks for what it ran, less any seconds that Slurm took to stop it.
    const asked = isStated ? records.estimate[at] : timedOut || ran > adaptsUpTo ? within : ran;
    const isCut = asked > longest && asked <= adaptsUpTo;
    if (isCut) cutTo ??= new Float64Array(new SharedArrayBuffer(8 * count)).fill(Infinity);
    if (isCut && cutTo) cutTo[at] = longest;
    const limit = isStated
      ? undefined
      : isCut
        ? Math.ceil(asked / longest) * longest
        : defaultLimit(machine, reading, within);
    request[at] = reading.request?.id ?? -1;
    note[at] =
      limit === undefined ? reading.note : reader.noteOf([...reader.notes[reading.note], 'limitFromPartition']);
    procs[at] = reading.request?.cpus ?? records.procs[at];
    estimate[at] = limit ?? records.estimate[at];
  }
  return {
    ...trace,
    options: { ...trace.options, machine: machine.name, machineSha256: machine.sha256 },
    processors,
    unit: undefined,
    records: { ...records, procs, estimate },
    warnings: [
      ...warningsOf(trace),
      ...machine.warnings,
      ...reader.warnings,
      ...guessedQosWarning(trace, reader.notes),
      ...memoryWarning(machine, reader.requests.all),
      ...gpuWarning(trace, machine, reader.requests.all),
    ],
    cluster: Object.freeze({
      machine,
      logged: trace,
      requests: reader.requests.all,
      request,
      notes: reader.notes,
      note,
      cutTo,
    }),
  };
}

/** On nodes a processor is always a CPU, so what the reader said of its choice of unit no longer holds. */
function warningsOf({ warnings, unit, options }: Trace): string[] {
  const kept = warnings.filter((warning) => !/\ba processor is\b/i.test(warning));
  return unit === 'nodes' && !options.countIn ? [...kept, 'The log counts nodes, so each job gets whole ones.'] : kept;
}

function guessedQosWarning({ records }: Trace, notes: readonly (readonly Reason[])[]): string[] {
  if (records.qos || !notes.some(([reason]) => reason === 'overMaxWall')) return [];
  return ['The log names no QOS, so every job has its default one, whose MaxWall refuses some. Export the QOS column.'];
}

/** Where a site does not allot memory, ReqMem shows a whole node's for every job. */
function memoryWarning({ name, settings }: Machine, requests: readonly Request[]): string[] {
  if (settings.selecttypeparameters || !requests.some(({ memoryPerNode }) => memoryPerNode === Infinity)) return [];
  return [
    `Some jobs are taken to need all of a node's memory. If the site does not allot memory, add SelectTypeParameters=CR_Core to ${name}.`,
  ];
}

/** Slurm records GPUs only where it is told to. A SubmitLine may still show some of them. */
function gpuWarning({ records, format }: Trace, { name, nodes }: Machine, requests: readonly Request[]): string[] {
  const isRecorded = [records.gpus, records.allocatedGpus].some((column) => column?.some((gpus) => gpus > 0));
  if (isRecorded || !nodes.some(({ gpus, state }) => gpus.length > 0 && state === 'up')) return [];
  const said = requests.some(({ gpusPerNode, gpusPerTask }) => gpusPerNode + gpusPerTask > 0)
    ? 'The log shows GPUs only in SubmitLine, so jobs that asked for them in #SBATCH lines get none.'
    : `${name} has GPUs, but no job in the log asks for one.`;
  const cause = ' Slurm records them in ReqTRES and AllocTRES, and only if AccountingStorageTRES has gres/gpu.';
  return [isFromSlurm({ format }) ? said + cause : said];
}

/** A job that ran past DefaultTime must have had more, and sacct's "Partition_Limit" means MaxTime. */
function defaultLimit({ partitions }: Machine, { request, longest }: Reading, ran: number): number | undefined {
  const defaultTime = request && partitions[request.partition]?.defaultTime;
  const limit = defaultTime !== undefined && ran <= defaultTime ? Math.min(defaultTime, longest) : longest;
  return limit < Infinity ? limit : undefined;
}

/** Works out a request once for all the records that state the same. */
class RequestReader {
  readonly requests: Requests;
  readonly notes: (readonly Reason[])[] = [[]];
  readonly warnings: string[] = [];
  private readonly trace: Trace;
  private readonly machine: Machine;
  private readonly sizes: ReturnType<typeof sizesOf>;
  private readonly readings = new Map<number, Known>();
  /** The columns whose values decide a request. */
  private readonly columns: (Float64Array | Int32Array)[];
  private readonly lines: { readonly codes: Int32Array; readonly flags: (SubmitFlags | undefined)[] } | undefined;
  private readonly limits: TimeLimits;
  /** Those of the site's own files, where the machine is a change to them. */
  private readonly limitsBefore: TimeLimits | undefined;
  private readonly maxTimes: number[];
  private readonly partitions: Map<string, number>;
  /** The column that names the machine's partitions. Other systems' logs call them queues. */
  private readonly partitionNames: Labels | undefined;

  constructor(trace: Trace, machine: Machine) {
    const { records } = trace;
    this.trace = trace;
    this.machine = machine;
    this.sizes = sizesOf(machine);
    this.requests = new Requests(machine);
    this.lines = records.submitLine && distinctFlags(records.submitLine);
    this.limits = new TimeLimits(machine, records);
    this.limitsBefore = machine.before && new TimeLimits(machine.before, records);
    const limits = [this.limits, this.limitsBefore ?? []].flat();
    this.columns = [
      records.procs,
      ...NUMBERS.flatMap((name) => records[name] ?? []),
      ...LABELS.flatMap((name) => (records[name]?.names.length ? records[name].codes : [])),
      ...(this.lines ? [this.lines.codes] : []),
      ...limits.flatMap(({ columns }) => columns.map(({ codes }) => codes)),
    ];
    this.maxTimes = [...new Set(limits.flatMap(({ values }) => values))];
    this.partitions = new Map(machine.partitions.map(({ name }, index) => [name, index]));
    this.partitionNames = (['partition', 'queue'] as const)
      .map((column) => this.spelledAsHere(column))
      .find(({ names }) => names.some((list) => this.hasAnyOf(list)));
    if (!this.partitionNames && this.partitions.size > 0 && records.partition.names.length > 0) {
      const names = listed(records.partition.names.slice(0, 3).map(quoted), 'or');
      this.warnings.push(
        `${machine.name} has none of the log's partitions, such as ${names}, so the jobs go to its default.`,
      );
    }
  }

  private hasAnyOf(list: string): boolean {
    return list.split(',').some((name) => this.partitions.has(name));
  }

  /** A number that the machine lacks stands for the name that the log's header gives it. */
  private spelledAsHere(column: 'partition' | 'queue'): Labels {
    const { codes, names } = this.trace.records[column];
    const legend = new Map(legendOf(this.trace.header, column));
    return { codes, names: names.map((name) => (this.hasAnyOf(name) ? name : (legend.get(name) ?? name))) };
  }

  read(at: number): Reading {
    const { columns, readings } = this;
    const exceeded = this.maxTimesExceeded(at);
    let hash = exceeded;
    for (const column of columns) hash = (Math.imul(hash, 0x9e3779b1) + (column[at] | 0)) & 0x3fffffff;
    const first = readings.get(hash);
    for (let known = first; known !== undefined; known = known.next) {
      let alike = known.exceeded === exceeded;
      for (const column of columns) alike &&= column[at] === column[known.at];
      if (alike) return known.reading;
    }
    const reading = this.workOut(at);
    readings.set(hash, { at, exceeded, reading, next: first });
    return reading;
  }

  private maxTimesExceeded(at: number): number {
    const limit = this.trace.records.estimate[at];
    let exceeded = 0;
    for (const maxTime of this.maxTimes) if (limit > maxTime) exceeded++;
    return exceeded;
  }

  noteOf(reasons: readonly Reason[]): number {
    const known = this.notes.findIndex((other) => other.join() === reasons.join());
    return known >= 0 ? known : this.notes.push(reasons) - 1;
  }

  private workOut(at: number): Reading {
    const stated = statedIn(this.trace, at, this.lines?.flags[this.lines.codes[at]]);
    const named = this.partitionsOf(at, stated.flags);
    const refused = (reason: Reason): Reading => ({ ...NO_REQUEST, note: this.noteOf([reason]) });
    if (named.length === 0) return refused('unknownPartition');
    const { partitions, overLimit } = this.machine;
    const limitIn = (partition: number, limits = this.limits): TimeLimit => limits.of(at, partitions[partition]?.name);
    const { limitsBefore } = this;
    const byDefault = limitsBefore ? Math.max(...named.map((one) => limitIn(one, limitsBefore).seconds)) : 0;
    const adaptsUpTo = overLimit === undefined ? byDefault : overLimit === 'refuse' ? 0 : Infinity;
    const asked = this.trace.records.estimate[at];
    // A job has its limit cut only if no partition that allows it can run the job, and then as little as may be.
    const cuts =
      asked > adaptsUpTo
        ? []
        : named.map((one) => limitIn(one).seconds).filter((seconds) => seconds > 0 && seconds < asked);
    const anySize = this.isOfAnySize(at);
    const choices = [Math.max(asked, 1), ...cuts.sort((one, other) => other - one)]
      .map((least) => named.filter((one) => limitIn(one).seconds >= least).map((partition) => ({ partition, anySize })))
      .filter((venues) => venues.length > 0);
    if (choices.length === 0) return refused(limitIn(named[0]).reason);
    let refusal: Reason = 'tooManyCpus';
    const asks = [...asksOf(stated, this.sizes)];
    for (const [venues, ask] of choices.flatMap((own) => asks.map((one) => [own, one] as const))) {
      const made = this.requests.make(ask, venues);
      if (typeof made === 'string') refusal = made;
      else {
        const reasons: Reason[] = ask.inferred ? [ask.inferred] : [];
        if (!made.exact) reasons.push('constraintLoosened');
        if (this.requests.mixesGpuTypes(ask)) reasons.push('gpuTypesMixed');
        const { request } = made;
        return { request, note: this.noteOf(reasons), longest: limitIn(request.partition).seconds, adaptsUpTo };
      }
    }
    return refused(refusal);
  }

  private partitionsOf(at: number, flags: SubmitFlags | undefined): number[] {
    const { records } = this.trace;
    const logged = this.partitionNames && labelAt(this.partitionNames, at);
    const asked = this.partitions.size > 0 ? flags?.get('partition')?.split(',') : undefined;
    // The log says where a job ran. If that is not among those on its line, the site or the user moved it.
    const trusted =
      asked && (logged === undefined ? asked.some((name) => this.partitions.has(name)) : asked.includes(logged));
    const names = trusted ? asked : logged?.split(',');
    const known = names?.flatMap((name) => this.partitions.get(name) ?? []);
    const isQueue = this.partitionNames?.codes === records.queue.codes;
    const chosen = known === undefined || (isQueue && known.length === 0) ? this.requests.defaultPartitions : known;
    return [...new Set(chosen)];
  }

  private isOfAnySize(at: number): boolean {
    const { qos } = this.trace.records;
    const name = qos && labelAt(qos, at)?.toLowerCase();
    const waived = this.machine.qos.find((one) => one.name === name)?.flags ?? [];
    return waived.includes('partitionmaxnodes') || waived.includes('partitionminnodes');
  }
}

/** Most lines differ only in names and paths. A code of -1 has no flags. */
function distinctFlags({ codes, names }: Labels): { codes: Int32Array; flags: (SubmitFlags | undefined)[] } {
  const flags: (SubmitFlags | undefined)[] = [];
  const known = new Map<string, number>();
  const recoded = names.map((line) => {
    const parsed = parseSubmitLine(line);
    if (parsed === undefined) return -1;
    const key = JSON.stringify(REQUEST_FLAGS.map((name) => parsed.get(name)));
    if (!known.has(key)) known.set(key, flags.push(parsed) - 1);
    return known.get(key) ?? -1;
  });
  return { codes: codes.map((code) => (code < 0 ? -1 : recoded[code])), flags };
}

function statedIn({ records, unit, format, width: taken }: Trace, at: number, flags: SubmitFlags | undefined): Stated {
  const number = (name: (typeof NUMBERS)[number]): number => records[name]?.[at] ?? -1;
  const count = (name: (typeof NUMBERS)[number]): number => Math.ceil(Math.max(0, number(name)));
  const text = (labels: Records['features']): string | undefined => labels && labelAt(labels, at);
  return {
    width: records.procs[at],
    unit,
    taken,
    slurm: isFromSlurm({ format }),
    flags,
    cores: Math.min(count('cores'), taken === 'allocated' && !unit ? records.procs[at] : Infinity),
    nodes: count('nodes'),
    memory: number('memory'),
    memoryPerNode: number('memoryPerNode'),
    memoryPerCore: number('memoryPerCore'),
    gpus: count('gpus'),
    gpuType: text(records.gpuType) ?? (number('gpus') > 0 ? undefined : text(records.allocatedGpuType)),
    features: text(records.features),
    exclusive: count('exclusive'),
    allocatedCores: count('allocatedCores'),
    allocatedNodes: count('allocatedNodes'),
    allocatedMemory: count('allocatedMemory'),
    allocatedGpus: count('allocatedGpus'),
  };
}
