// What is known of sacct's columns. A key is a column's name as `keyOf` gives it.

/** The columns that are kept, but that a row can do without if it is unclear where they begin and end. */
export const DETAILS = {
  reqCpus: ['reqcpus'],
  reqNodes: ['reqnodes'],
  reqMem: ['reqmem'],
  reqGres: ['reqgres'],
  reqTres: ['reqtres'],
  allocCpus: ['alloccpus', 'ncpus'],
  allocNodes: ['allocnodes', 'nnodes'],
  allocTres: ['alloctres'],
  nodeList: ['nodelist'],
  constraints: ['constraints'],
  reservation: ['reservation'],
  account: ['account'],
  qos: ['qos'],
  reason: ['reason'],
  submitLine: ['submitline'],
};

/** For each thing that a job needs, the columns that give it, best first. */
export const SYNONYMS = {
  id: ['jobid', 'jobidraw'],
  rawId: ['jobidraw'],
  submit: ['submit'],
  eligible: ['eligible'],
  start: ['start'],
  end: ['end'],
  elapsed: ['elapsedraw', 'elapsed'],
  suspended: ['suspended'],
  limit: ['timelimitraw', 'timelimit'],
  state: ['state'],
  cores: ['alloccpus', 'ncpus', 'alloctres', 'reqcpus', 'reqtres'],
  nodes: ['allocnodes', 'nnodes', 'alloctres', 'reqnodes', 'reqtres'],
  gpus: ['alloctres', 'reqtres'],
  user: ['user', 'uid'],
  group: ['account', 'group', 'gid'],
  queue: ['qos', 'partition'],
  partition: ['partition'],
  cluster: ['cluster'],
  ...DETAILS,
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
/** As pandas and ISO 8601 write one. */
const LENGTH = String.raw`nat|-?\d+ days?(,? \+?[\d:.]+)?|P[\dT][\d.DTHMS]*`;
const SHAPES: readonly (readonly [keys: string, shape: RegExp])[] = [
  ['jobid jobidraw', /^\d+([_+.]\S*)?$/],
  ['submit eligible start end', /^(|unknown|none|nat|(0|-1|\d{9,19})(\.0)?|(?=.*\d{4})(?=.*\d:\d\d).{10,40})$/i],
  [
    'elapsed cputime totalcpu usercpu systemcpu suspended reserved planned',
    new RegExp(String.raw`^(|invalid|(\d+-)?[\d:]+:\d\d(\.\d+)?|[\d:-]+\+|${LENGTH})$`, 'i'),
  ],
  ['timelimit timelimitraw', new RegExp(String.raw`^([\d:+-]*|\d+\.0|unlimited|partition\S*|invalid|${LENGTH})$`, 'i')],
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
  /** Whether it is one of the DETAILS. */
  readonly kept: boolean;
  /** Whether these pieces are likely to be one value of it. */
  readonly likely: (pieces: readonly string[]) => boolean;
}

const KEPT = new Set(Object.values(DETAILS).flat());
const LIKELY: Readonly<Record<string, Column['likely']>> = {
  constraints: (pieces) => pieces.length === 1 || pieces.every((piece) => /^\S+$/.test(piece)),
  submitline: (pieces) => pieces.length === 1 || /^\S*(sbatch|srun|salloc)\b/.test(pieces[0]),
  nodelist: (pieces) => pieces.every((piece) => !piece.includes('=')),
  alloctres: isResourceList,
  reqtres: isResourceList,
};

/** Slurm names each resource once, in the order of the alphabet. */
function isResourceList(pieces: readonly string[]): boolean {
  const names = pieces.map((piece) => piece.slice(0, piece.indexOf('=') + 1).slice(0, -1));
  return pieces.length === 1 || names.every((name, at) => name > (names[at - 1] ?? ''));
}

export function columnOf(key: string, separator: string, used: boolean): Column {
  const free = FREE_TEXT.has(key) || (separator === ',' && COMMA_LISTS.test(key));
  const likely = Object.hasOwn(LIKELY, key) ? LIKELY[key] : () => true;
  return { free, shape: SHAPE_BY_KEY.get(key), used, kept: KEPT.has(key), likely };
}

export const SACCT_COMMAND =
  'sacct --allusers --allocations --duplicates --parsable2 --noconvert --starttime 2024-01-01 --endtime now ' +
  '--format JobID,JobIDRaw,User,Account,Partition,QOS,Submit,Eligible,Start,End,ElapsedRaw,TimelimitRaw,State,Reason,' +
  'ReqCPUS,ReqNodes,ReqMem,ReqTRES,AllocTRES,NNodes,NCPUS,NodeList,Constraints,Reservation,SubmitLine';

export const XDMOD_COLUMNS = (
  'jobid jobidraw cluster partition qos account group gid user uid submit eligible start end elapsed exitcode state ' +
  'nnodes ncpus reqcpus reqmem reqtres alloctres timelimit nodelist jobname'
).split(' ');
