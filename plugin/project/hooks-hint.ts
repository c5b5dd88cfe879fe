/** An empty file beside a store whose config has turned a hook off. Without it, a hook need not open the store to ask. */

import { existsSync, writeFileSync } from 'node:fs';
import { isPostgres } from './postgres-url.ts';
import type { Location } from './types.ts';

const hintOf = ({ store }: Location): string => `${store}.hooks`;

export const hasHooksHint = (location: Location): boolean => existsSync(hintOf(location));

export function leaveHooksHint(location: Location): void {
  try {
    if (!isPostgres(location.store) && existsSync(location.store)) writeFileSync(hintOf(location), '');
  } catch {
    // Every hook is then on while the config is gone, which lifts no gate.
  }
}
