// Holds workers to what the policies would have read on the coordinator's machine. Only a run done here can add a file
// to the parcel, so nobody can have one sent by asking for it through Redis.

import { sha256Of } from '../../base/hash.ts';
import { holds, look, type Read, readText } from '../../replay/reads.ts';
import { originOf } from '../inputs.ts';
import { policyFilesOf } from '../policy-files.ts';
import { Pool } from '../pool.ts';
import type { Outcome } from '../run.ts';
import type { RunSpec } from '../spec.ts';
import { tracesOf, type Work } from '../sweep.ts';
import type { Answer } from './connection.ts';
import { atHome, type PolicyParcel, packPolicies } from './policy-parcel.ts';

export class Home {
  parcel: PolicyParcel;
  private readonly work: Work;
  private readonly tell: (notice: string) => void;
  private readonly learnt = new Map<string, Read>();
  /** A package may be large, so it is hashed once for all the runs. The sweep looks at it again when they are over. */
  private readonly packages = new Map<string, Read>();
  private hash: string;
  private pool: Pool | undefined;

  constructor(work: Work, tell: (notice: string) => void) {
    this.work = work;
    this.tell = tell;
    this.parcel = packPolicies(work.policies, []);
    this.hash = sha256Of(this.parcel.bytes);
  }

  /** The run's outcome, or undefined if a worker should try again with the parcel as it now is. */
  async outcomeOf(spec: RunSpec, { outcome, parcel }: Answer): Promise<Outcome | undefined> {
    if (!outcome.inputs) return outcome;
    if (parcel !== this.hash) return undefined;
    const policyFiles = policyFilesOf(this.work.policies);
    const reads = outcome.inputs.reads.map((read) => atHome(read, this.parcel));
    const odd = reads.find((read) => !this.holds(read));
    if (!odd) return { ...outcome, inputs: { from: originOf(spec, policyFiles), reads } };

    this.pool ??= new Pool(1);
    const own = await this.pool.run({ spec, ...tracesOf(spec, this.work.traces), policyFiles }, this.work.timeLimit);
    for (const read of own.inputs?.reads ?? []) this.learnt.set(`${read.kind} ${read.name}`, read);
    this.parcel = packPolicies(this.work.policies, [...this.learnt.values()]);
    this.hash = sha256Of(this.parcel.bytes);
    if (this.hash === parcel)
      this.tell(
        `Some runs are being done here, since a worker cannot be given what their policy needs: ${readText(odd)}`,
      );
    return own;
  }

  private holds(read: Read): boolean {
    if (read.kind !== 'package') return holds(read);
    if (!this.packages.has(read.name)) this.packages.set(read.name, look('package', read.name));
    return read.saw !== null && this.packages.get(read.name)?.saw === read.saw;
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }
}
