// The Grid Workloads Archive's format. Its first 16 fields are SWF's; then come the sites, and 11 that no replay reads.
import { counted } from '../../base/text.ts';
import { Damage, type Format } from '../log.ts';
import { dropPlaceholders } from '../placeholders.ts';
import { isEpochTime } from '../seconds.ts';
import { applyHeader, eachRow, isRow } from './header.ts';
import { GWF_FIELD_COUNT, isGwf } from './kin.ts';
import { addRecord, numberReader } from './line.ts';
import { FIELD, FIELD_COUNT } from './scan.ts';

const LAST_RUN_SITE = 17;

export const gwf: Format = {
  recognises: (sample, { columns }) => (!columns && isGwf(sample) ? 'surely' : 'no'),

  async read(text, log, sample) {
    const numberIn = numberReader(log, sample.filter(isRow));
    let usualCount: number | undefined;
    await eachRow(text, log, (fields) => {
      if (fields.length < GWF_FIELD_COUNT || fields.length >= 2 * GWF_FIELD_COUNT - 1) {
        throw new Damage(`it has ${counted(fields.length, 'field')}, but a line of GWF has ${GWF_FIELD_COUNT}`);
      }
      usualCount ??= fields.length;
      if (fields.length !== usualCount)
        throw new Damage(`it has ${fields.length} fields, but the first line has ${usualCount}`);
      const record = [...fields.slice(0, FIELD.precedingJob), '-1', '-1'];
      if (numberIn(record[FIELD.partition]) === -1) record[FIELD.partition] = fields[LAST_RUN_SITE];
      if (numberIn(record[FIELD.submit]) === -1) log.skip('negativeSubmit');
      else addRecord(record, FIELD_COUNT, numberIn, log);
    });
    applyHeader(log);
    dropPlaceholders(log.columns, log.skipped, false);
    const { submit, count } = log.columns;
    if (log.startTime === undefined && submit.subarray(0, count).every(isEpochTime)) log.countFromFirstSubmit();
  },
};
