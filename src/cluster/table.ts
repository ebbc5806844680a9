// What `sacctmgr -P show …` prints: a header and rows, with | between the cells.
import { counted, printable, quoted } from '../base/text.ts';
import { type Fields, refusal, type Source } from './conf.ts';
import type { Findings } from './findings.ts';
import type { Place } from './machine.ts';
import type { Scope } from './modelled.ts';

/** Its cells that are not empty, by their column's name in lower case. */
export interface Row extends Place {
  readonly cells: Fields;
}

export interface TableKind {
  /** What writes such a file. */
  readonly command: string;
  readonly needs: readonly string[];
  /** Absent if no other column matters. */
  readonly scope?: Scope;
}

/** Headers of other versions, and the names that `format=` takes. */
const ALIASES = new Map(
  Object.entries({
    start: 'TimeStart',
    end: 'TimeEnd',
    nodenames: 'NodeName',
    nodes: 'NodeName',
    parname: 'ParentName',
    fairshare: 'Share',
    shares: 'Share',
    defaultqos: 'DefQOS',
    maxtresperjob: 'MaxTRES',
    maxwalldurationperjob: 'MaxWall',
    maxjobsperuser: 'MaxJobsPU',
    maxtresperuser: 'MaxTRESPU',
    maxjobsperaccount: 'MaxJobsPA',
    maxtresperaccount: 'MaxTRESPA',
  }),
);

export function columnName(written: string): string {
  return ALIASES.get(written.toLowerCase()) ?? written;
}

export interface Table {
  /** In lower case. */
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
}

export function readTable({ file, text }: Source, { command, needs }: TableKind, findings: Findings): Table {
  const lines = text.split('\n').flatMap((words, at) => (/^[\s|]*(#|$)/.test(words) ? [] : { words, line: at + 1 }));
  if (lines.length === 0) {
    findings.note(`${printable(file)} is empty. \`${command}\` writes it.`);
    return { columns: [], rows: [] };
  }
  const [header, ...body] = lines;
  const names = header.words.split('|').map((cell) => columnName(cell.replace(/\s/g, '')));
  const columns = names.map((name) => name.toLowerCase());
  const missing = needs.find((name) => !columns.includes(name.toLowerCase()));
  if (missing) {
    throw refusal(
      { file, line: header.line },
      `expected a header with the column ${missing} between | signs. Write the file with \`${command}\``,
    );
  }
  // Nothing is escaped, and only a reason can hold the separator.
  const reason = columns.indexOf('reason');
  const rows = body
    .filter(({ words }) => words !== header.words)
    .map(({ words, line }): Row => {
      const cells = words.split('|');
      const surplus = cells.length - names.length;
      if (surplus > 0 && reason >= 0)
        cells.splice(reason, surplus + 1, cells.slice(reason, reason + surplus + 1).join('|'));
      if (cells.length !== names.length) {
        throw refusal(
          { file, line },
          `the row has ${counted(cells.length, 'cell')}, but the header has ${names.length}`,
        );
      }
      const pairs = cells.map(
        (cell, at) => [columns[at], { name: names[at], value: cell.trim(), file, line }] as const,
      );
      return { file, line, cells: new Map(pairs.filter(([, { value }]) => value !== '')) };
    });
  return { columns, rows };
}

/** The rows of the machine's own cluster, with whatever they leave out recorded. One database may serve several. */
export function rowsOfCluster(
  rows: readonly Row[],
  { scope, command }: TableKind,
  cluster: string | undefined,
  findings: Findings,
): Row[] {
  const clusterOf = ({ cells }: Row): string | undefined => cells.get('cluster')?.value.toLowerCase();
  const several = rows.find((row) => clusterOf(row) !== clusterOf(rows[0]));
  const own = rows.filter((row) => !several || clusterOf(row) === cluster?.toLowerCase());
  if (several && own.length === 0) {
    throw refusal(
      several,
      `it holds several clusters, and ClusterName names none of them. Add cluster=NAME to \`${command}\``,
    );
  }
  if (several)
    findings.note(`${printable(several.file)} holds several clusters; only the rows of ${quoted(cluster)} are read.`);
  const only = several || rows.length === 0 ? undefined : clusterOf(rows[0]);
  if (only !== undefined && cluster !== undefined && only !== cluster.toLowerCase()) {
    findings.note(
      `${printable(rows[0].file)} is of the cluster ${quoted(only)}, but ClusterName is ${quoted(cluster)}. It is read all the same.`,
    );
  }
  for (const { cells } of own) {
    for (const cell of cells.values()) if (scope && findings.judge(scope, cell) === 'unknown') findings.leaveOut(cell);
  }
  return own;
}
