// What `sacct --batch-script` prints: for each job a heading, a rule, and the script or NONE.
import { parseSubmitLine, submitLineOf } from '../../workload/requests/submit-line.ts';
import type { Chunks } from '../bytes.ts';
import { detached } from '../labels.ts';
import type { Log } from '../log.ts';
import { eachLine } from '../text.ts';

/** Later versions print no line feed after a script that lacks one, so a heading may follow its last line. */
export const HEADING = /Batch Script for (\d\S{0,200})\s*$/;
const RULE = /^-{80}\s*$/;
/** A word runs to a space or a comment, unless that is quoted or escaped. */
const WORD = /#.*|(?:"[^"]*"|'[^']*'|\\.|[^\s#"'\\])+/g;

/** Keeps only each script's flags, as a line of sbatch. */
export async function readScripts(text: Chunks, log: Log): Promise<void> {
  const byId = new Map<string, string>();
  const partial = new Set<string>();
  let script: Script | undefined;
  let previous = '';
  const finish = (): void => {
    if (script?.exists) byId.set(detached(script.id), detached(submitLineOf(script.flags)));
    if (script?.isPartial) partial.add(detached(script.id));
  };
  await eachLine(text, log, (line) => {
    const heading = RULE.test(line) ? HEADING.exec(previous) : null;
    script?.add(previous.slice(0, heading?.index));
    previous = heading ? '' : line;
    if (!heading) return;
    finish();
    script = new Script(heading[1]);
  });
  if (script === undefined)
    throw log.refusal('no row of dashes follows its headings, as in the output of sacct --batch-script');
  script.add(previous);
  finish();
  log.supplement = { of: 'script', byId, partial };
}

/** As sbatch does, it reads the `#SBATCH` lines up to the first command. Of a heterogeneous job, the first part. */
class Script {
  readonly id: string;
  /** sbatch takes only scripts that name their interpreter. */
  exists = false;
  readonly flags = new Map<string, string>();
  /** sbatch also follows the directives of PBS and LSF, which are not read here. */
  isPartial = false;
  private isOver = false;

  constructor(id: string) {
    this.id = id;
  }

  add(line: string): void {
    this.isOver ||= /^\s*[^\s#]|^#SBATCH\s*(het|pack)job\b/.test(line);
    if (this.isOver) return;
    this.exists ||= line.startsWith('#!');
    this.isPartial ||= /^#(PBS|BSUB)/.test(line);
    const words = Array.from(/^#(?:SBATCH|SLURM)(.*)/.exec(line)?.[1].matchAll(WORD) ?? [], ([word]) => word)
      .filter((word) => !word.startsWith('#'))
      .map((word) => word.replace(/"([^"]*)"|'([^']*)'|\\(.)/g, '$1$2$3').replace(/[\s"']/g, '') || '""');
    // The value of a plugin's option would end the reading, so each long option is read afresh.
    for (const part of words.length > 0 ? words.join(' ').split(/ (?=--)/) : [])
      for (const [name, value] of parseSubmitLine(`sbatch ${part}`) ?? []) this.flags.set(name, value);
  }
}
