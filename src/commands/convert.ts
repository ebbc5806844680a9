import { pipeline } from 'node:stream/promises';
import { codeOf, SchedsimError } from '../base/errors.ts';
import { checkOutput, descriptorOf } from '../base/files.ts';
import { resolveOptions } from '../base/options.ts';
import { counted } from '../base/text.ts';
import { isFile } from '../formats/archive/catalogue.ts';
import { convert, type TargetFormat } from '../formats/convert.ts';
import { optionalChoice } from '../formats/options.ts';
import { extensionOf, writePieces } from '../formats/output.ts';
import { styleFor } from '../report/terminal/style.ts';

import { facts, page, warningLines } from '../report/terminal/table.ts';
import { selectionOptions, workloadOptions } from '../workload/options.ts';
import { describeTally } from '../workload/reasons.ts';
import { defineCommand } from './command.ts';
import { argument, flagsOf, valuesFrom } from './flags.ts';
import { machineFiles, machineFlag, setFlag } from './open-machine.ts';
import { openChangedTrace, traceArgument, traceFiles, traceFlags } from './open-trace.ts';

const outputOptions = {
  to: optionalChoice(
    ['swf', 'csv', 'batsim', 'batsim5'],
    'The format to write, if OUT does not end in .swf, .csv or .json',
  ),
};
const jobOptions = { ...selectionOptions, lowPriorityQueues: workloadOptions.lowPriorityQueues };

const BY_EXTENSION = new Map<string | undefined, TargetFormat>([
  ['swf', 'swf'],
  ['csv', 'csv'],
  ['json', 'batsim'],
]);

export default defineCommand({
  description:
    'Writes the jobs that a replay would take as standard SWF, as CSV, or as a Batsim workload (batsim is version 4). ' +
    'In SWF, users and groups become numbers, so that a site can share the file.',
  examples: [
    '$ schedsim convert sacct.txt site.swf.gz --timezone Europe/Oslo --processors 4096',
    '$ schedsim convert accounting/202403* march.csv',
    '$ schedsim convert kth kth.json --first-jobs 1000',
  ],
  args: {
    in: traceArgument,
    out: argument('The file to write, gzipped if it ends in .gz, or - for standard output'),
  },
  flags: {
    ...flagsOf(outputOptions),
    ...flagsOf(jobOptions, 'SELECTION'),
    machine: machineFlag,
    ...setFlag,
    ...traceFlags,
  },
  variadic: true,
  async run({ words, flags }) {
    const [log, out] = [words.slice(0, -1), words[words.length - 1]];
    const format = valuesFrom(outputOptions, flags).to ?? BY_EXTENSION.get(extensionOf(out));
    if (!format) throw new SchedsimError(`the name ${out} does not show which format to write. Give one with --to`);
    const settings = resolveOptions(jobOptions, valuesFrom(jobOptions, flags));
    if (out !== '-') checkOutput(out, [...(await traceFiles(log)), ...(await machineFiles(flags))]);
    // A pattern such as *.swf, with no output after it, would otherwise cost its last file.
    if (log.length > 1 && isFile(out) && log.some((path) => extensionOf(path) === extensionOf(out))) {
      throw new SchedsimError(
        `cannot write ${out}: it is there already, and may be one of the logs. Remove it, or choose another name`,
      );
    }
    const piped = out === '-' || descriptorOf(out) === 1;

    const trace = await openChangedTrace(log, flags);
    const { text, record, processors, skipped, altered, warnings } = convert(trace, format, settings);
    if (out === '-') await pipeline(text, process.stdout, { end: false }).catch(unlessClosed);
    else writePieces(out, text);

    const stream = piped ? process.stderr : process.stdout;
    const style = styleFor(stream);
    const rows = [
      ['Log', `${trace.name} (${trace.format})`],
      ['Written', `${counted(record.length, 'job')} to ${piped ? 'standard output' : out} (${format})`],
      ['Machine', counted(processors, 'processor')],
      ['Skipped', describeTally(skipped) || 'none'],
      ['Altered', describeTally(altered) || 'none'],
    ] as const;
    stream.write(page(facts(rows, style), warningLines(warnings, style)));
  },
});

function unlessClosed(error: unknown): void {
  if (codeOf(error) !== 'EPIPE') throw error;
}
