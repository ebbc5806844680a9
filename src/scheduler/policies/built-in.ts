import type { Policy } from '../policy/contract.ts';
import { conservative, easy, fcfs, multiqueue, sjbf } from './basic.ts';
import { easyPlusPlus } from './easy-plus-plus.ts';
import { multifactor } from './multifactor.ts';

export const BUILT_IN: readonly Policy[] = [fcfs, easy, sjbf, conservative, multiqueue, easyPlusPlus, multifactor];

export function builtInPolicy(name: string): Policy | undefined {
  return name === 'singlequeue' ? easy : BUILT_IN.find((policy) => policy.name === name);
}
