// The traces that OAR's oar2trace writes: SWF's header, over 16 fields of its own.
import { counted } from '../../base/text.ts';
import { badValue, Damage, type Format } from '../log.ts';
import { isUnset, toMicroseconds } from '../seconds.ts';
import { checkedLength, checkedTime, checkedWidth } from '../values.ts';
import { applyHeader, eachRow, isRow, sizeIn } from './header.ts';
import { isOwf, OWF_FIELD_COUNT } from './kin.ts';
import { numberReader } from './line.ts';

const PLACES = {
  job_id: 0,
  submission_time: 1,
  start_time: 2,
  stop_time: 3,
  walltime: 4,
  resources: 5,
  status: 7,
  user: 8,
  queue: 10,
};

export const owf: Format = {
  recognises: (sample, { columns }) => (!columns && isOwf(sample) ? 'surely' : 'no'),

  async read(text, log, sample) {
    const numberIn = numberReader(log, sample.filter(isRow));
    await eachRow(
      text,
      log,
      (fields) => {
        if (fields.length !== OWF_FIELD_COUNT) {
          throw new Damage(`it has ${counted(fields.length, 'field')}, but a line of OWF has ${OWF_FIELD_COUNT}`);
        }
        const checked = (check: typeof checkedTime, name: keyof typeof PLACES): number =>
          check(`${name} (field ${PLACES[name] + 1})`, fields[PLACES[name]], numberIn(fields[PLACES[name]]));
        const [start, stop] = [checked(checkedTime, 'start_time'), checked(checkedTime, 'stop_time')];
        const submit = checked(checkedTime, 'submission_time');
        if (isUnset(start, submit)) {
          log.skip('neverStarted');
          return;
        }
        if (stop < start)
          throw badValue('stop_time (field 4)', fields[PLACES.stop_time], `no earlier than start_time, ${start}`);
        log.add({
          id: String(checked(checkedTime, 'job_id')),
          submit,
          start,
          run: toMicroseconds(stop - start),
          procs: checked(checkedWidth, 'resources'),
          estimate: checked(checkedLength, 'walltime') || -1,
          status: checked(checkedWidth, 'status'),
          user: String(numberIn(fields[PLACES.user]) ?? fields[PLACES.user]),
          queue: String(numberIn(fields[PLACES.queue]) ?? fields[PLACES.queue]),
        });
      },
      OWF_FIELD_COUNT,
    );
    applyHeader(log);
    // MaxNodes counts hosts, but a width counts resources, which are usually cores.
    log.processors = sizeIn(log, 'Nb Defaults Resource') ?? sizeIn(log, 'MaxProcs');
    log.wholeMachine = true;
  },
};
