// What the columns of a CSV file are called: our names first, then those of published logs.
import { keyOf } from '../table/header.ts';
import { secondsInUnit } from '../table/lengths.ts';
import { type Places, placesOf } from '../table/sheet.ts';

const keys = (names: string): string[] => names.split(' ');

export const SYNONYMS = {
  job: keys('job jobid jobnumber id cobaltjobid idjob jobno jobnum'),
  submit: keys(
    'submit submittime submitted submissiontime arrival arrivaltime queuedtimestamp submittedtime timesubmit ' +
      'submittimestamp submitdate submittedat submission',
  ),
  eligible: keys('eligible eligibletime timeeligible eligibletimestamp'),
  run: keys(
    'run runtime duration runtimeseconds runseconds durationseconds elapsedtime elapsedseconds exectime executiontime',
  ),
  procs: keys(
    'procs processors cores cpus width numcores numcpus numcpu numprocs numprocessors nprocs ncores ncpus cpunum corenum ' +
      'cpucount corecount coresused numcoresalloc cpusalloc coresrequested reqnprocs numcoresreq cpusreq',
  ),
  askedProcs: keys('coresrequested reqnprocs numcoresreq cpusreq'),
  nodes: keys('nodes nnodes nodenum numnodes nodecount nodesrequested numnodesreq nodesreq'),
  /** Stands in for `nodes` where that turns out to be a list. */
  nodeCount: keys('nnodes nodenum numnodes nodecount nodesrequested numnodesreq nodesreq'),
  givenNodes: keys('nodesused numnodesalloc nodesalloc'),
  memory: keys('memory'),
  gpus: keys('gpus'),
  allGpus: keys('totalgpus numgpu numgpus gpunum ngpus gpucount numgpusreq numgpusalloc'),
  gpuShare: keys('gpumilli'),
  gpuType: keys('gputype gpumodel'),
  features: keys('features constraints'),
  exclusive: keys('exclusive'),
  estimate: keys(
    'estimate requestedtime walltime walltimeseconds reqtime timelimit walltimereq requestedwalltime wallclockreq ' +
      'wallclockrequested wallclocklimit reqwallclock requestedwallclock reqwalltime walltimerequested walltimelimit timereq timerequested',
  ),
  user: keys('user username userid usernamegenid iduser'),
  priority: keys('priority'),
  requestedStart: keys('requestedstart requestedstarttime'),
  start: keys('start starttime starttimestamp timestart started startedat startdate'),
  end: keys('end endtime endtimestamp timeend finishtime finish ended endedat finishedat enddate'),
  wait: keys('wait waittime waitingtime'),
  status: keys('status'),
  state: keys('state jobstate'),
  group: keys('group groupid project account projectnamegenid'),
  queue: keys('queue queuename'),
  partition: keys('partition vc'),
  machineProcs: keys('machineprocs'),
};
export type Field = keyof typeof SYNONYMS;

export const SIZES: readonly Field[] = ['procs', 'nodes', 'givenNodes', 'gpus', 'allGpus'];
const LENGTHS: readonly Field[] = ['run', 'estimate', 'wait'];
const TIMES: readonly Field[] = ['submit', 'eligible', 'requestedStart', 'start', 'end', ...LENGTHS];
/** Kubernetes' names. In a table that has a submit under another name, they may mean something else. */
const POD_SYNONYMS: Partial<Record<Field, string[]>> = {
  submit: keys('creationtime creationtimestamp'),
  start: keys('scheduledtime scheduledtimestamp'),
  end: keys('deletiontime deletiontimestamp'),
  job: keys('name podname pod'),
  memory: keys('memorymib'),
};

export interface Layout {
  /** As written. */
  readonly names: readonly string[];
  readonly keys: readonly string[];
  readonly places: Places<Field>;
  /** The seconds, the MB or the cores in one unit of each column whose name states its unit. */
  readonly units: readonly (number | undefined)[];
}

const KEYS = new Set([...Object.values(SYNONYMS), ...TIMES.map((field) => POD_SYNONYMS[field] ?? [])].flat());
/** As in "Run (min)" and "Memory (GB)". */
const BRACKETS = /[([](\p{L}{1,12})[)\]]$/u;
/** As in run_time_ms. */
const SUFFIX = /[_ -](\p{L}{1,12})$/u;

/** A name's key without the unit that `ending` finds in it, and that unit. */
function split(name: string, ending: RegExp): { key: string; unit?: number } {
  const plain = name.normalize('NFKC').toLowerCase();
  const word = ending.exec(plain)?.[1] ?? '';
  // By itself, m could be minutes, months or MB.
  const time = word === 'm' ? undefined : secondsInUnit(word);
  const unit = /^[kmgt]i?b$/.test(word) ? 1024 ** ('kmgt'.indexOf(word[0]) - 1) : time;
  return unit === undefined ? { key: keyOf(plain) } : { key: keyOf(plain.replace(ending, '')), unit };
}

export function layoutOf(names: readonly string[]): Layout {
  const columns = names.map((name) => split(name, BRACKETS));
  const suffixed = names.map((name) => split(name, SUFFIX));
  const keys = columns.map(({ key }) => key);
  const places: Record<Field, number> = { ...placesOf(SYNONYMS, keys) };
  const units = columns.map(({ unit }) => unit);
  /** These names count only for a field that no usual name gives, since a table may have both. */
  const fallBack = (field: Field, choices: readonly string[], among = keys): void => {
    if (places[field] < 0) places[field] = placesOf({ one: choices }, among).one;
  };
  // A start and an end outrank a run time that may be rounded, such as duration_hours, or whose unit is in doubt.
  const isTimed = places.start >= 0 && places.end >= 0;
  if (!isTimed) fallBack('run', ['wallclockused']);
  for (const field of TIMES) {
    // A column such as start_hour is more likely the hour of the day than a time in hours.
    const fits = (unit = 1): boolean => unit <= 1 || (LENGTHS.includes(field) && !(field === 'run' && isTimed));
    fallBack(
      field,
      SYNONYMS[field],
      suffixed.map(({ key, unit }) => (fits(unit) ? key : '')),
    );
    if (places[field] >= 0) units[places[field]] ??= suffixed[places[field]].unit;
  }
  if (places.submit < 0) for (const [field, choices] of Object.entries(POD_SYNONYMS)) fallBack(field as Field, choices);
  fallBack('procs', ['cpumilli']);
  if (keys[places.procs] === 'cpumilli') units[places.procs] = 1e-3;
  if (SIZES.every((field) => places[field] < 0)) fallBack('nodes', ['nodelist']);
  return { names, keys, places, units };
}

export function isKnown(name: string): boolean {
  return [BRACKETS, SUFFIX].some((ending) => KEYS.has(split(name, ending).key));
}
