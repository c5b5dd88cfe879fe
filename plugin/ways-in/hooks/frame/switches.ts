import { configPath, sight } from '../../../config/file.ts';
import { hasHooksHint } from '../../../project/hooks-hint.ts';
import type { Location } from '../../../project/types.ts';

/** Whether the file in `home` may not be the config that holds. */
const mayBeOverruled = (location: Location): boolean =>
  location.properHome !== undefined || sight(configPath(location.home)).stamp === 'none';

/** The hooks that the config which holds has turned off. */
export async function hooksOffAt(location: Location): Promise<Set<string>> {
  if (!mayBeOverruled(location)) {
    const { configSource } = await import('../../../config/source.ts');
    return (await configSource(location.home).current()).config.hooksOff;
  }
  if (sight(configPath(location.home)).stamp === 'none' && !hasHooksHint(location)) return new Set();
  const { configAt } = await import('../../../work/call/workspace.ts');
  // A store that can't be read must not turn the guard off.
  return configAt(location).then(
    ({ config }) => config.hooksOff,
    () => new Set(),
  );
}
