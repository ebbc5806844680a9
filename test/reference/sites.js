// Holds the diagnosis of `validate` and `inspect` against what is known of production logs, and of planted ones.
//   node test/reference/sites.js SHARED
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, runChecks } from '../support/checks.js';

const sites = join(process.argv[2], 'sites');
const schedsim = (...args) => JSON.parse(run(process.execPath, ['bin/run.js', ...args, '--json']));
const [curie, curieConf] = ['CEA-Curie-2011-2.1-cln.swf.gz', 'slurm.conf'].map((name) => join(sites, 'curie', name));
const onCurie = (partition, ...flags) =>
  schedsim('validate', curie, '--machine', curieConf, '--partitions', partition, ...flags);
const kindsOf = ({ causes }) => causes.map(({ kind }) => kind);

function assertWithin(name, value, least, most) {
  assert(value >= least && value <= most, `${name} is ${value}, and not from ${least} to ${most}`);
}

await runChecks('sites', {
  "Curie's hybrid is matched at the allocated widths, on a machine with the header's names"(folder) {
    const named = join(folder, 'slurm.conf');
    writeFileSync(named, readFileSync(curieConf, 'utf8').replace('PartitionName=8', 'PartitionName=hybrid'));
    const flags = ['--machine', named, '--partitions', 'hybrid', '--policy', 'slurm', '--width', 'allocated'];
    const { fidelity, match, jobs } = schedsim('validate', curie, ...flags);
    assertWithin('the mean wait', fidelity.meanRatio, 0.8, 1.25);
    assertWithin('the rank correlation', fidelity.rankCorrelation, 0.7, 1);
    assert.deepEqual([match, jobs.skipped.unknownPartition], ['close', undefined]);
  },
  'at the requested widths, those are the first cause, and the size is none'() {
    const kinds = kindsOf(onCurie('hybrid', '--policy', 'slurm'));
    assert(kinds[0] === 'width' && !kinds.includes('size'), kinds.join());
  },
  'the share of the later half with no room'() {
    for (const [partition, share, outlook] of [
      ['hybrid', 0.78, 'most'],
      ['large', 0.03, 'little'],
      ['standard', 0.05, 'little'],
    ]) {
      // The split needs no replay, so the quickest will do.
      const [waiting] = schedsim('validate', curie, '--partitions', partition, '--warm-up', '0.5').waiting;
      assertWithin(partition, waiting.shares.noRoom, share - 0.01, share + 0.01);
      assert.equal(waiting.outlook, outlook);
    }
  },
  'the whole-machine jobs of standard are blamed'() {
    const validation = onCurie('standard', '--width', 'allocated', '--from', '150d', '--until', '171d');
    assert.deepEqual([validation.match, kindsOf(validation)[0]], ['far', 'blockers']);
    assert.match(validation.causes[0].finding, /^15 jobs/);
    assert(!kindsOf(validation).includes('users'));
  },
  "pozidriv's cut-off is no outage"() {
    const log = join(sites, 'pozidriv/sacct.log.gz');
    for (const flags of [[], ['--machine', join(sites, 'pozidriv/slurm.conf'), '--policy', 'slurm']]) {
      const validation = schedsim('validate', log, ...flags);
      const kinds = kindsOf(validation);
      assert(kinds.includes('cutOff') && !kinds.includes('outages') && !kinds.includes('beginning'), kinds.join());
      assert.deepEqual(validation.idle.spans, []);
    }
  },
  'the first cause of each planted site is one that was planted'() {
    const signs = {
      chained: /chains|caps/,
      held: /holds|caps|share for long|hold more/,
      outages: /drains/,
      policy: /queue/,
    };
    for (const { file, hidden } of JSON.parse(readFileSync(join(sites, 'planted/truth.json'), 'utf8')).sites) {
      const [kind] = kindsOf(schedsim('validate', join(sites, 'planted', file)));
      assert.match(hidden.join(), signs[kind] ?? /^$/, `${file}: ${kind}`);
    }
  },
});
