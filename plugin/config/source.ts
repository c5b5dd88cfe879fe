import { existsSync } from 'node:fs';
import type { LoadedConfig } from '../rules/model/config.ts';
import { emptyConfig } from './empty.ts';
import { configPath, sight } from './file.ts';
import { tooLarge, unreadable } from './loaded.ts';
import { type Reading, readSettled } from './settle.ts';

interface ConfigSource {
  /** The config as it is saved now; the same object for as long as the file is unchanged. */
  current(): Promise<LoadedConfig>;
}

async function interpret({ file, stats, failure, bytes }: Reading): Promise<LoadedConfig> {
  if (failure?.code === 'ENOENT') {
    return unreadable(file, 'It is behind a link whose target is missing.', 'Restore the target, or remove the link.');
  }
  if (failure) {
    return unreadable(file, `The file cannot be read (${failure.code}).`, 'Make it and its folder readable.');
  }
  if (!stats) return { file, exists: false, fingerprint: 'none', config: emptyConfig(), problems: [] };
  if (!stats.isFile()) return unreadable(file, 'This is not a regular file.', 'Replace it with a YAML file.');
  if (!bytes) return tooLarge(file);
  // A project without a config never pays for loading the YAML parser.
  const { parseConfig } = await import('./parse.ts');
  const result = parseConfig(bytes, file);
  if (file.endsWith('.yaml') && existsSync(file.replace(/yaml$/, 'yml'))) {
    const message = 'The config.yml beside this file is ignored.';
    result.problems.unshift({ severity: 'warning', line: 1, column: 1, message, fix: 'Merge it into config.yaml.' });
  }
  return result;
}

/** The config in `home`, cheap enough to ask for on every call. */
export function configSource(home: string): ConfigSource {
  const preferred = configPath(home);
  let known: { stamp: string; result: LoadedConfig } | undefined;
  let lastBytes: Buffer | undefined;
  let loading: Promise<LoadedConfig> | undefined;

  async function load(): Promise<LoadedConfig> {
    const reading = await readSettled(preferred, lastBytes);
    if (!reading) return unreadable(preferred, 'The file keeps changing.', 'Try again once it is saved.');
    const result = await interpret(reading);
    lastBytes = reading.bytes;
    // A read can fail for reasons that pass without the file changing, such as too many open files.
    const passing = reading.stats && reading.failure && reading.failure.code !== 'EACCES';
    known = passing ? undefined : { stamp: reading.stamp, result };
    return result;
  }

  return {
    async current() {
      // A load under way may have read the file before the save that this caller must see.
      if (loading) await loading;
      if (known?.stamp === sight(preferred).stamp) return known.result;
      loading ??= load().finally(() => {
        loading = undefined;
      });
      return loading;
    },
  };
}
