// A spreadsheet's CSV.
import type { Format } from '../log.ts';
import { findHeader } from '../table/header.ts';
import { readRows } from '../table/sheet.ts';
import { isKnown, layoutOf } from './columns.ts';
import { SheetReader } from './sheet.ts';

export const csv: Format = {
  units: ['nodes', 'gpus'],

  recognises(sample, settings) {
    const header = findHeader(sample, settings, isKnown);
    if (!header) return 'no';
    const { submit, run } = layoutOf(header.names).places;
    return submit >= 0 || run >= 0 ? 'surely' : 'perhaps';
  },

  async read(text, log, sample) {
    const sheet = new SheetReader(log, findHeader(sample, log.settings, isKnown));
    await readRows(text, log, sheet.header, sheet.notation);
    sheet.finish();
  },
};
