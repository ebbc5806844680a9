// Where a site's tables and a log do not seem to belong together. The policy would pass over all of these unseen.
import { counted, listed, quoted } from '../../base/text.ts';
import { enforcesLimits } from '../../cluster/associations.ts';
import type { Machine, NodeSpan } from '../../cluster/machine.ts';
import { dateWriter, isTimeZone, TimeZone } from '../../workload/dates.ts';
import { type Labels, labelAt, type Trace } from '../../workload/trace.ts';
import type { SlurmParameters } from './parameters.ts';

const MOST_NAMED = 3;

export function mismatches(trace: Trace, machine: Machine, params: SlurmParameters): string[] {
  return [...mistimed(trace, machine), ...unlisted(trace, machine, params)];
}

function mistimed(trace: Trace, { name, reservations, events }: Machine): string[] {
  const { records, startTime, timezone } = trace;
  const tables = Object.entries<readonly NodeSpan[]>({ 'reservations.txt': reservations, 'events.txt': events }).filter(
    ([, rows]) => rows.length > 0,
  );
  if (tables.length === 0) return [];
  if (startTime === undefined)
    return [`${trace.name} has no dates, so the reservations and node events of ${name} are left out.`];
  const hasZone = timezone !== undefined && isTimeZone(timezone);
  const zone = new TimeZone(hasZone ? timezone : undefined);
  const placed = (clock: number): number => zone.place({ clock, offset: undefined }) - startTime;
  let [first, last] = [Infinity, -Infinity];
  for (let at = 0; at < trace.count; at++) {
    first = Math.min(first, records.submit[at]);
    last = Math.max(last, records.submit[at] + Math.max(records.wait[at], 0) + Math.max(records.run[at], 0));
  }
  const touches = ({ start, end }: NodeSpan): boolean =>
    placed(start) <= last && (end === undefined || placed(end) >= first);
  const warnings = tables
    .filter(([, rows]) => !rows.some(touches))
    .map(([table]) => {
      const period = [first, last].map((time) => dateWriter(trace)?.(time).slice(0, 10)).join(' to ');
      return `No row of ${table} falls in the log's period, ${period}. Export it for that period.`;
    });
  // `convert` notes in the header of an SWF log that it keeps such a clock.
  const isLocal = trace.localClock || trace.header.some((line) => line.includes('Local times with no zone'));
  if (hasZone || isLocal) return warnings;
  const names = listed(
    tables.map(([table]) => table),
    'and',
  );
  return [
    `The times in ${names} have no time zone, and are taken as UTC. If they are local, give the zone with --timezone.`,
    ...warnings,
  ];
}

function unlisted({ records, count }: Trace, machine: Machine, params: SlurmParameters): string[] {
  const { qos, associations, reservations } = machine;
  const label = (labels: Labels | undefined, at: number): string | undefined => labels && labelAt(labels, at);
  /** `missingAt` gives the name that a record has and the table lacks. */
  const lacks = (
    table: string,
    what: string,
    effect: string,
    missingAt: (at: number) => string | false | undefined,
  ) => {
    const names = new Set<string>();
    let jobs = 0;
    for (let at = 0; at < count; at++) {
      const name = missingAt(at);
      if (!name) continue;
      jobs++;
      if (names.size <= MOST_NAMED) names.add(name);
    }
    const shown = [...names].map((name, at) => (at < MOST_NAMED ? quoted(name) : 'others'));
    const rows = { 'qos.txt': qos, 'assoc.txt': associations, 'reservations.txt': reservations }[table]?.length;
    return jobs === 0
      ? []
      : `${rows ? `${table} lacks` : `${table} was not read or is empty, so nothing describes`} the ${what} of ${counted(jobs, 'job')}: ${listed(shown, 'and')}. ${effect}.`;
  };
  const enforces = enforcesLimits(params.AccountingStorageEnforce);
  const weighs = (weight: number): boolean => weight > 0 && params.PriorityType === 'priority/multifactor';
  const usesQos =
    qos.length > 0 || enforces || weighs(params.PriorityWeightQOS) || params.PreemptType === 'preempt/qos';
  const qosNames = new Set(qos.map(({ name }) => name));
  const accounts = new Set(associations.map(({ account }) => account.toLowerCase()));
  const members = new Set(
    associations.flatMap(({ account, user }) => [`${account} ${user}`.toLowerCase(), ` ${user}`.toLowerCase()]),
  );
  const reserved = new Set(reservations.map(({ name }) => name));
  const accountOf = (at: number): string => label(records.account ?? records.group, at) ?? '';
  const isListed = (account: string): boolean => account === '' || accounts.has(account.toLowerCase());
  const usesAccounts =
    accounts.size > 0 || enforces || weighs(params.PriorityWeightAssoc + params.PriorityWeightFairshare);
  return [
    lacks('qos.txt', 'QOS', 'Such a QOS has no limits and no priority, and preempts nothing', (at) => {
      const name = label(records.qos, at);
      return usesQos && name !== undefined && !qosNames.has(name.toLowerCase()) && name;
    }),
    lacks(
      'assoc.txt',
      'account',
      'Such an account gets one share under root, and no limits of its own',
      (at) => usesAccounts && !isListed(accountOf(at)) && accountOf(at),
    ),
    lacks('assoc.txt', 'user', "Such a user gets one share in the job's account, and no limits of their own", (at) => {
      const [account, user] = [accountOf(at), label(records.user, at)];
      return accounts.size > 0 && isListed(account) && !members.has(`${account} ${user}`.toLowerCase()) && user;
    }),
    lacks('reservations.txt', 'reservation', 'Such a job runs as an ordinary one', (at) => {
      const name = label(records.reservation, at);
      return name !== undefined && !reserved.has(name) && name;
    }),
  ].flat();
}
