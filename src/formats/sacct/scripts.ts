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
  let script: Script | undefined;
  let previous = '';
  const finish = (): void => {
    if (script?.exists) byId.set(detached(script.id), detached(script.line));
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
  log.supplement = { of: 'script', byId };
}

/** As sbatch does, it reads the `#SBATCH` lines up to the first command. Of a heterogeneous job, the first part. */
class Script {
  readonly id: string;
  /** sbatch takes only scripts that name their interpreter. */
  exists = false;
  private isOver = false;
  private readonly words: string[] = [];

  constructor(id: string) {
    this.id = id;
  }

  get line(): string {
    return submitLineOf(parseSubmitLine(`sbatch ${this.words.join(' ')}`) ?? new Map());
  }

  add(line: string): void {
    this.isOver ||= /^\s*[^\s#]|^#SBATCH\s*(het|pack)job\b/.test(line);
    if (this.isOver) return;
    this.exists ||= line.startsWith('#!');
    for (const [word] of /^#(?:SBATCH|SLURM)(.*)/.exec(line)?.[1].matchAll(WORD) ?? []) {
      if (!word.startsWith('#'))
        this.words.push(word.replace(/"([^"]*)"|'([^']*)'|\\(.)/g, '$1$2$3').replace(/[\s"']/g, '') || '""');
    }
  }
}
