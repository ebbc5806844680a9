// What is known of sacct's columns. A key is a column's name as `keyOf` gives it.

/** For each thing that a job needs, the columns that give it, best first. */
export const SYNONYMS = {
  id: ['jobid', 'jobidraw'],
  rawId: ['jobidraw'],
  submit: ['submit'],
  start: ['start'],
  end: ['end'],
  elapsed: ['elapsedraw', 'elapsed'],
  limit: ['timelimitraw', 'timelimit'],
  state: ['state'],
  cores: ['alloccpus', 'ncpus', 'alloctres', 'reqcpus', 'reqtres'],
  nodes: ['allocnodes', 'nnodes', 'alloctres', 'reqnodes', 'reqtres'],
  user: ['user', 'uid'],
  group: ['account', 'group', 'gid'],
  queue: ['qos', 'partition'],
  partition: ['partition'],
  cluster: ['cluster'],
  nodeList: ['nodelist'],
};
export type Field = keyof typeof SYNONYMS;

/** Columns of users' own text, which may hold any separator, and line breaks. */
const FREE_TEXT = new Set(
  'jobname constraints submitline comment admincomment systemcomment workdir extra container stdin stdout stderr wckey'.split(
    ' ',
  ),
);
const COMMA_LISTS = /tres|^(nodelist|flags|licenses|partition)$/;

/** A value that can only be a time, and so is never part of a name. */
export const TIMESTAMP = /^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d|1\d{9})$/;

const AMOUNT = /^(\d[\d.]*[KMGTP]?)?$/i;
const SHAPES: readonly (readonly [keys: string, shape: RegExp])[] = [
  ['jobid jobidraw', /^\d+([_+.]\S*)?$/],
  ['submit eligible start end', /^(|unknown|none|\d{9,10}|(?=.*\d{4})(?=.*\d:\d\d).{10,40})$/i],
  ['elapsed cputime totalcpu usercpu systemcpu suspended reserved planned', /^(|invalid|(\d+-)?[\d:]+:\d\d(\.\d+)?)$/i],
  ['timelimit timelimitraw', /^([\d:+-]*|unlimited|partition\S*|invalid)$/i],
  ['elapsedraw cputimeraw uid gid associd priority dbindex qosraw', /^\d*$/],
  ['alloccpus ncpus', /^\d[\d.]*[KM]?$/i],
  ['reqcpus allocnodes nnodes reqnodes ntasks consumedenergy consumedenergyraw', AMOUNT],
  ['averss avevmsize avepages avediskread avediskwrite maxrss maxvmsize maxpages maxdiskread maxdiskwrite', AMOUNT],
  ['alloctres reqtres', /^$|=|\+$/],
  ['exitcode derivedexitcode', /^(\d+:\d+)?$/],
  ['state', /^[A-Z_]{2,}( by \d*)?\+?$/i],
  ['', /^$/],
];
const SHAPE_BY_KEY = new Map(SHAPES.flatMap(([keys, shape]) => keys.split(' ').map((key) => [key, shape])));

export const KNOWN_KEYS = new Set(
  [...Object.values(SYNONYMS).flat(), ...FREE_TEXT, ...SHAPE_BY_KEY.keys()].filter(Boolean),
);

export interface Column {
  /** Whether its values may hold the separator. */
  readonly free: boolean;
  /** What its values look like, where that is known. */
  readonly shape: RegExp | undefined;
  /** Whether a replay depends on it. */
  readonly used: boolean;
}

export function columnOf(key: string, separator: string, used: boolean): Column {
  const free = FREE_TEXT.has(key) || (separator === ',' && COMMA_LISTS.test(key));
  return { free, shape: SHAPE_BY_KEY.get(key), used };
}

export const SACCT_COMMAND =
  'sacct --allusers --allocations --duplicates --parsable2 --noconvert --starttime 2024-01-01 --endtime now ' +
  '--format JobID,User,Account,Partition,QOS,Submit,Start,End,ElapsedRaw,TimelimitRaw,NCPUS,NNodes,State';
