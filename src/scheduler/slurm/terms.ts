// What a job's SubmitLine says of when it may run.
import { parseSubmitLine } from '../../workload/requests/submit-line.ts';

/** One of the conditions in --dependency, with the ids as written. */
export interface Clause {
  readonly kind: 'start' | 'end' | 'task' | 'singleton';
  readonly id: string;
  readonly delay: number;
}

export interface Terms {
  readonly name: string | undefined;
  readonly nice: number;
  readonly throttle: number;
  /** Whether it gives --array, and --hold. */
  readonly namesArray: boolean;
  readonly held: boolean;
  /** The seconds after its submit that a --begin such as now+1hour names, or else its text. */
  readonly begin: number | string | undefined;
  readonly clauses: readonly Clause[];
  readonly any: boolean;
  readonly capsTasks: boolean;
  readonly namesNodes: boolean;
}

/** What --nice means without a value. */
const USUAL_NICE = 100;
const SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

export function termsIn(line: string | undefined): Terms {
  const flags = (line === undefined ? undefined : parseSubmitLine(line)) ?? new Map<string, string>();
  const nice = flags.get('nice');
  const dependency = flags.get('dependency')?.toLowerCase() ?? '';
  const [, count, unit] = /^now\+(\d{1,9})(?!\d)([smhdw]?)/i.exec(flags.get('begin') ?? '') ?? [];
  return {
    name: flags.get('job-name'),
    nice: nice === '' ? USUAL_NICE : /^-?\d{1,10}$/.test(nice ?? '') ? Number(nice) : 0,
    throttle: Number(/%(\d+)$/.exec(flags.get('array') ?? '')?.[1]) || Infinity,
    namesArray: flags.has('array'),
    held: flags.has('hold'),
    begin: count === undefined ? flags.get('begin') : Number(count) * SECONDS[unit.toLowerCase() || 's'],
    clauses: dependency.split(/[,?]/).flatMap(clausesIn),
    any: dependency.includes('?'),
    capsTasks: flags.has('ntasks-per-node'),
    namesNodes: flags.has('nodelist'),
  };
}

/** The job did run, so whatever afterok or afternotok asks of an exit status was so, and only the end is waited for. */
function clausesIn(text: string): Clause[] {
  if (text === 'singleton') return [{ kind: 'singleton', id: '', delay: 0 }];
  const [type, ...ids] = (/^\d/.test(text) ? `afterany:${text}` : text).split(':');
  if (!type.startsWith('after')) return [];
  const kind = type === 'after' ? 'start' : type === 'aftercorr' ? 'task' : 'end';
  return ids.flatMap((written) => {
    const [, id, minutes = '0'] = /^(\d+(?:_\d+)?)(?:_\*)?(?:\+(\d{1,9}))?$/.exec(written) ?? [];
    return id === undefined ? [] : { kind, id, delay: kind === 'start' ? Number(minutes) * 60 : 0 };
  });
}
