// A federation's findings and tables, for the terminal and the page alike.
import { counted, duration, figure, grouped, listed, percent } from '../../base/text.ts';
import { quotientAt, ratioOf } from '../../experiment/interval.ts';
import { FEWEST_PERIODS } from '../../experiment/judging/periods.ts';
import { isPoor } from '../../experiment/judging/record.ts';
import { PERIODS } from '../../experiment/judging/spread.ts';
import { isTooMuch } from '../../experiment/judging/work.ts';
import type { FederationSummary, Gain, SiteSummary } from '../../federation/summary.ts';
import { totalOf } from '../../workload/reasons.ts';
import { poorFitText } from '../qualifications.ts';
import { changedFlags, policyText, tallyFacts } from '../terminal/summary.ts';
import { changeText, DOUBT_WORDS, trustedEnds, verdictCell } from '../verdict.ts';

type Rows = string[][];

export const ALL_SITES = 'All sites';

export const CAVEAT = `A verdict rests on how well ${PERIODS} equal periods agree. It holds for more of the same work, begun together. A job is taken to run as long at any site, and to need nothing that only its home has.`;

const VERDICTS = {
  better: 'gains',
  worse: 'pays',
  'not distinguishable': 'unclear',
  'not comparable': 'not comparable',
};

function signedChange(ratio: number | null): string {
  if (ratio === null) return '-';
  const change = quotientAt(ratio) - 1;
  return `${change > 0 ? '+' : ''}${percent(change)}`;
}

function rangeOf({ periods }: Gain): string {
  const { low, high } = trustedEnds(periods);
  return low === null || high === null ? '-' : `${signedChange(high)} to ${signedChange(low)}`;
}

export function federationFacts({ transfer, routing, users, moved, sites }: FederationSummary): [string, string][] {
  const jobs = sites.reduce((sum, site) => sum + site.jobs.replayed, 0);
  return [
    ['Routing', routing.name],
    ['Transfer', duration(transfer)],
    ['Users', users === 'shared' ? 'the same at every site' : "each site's own"],
    ['Moved', `${grouped(moved)} of ${counted(jobs, 'job')} (${percent(moved / jobs)})`],
  ];
}

export function siteFacts(site: SiteSummary): [string, string][] {
  const { name, trace, policy, settings, scenario, processors, jobs, alone } = site;
  const flags = changedFlags(settings).join(' ');
  const machine = trace.options.machine === undefined ? '' : `${trace.options.machine}, `;
  const load = alone.offeredLoad === null ? '' : `, offered load ${percent(alone.offeredLoad)}`;
  const measured = jobs.measured < jobs.replayed ? ` (${grouped(jobs.measured)} measured)` : '';
  return [
    [
      'Site',
      `${name}: ${trace.name}, under ${policyText(policy)}${flags && `, with ${flags}`}${scenario ? `, and a scenario of ${counted(scenario.length, 'action')}` : ''}`,
    ],
    ['Machine', `${machine}${counted(processors, 'processor')}${load}`],
    ['Jobs', `${grouped(jobs.replayed)} replayed${measured}, ${grouped(totalOf(jobs.skipped))} skipped`],
    ...tallyFacts('Skipped', jobs.skipped),
    ...tallyFacts('Altered', jobs.altered),
  ];
}

/** A weakness that every site has is said once. */
export function warningsIn({ sites, warnings }: FederationSummary): string[] {
  const weak = sites.flatMap(({ name, periods, weaknesses = [] }) =>
    periods.count < FEWEST_PERIODS
      ? []
      : weaknesses.map((text) => (sites.every((site) => site.weaknesses?.includes(text)) ? text : `${name}: ${text}`)),
  );
  return [...warnings, ...new Set(weak)];
}

export function gainRows({ sites, overall }: FederationSummary): Rows {
  const row = (name: string, alone: number, sharing: number, gain: Gain): string[] => [
    ...[name, duration(alone), duration(sharing), signedChange(gain.ratio), rangeOf(gain)],
    ...[
      `${gain.periods.won} of ${gain.periods.count}`,
      gain.periods.voided ? verdictCell(gain.periods) : VERDICTS[gain.periods.verdict],
    ],
  ];
  return [
    ['Mean wait', 'alone', 'sharing', 'change', '95% interval', 'periods lower', 'verdict'],
    ...sites.map((site) => row(site.name, site.alone.wait.mean, site.wait.mean, site)),
    row(ALL_SITES, overall.alone.meanWait, overall.meanWait, overall),
  ];
}

export function tailRows({ sites }: FederationSummary): Rows {
  const cells = ({ wait, boundedSlowdown }: Pick<SiteSummary, 'wait' | 'boundedSlowdown'>): string[] => [
    ...[wait.median, wait.p95, wait.max].map(duration),
    figure(boundedSlowdown.mean),
  ];
  return [
    ['Alone → sharing', 'median wait', '95th pct', 'longest', 'bounded slowdown'],
    ...sites.map((site) => [site.name, ...cells(site).map((after, at) => `${cells(site.alone)[at]} → ${after}`)]),
  ];
}

/** A row for each home, and a column for each site at which its jobs ran. */
export function flowRows({ sites }: FederationSummary): Rows {
  return [
    ['Jobs from', ...sites.map(({ name }) => `ran at ${name}`), 'work sent away'],
    ...sites.map(({ name, ranAt }, home) => {
      const work = ranAt.reduce((sum, flow) => sum + flow.work, 0);
      return [name, ...ranAt.map(({ jobs }) => grouped(jobs)), percent(1 - ranAt[home].work / work)];
    }),
  ];
}

/** The headline, and then a sentence on all the jobs together. */
export function findings({ sites, overall, moved }: FederationSummary): [string, ...string[]] {
  const poor = sites.flatMap(({ name, baselineFit: fit }) =>
    fit && isPoor(fit) ? poorFitText([fit], `The replay of ${name} alone`) : [],
  );
  if (moved === 0) return [['No job moved, so sharing changes nothing.', ...poor].join(' ')];
  const amount = (ratio: number | null, alone: number, sharing: number): string =>
    ratio === null ? `${duration(sharing)} against ${duration(alone)}` : changeText(ratio);
  const named = (kind: string, claim: (names: string, one: boolean) => string): string[] => {
    const chosen = sites.filter(({ periods }) => (periods.voided ?? periods.verdict) === kind);
    const names = chosen.map(
      ({ name, ratio, alone, wait }) => `${name} (${amount(ratio, alone.wait.mean, wait.mean)})`,
    );
    return chosen.length > 0 ? [claim(listed(names, 'and'), chosen.length === 1)] : [];
  };
  const refusals = sites.flatMap(({ name, workLeftOut, workOnlyHere }) => [
    ...(isTooMuch({ share: workLeftOut })
      ? [`Sharing leaves out ${percent(workLeftOut)} of the work that ${name} runs alone.`]
      : []),
    ...(isTooMuch({ share: workOnlyHere })
      ? [`Alone, ${name} leaves out ${percent(workOnlyHere)} of the work that it runs with sharing.`]
      : []),
  ]);
  const verdicts = [
    ...named('better', (names, one) => `${names} ${one ? 'gains' : 'gain'}`),
    ...named('worse', (names, one) => `${names} ${one ? 'pays' : 'pay'}`),
    ...named('not distinguishable', (names) => `the periods leave the change in doubt for ${names}`),
  ];
  const headline = [
    ...refusals,
    ...(refusals.length > 0 ? ['So the waits with sharing and alone are not comparable.'] : []),
    ...(verdicts.length > 0 ? [`By mean wait, ${verdicts.join('; ')}.`] : []),
    ...sites.flatMap(({ name, periods }) =>
      periods.despite === 'overloaded' && !periods.voided
        ? `The size of the change at ${name} depends on the length of its log.`
        : [],
    ),
    ...(['too short', 'overloaded', 'unequal logs'] as const).flatMap((doubt) =>
      named(doubt, (names) => `On these logs, sharing changes the mean wait of ${names}. ${DOUBT_WORDS[doubt].reason}`),
    ),
    `Of ${counted(overall.jobs, 'job')}, ${grouped(overall.waitLonger)} ${overall.waitLonger === 1 ? 'waits' : 'wait'} longer with sharing, and ${grouped(overall.waitLess)} less.`,
    ...poor,
  ];
  const { alone, meanWait, weightedResponse, periods } = overall;
  const response = amount(ratioOf(alone.weightedResponse, weightedResponse), alone.weightedResponse, weightedResponse);
  const proof = {
    'not distinguishable': ', which is in doubt',
    'not comparable': ', which is not like for like',
    better: '',
    worse: '',
  }[periods.verdict];
  return [
    headline.join(' '),
    `Over all jobs the mean wait is ${amount(overall.ratio, alone.meanWait, meanWait)}${proof}. Response time weighted by work is ${response}: ${duration(weightedResponse)} against ${duration(alone.weightedResponse)}.`,
  ];
}
