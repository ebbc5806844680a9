import { string } from '@oclif/core/args';
import { boolean } from '@oclif/core/flags';
import { SchedsimError } from '../base/errors.ts';
import { CATALOGUE, localCopy } from '../formats/archive/catalogue.ts';
import { readTrace } from '../formats/read.ts';
import { styleFor } from '../report/terminal/style.ts';
import { facts, page, warningLines } from '../report/terminal/table.ts';
import { ARCHIVE_NAMES, fetchLog, hashWarning, namedLog } from './archive-trace.ts';
import { defineCommand } from './command.ts';

export default defineCommand({
  description:
    'Downloads logs of the Parallel Workloads Archive into the cache, unless they are here, and checks their hashes.',
  examples: ['$ schedsim traces fetch ctc kth', '$ schedsim traces fetch --all'],
  args: { name: string({ description: 'A name from schedsim traces list', ignoreStdin: true }) },
  variadic: true,
  flags: { all: boolean({ description: 'Fetch every log in the catalogue' }) },
  async run({ flags, words }) {
    const logs = flags.all ? CATALOGUE.logs : words.map(namedLog);
    if (logs.length === 0)
      throw new SchedsimError(`name the logs to fetch, or give --all; choose from ${ARCHIVE_NAMES}`);
    const style = styleFor(process.stdout);
    const failures: string[] = [];
    for (const log of logs) {
      const about = facts(
        [
          ['Log', `${log.name}: ${log.machine}`],
          ['Credit', log.credit],
          ['Terms', log.terms],
        ],
        style,
      );
      process.stdout.write(page(about));
      try {
        const path = localCopy(log) ?? (await fetchLog(log));
        const warnings = hashWarning(log.name, await readTrace(path));
        process.stdout.write(`${page(facts([['Stored', path]], style), warningLines(warnings, style))}\n`);
      } catch (error) {
        if (!(error instanceof SchedsimError)) throw error;
        failures.push(error.message);
        process.stdout.write('\n');
      }
    }
    process.stdout.write(`The archive: ${CATALOGUE.citation}\n`);
    if (failures.length > 0) throw new SchedsimError(failures.join('\n\n'));
  },
});
