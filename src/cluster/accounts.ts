// qos.txt and assoc.txt.
import { printable, quoted } from '../base/text.ts';
import { type Fields, readValue, refusal, type Source } from './conf.ts';
import type { Findings } from './findings.ts';
import type { Association, Limits, Qos, Tres } from './machine.ts';
import { ASSOCIATION_COLUMNS, QOS_COLUMNS } from './modelled.ts';
import { timeLimit } from './partitions.ts';
import { type Row, readTable, rowsOfCluster } from './table.ts';
import { slurmCount, slurmDuration, slurmFactor, slurmList, slurmTres } from './values.ts';

const QOS = {
  command:
    'sacctmgr -P show qos format=Name,Priority,Preempt,PreemptMode,Flags,UsageFactor,LimitFactor,GrpJobs,GrpTRES,MaxWall,MaxJobsPU,MaxTRESPU,MaxJobsAccruePU,MaxJobsPA,MaxTRESPA',
  needs: ['Name'],
  scope: QOS_COLUMNS,
};
const ASSOCIATIONS = {
  command:
    'sacctmgr -P show assoc format=Cluster,Account,ParentName,User,Partition,Share,GrpJobs,GrpTRES,MaxJobs,MaxTRES,MaxWall,QOS,DefaultQOS',
  needs: ['Account', 'User'],
  scope: ASSOCIATION_COLUMNS,
};

const COUNTED = /^(cpu|mem|node|billing|gres\/gpu(:.+)?)$/;

function tresOf(cells: Fields, key: string, findings: Findings): Tres | undefined {
  const cell = cells.get(key);
  const tres = readValue(cell, slurmTres);
  for (const [name, amount] of Object.entries(tres ?? {})) {
    if (cell && !COUNTED.test(name)) findings.leaveOut({ ...cell, value: `${name}=${amount}` }, `tres ${name}`);
  }
  return tres;
}

function limitsOf(cells: Fields, findings: Findings): Limits {
  return {
    grpJobs: readValue(cells.get('grpjobs'), slurmCount),
    grpTres: tresOf(cells, 'grptres', findings),
    maxTres: tresOf(cells, 'maxtres', findings),
    maxTresPerNode: tresOf(cells, 'maxtrespernode', findings),
    maxWall: readValue(cells.get('maxwall'), timeLimit),
  };
}

function wordsOf(cells: Fields, key: string): string[] {
  return slurmList(cells.get(key)?.value.toLowerCase() ?? '');
}

function nameIn(row: Row, column: string): string {
  const name = row.cells.get(column.toLowerCase())?.value;
  if (name === undefined) throw refusal(row, `the row has no ${column}`);
  return name;
}

export function readQos(source: Source, findings: Findings): Qos[] {
  const names = new Set<string>();
  return rowsOfCluster(readTable(source, QOS, findings).rows, QOS, undefined, findings).map((row) => {
    const { cells } = row;
    const name = nameIn(row, 'Name').toLowerCase();
    if (names.has(name)) throw refusal(row, `the QOS ${quoted(name)} is already defined`);
    names.add(name);
    return qosOf(name, cells, findings);
  });
}

export function qosOf(name: string, cells: Fields, findings: Findings): Qos {
  const preemptMode = cells.get('preemptmode')?.value.toLowerCase();
  return {
    name,
    priority: readValue(cells.get('priority'), slurmCount) ?? 0,
    preempt: wordsOf(cells, 'preempt'),
    preemptMode: preemptMode === 'cluster' ? undefined : preemptMode,
    graceTime: readValue(cells.get('gracetime'), slurmDuration) || undefined,
    usageFactor: readValue(cells.get('usagefactor'), slurmFactor) ?? 1,
    flags: wordsOf(cells, 'flags'),
    ...limitsOf(cells, findings),
    maxJobsPerUser: readValue(cells.get('maxjobspu'), slurmCount),
    maxTresPerUser: tresOf(cells, 'maxtrespu', findings),
    maxJobsPerAccount: readValue(cells.get('maxjobspa'), slurmCount),
    maxTresPerAccount: tresOf(cells, 'maxtrespa', findings),
  };
}

export function associationOf(account: string, cells: Fields, parent: number, findings: Findings): Association {
  return {
    account,
    user: cells.get('user')?.value,
    partition: cells.get('partition')?.value,
    parent,
    shares:
      readValue(cells.get('share'), (text) => (/^parent$/i.test(text) ? ('parent' as const) : slurmCount(text))) ?? 1,
    priority: readValue(cells.get('priority'), slurmCount),
    maxJobs: readValue(cells.get('maxjobs'), slurmCount),
    ...limitsOf(cells, findings),
    qos: wordsOf(cells, 'qos'),
    defaultQos: wordsOf(cells, 'defqos')[0],
  };
}

/** The account above a row; none for root. */
function parentOf(row: Row): string | undefined {
  const account = nameIn(row, 'Account');
  if (row.cells.has('user')) return account;
  return account === 'root' ? undefined : (row.cells.get('parentname')?.value ?? 'root');
}

export function readAssociations(source: Source, cluster: string | undefined, findings: Findings): Association[] {
  const table = readTable(source, ASSOCIATIONS, findings);
  const rows = rowsOfCluster(table.rows, ASSOCIATIONS, cluster, findings);
  if (rows.length === 0) return [];
  if (!table.columns.includes('parentname')) {
    findings.note(
      `${printable(source.file)} has no ParentName, so every account is put under root. Write it with \`${ASSOCIATIONS.command}\`.`,
    );
  }
  const byKey = new Map<string, Row>();
  for (const row of rows) {
    const key = ['account', 'user', 'partition'].map((column) => row.cells.get(column)?.value ?? '').join('|');
    if (byKey.has(key)) throw refusal(row, `line ${byKey.get(key)?.line} already has this account, user and partition`);
    byKey.set(key, row);
  }
  const associations: Association[] = [];
  const indexOf = new Map<string | undefined, number>([[undefined, -1]]);
  if (!byKey.has('root||'))
    indexOf.set('root', associations.push({ account: 'root', parent: -1, shares: 1, qos: [] }) - 1);
  const placed = new Set<Row>();
  for (const row of rows.values()) {
    const chain = new Set<Row>(placed.has(row) ? [] : [row]);
    // A set's iterator also visits what is added meanwhile.
    for (const link of chain) {
      const parent = parentOf(link);
      if (indexOf.has(parent)) break;
      const above = byKey.get(`${parent}||`);
      if (!above) throw refusal(link, `the account ${quoted(parent)} has no row of its own`);
      if (chain.has(above)) throw refusal(link, `the account ${quoted(parent)} lies above itself`);
      chain.add(above);
    }
    for (const link of [...chain].reverse()) {
      const association = associationOf(
        nameIn(link, 'Account'),
        link.cells,
        indexOf.get(parentOf(link)) ?? -1,
        findings,
      );
      if (association.user === undefined) indexOf.set(association.account, associations.length);
      associations.push(association);
      placed.add(link);
    }
  }
  return associations;
}
