import { spawnSync } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import type { Project } from './scratch.ts';

const named = process.env.TEST_REFTABLE_GIT;
const [, major, minor] = /(\d+)\.(\d+)/.exec(spawnSync(named ?? 'git', ['--version']).stdout?.toString() ?? '') ?? [];

/** Reftable needs git 2.45: the one on PATH, or the program that TEST_REFTABLE_GIT names. */
export const hasReftable = Number(major) * 1000 + Number(minor) >= 2045;

/** Makes a repository with no commit. With reftable, that git comes first on PATH, for the project and the test. */
export function initRepository({ env, git }: Project, options: string[]): void {
  if (options.includes('--ref-format=reftable')) {
    env.PATH = [named ? dirname(named) : process.env.PATH, env.PATH].join(delimiter);
    vi.stubEnv('PATH', env.PATH);
    onTestFinished(() => void vi.unstubAllEnvs());
  }
  git('init', '--initial-branch=main', ...options);
}
