import type { Check } from './config.ts';

/** A check's variables, in an order that does not depend on the file's. */
export const envOf = ({ env = {} }: Pick<Check, 'env'>): [name: string, value: string][] =>
  Object.entries(env).sort(([a], [b]) => (a < b ? -1 : 1));

/** All that decides what a check executes, and so what a person trusts. */
export const commandOf = (check: Check): string[] => [check.run, check.cwd, ...envOf(check).flat()];
