import { TASKORCH } from '../project/installation.ts';
import type { Config, LoadedConfig, Problem } from '../rules/model/config.ts';
import { emptyConfig } from './empty.ts';

export const MAX_BYTES = 1024 * 1024;
const ERRORS_SHOWN = 3;

export const describeProblem = (file: string, { line, column, message, fix }: Problem): string =>
  `${file}:${line}:${column}: ${message} Fix: ${fix}`;

/** The outcome of reading a file. Any error empties the config, so that half of one is never used. */
export function loaded(file: string, fingerprint: string, problems: Problem[], config?: Config): LoadedConfig {
  const errors = problems.filter(({ severity }) => severity === 'error');
  const read = { file, exists: true, fingerprint, problems };
  if (config && errors.length === 0) return { ...read, config };
  const lines = errors.slice(0, ERRORS_SHOWN).map((problem) => describeProblem(file, problem));
  if (errors.length > ERRORS_SHOWN)
    lines.push(`And ${errors.length - ERRORS_SHOWN} more; ${TASKORCH} doctor lists them.`);
  return { ...read, config: emptyConfig(), error: lines.join('\n') };
}

export const unreadable = (file: string, message: string, fix: string): LoadedConfig =>
  loaded(file, 'unreadable', [{ severity: 'error', line: 1, column: 1, message, fix }]);

export const tooLarge = (file: string): LoadedConfig =>
  unreadable(file, 'The file is larger than 1 MiB.', 'Move long guidance into skills, and name them with `skill`.');
