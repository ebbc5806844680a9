// The command line that every example has: its own sizes, the kernel's options, and a picture.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { SchedsimError } from 'schedsim/kernel';
import { sheet } from './picture.js';

/** @import { RunOptions } from 'schedsim/kernel' */
/** @import { Panel } from './picture.js' */
/** @typedef {Omit<RunOptions, 'params' | 'onRecord'>} Options */

const WORDS = ['executor', 'list'];
const NUMBERS = ['seed', 'draw', 'threads', 'sublists', 'window'];

/**
 * Reads the flags, runs `simulate`, prints its panels' captions and draws them.
 * @template {Record<string, number>} Sizes
 * @param {string} name
 * @param {Sizes} defaults Each is a flag that takes a whole number.
 * @param {(sizes: Sizes, options: Options) => Promise<Panel[]>} simulate
 */
export async function example(name, defaults, simulate) {
  const names = [...Object.keys(defaults), ...WORDS, ...NUMBERS, 'out'];
  if (process.argv.includes('--help')) {
    for (const flag of names) console.log(`--${flag} ${defaults[flag] ?? '…'}`);
    return;
  }
  try {
    const { out = `schedsim-${name}.svg`, ...flags } = flagsOf(names);
    const sizes = { ...defaults };
    const options = {};
    for (const [flag, text] of Object.entries(flags)) {
      if (flag in defaults) Object.assign(sizes, { [flag]: sizeOf(flag, text, Math.min(1, defaults[flag])) });
      else Object.assign(options, { [flag]: WORDS.includes(flag) || Number.isNaN(Number(text)) ? text : Number(text) });
    }
    const panels = await simulate(sizes, options);
    for (const { title, caption } of panels) console.log(`${title}: ${caption}`);
    writeFileSync(out, sheet(panels));
    console.log(`Drew ${out}`);
  } catch (error) {
    if (!(error instanceof SchedsimError || (error instanceof Error && 'syscall' in error))) throw error;
    console.error(`${name}: ${error.message}`);
    process.exitCode = 1;
  }
}

/** @param {string[]} names */
function flagsOf(names) {
  try {
    const { values } = parseArgs({ options: Object.fromEntries(names.map((name) => [name, { type: 'string' }])) });
    return /** @type {Record<string, string>} */ (values);
  } catch (error) {
    const flags = names.map((name) => `--${name}`).join(', ');
    throw new SchedsimError(`${/** @type {Error} */ (error).message}\nEach of these takes a value: ${flags}`);
  }
}

/** @type {(flag: string, text: string, least: number) => number} */
function sizeOf(flag, text, least) {
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new SchedsimError(`--${flag} must be a whole number from ${least} up, not ${JSON.stringify(text)}`);
}
