// What a row of sacct states beyond its times and its width.
import type { Stated } from '../details.ts';
import { countIn, gpusIn, memoryIn, resourcesIn, statedOf } from '../slurm/resources.ts';
import type { Field } from './fields.ts';

export function statedIn(cell: (field: Field) => string): Stated {
  const asked = { ...resourcesIn(cell('reqTres')) };
  const given = { ...resourcesIn(cell('allocTres')) };
  asked.cores = countIn(cell('reqCpus')) ?? asked.cores;
  asked.nodes = countIn(cell('reqNodes')) ?? asked.nodes;
  given.cores = countIn(cell('allocCpus')) ?? given.cores;
  given.nodes = countIn(cell('allocNodes')) ?? given.nodes;
  if (asked.gpus === undefined && cell('reqGres') !== '') {
    const { gpus, gpuType } = gpusIn(cell('reqGres'));
    Object.assign(asked, { gpuType, gpus: gpus && gpus * (asked.nodes ?? given.nodes ?? 1) });
  }
  const stated = statedOf(asked, given, memoryIn(cell('reqMem')));
  stated.rawId = /^\d+$/.test(cell('rawId')) ? Number(cell('rawId')) : undefined;
  stated.features = cell('constraints');
  stated.account = cell('account');
  stated.qos = cell('qos');
  stated.reservation = cell('reservation');
  stated.state = cell('state').replace(/ by \d*\+?$/, '');
  stated.nodeList = /^none a/i.test(cell('nodeList')) ? '' : cell('nodeList');
  stated.reason = cell('reason');
  stated.submitLine = cell('submitLine');
  return stated;
}
