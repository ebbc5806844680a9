import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { string } from '@oclif/core/flags';
import { located, SchedsimError } from '../base/errors.ts';
import { checkOutput, writeWhole } from '../base/files.ts';
import { resolveOptions } from '../base/options.ts';
import { jsonText, listed, printable, quoted } from '../base/text.ts';
import {
  executionOptions,
  type FederationEntry,
  overridden,
  type SiteEntry,
  sharingOptions,
  siteOptions,
} from '../federation/definition.ts';
import { federate, type OpenedSite, switchedTo } from '../federation/federate.ts';
import { loadRouting } from '../federation/routing-file.ts';
import { summaryOf } from '../federation/summary.ts';
import { readOptions } from '../formats/options.ts';
import { logsAmong } from '../formats/several.ts';
import { onMachine } from '../replay/machine.ts';
import { loadPolicyIn, sourceOf } from '../replay/policies.ts';
import { loadScenario } from '../replay/scenario-file.ts';
import { resolveSettings } from '../replay/settings.ts';
import { federationCsv } from '../report/federation/jobs.ts';
import { federationText } from '../report/federation/terminal.ts';
import { Progress } from '../report/terminal/progress.ts';
import { styleFor } from '../report/terminal/style.ts';
import { defineCommand } from './command.ts';
import { argument, flagsOf, jsonFlag, reportFlag, valuesFrom } from './flags.ts';
import { machineFlag, openMachine } from './open-machine.ts';
import { openTraceWith, traceFiles, traceFlags } from './open-trace.ts';
import { parameterValue, runFlags, splitParams } from './run-flags.ts';

interface SiteFlags {
  readonly policy?: string;
  readonly param?: string[];
  readonly machine?: string;
}

export default defineCommand({
  description:
    'Replays each log alone, and then as sites that pass jobs to one another, and says who gains and who pays. ' +
    'A federation file can give each site its own machine and policy. A flag applies to every site, and overrides the file.',
  examples: [
    '$ schedsim federate ctc kth sdsc-sp2 --transfer 600 --until 90d',
    '$ schedsim federate east.swf west.swf --routing ./mine.ts --report sharing.html',
    '$ schedsim federate centre.yaml --json',
  ],
  args: { log: argument('Two or more job logs or names of archive logs, or one federation file') },
  variadic: true,
  flags: {
    ...flagsOf(sharingOptions),
    routing: string({
      description: 'Your own rule for where a job goes (default: the least backlog)',
      helpValue: 'FILE',
    }),
    policy: runFlags.policy,
    param: runFlags.param,
    scenario: string({
      description: 'Actions at one site, or without SITE= at each, both alone and with sharing; may be repeated',
      helpValue: '[SITE=]FILE.yaml',
      multiple: true,
      multipleNonGreedy: true,
    }),
    machine: machineFlag,
    ...flagsOf(siteOptions, 'REPLAY'),
    ...traceFlags,
    ...flagsOf(executionOptions, 'EXECUTION'),
    json: jsonFlag,
    'jobs-out': string({
      description: 'Write where and when each job ran',
      helpValue: 'FILE.csv',
      helpGroup: 'OUTPUT',
    }),
    report: reportFlag,
  },
  async run({ flags, words }) {
    const execution = valuesFrom(executionOptions, flags);
    const [settings, read] = [valuesFrom(siteOptions, flags), valuesFrom(readOptions, flags)];
    const { sites: entries, routing: routingFile, ...stated } = await entryOf(words);
    const sharing = resolveOptions(sharingOptions, { ...stated, ...valuesFrom(sharingOptions, flags) });
    const routing = await loadRouting(flags.routing ?? routingFile);

    const inputs = [...(words.length === 1 ? words : []), ...(routing.files ?? [])];
    const sites: OpenedSite[] = [];
    const names = namesOf(entries);
    const scenarios = scenariosOf(flags.scenario ?? [], names);
    for (const [at, name] of names.entries()) {
      const entry = entries[at];
      const scenario = scenarios.get(name) ?? scenarios.get('') ?? entry.scenario;
      const given = {
        ...entry,
        scenario,
        settings: overridden(entry.settings, settings),
        read: { ...entry.read, ...read },
      };
      const opening = openSite(given, flags, inputs).catch((error) => Promise.reject(located(`site ${name}`, error)));
      sites.push({ name, ...(await opening) });
    }
    const { report, 'jobs-out': jobsFile } = flags;
    if (jobsFile !== undefined) checkOutput(jobsFile, inputs.concat(report ?? []));
    if (report !== undefined) checkOutput(report, inputs);

    const federated = await Progress.during('Federating', (update) =>
      federate({ ...sharing, sites, routing }, execution, update),
    );
    const summary = summaryOf(federated);
    if (jobsFile !== undefined) writeWhole(jobsFile, federationCsv(federated));
    process.stdout.write(flags.json ? jsonText(summary) : federationText(summary, styleFor(process.stdout)));
    if (report === undefined) return;
    const { federationPage } = await import('../report/federation/page.ts');
    writeWhole(report, federationPage(summary));
    if (!flags.json) process.stdout.write(`\nReport: ${printable(resolve(report))}\n`);
  },
});

async function entryOf(words: readonly string[]): Promise<FederationEntry> {
  const file = words.find((word) => /\.ya?ml$/i.test(word));
  if (words.length === 1 && file !== undefined) return (await import('../federation/file.ts')).loadFederation(file);
  if (file !== undefined) throw new SchedsimError(`${file} names its own logs, so give it alone`);
  const logs = await logsAmong(words);
  if (logs.length < 2)
    throw new SchedsimError('a federation needs two or more logs, or one .yaml file that lists them');
  if (words.indexOf('-') !== words.lastIndexOf('-'))
    throw new SchedsimError('only one log can come from standard input');
  return { sites: logs.map((log) => ({ log, read: {}, settings: {} })) };
}

/** An unnamed site is called after its log, less any year, version and extension, and numbered if that is not its own. */
function namesOf(sites: readonly SiteEntry[]): string[] {
  const stemOf = (log: string): string => basename(log).replace(/(?<=.)((-\d{4}-\d.*)|(\.[a-z]\w{1,4}){1,2})$/i, '');
  const stems = sites.map(({ name, log }) => name ?? (log === '-' ? 'stdin' : stemOf([log].flat()[0])));
  const names = stems.map((stem, at) =>
    sites[at].name !== undefined || stems.indexOf(stem) === stems.lastIndexOf(stem) ? stem : `${stem}-${at + 1}`,
  );
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) throw new SchedsimError(`two sites are named ${quoted(repeated)}; name each in a file`);
  return names;
}

/** The path for each site that --scenario names, and under no name that for all the others. */
function scenariosOf(texts: readonly string[], names: readonly string[]): Map<string, string> {
  const paths = new Map<string, string>();
  for (const text of texts) {
    const site = names.find((name) => text.startsWith(`${name}=`)) ?? '';
    if (!site && text.includes('=') && !existsSync(text))
      throw new SchedsimError(
        `--scenario: there is no site ${quoted(text.split('=')[0])}; choose from ${listed(names, 'and')}`,
      );
    if (paths.has(site)) throw new SchedsimError(`--scenario is given twice for ${site || 'every site'}`);
    paths.set(site, site ? text.slice(site.length + 1) : text);
  }
  return paths;
}

/** It adds the files that it reads to `inputs`. */
async function openSite(entry: SiteEntry, flags: SiteFlags, inputs: string[]): Promise<Omit<OpenedSite, 'name'>> {
  const policyReference = flags.policy === undefined ? (entry.policy ?? { given: 'easy' }) : { given: flags.policy };
  const policy = await loadPolicyIn(policyReference.folder, policyReference.given);
  const flagged = splitParams(flags.param).map(([name, text]) => [name, parameterValue(policy, name, text)]);
  const stated = policyReference.given === (entry.policy?.given ?? 'easy') ? entry.params : {};
  const params = { ...stated, ...Object.fromEntries(flagged) };
  resolveSettings(entry.settings);
  const machinePath = flags.machine ?? entry.machine;
  const machine = machinePath === undefined ? undefined : await openMachine(machinePath);
  const scenario = entry.scenario === undefined ? undefined : await loadScenario(entry.scenario);
  const code = [policy, ...switchedTo({ scenario })].flatMap((used) => sourceOf(used)?.files ?? []);
  inputs.push(...code.concat(await traceFiles(entry.log), machine?.files ?? [], entry.scenario ?? []));
  const logged = await openTraceWith(entry.log, entry.read);
  const trace = machine ? onMachine(logged, machine) : logged;
  return {
    trace,
    policyReference,
    scenarioFile: entry.scenario,
    options: { ...entry.settings, policy, params, scenario },
  };
}
