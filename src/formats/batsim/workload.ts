// Batsim's workload JSON, versions 4 and 5.
import { parseNumber, quoted } from '../../base/text.ts';
import { eachMember, isObject, type Json, objectIn } from '../json.ts';
import { LabelCodes } from '../labels.ts';
import { badValue, Damage, type Format, type Log } from '../log.ts';
import { checkedLength, checkedTime, checkedWidth, required } from '../values.ts';
import { type Profile, resolveSequences } from './sequences.ts';

const DELAY_TYPES: readonly unknown[] = ['delay', 'DelayProfile'];
const SEQUENCE_TYPES: readonly unknown[] = ['composed', 'sequence', 'SequentialCompositionProfile'];

export const batsimWorkload: Format = {
  recognises(sample) {
    if (/^\s*(\{|\[\s*($|[[\]{"\d]))/.test(sample.find((line) => line.trim()) ?? '')) return 'surely';
    return sample.some((line) => /"(jobs|profiles|nb_res)":/.test(line)) ? 'perhaps' : 'no';
  },

  async read(text, log) {
    const workload = new WorkloadReader(log);
    await eachMember(text, log, { name: 'a Batsim workload', lists: ['jobs', 'profiles'] }, (list, member, line) => {
      if (list === 'jobs') log.attempt(() => workload.addJob(objectIn(member, 'the job'), line), line);
      else if (list === 'profiles') workload.addProfile(member, line);
      else workload.addSetting(member, line);
    });
    workload.finish();
  },
};

function numberIn(value: unknown): number | undefined {
  return typeof value === 'number' ? value : typeof value === 'string' ? parseNumber(value) : undefined;
}

function nameIn(value: unknown): string | undefined {
  return typeof value === 'number' || (typeof value === 'string' && value !== '') ? String(value) : undefined;
}

/** Profiles may follow the jobs, so until `finish` a job's run time holds the code of its profile. */
class WorkloadReader {
  private readonly log: Log;
  private readonly profileCodes: LabelCodes;
  /** By code. */
  private readonly profiles: (Profile | undefined)[] = [];
  private readonly firstUses: number[] = [];

  constructor(log: Log) {
    this.log = log;
    this.profileCodes = new LabelCodes((cause) => log.refusal(cause));
  }

  addSetting(member: string, line: number): void {
    try {
      const { nb_res: size } = objectIn(`{${member}}`, 'the part');
      if (size === undefined) return;
      this.log.processors = checkedWidth('nb_res', size, numberIn(size));
      if (this.log.processors < 1) throw badValue('nb_res', size, 'at least 1');
    } catch (error) {
      throw error instanceof Damage ? this.log.refusal(`${error.message}. Correct it`, line) : error;
    }
  }

  addJob({ id, subtime, res, profile, walltime, user }: Json, line: number): void {
    const job = {
      id: required('id', id, nameIn(id), 'a number or a name'),
      submit: checkedTime('subtime', subtime, numberIn(subtime)),
      procs: checkedWidth('res', res, numberIn(res)),
      estimate: checkedLength('walltime', walltime, numberIn(walltime ?? -1)),
      run: this.codeOf(required('profile', profile, nameIn(profile), "a profile's name"), line),
      user: nameIn(user),
    };
    this.log.add(job);
  }

  addProfile(member: string, line: number): void {
    let name = '';
    try {
      const [[key, profile]] = Object.entries(objectIn(`{${member}}`, 'the profile'));
      name = key;
      if (name === '') return;
      const read = this.profileOf(isObject(profile) ? profile : {}, `profile ${quoted(name)}`, line);
      this.profiles[this.codeOf(name, line)] = read;
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      // What is counted as damaged is each job that needs the profile.
      if (name !== '') this.profiles[this.codeOf(name, line)] = { cause: error.message, line };
      else if (!this.log.settings.skipBadLines) this.log.damaged(error.message, line);
    }
  }

  finish(): void {
    const { log } = this;
    const { columns } = log;
    if (columns.count === 0 && !log.skipped.damaged) {
      throw log.refusal('the JSON has no jobs. A Batsim workload lists them under "jobs". Save any other table as CSV');
    }
    const profiles = resolveSequences(this.profiles, this.profileCodes.names);
    columns.keepOnly((at) => {
      const code = columns.run[at];
      const profile = profiles[code];
      if (typeof profile === 'number') {
        columns.run[at] = profile;
      } else if (profile === undefined) {
        log.damaged(`profile ${quoted(this.profileCodes.names[code])} is not among the profiles`, this.firstUses[code]);
      } else if (!profile.sound) {
        log.damaged(profile.cause, profile.line);
      } else if (log.settings.skipBadLines) {
        log.skip('noFixedRun');
      } else {
        const remedy = 'Replay the jobs CSV of a Batsim run instead, or leave such jobs out with --skip-bad-lines';
        throw log.refusal(`${profile.cause}. ${remedy}`, profile.line);
      }
      return typeof profile === 'number';
    });
  }

  private profileOf({ type, delay, seq, nb, repeat = nb ?? 1 }: Json, about: string, line: number): Profile {
    required(`the type of ${about}`, type, nameIn(type), '"delay" or "DelayProfile"');
    if (DELAY_TYPES.includes(type)) return checkedLength(`the delay of ${about}`, delay, numberIn(delay));
    if (!SEQUENCE_TYPES.includes(type)) {
      return { cause: `${about} is of type ${quoted(type)}, which has no fixed run time`, line, sound: true };
    }
    const names = Array.isArray(seq) ? seq.map(nameIn) : [];
    if (names.length === 0 || names.includes(undefined))
      throw badValue(`the seq of ${about}`, seq, "a list of profiles' names");
    const times = checkedWidth(`the repeat of ${about}`, repeat, numberIn(repeat));
    if (times < 1) throw badValue(`the repeat of ${about}`, repeat, 'at least 1');
    return { parts: names.map((name) => this.codeOf(name ?? '', line)), times, line };
  }

  private codeOf(name: string, line: number): number {
    const code = this.profileCodes.ofName(name);
    if (code === this.firstUses.length) {
      this.firstUses.push(line);
      this.profiles.push(undefined);
    }
    return code;
  }
}
