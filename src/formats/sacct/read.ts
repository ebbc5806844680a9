// The output of Slurm's sacct.
import { listed } from '../../base/text.ts';
import { SYNONYMS as CSV, layoutOf } from '../csv/columns.ts';
import type { Format, Log } from '../log.ts';
import type { ReadSettings } from '../options.ts';
import { findHeader, type Header, keyOf } from '../table/header.ts';
import { type Places, placesOf } from '../table/sheet.ts';
import { eachLine } from '../text.ts';
import { fits } from './align.ts';
import { DelimitedRows } from './delimited.ts';
import {
  columnOf,
  DETAILS,
  type Field,
  KNOWN_KEYS,
  SACCT_COMMAND,
  SYNONYMS,
  TIMESTAMP,
  XDMOD_COLUMNS,
} from './fields.ts';
import { type FixedHeader, findFixedHeader, splitFixed, unindented } from './fixed.ts';
import { JobReader, type Unit } from './jobs.ts';

/** No column of sacct's has these names, and a spreadsheet's CSV has one of them. */
const CSV_KEYS = [...CSV.submit.filter((key) => key !== 'submit'), ...CSV.run, 'procs', 'estimate', 'requestedstart'];
const CSV_WIDTHS = [...CSV.procs, ...CSV.nodes, ...CSV.givenNodes, ...CSV.gpus, ...CSV.allGpus];
const UNITS = ['cores', 'nodes', 'gpus'];
const WIDTH_COLUMNS = { cores: 'NCPUS', nodes: 'NNodes', gpus: 'AllocTRES' };

export const sacct: Format = {
  accounting: true,
  units: ['nodes', 'gpus'],

  recognises(sample, settings) {
    const header = headerOf(sample, settings);
    if (!header) {
      const hasState = (line: string): boolean => /[ |](COMPLETED|CANCELLED|FAILED|TIMEOUT)\b/.test(line);
      const hasTime = (line: string): boolean =>
        line.includes('|') && line.split('|').some((piece) => TIMESTAMP.test(piece));
      return sample.slice(0, 5).some((line) => hasState(line) || hasTime(line)) ? 'perhaps' : 'no';
    }
    const keys = header.names.map(keyOf);
    const { id, submit, elapsed, cores, nodes } = placesOf(SYNONYMS, keys);
    if (submit < 0 && layoutOf(header.names).places.submit >= 0) return 'no';
    // Without ids, sacct's steps could not be told from its jobs. But it writes neither these names nor commas unasked.
    if (id < 0 && elapsed < 0 && header.separator !== '|' && header.names.some((name) => /^n(cpus|nodes)$/.test(name)))
      return 'no';
    const telling = (id >= 0 && header.known > 2) || elapsed >= 0 || cores >= 0 || nodes >= 0;
    const foreign = cores < 0 && nodes < 0 ? [...CSV_KEYS, ...CSV_WIDTHS] : CSV_KEYS;
    return telling && !foreign.some((key) => keys.includes(key)) ? 'surely' : 'no';
  },

  async read(text, log, sample) {
    const header = headerOf(sample, log.settings);
    if (!header) {
      throw log.refusal(
        'it looks like sacct output without a header. Name its columns in order, as in --columns jobid,user,submit,…' +
          ` (fixed-width output needs its header), or export it again:\n  ${SACCT_COMMAND}`,
      );
    }
    const keys = header.names.map(keyOf);
    const places = placesOf(SYNONYMS, keys);
    const unit = unitOf(log, places);
    const jobs = new JobReader(log, header, places, unit);
    if ('widths' in header) {
      await eachLine(text, log, (line) => {
        if (log.line <= header.lines || line.trim() === '' || header.written.includes(line.trim())) return;
        const cells = splitFixed(unindented(line, header.indent), header.widths);
        if (cells) jobs.notation.offer(cells, log.line);
        else log.damaged('it does not keep to the columns under the row of dashes');
      });
    } else {
      const needed = (field: string): boolean => field === unit || !(field in DETAILS || UNITS.includes(field));
      const used = Object.entries(places).flatMap(([field, at]) => (needed(field) ? [at] : []));
      const columns = keys.map((key, at) => columnOf(key, header.separator, used.includes(at)));
      const rows = new DelimitedRows(log, header, columns, (cells, line) => jobs.notation.offer(cells, line));
      await eachLine(text, log, (line) => log.line > header.lines && rows.push(line));
      rows.finish();
    }
    jobs.finish();
  },
};

function headerOf(sample: readonly string[], settings: ReadSettings): Header | FixedHeader | undefined {
  const header =
    findFixedHeader(sample) ??
    findHeader(sample, settings, (name) => KNOWN_KEYS.has(keyOf(name))) ??
    xdmodHeader(sample);
  if (!header || 'widths' in header) return header;
  // `sacct --parsable` ends each row with a separator, which is like one more column that is always empty.
  const { separator, lines } = header;
  const names = header.names.slice(0, header.names.findLastIndex((name) => name !== '') + 1);
  const rows = sample.slice(lines, lines + 20).map((line) => line.split(separator));
  const whole = rows.filter((pieces) => pieces.length >= names.length);
  const ended = whole.filter((pieces) => pieces.length > names.length && pieces.at(-1)?.trim() === '');
  const trailing = ended.length > whole.length / 2 || (whole.length === 0 && names.length < header.names.length);
  return { ...header, names: trailing ? [...names, ''] : names };
}

/** Open XDMoD's export has no header, but nothing else has its times, duration and exit code in these places. */
function xdmodHeader(sample: readonly string[]): Header | undefined {
  const names = XDMOD_COLUMNS;
  const fitsRow = (line: string, separator: string): boolean => {
    const pieces = line.split(separator).map((piece) => piece.trim().replace(/^"(.*)"$/, '$1'));
    const typed = names.slice(0, names.indexOf('reqmem')).map((key) => columnOf(key, separator, true));
    return (
      pieces.length >= names.length &&
      typed.every((column, at) => fits(column, pieces[at])) &&
      /\d:\d\d/.test(pieces[names.indexOf('submit')]) &&
      /^(|[\d:-]+:\d\d|[a-z_]+)$/i.test(pieces[names.indexOf('timelimit')])
    );
  };
  const separator = ['|', ';', '\t'].find((candidate) => sample.slice(0, 5).some((line) => fitsRow(line, candidate)));
  return separator === undefined ? undefined : { lines: 0, separator, names, known: names.length };
}

/** What widths are counted in. Refuses a log that lacks a column that a replay needs. */
function unitOf(log: Log, places: Places<Field>): Unit {
  const has = (field: Field): boolean => places[field] >= 0;
  const unit = log.settings.countIn ?? (has('nodes') && !has('cores') ? 'nodes' : 'cores');
  const missing = [
    ...(has('id') ? [] : ['JobID']),
    ...(has('submit') ? [] : ['Submit']),
    ...(has('elapsed') || (has('start') && has('end')) ? [] : ['Elapsed']),
    ...(has(unit) ? [] : [WIDTH_COLUMNS[unit]]),
  ];
  if (missing.length > 0) {
    throw log.refusal(
      `this sacct output has no ${listed(missing, 'or')} column, so it cannot be replayed. ` +
        `Export it again, from the date that you want:\n  ${SACCT_COMMAND}`,
    );
  }
  if (unit === 'nodes' && !log.settings.countIn) log.warn('The log does not count cores, so a processor is a node.');
  if (unit === 'nodes') log.unit = unit;
  return unit;
}
