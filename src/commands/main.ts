// The command line. oclif parses the flags and lays out the help; dispatch is done here, so that `replay` loads no
// other command's code and none of oclif's plugin machinery.
import { codeOf, SchedsimError } from '../base/errors.ts';
import { VERSION } from '../base/package.ts';
import { listed, printable, quoted } from '../base/text.ts';
import { sendPolicyPrintingToStderr } from '../replay/policies.ts';
import type { Command } from './command.ts';
// Imported outright, so that the bundler keeps all that it needs in a few files.
import replay from './replay.ts';

const COMMANDS: Record<string, { summary: string; load(): Promise<{ default: Command }> }> = {
  replay: { summary: 'Replay a log under one policy', load: async () => ({ default: replay }) },
  compare: { summary: 'Set policies side by side, with slowdown ratios', load: () => import('./compare.ts') },
  validate: { summary: 'Hold a replay against what really happened', load: () => import('./validate.ts') },
  sweep: { summary: 'Run a grid of logs, policies and settings', load: () => import('./sweep.ts') },
  tune: {
    summary: "Search a policy's parameters, and test the winner on held-out jobs",
    load: () => import('./tune.ts'),
  },
  size: { summary: 'Find the smallest machine that meets your targets', load: () => import('./size.ts') },
  report: { summary: "Draw a sweep's report again, or merge its shards", load: () => import('./report.ts') },
  worker: { summary: 'Do the runs of sweeps that come through Redis', load: () => import('./worker.ts') },
  federate: { summary: 'Let several sites share jobs, and see who gains', load: () => import('./federate.ts') },
  inspect: { summary: "Describe a log's jobs, and its faults", load: () => import('./inspect.ts') },
  generate: { summary: 'Write a synthetic log', load: () => import('./generate.ts') },
  watch: { summary: 'Play, rewind, steer and fork a replay in the browser', load: () => import('./watch.ts') },
  explain: { summary: 'Say why one job waited, and why it started when it did', load: () => import('./explain.ts') },
  'policy list': { summary: 'List the built-in policies and their parameters', load: () => import('./policy-list.ts') },
  'policy new': {
    summary: 'Write a commented starter for a policy of your own',
    load: () => import('./policy-new.ts'),
  },
  'policy check': {
    summary: 'Look for faults in a policy, on many small workloads',
    load: () => import('./policy-check.ts'),
  },
  env: { summary: 'Serve episodes of a log to an agent that learns', load: () => import('./env.ts') },
  'python-path': { summary: 'Print the folder of the Python package', load: () => import('./python-path.ts') },
  convert: { summary: 'Write a log as SWF, CSV or a Batsim workload', load: () => import('./convert.ts') },
  'traces list': { summary: 'List the archive logs that are known by name', load: () => import('./traces-list.ts') },
  'traces fetch': { summary: 'Download archive logs into the cache', load: () => import('./traces-fetch.ts') },
};

export async function main(argv: string[]): Promise<void> {
  // A reader that has seen enough, as `head` has, is no error.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      if (codeOf(error) !== 'EPIPE') throw error;
    });
  }
  sendPolicyPrintingToStderr();
  try {
    await dispatch(argv);
  } catch (error) {
    if (error instanceof Error && codeOf(error.cause) === 'EPIPE') return;
    if (!(error instanceof SchedsimError)) throw error;
    // A misplaced address may hold a password.
    const message = error.message.replace(/:\/\/(?!\[USER)\S*@/g, '://…@');
    process.stderr.write(`error: ${message.split('\n').map(printable).join('\n')}\n`);
    process.exitCode = 1;
  }
}

async function dispatch(given: string[]): Promise<void> {
  const argv = given[0] === 'help' ? [...given.slice(1), '--help'] : given;
  const wantsHelp = argv.includes('--help') || argv.includes('-h');
  const names = Object.keys(COMMANDS);
  const name = names.find((candidate) => candidate.split(' ').every((word, at) => word === argv[at]));
  if (argv[0] === '--version') {
    process.stdout.write(`schedsim ${VERSION}\n`);
  } else if (name === undefined) {
    const topic = names.filter((candidate) => candidate.startsWith(`${argv[0]} `));
    const choices = topic.length > 0 ? topic : names;
    const words = argv.filter((word) => word !== '--help' && word !== '-h');
    if (words.length > (topic.length > 0 ? 1 : 0)) {
      const asked = words.slice(0, topic.length > 0 ? 2 : 1).join(' ');
      throw new SchedsimError(`there is no command ${quoted(asked)}; choose from ${listed(choices, 'and')}`);
    }
    const { overview } = await import('./help.ts');
    process.stdout.write(overview(choices.map((choice) => [choice, COMMANDS[choice].summary])));
  } else {
    const { default: command } = await COMMANDS[name].load();
    if (wantsHelp) {
      const { helpFor } = await import('./help.ts');
      process.stdout.write(await helpFor(name, COMMANDS[name].summary, command));
    } else {
      await command.execute(argv.slice(name.split(' ').length)).catch((error) => rethrowUsage(name, error));
    }
  }
}

/** oclif's own errors are faults of usage. */
function rethrowUsage(name: string, error: unknown): never {
  if (!(error instanceof Error && 'oclif' in error)) throw error;
  // biome-ignore lint/suspicious/noControlCharactersInRegex: removes oclif's colours
  const message = error.message.replace(/\u001b\[[\d;]*m/g, '').replace(/\s*\n(Note: |See more help).*/s, '');
  throw new SchedsimError(`${message}\nSee schedsim ${name} --help`);
}
