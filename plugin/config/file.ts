import { type BigIntStats, lstatSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const configPath = (home: string): string => join(home, '.taskorchestrator', 'config.yaml');

/** What is on disk where the config should be. With neither `stats` nor `failure` there is no config. */
export interface Sighting {
  file: string;
  /** Differs whenever the file has changed. */
  stamp: string;
  stats?: BigIntStats;
  failure?: NodeJS.ErrnoException;
}

/** The config files beside `preferred`, with `.yaml` before `.yml`. */
function configFiles(preferred: string): string[] {
  const folder = dirname(preferred);
  if (!lstatSync(folder, { throwIfNoEntry: false })) return [];
  return readdirSync(folder)
    .filter((name) => /^config\.ya?ml$/i.test(name))
    .sort((a, b) => b.length - a.length || (a < b ? 1 : -1))
    .map((name) => join(folder, name));
}

/** Costs one system call where `preferred` exists. */
export function sight(preferred: string): Sighting {
  let file = preferred;
  try {
    let stats = statSync(file, { bigint: true, throwIfNoEntry: false });
    if (!stats) {
      const [other] = configFiles(preferred);
      if (!other) return { file, stamp: 'none' };
      file = other;
      // Throws for a link whose target is gone, which is a broken config and not an absent one.
      stats = statSync(file, { bigint: true });
    }
    return { file, stats, stamp: `${file} ${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}` };
  } catch (error) {
    const failure = error as NodeJS.ErrnoException;
    return { file, failure, stamp: `${file} ${failure.code}` };
  }
}
