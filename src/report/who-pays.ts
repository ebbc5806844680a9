// Which jobs and users fare better under an arm, and which worse, in words.
import { counted, duration, firstFew, grouped, listed } from '../base/text.ts';
import {
  byEffect,
  type Contrast,
  isComparable,
  type Movers,
  moves,
  type TermContrast,
  type TermCosts,
} from '../experiment/judging/costs.ts';
import type { Comparison } from '../experiment/ratios.ts';
import type { Results } from '../experiment/results.ts';
import { countedIn } from '../metrics/terms.ts';
import { changeText, valueText } from './verdict.ts';

const WAYS = ['gains', 'pays'] as const;
type Way = (typeof WAYS)[number];

const VERDICTS = { gains: 'better', pays: 'worse' } as const;

const MOST_NAMED = 3;

export function amountOf({ measure }: Results, { ratio, baseline, value }: Contrast): string {
  return ratio === null ? `${valueText(measure, value)} against ${valueText(measure, baseline)}` : changeText(ratio);
}

/** A site asks how long its jobs wait, whatever the comparison is judged by. */
function termAmount(results: Results, group: TermContrast): string {
  const { baseline, value, ratio } = group.meanWait;
  const times = ratio === 0 ? '' : `from ${duration(baseline ?? 0)} to ${duration(value ?? 0)}`;
  const wait = `mean wait ${[ratio !== null && changeText(ratio), times].filter(Boolean).join(', ')}`;
  return results.measure.name === 'wait' ? wait : `${wait}; ${results.measure.label} ${amountOf(results, group)}`;
}

interface Named {
  readonly name: string;
  readonly amount: string;
}

/** One of each kind comes before a second of any, so that each kind is among the few groups that are told. */
function byTurns<Item>(kinds: readonly (readonly Item[])[]): Item[] {
  const turns = kinds.flatMap((items) => items.map((item, turn) => ({ item, turn })));
  return turns.sort((one, other) => one.turn - other.turn).map(({ item }) => item);
}

/** Whether some of a term's groups have no verdict of their own. They are then counted, as users are. */
const isMany = ({ count, groups }: TermCosts): boolean => count > groups.length;

/** For each term whose groups are told by name, those that are chosen. */
function siteGroups(results: Results, { costs }: Comparison, chosen: (group: TermContrast) => boolean): Named[][] {
  return (costs?.terms ?? [])
    .filter((term) => term.key === 'partitions' || !isMany(term))
    .map(({ noun, groups }) =>
      groups
        .filter((one) => isComparable(one) && chosen(one))
        .sort(byEffect)
        .map((one) => ({ name: `${noun} ${one.group}`, amount: termAmount(results, one) })),
    );
}

const happened =
  (way: Way) =>
  (one: TermContrast): boolean =>
    moves(one, way) || moves(one.meanWait, way);
const clearly =
  (way: Way) =>
  ({ periods }: Pick<TermContrast, 'periods'>): boolean =>
    periods.verdict === VERDICTS[way];

/** The groups that the periods' verdicts name, the site's own first. Where those are void, what happened stands in. */
function groupsThat(way: Way, results: Results, comparison: Comparison): Named[] {
  const { groups, costs } = comparison;
  if (groups[0].periods.voided) return byTurns(siteGroups(results, comparison, happened(way)));
  const nameOf = (group: string): string =>
    group.endsWith('priority') ? group : `estimates ${group.replace(/^\d/, 'of $&')}`;
  const size = ({ ratio }: Contrast): number => Math.abs(ratio ?? Number.MAX_VALUE);
  const others = [
    ...groups.slice(1).map((one) => ({ ...one, name: nameOf(one.group) })),
    ...(costs?.widths ?? []).map((one) => ({ ...one, name: `jobs of ${one.group}` })),
  ]
    // A group that holds every job says no more than the headline.
    .filter((one) => one.jobs < groups[0].jobs && clearly(way)(one))
    .sort((one, other) => size(other) - size(one))
    .map((one) => ({ name: one.name, amount: amountOf(results, one) }));
  return byTurns([...siteGroups(results, comparison, clearly(way)), others]);
}

const namedFew = (groups: readonly string[]): string => firstFew(groups, (count) => counted(count, 'other group'));

/** `where` is for comparisons whose verdicts are void, and says what the figures are then of. */
function groupsText(
  way: Way,
  groups: readonly string[],
  comparisons: readonly Comparison[],
  where?: string,
): string | false {
  if (groups.length > 0) return `Who ${way}${where ? ` ${where}` : ''}: ${namedFew(groups)}.`;
  // Only that nobody pays is worth saying, and only if the verdicts could have shown it and the headline does not deny it.
  if (way === 'gains' || where || comparisons.some(({ groups: [all] }) => all.periods.despite || clearly(way)(all)))
    return false;
  if (comparisons.some(({ leftOut: [, own] }) => own.jobs + own.cutShort > 0)) return false;
  const terms = comparisons.flatMap(({ costs }) => costs?.terms ?? []);
  const seen = [...new Set(terms.map(({ noun }) => noun))].filter((noun) =>
    terms.every((term) => term.noun !== noun || (!isMany(term) && term.groups.every(isComparable))),
  );
  return `No ${listed([...seen, 'class', 'width of job'], 'or')} clearly pays.`;
}

function moversText(
  results: Results,
  noun: string,
  { count, gaining, paying, mostHelped, hardestHit }: Movers,
): string[] {
  const { label } = results.measure;
  if (count < 2) return [];
  if (gaining + paying === 0) return [`No ${noun}'s ${label} changes by over a tenth.`];
  const leaders = Object.entries({ gains: mostHelped, loses: hardestHit }).flatMap(([verb, top]) =>
    top ? `${noun} ${top.group} ${verb} most (${amountOf(results, top)}, over ${counted(top.jobs, 'job')})` : [],
  );
  const [falls, rises] = [gaining, paying].map((movers) => (movers > 0 ? grouped(movers) : 'none'));
  return [
    `Of ${countedIn(noun, count)}, the ${label} falls by over a tenth for ${falls} and rises as much for ${rises}; ${leaders.join(', and ')}.`,
  ];
}

export function whoPays(results: Results, comparison: Comparison): (string | false)[] {
  if (!comparison.costs) return [];
  const { terms, users, longestWait } = comparison.costs;
  const where = comparison.groups[0].periods.voided && 'on this log';
  // A what-if may be meant for any of the site's groups. Otherwise only the partitions are worth an unproven figure.
  const aimedAt = results.arms[comparison.arm].whatIf ? terms.length : Number(terms[0]?.key === 'partitions');
  const told = ({ name, amount }: Named): string => `${name} (${amount})`;
  const [before, after] = [longestWait.baseline, longestWait.value].map(duration);
  return [
    ...WAYS.flatMap((way) => {
      // The partition that a change was made for may have too few jobs for a verdict, even in a long log.
      const proven = siteGroups(results, comparison, clearly(way));
      const moved = where ? [] : siteGroups(results, comparison, happened(way)).slice(0, aimedAt);
      const unproven = byTurns(moved.filter((_, term) => proven[term].length === 0));
      // A partition on its own footing may have a verdict where the whole has none.
      const firm = where && terms[0]?.key === 'partitions' ? proven[0].map(told) : [];
      const groups = groupsThat(way, results, comparison).flatMap((one) => (firm.includes(told(one)) ? [] : told(one)));
      return [
        firm.length > 0 && groupsText(way, firm, [comparison]),
        groupsText(way, groups, [comparison], where),
        unproven.length > 0 && `Who ${way} on this log, though it could be chance: ${namedFew(unproven.map(told))}.`,
      ];
    }),
    ...terms.flatMap((term) => (isMany(term) ? moversText(results, term.noun, term) : [])),
    ...moversText(results, 'user', users),
    before !== after && `The longest wait goes from ${before} to ${after}.`,
  ];
}

/** For an arm that leaves out some of the baseline's jobs. */
export function whoIsLeftOut({ costs }: Comparison): string | false {
  const lost = ({ ran, jobs }: TermContrast): number => ran.baseline - jobs;
  const terms = (costs?.terms ?? []).map(({ noun, groups }) =>
    groups
      .filter(lost)
      .sort((one, other) => lost(other) - lost(one))
      .map((one) => `${noun} ${one.group} (${grouped(lost(one))} of ${grouped(one.ran.baseline)})`),
  );
  const named = byTurns(terms).slice(0, MOST_NAMED);
  return named.length > 0 && `The jobs left out include some of ${listed(named, 'and')}.`;
}

export function whoPaysInCases(results: Results, comparisons: readonly Comparison[], isFirm: boolean) {
  const sentences = WAYS.map((way) => {
    const cases = new Map<string, number>();
    for (const { name } of comparisons.flatMap((one) => groupsThat(way, results, one)))
      cases.set(name, (cases.get(name) ?? 0) + 1);
    const groups = [...cases]
      .sort(([, one], [, other]) => other - one)
      .map(([name, n]) => `${name} in ${counted(n, 'case')}`);
    return groupsText(way, groups, comparisons, isFirm ? undefined : 'in these runs');
  });
  const longer = comparisons.filter(({ costs }) => costs && costs.longestWait.value > costs.longestWait.baseline);
  return [...sentences, `The longest wait grows in ${longer.length} of ${counted(comparisons.length, 'case')}.`];
}
