// Which of the files at a path describe the machine.
import { accessSync, constants, existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { causeOf, SchedsimError } from '../base/errors.ts';
import { listed, printable, quoted } from '../base/text.ts';
import type { Source, Statement } from './conf.ts';
import { headOf, isFile, SiteReader, textOf } from './files.ts';
import { Findings } from './findings.ts';
import type { Machine } from './machine.ts';
import { machineOf, type SiteFiles, TABLES } from './parse.ts';
import { isScontrolOutput, isVersionOutput } from './scontrol.ts';

type Parts = Pick<SiteFiles, 'conf' | 'beside' | 'gres' | 'tables'>;

const TOPOLOGY = 'topology.yaml';
const COMPANIONS = ['gres.conf', ...TABLES, TOPOLOGY];
/** How each of them is told under another name: by that name, or by the columns of its header. */
const LOOKS: readonly [file: string, name: RegExp, columns?: string[]][] = [
  ['reservations.txt', /reserv|resv/i, ['Name', '(Time)?Start', 'Node(Name)?s?']],
  ['events.txt', /event/i, ['NodeNames?', '(Time)?Start']],
  ['assoc.txt', /assoc/i, ['Account', 'User', '(Fair)?Shares?|Par(ent)?Name|(Grp|Max)\\w+']],
  ['qos.txt', /qos/i, ['Name', 'Priority|Preempt|UsageFactor|(Grp|Max)\\w+']],
  ['gres.conf', /^gres\b/i],
  [TOPOLOGY, /^topology.*\.ya?ml/i],
];

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    throw new SchedsimError(`cannot read ${printable(folder)}: ${causeOf(error)}`, { cause: error });
  }
}

/** A file of the folder that has not been read, with its first 64 kB. */
interface Other {
  readonly path: string;
  readonly text: string;
}

/** Without a slurm.conf or anything that scontrol printed: the one file with NodeName lines. */
function soleConf(folder: string, others: readonly Other[]): string {
  const confs = others.filter(({ path, text }) => /\.conf$/i.test(path) && /^[ \t]*NodeName\s*=/im.test(text));
  if (confs.length === 1) return confs[0].path;
  const names = confs.map(({ path }) => basename(path));
  const cause =
    confs.length > 1
      ? `${listed(names, 'and')} each define nodes. Name one of them, or add a slurm.conf that includes them`
      : 'it holds no slurm.conf, no .conf file of NodeName lines, and no output of `scontrol show nodes`';
  throw new SchedsimError(printable(`${folder}: ${cause}`));
}

/** /etc/slurm also holds files that only Slurm's own user may read. */
function mayRead(path: string): boolean {
  try {
    accessSync(path, constants.R_OK);
    return true;
  } catch {
    return false;
  }
}

/** A file that the machine can do without must not stop it from being read. */
function unlessDamaged(path: string, reader: SiteReader, findings: Findings): Statement[] {
  try {
    return reader.read(path, []);
  } catch (error) {
    if (!(error instanceof SchedsimError)) throw error;
    findings.note(`${printable(basename(path))} is not read: ${error.message}.`);
    return [];
  }
}

function noteMisnamed({ path, text }: Other, findings: Findings): void {
  // A header may follow a title, and a spreadsheet may have changed its separators.
  const headers = text.split('\n', 4).filter((line) => /^[\w\s|,;"]+$/.test(line));
  const words = headers.join(' ').split(/\W+/);
  const has = (column: string): boolean => words.some((word) => new RegExp(`^(${column})$`, 'i').test(word));
  if (/^\s*Batch Script for \d/.test(text) || (has('JobID\\w*') && has('Reason') && !has('Submit\\w*')))
    findings.note(`${printable(basename(path))} is not read from the machine's folder. Name it after the log.`);
  // A log, what sshare prints, a script and a packaged example only resemble a table.
  if (has('Job\\w*|Submit\\w*|RawShares') || /\.(sh|py|pl|lua|example)$/i.test(path)) return;
  const [meant] =
    LOOKS.find(([, , columns]) => columns?.every(has)) ?? LOOKS.find(([, name]) => name.test(basename(path))) ?? [];
  if (meant) findings.note(`${printable(basename(path))} is not read. If it should be, put what it holds in ${meant}.`);
}

/** It turns topology on by being there, unless all that it describes is flat. */
function noteTopology({ file, text }: Source, findings: Findings): void {
  const at = text.split('\n').findIndex((line) => /^[^#]*\b(tree|block|ring|torus3d)["']?\s*:/.test(line));
  if (at >= 0) findings.leaveOut({ name: 'Topology', value: '', file, line: at + 1 }, TOPOLOGY);
}

function readFolder(folder: string, reader: SiteReader, findings: Findings): Parts {
  const paths = namesIn(folder).map((name) => join(folder, name));
  const find = (name: string): string | undefined =>
    paths.find((path) => basename(path) === name) ?? paths.find((path) => basename(path).toLowerCase() === name);
  const [main, gres, topology] = ['slurm.conf', 'gres.conf', TOPOLOGY].map(find);
  const conf: Statement[] = main ? reader.read(main, []) : [];
  if (main && conf.length === 0) findings.note(`${printable(main)} is empty.`);
  const known = [...reader.files, ...COMPANIONS.map(find)];
  const others = paths
    .filter((path) => !known.includes(path) && !/\.md$/i.test(path) && isFile(path))
    .map((path) => ({ path, text: mayRead(path) ? textOf(headOf(path, 1)) : '' }));
  const shown = others.filter(({ text }) => isScontrolOutput(text)).map(({ path }) => path);
  if (!main && !others.some(({ text }) => isScontrolOutput(text) && !isVersionOutput(text)))
    reader.read(soleConf(folder, others), conf);
  const hasNodes = conf.some(({ pairs }) => /^nodename$/i.test(pairs[0].name));
  const beside = shown.flatMap((path) => (hasNodes ? unlessDamaged(path, reader, findings) : reader.read(path, [])));
  const tables = TABLES.flatMap((name) => {
    const path = find(name);
    return path ? [[name, reader.source(path)] as const] : [];
  });
  const rest = { gres: gres ? reader.read(gres, []) : [], tables: Object.fromEntries(tables) };
  if (topology) noteTopology(reader.source(topology), findings);
  for (const other of others) if (!reader.files.includes(other.path)) noteMisnamed(other, findings);
  if (hasNodes) return { conf, beside, ...rest };
  const isPartition = ({ pairs }: Statement): boolean => /^partitionname$/i.test(pairs[0].name);
  const hasPartitions = conf.some(isPartition);
  return { conf: conf.concat(beside.filter((line) => !hasPartitions || !isPartition(line))), ...rest };
}

function readFile(path: string, reader: SiteReader, findings: Findings): Parts {
  const conf = reader.read(path, []);
  const beside = COMPANIONS.filter((name) => name !== basename(path) && isFile(join(dirname(path), name)));
  if (beside.length > 0) {
    findings.note(
      `Only ${printable(basename(path))} was read. To read ${listed(beside, 'and')} too, give its folder as the machine.`,
    );
  }
  return { conf, gres: [], tables: {} };
}

export function readSite(path: string): Machine {
  if (typeof path !== 'string') throw new SchedsimError(`a machine is read from a path, not from ${quoted(path)}`);
  const findings = new Findings();
  const reader = new SiteReader(findings);
  const isFolder = existsSync(path) && statSync(path).isDirectory();
  const parts = isFolder ? readFolder(path, reader, findings) : readFile(path, reader, findings);
  return machineOf({ name: basename(resolve(path)), label: path, ...parts, files: reader.files }, findings);
}
