// Small logs, and comparisons of them that start no thread.
import { comparisonData } from '../../src/experiment/comparison-data.ts';
import { planFor, tracesFor } from '../../src/experiment/plan.ts';
import { rankingsOf } from '../../src/experiment/ranking.ts';
import { comparisonsOf } from '../../src/experiment/ratios.ts';
import { experimentOf } from '../../src/experiment/request.ts';
import { execute } from '../../src/experiment/run.ts';
import { sweep, tracesOf } from '../../src/experiment/sweep.ts';
import { loadNodeCode, onMachine } from '../../src/replay/machine.ts';
import { findingsOf } from '../../src/report/findings.ts';
import { sweepText } from '../../src/report/terminal/comparison.ts';
import { PLAIN } from '../figures/support.ts';
import { traceFrom } from '../support/machines.ts';

await loadNodeCode();

/** What the library's `compare` does, on this thread. */
export async function compared(log, { machine, ...options }) {
  const trace = machine ? onMachine(log, machine) : log;
  const experiment = await experimentOf([trace], { measure: 'wait', ...options });
  const store = new Map();
  const executor = async (work, report) => {
    for (const [key, spec] of work.runs)
      report(key, execute(spec, { ...tracesOf(spec, work.traces), policies: new Map() }));
  };
  const plan = planFor(experiment)([trace]);
  const { results } = await sweep({ plan, traces: tracesFor(experiment, [trace]), policies: [], store, executor });
  const { cases } = comparisonData(results, store);
  const [finding] = findingsOf(results, comparisonsOf(results, store));
  const order = rankingsOf(results, store)[0]?.standings.map(({ label }) => label);
  return {
    results,
    store,
    cases,
    arm: cases[0].policies[1],
    order,
    text: sweepText(results, store, PLAIN),
    ...finding,
  };
}

/** A row is submit, width, run, and perhaps the recorded wait and the estimate. */
export const swf = (processors, rows) =>
  traceFrom([
    `; MaxProcs: ${processors}`,
    ...rows.map(
      ([submit, procs, run, wait = -1, estimate = run], at) =>
        `${at + 1} ${submit} ${wait} ${run} ${procs} -1 -1 ${procs} ${estimate} -1 1 1 1 -1 -1 -1 -1 -1`,
    ),
  ]);

/** The same jobs again and again. 400 bursts of three, 10,000 s apart, are enough for a verdict. */
export const bursts = (processors, rows, count = 400, gap = 10_000) =>
  swf(
    processors,
    Array.from({ length: count }, (_, at) => rows.map(([submit, ...rest]) => [submit + at * gap, ...rest])).flat(),
  );
