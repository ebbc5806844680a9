// Finds a log's format from its first lines.
import { SchedsimError } from '../base/errors.ts';
import { type Chunks, peek } from './bytes.ts';
import type { Format, Log } from './log.ts';
import type { ReadSettings } from './options.ts';
import { swf } from './swf/read.ts';
import { LINE_FEED, linesOf } from './text.ts';

type FormatName = NonNullable<ReadSettings['format']>;

/** In the order in which they are asked. An SWF log loads no other reader. */
const FORMATS: Record<FormatName, () => Promise<Format>> = {
  swf: async () => swf,
  gwf: async () => (await import('./swf/gwf.ts')).gwf,
  owf: async () => (await import('./swf/owf.ts')).owf,
  gridengine: async () => (await import('./gridengine/read.ts')).gridengine,
  'sacct-json': async () => (await import('./slurm/json.ts')).sacctJson,
  'json-records': async () => (await import('./csv/records.ts')).jsonRecords,
  batsim: async () => (await import('./batsim/workload.ts')).batsimWorkload,
  pbs: async () => (await import('./pbs/read.ts')).pbs,
  jobcomp: async () => (await import('./slurm/jobcomp.ts')).jobcomp,
  lsf: async () => (await import('./lsf.ts')).lsf,
  'batsim-jobs': async () => (await import('./batsim/jobs.ts')).batsimJobs,
  sacct: async () => (await import('./sacct/read.ts')).sacct,
  csv: async () => (await import('./csv/read.ts')).csv,
};

/** Reports that are easily taken for a log, and what to give instead. */
const REPORTS: readonly (readonly [RegExp, string])[] = [
  [/^Job Id: \S/, "what qstat -f prints. Give the files in PBS's server_priv/accounting"],
  [/^Job <\d[^>]{0,30}>, /, "what bacct, bhist or bjobs prints. Give LSF's lsb.acct"],
  [/^JobId=\d+ (Array)?Job(Name|Id)=/, 'what scontrol prints. Export the jobs with sacct'],
  [/^[A-Z ]{0,80}WALLCLOCK +UTIME/, "qacct's summary. Give Grid Engine's accounting file, or what qacct -j prints"],
];

const SAMPLE_BYTES = 2 ** 16;
const SAMPLE_LINES = 400;
/** ESCAPE begins colour codes, and the four codes after it are ASCII's own separators. */
const [TAB, ESCAPE] = [9, 27];

interface Detected {
  readonly name: FormatName;
  readonly format: Omit<Format, 'recognises'>;
  readonly text: Chunks;
  readonly sample: readonly string[];
}

/** For a file that is empty or is prose, which a folder or an archive may hold beside a log. */
export class NoLog extends SchedsimError {
  readonly empty: boolean;

  constructor({ message }: Error, empty: boolean) {
    super(message);
    this.empty = empty;
  }
}

function isControl(byte: number): boolean {
  return byte < ESCAPE && byte !== LINE_FEED && byte !== TAB;
}

export async function detect(chunks: Chunks, log: Log): Promise<Detected> {
  const [head, text] = await peek(chunks, SAMPLE_BYTES);
  const start = head.toString('latin1', 0, 1024);
  const sample = linesOf(head.subarray(0, SAMPLE_BYTES)).slice(0, SAMPLE_LINES);
  if (head.length < SAMPLE_BYTES && head.toString().trim() === '')
    throw new NoLog(log.refusal('the file is empty'), true);
  // Text may hold a stray control character, and colour codes; random bytes hold one in ten.
  if (head.subarray(0, start.length).filter(isControl).length > start.length / 20) {
    throw log.refusal('it is a binary file, not a job log');
  }
  if (/^\s*<(!doctype|html|head|body|title|h1|\?xml|!--)/i.test(start)) {
    throw log.refusal('it is an HTML page, not a job log: the download probably failed. Fetch the log with a browser');
  }
  if (/^\s*```/.test(start)) throw log.refusal('it was pasted with a code fence. Remove the lines of ``` around it');

  if (/^\s*Batch Script for \d|\breason\b/i.test(start)) {
    const format = (await import('./sacct/supplements.ts')).supplementIn(sample, log.settings);
    if (format) return { name: 'sacct', format, text, sample };
  }
  const given = log.settings.format;
  if (given) return { name: given, format: await FORMATS[given](), text, sample };
  let fallback: Detected | undefined;
  for (const name of Object.keys(FORMATS) as FormatName[]) {
    const format = await FORMATS[name]();
    const answer = format.recognises(sample, log.settings);
    if (answer === 'surely') return { name, format, text, sample };
    if (answer === 'perhaps') fallback ??= { name, format, text, sample };
  }
  const report = REPORTS.find(([sign]) => sample.slice(0, 20).some((line) => sign.test(line)));
  if (report) throw log.refusal(`it is ${report[1]}`);
  if (fallback) return fallback;
  if (sample.length === 1 && head.length >= SAMPLE_BYTES) {
    throw log.refusal('the line is too long for any job log, whose lines have a limit of 1 MB', 1);
  }
  const refusal = log.refusal(
    'it does not look like SWF or its kin, the accounting of Slurm, PBS, LSF or Grid Engine, a Batsim file, or CSV with ' +
      'the columns submit, run and procs. Name its columns with --columns, or its format with --format',
  );
  const mayHoldJobs = sample.some((line) => line.split(/\d+/, 5).length > 4);
  throw mayHoldJobs ? refusal : new NoLog(refusal, false);
}
