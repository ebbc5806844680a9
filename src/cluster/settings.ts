import { quoted } from '../base/text.ts';
import type { Statement } from './conf.ts';
import { type Findings, shortPlace } from './findings.ts';
import type { Setting } from './machine.ts';
import { SCHEDULER_PARAMETERS, SETTINGS } from './modelled.ts';
import { isUnset, slurmList } from './values.ts';

/** These lie within families of harmless names. */
const KEPT = /^(AccountingStorageEnforce|JobRequeue|AuthInfo|SLURM_VERSION)$/i;

function schedulerParameters(list: Setting, findings: Findings): Setting[] {
  const seen = new Map<string, string>();
  // Slurm searches the line for each name, so quotes are of no account, and the first of one name counts.
  return slurmList(list.value.replaceAll('"', '')).flatMap((item) => {
    const [name, ...value] = item.split('=');
    const pair = { ...list, name: name.trim(), value: value.join('=').trim() };
    const first = seen.get(pair.name.toLowerCase());
    if (first !== undefined && first !== pair.value)
      findings.note(`${shortPlace(list)} has ${quoted(pair.name)} twice. As in Slurm, the first counts.`);
    if (first !== undefined) return [];
    seen.set(pair.name.toLowerCase(), pair.value);
    const judged = findings.judge(SCHEDULER_PARAMETERS, pair);
    if (judged === 'unknown') findings.leaveOut(pair);
    return typeof judged === 'string' ? pair : judged;
  });
}

/** Of AuthInfo, only this bears on scheduling: a requeued job waits for its credential to expire. */
function credentialLifetime(list: Setting): Setting[] {
  const value = /cred_expire=([^,"]*)/.exec(list.value)?.[1];
  return value === undefined ? [] : [{ ...list, name: 'cred_expire', value }];
}

/** Without a suffix such as "-0rc1". */
function versionIn(pair: Setting, findings: Findings): Setting[] {
  const value = /^\d\d\.(02|05|08|11)(\.\d\d?)?\b/.exec(pair.value)?.[0];
  if (value === undefined) findings.note(`${quoted(pair.value)} (${shortPlace(pair)}) is no version of Slurm.`);
  return value === undefined ? [] : [{ ...pair, name: 'SLURM_VERSION', value }];
}

/** The settings that bear on scheduling, by name in lower case. As in Slurm, the last of one name counts. */
export function readSettings(statements: readonly Statement[], findings: Findings): Record<string, Setting> {
  const latest = new Map<string, Setting>();
  for (const { pairs, shown } of statements) {
    for (const pair of pairs) {
      // scontrol numbers the values of a setting that may have several.
      const name = pair.name.replace(/\[\d+\]$/, '');
      if (SETTINGS.harmless.test(name) && !KEPT.test(name)) continue;
      if (shown && isUnset(pair.value)) continue;
      const earlier = latest.get(name.toLowerCase());
      if (earlier && earlier.value !== pair.value && !/^(prolog|epilog)/i.test(name)) {
        findings.note(`${name} is set twice; ${shortPlace(pair)} replaces ${shortPlace(earlier)}, as in Slurm.`, name);
      }
      latest.set(name.toLowerCase(), { ...pair, name });
    }
  }
  const settings = [...latest].flatMap(([key, pair]) => {
    if (key === 'schedulerparameters') return schedulerParameters(pair, findings);
    if (key === 'authinfo') return credentialLifetime(pair);
    if (key === 'slurm_version') return versionIn(pair, findings);
    const judged = findings.judge(SETTINGS, pair);
    if (judged === 'unknown') findings.doNotKnow(pair);
    return judged === 'unknown' ? [] : judged === 'harmless' ? pair : judged;
  });
  const requeue = latest.get('jobrequeue');
  if (requeue?.value === '0' && /requeue/i.test(latest.get('preemptmode')?.value ?? '')) findings.leaveOut(requeue);
  return Object.fromEntries(settings.map((setting) => [setting.name.toLowerCase(), setting]));
}
