// reservations.txt and events.txt.
import { SchedsimError } from '../base/errors.ts';
import { printable, quoted } from '../base/text.ts';
import { readValue, refusal, type Source } from './conf.ts';
import { type Findings, shortPlace } from './findings.ts';
import type { Node, NodeEvent, NodeSpan, Reservation } from './machine.ts';
import { RESERVATION_COLUMNS } from './modelled.ts';
import type { NodeIndex } from './node-index.ts';
import { type Row, readTable, rowsOfCluster, type TableKind } from './table.ts';
import { slurmList, slurmTres } from './values.ts';

const RESERVATIONS = {
  command: 'sacctmgr -P show reservation start=START end=END format=Name,Start,End,NodeName,Flags,Assoc,TRES',
  needs: ['Name', 'TimeStart', 'TimeEnd', 'NodeName'],
  scope: RESERVATION_COLUMNS,
};
const EVENTS = {
  command: 'sacctmgr -P show event event=node start=START format=NodeName,Start,End,State,Reason',
  needs: ['NodeName', 'TimeStart', 'TimeEnd'],
};

export interface SpanContext {
  readonly nodes: readonly Node[];
  readonly index: NodeIndex;
  readonly cluster: string | undefined;
  readonly findings: Findings;
}

function clockOf(text: string): number | undefined {
  if (/^(unknown|none)$/i.test(text)) return undefined;
  const [, day, minute, second = ':00'] = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d)?$/i.exec(text) ?? [];
  const date = new Date(`${day}T${minute}${second}Z`);
  if (Number.isNaN(date.getTime()) || !date.toISOString().startsWith(day)) {
    throw new SchedsimError(
      `expected a time such as 2024-03-25T09:00:00, but got ${quoted(text)}. Export it with SLURM_TIME_FORMAT unset`,
    );
  }
  return date.getTime() / 1000;
}

/** Each row that names some of the machine's nodes. A long history also names nodes that are gone. */
function spansOf(source: Source, kind: TableKind, { index, cluster, findings }: SpanContext): [Row, NodeSpan][] {
  return rowsOfCluster(readTable(source, kind, findings).rows, kind, cluster, findings).flatMap(
    (row): [Row, NodeSpan][] => {
      const [start, end] = ['timestart', 'timeend'].map((key) => readValue(row.cells.get(key), clockOf));
      if (start === undefined) throw refusal(row, 'the row has no TimeStart');
      // Where the clock was put back, a short span seems to end before it starts.
      if (end !== undefined && end < start - 3600) throw refusal(row, 'TimeEnd is before TimeStart');
      const { nodes = [], missing = [] } = readValue(row.cells.get('nodename'), (list) => index.find(list)) ?? {};
      if (missing.length > 0) {
        const said = `${shortPlace(row)} names ${printable(missing[0])}, which is no node of the machine`;
        findings.note(`${said}. Such names are passed over.`, `missing in ${row.file}`);
      }
      return nodes.length > 0 ? [[row, { nodes, start, end: end === undefined ? end : Math.max(start, end) }]] : [];
    },
  );
}

export function readReservations(source: Source, context: SpanContext): Reservation[] {
  const cpusOf = new Map<readonly number[], number>();
  return spansOf(source, RESERVATIONS, context).map(([row, span]) => {
    const name = row.cells.get('name')?.value ?? '';
    const cpus = cpusOf.get(span.nodes) ?? span.nodes.reduce((sum, node) => sum + context.nodes[node].cpus, 0);
    cpusOf.set(span.nodes, cpus);
    if ((readValue(row.cells.get('tres'), slurmTres)?.cpu ?? cpus) < cpus) {
      const said = `The reservation ${printable(name)} (${shortPlace(row)}) holds only some cores of its nodes`;
      context.findings.note(`${said}. Reservations are modelled as holding whole nodes.`, 'reserved cores');
    }
    const flags = slurmList(row.cells.get('flags')?.value.toLowerCase() ?? '');
    // Such a reservation would hold the nodes that have been added since, too.
    return { name, ...span, ...(flags.includes('all_nodes') && { nodes: context.index.require('ALL') }), flags };
  });
}

export function readEvents(source: Source, context: SpanContext): NodeEvent[] {
  return spansOf(source, EVENTS, context).flatMap(([{ cells }, span]) => {
    const state = cells.get('state');
    // A node that is only powered down takes jobs, and wakes for them.
    if (state && /power|~/i.test(state.value) && !/(?<!power(ed|ing)?_)down|drain|fail|maint/i.test(state.value)) {
      context.findings.leaveOut(state, 'power saving');
      return [];
    }
    return { ...span, state: state?.value ?? 'DOWN', reason: cells.get('reason')?.value ?? '' };
  });
}
