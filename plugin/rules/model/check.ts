import { digestOf } from '../text/digest.ts';
import type { Check, Config } from './config.ts';

/** A check's variables, in an order that does not depend on the file's. */
export const envOf = ({ env = {} }: Pick<Check, 'env'>): [name: string, value: string][] =>
  Object.entries(env).sort(([a], [b]) => (a < b ? -1 : 1));

/** Stands for a check's variables in an attestation. Undefined where it has none. */
export const envDigest = (check: Check): string | undefined => check.env && digestOf(envOf(check));

/** All that decides what a check executes, and so what a person trusts. */
export const commandOf = (check: Check): string[] => [check.run, check.cwd, ...envOf(check).flat()];

/** The commands that only `taskorch run` starts. No gate waits for their trust. */
export const runCommandsOf = ({ runners, worktreeSetup }: Config): Check[] => [
  ...runners.values(),
  ...(worktreeSetup ? [worktreeSetup] : []),
];

/** Every command of the config that needs a person's trust. */
export const commandsIn = (config: Config): Check[] => [...config.checks.values(), ...runCommandsOf(config)];
