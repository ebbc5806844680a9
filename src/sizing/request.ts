// The sizes and loads to try, checked before a log is read.
import { SchedsimError } from '../base/errors.ts';
import { quoted } from '../base/text.ts';
import { axesOf } from '../experiment/axes.ts';
import { numbersIn } from '../experiment/definition.ts';
import { type ReplayOptions, resolveSettings, type Settings } from '../replay/settings.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import type { Limit } from '../tuning/limits.ts';
import type { SizeOptions } from './sizing.ts';

export const USUAL_LOADS = [1, 1.1, 1.25];

export interface Request extends Pick<ReplayOptions, 'params' | 'scenario'> {
  readonly policy: Policy;
  readonly settings: Settings;
  readonly vary: string;
  /** Rising. */
  readonly sizes: readonly number[];
  readonly loads: readonly number[];
  readonly limits: readonly Limit[];
}

export function requestOf(
  { policy, params, scenario, ...values }: Omit<ReplayOptions, 'machine' | 'load'> & { readonly policy: Policy },
  { vary: given, load }: Pick<SizeOptions, 'vary' | 'load'>,
  limits: readonly Limit[],
): Request {
  const [[vary, written] = ['', ''], ...others] = Object.entries(given ?? {});
  if (others.length > 0 || !/^(processors|nodes\..+)$/s.test(vary))
    throw new SchedsimError('--vary takes processors or one kind of node, as in processors=64:256 or nodes.gpu=1:16');
  const least = vary === 'processors' ? 1 : 0;
  const sizes = /[+-]/.test(`${written}`)
    ? [NaN]
    : numbersIn(`${written}`).map((one) => Number(one === '' ? NaN : one));
  if (!sizes.every((one) => Number.isInteger(one) && one >= least))
    throw new SchedsimError(
      `--vary ${vary} must be FROM:TO[:STEP] or a list, in whole sizes from ${least} up with no sign, not ${quoted(written)}`,
    );
  if (limits.length === 0) throw new SchedsimError('size needs a target, such as --at-most p95-wait=4h');
  if (scenario !== undefined && !Array.isArray(scenario)) throw new SchedsimError('scenario must be a list of actions');
  if (scenario?.some((action) => Object(action).resize !== undefined))
    throw new SchedsimError("a scenario's resize would replace each size that is tried; use an outage");
  // Under feedback users set their own pace.
  const loads = axesOf('', { load: load ?? (values.feedback ? 1 : USUAL_LOADS) }).load as number[];
  return {
    ...{ policy, params, scenario, vary, limits, settings: resolveSettings(values), loads: [...new Set(loads)] },
    sizes: [...new Set(sizes)].sort((one, other) => one - other),
  };
}
