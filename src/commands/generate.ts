import { pipeline } from 'node:stream/promises';
import { string } from '@oclif/core/flags';
import * as z from 'zod/mini';
import { codeOf, SchedsimError } from '../base/errors.ts';
import { checkOutput, descriptorOf, writeWhole } from '../base/files.ts';
import { option, resolveOptions } from '../base/options.ts';
import { counted, listed, printable } from '../base/text.ts';
import type { Machine } from '../cluster/machine.ts';
import { parseMachine } from '../cluster/parse.ts';
import { plainCsv } from '../formats/csv/plain.ts';
import { extensionOf, writePieces } from '../formats/output.ts';
import { plainSwf } from '../formats/swf/plain.ts';
import { smallSeedWarning } from '../kernel/seeds.ts';
import { Progress } from '../report/terminal/progress.ts';
import { generateClusterJobs } from '../workload/generator/cluster-jobs.ts';
import { type GeneratorSettings, generateJobs, generatorOptions } from '../workload/generator/generate.ts';
import { madeUpMachine } from '../workload/generator/made-up-machine.ts';
import { defineCommand } from './command.ts';
import { flagsOf, valuesFrom } from './flags.ts';
import { machineFiles, machineFlag, openChangedMachine, setFlag } from './open-machine.ts';

const machineOptions = {
  nodes: option({
    kind: 'number',
    schema: z.int().check(z.gte(1), z.lte(1e6)),
    expects: 'a whole number from 1 to 1,000,000',
    default: undefined,
    placeholder: 'N',
    help: 'Make up a machine of this many unlike nodes, and write jobs for it',
  }),
};

export default defineCommand({
  description:
    'Writes a seeded log from the Lublin–Feitelson model, with users and their estimates: SWF for a pool of ' +
    'processors, or CSV with nodes, memory and GPUs for a machine of nodes.',
  examples: [
    '$ schedsim generate --jobs 50000 --processors 512 --load 0.8 --out synthetic.swf',
    '$ schedsim generate --jobs 50000 --nodes 200 --machine-out slurm.conf --out synthetic.csv',
  ],
  args: {},
  flags: {
    ...flagsOf(generatorOptions),
    machine: machineFlag,
    ...setFlag,
    ...flagsOf(machineOptions),
    'machine-out': string({ description: 'The slurm.conf to write for --nodes', helpValue: 'FILE' }),
    out: string({
      description: 'The file to write, gzipped if it ends in .gz (default: standard output)',
      helpValue: 'FILE',
    }),
  },
  async run({ flags }) {
    const given = valuesFrom(generatorOptions, flags);
    const settings = resolveOptions(generatorOptions, given);
    const { nodes } = valuesFrom(machineOptions, flags);
    const { out = '-', 'machine-out': machineOut, machine: path } = flags;
    const sizes = Object.entries({ '--processors': given.processors, '--machine': path, '--nodes': nodes });
    const rivals = sizes.flatMap(([flag, value]) => (value === undefined ? [] : flag));
    if (rivals.length > 1) throw new SchedsimError(`${listed(rivals, 'and')} each give the machine; choose one`);
    if ((nodes === undefined) !== (machineOut === undefined))
      throw new SchedsimError('--nodes makes up a machine, and --machine-out names its file; give both');
    if ((nodes ?? path) !== undefined && extensionOf(out) === 'swf')
      throw new SchedsimError("SWF has no place for jobs' nodes and GPUs; give --out a name that ends in .csv");
    if (machineOut !== undefined) checkOutput(machineOut, []);
    if (out !== '-') checkOutput(out, [...(await machineFiles(flags)), ...(machineOut ? [machineOut] : [])]);
    for (const warning of smallSeedWarning(settings)) process.stderr.write(`warning: ${warning}\n`);

    let machine = await openChangedMachine(flags);
    if (nodes !== undefined && machineOut !== undefined) {
      machine = parseMachine(madeUpMachine(nodes));
      writeWhole(machineOut, madeUpMachine(nodes));
    }
    if (out === '-') {
      await pipeline(logText(settings, machine), process.stdout, { end: false }).catch((error) => {
        if (codeOf(error) !== 'EPIPE') throw error;
      });
      return;
    }
    await Progress.during('Generating', (update) => writePieces(out, logText(settings, machine, update)));
    const size = machine ? counted(machine.nodes.length, 'node') : counted(settings.processors, 'processor');
    const also = machineOut === undefined ? '' : `, and the machine to ${printable(machineOut)}`;
    (descriptorOf(out) === 1 ? process.stderr : process.stdout).write(
      `Wrote ${counted(settings.jobs, 'synthetic job')} for ${size} to ${printable(out)}${also}\n`,
    );
  },
});

function logText(
  settings: GeneratorSettings,
  machine: Machine | undefined,
  update?: (done: number, total: number) => void,
): Iterable<string> {
  const { jobs, processors } = settings;
  function* watched<Job>(generated: Iterable<Job>): Generator<Job> {
    let done = 0;
    for (const job of generated) {
      if (++done % 10_000 === 0) update?.(done, jobs);
      yield job;
    }
  }
  if (machine) return plainCsv(watched(generateClusterJobs(machine, settings)));
  const command = Object.entries(settings).flatMap(([name, value]) =>
    value === undefined ? [] : `--${name} ${value}`,
  );
  const header = [
    'Version: 2.2',
    'Computer: none; this log is synthetic',
    'Acknowledge: the workload model of Uri Lublin and Dror Feitelson; users and estimates by schedsim',
    `Note: made by schedsim generate ${command.join(' ')}`,
    `MaxJobs: ${jobs}`,
    `MaxRecords: ${jobs}`,
    'Preemption: No',
    `MaxNodes: ${processors}`,
    `MaxProcs: ${processors}`,
  ];
  return plainSwf(header, watched(generateJobs(settings)));
}
