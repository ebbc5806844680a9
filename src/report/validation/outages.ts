// The idle spans as a scenario, with what a reader needs to judge each.
import { counted, duration, grouped, printable } from '../../base/text.ts';
import { SCENARIO_VERSION } from '../../replay/scenario-file.ts';
import type { Validation } from '../../validation/validate.ts';
import type { Trace } from '../../workload/trace.ts';
import { clockOf, placeOf } from './words.ts';

function inOneLine(text: string): string {
  return printable(text).replace(/[\u2028\u2029]/g, ' ');
}

export function outagesText({ idle, processors: whole, timeline }: Validation, trace: Trace): string {
  const clock = clockOf(trace, timeline.from);
  const actions = idle.spans.flatMap((span) => {
    const { start, duration: length, processors, announced, waiting, beforeLog, part } = span;
    const size = part?.processors ?? whole;
    const lost = part ? `nodes: ${JSON.stringify(part.nodes)}` : `processors: ${processors}`;
    return [
      `  # ${clock(start)}, for ${duration(length)}${inOneLine(placeOf(span, trace))}: ${counted(waiting, 'job')} waited, with at most ${grouped(size - processors)} of ${counted(size, 'processor')} in use.`,
      ...(beforeLog
        ? ['  # No job of the log had started yet, so the machine was probably busy with jobs that the log lacks.']
        : []),
      `  - at: ${announced}`,
      `    outage: { start: ${start}, duration: ${length}, ${lost} }`,
    ];
  });
  const lines = [
    `# The spans in which the machine of ${inOneLine(trace.name)} stood idle while jobs waited.`,
    '# They are inferred from the recorded starts. Delete any that was no outage: held jobs on an empty machine look the same.',
    "# Times are seconds on the log's clock. Each is announced `at` one longest limit ahead, so that it kills no job.",
    `version: ${SCENARIO_VERSION}`,
    actions.length > 0 ? 'actions:' : 'actions: []',
    ...actions,
  ];
  return `${lines.join('\n')}\n`;
}
