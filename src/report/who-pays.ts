// Which jobs and users fare worse under an arm, in words.
import { counted, grouped, listed } from '../base/text.ts';
import type { Contrast } from '../experiment/judging/costs.ts';
import type { Comparison, GroupRatio } from '../experiment/ratios.ts';
import type { Results } from '../experiment/results.ts';
import { changeText, valueText } from './verdict.ts';

export function amountOf({ measure }: Results, { ratio, baseline, value }: Contrast): string {
  return ratio === null ? `${valueText(measure, value)} against ${valueText(measure, baseline)}` : changeText(ratio);
}

/** The classes, priorities and widths for which the periods' verdict is against the arm. */
function payers({ groups, costs }: Comparison): (Contrast & { name: string })[] {
  const paying = ({ periods }: Pick<GroupRatio, 'periods'>): boolean => periods.verdict === 'worse';
  const nameOf = (group: string): string =>
    group.endsWith('priority') ? group : `estimates ${group.replace(/^\d/, 'of $&')}`;
  return [
    ...groups
      .slice(1)
      .flatMap((one) => (paying(one) && one.group !== 'any' ? { ...one, name: nameOf(one.group) } : [])),
    ...(costs?.widths ?? []).flatMap((one) => (paying(one) ? { ...one, name: `jobs of ${one.group}` } : [])),
  ];
}

const MOST_PAYERS = 3;

/** The groups come with those that pay most first. */
function payersText(groups: readonly string[]): string {
  if (groups.length === 0) return 'No class or width of job clearly pays.';
  const rest = groups.length > MOST_PAYERS ? counted(groups.length - MOST_PAYERS, 'other group') : [];
  return `Who pays: ${listed(groups.slice(0, MOST_PAYERS).concat(rest), 'and')}.`;
}

export function whoPays(results: Results, comparison: Comparison): (string | false)[] {
  if (!comparison.costs) return [];
  const { users, longestWait } = comparison.costs;
  const groups = payers(comparison)
    .sort((one, other) => (one.ratio ?? -Number.MAX_VALUE) - (other.ratio ?? -Number.MAX_VALUE))
    .map((payer) => `${payer.name} (${amountOf(results, payer)})`);
  const hit = users.hardestHit;
  const [before, after] = [longestWait.baseline, longestWait.value].map((wait) => valueText({ inSeconds: true }, wait));
  const share = `${hit ? grouped(users.paying) : 'none'} of ${counted(users.count, 'user')}`;
  const most = hit
    ? `; user ${hit.group} loses most (${amountOf(results, hit)}, over ${counted(hit.jobs, 'job')})`
    : '';
  return [
    !comparison.groups[0].periods.voided && payersText(groups),
    users.count > 1 && `The ${results.measure.label} rises by over a tenth for ${share}${most}.`,
    `The longest wait ${before === after ? `stays ${after}` : `goes from ${before} to ${after}`}.`,
  ];
}

export function whoPaysInCases(comparisons: readonly Comparison[], isFirm: boolean): (string | false)[] {
  const cases = new Map<string, number>();
  for (const { name } of comparisons.flatMap(payers)) cases.set(name, (cases.get(name) ?? 0) + 1);
  const groups = [...cases]
    .sort(([, one], [, other]) => other - one)
    .map(([name, n]) => `${name} in ${counted(n, 'case')}`);
  const longer = comparisons.filter(({ costs }) => costs && costs.longestWait.value > costs.longestWait.baseline);
  return [
    (isFirm || groups.length > 0) && payersText(groups),
    `The longest wait grows in ${longer.length} of ${counted(comparisons.length, 'case')}.`,
  ];
}
