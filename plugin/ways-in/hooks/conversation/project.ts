/** These hooks run in every project, so all but finding the store waits until there is one. */
import { existsSync } from 'node:fs';
import { configPath, sight } from '../../../config/file.ts';
import { realFolder } from '../../../project/checkout.ts';
import { locate } from '../../../project/locate.ts';
import { isPostgres } from '../../../project/postgres-url.ts';
import type { Location } from '../../../project/types.ts';
import { messageOf } from '../../../rules/text/fault.ts';
import type { Call } from '../../../work/call/call.ts';
import type { Answer, Payload } from '../frame/host.ts';

export const hasStore = ({ store }: Location): boolean => isPostgres(store) || existsSync(store);

export const hasStoreOrConfig = (location: Location): boolean =>
  hasStore(location) || sight(configPath(location.home)).stamp !== 'none';

/** Undefined in a folder that is no project, such as the home folder: a conversation may well start there. */
export function projectOf({ cwd }: Payload): Location | undefined {
  try {
    return locate({ cwd: typeof cwd === 'string' ? realFolder(cwd) : undefined });
  } catch (error) {
    if (messageOf(error).startsWith('No project found')) return undefined;
    throw error;
  }
}

/** Runs `body` unless the project has no store, or its config turns the hook off, or each of several. */
export async function inProject(
  payload: Payload,
  hook: string | string[],
  body: (call: Call) => Promise<Answer | undefined>,
  isInUse = hasStore,
): Promise<Answer | undefined> {
  const location = projectOf(payload);
  if (!location || !isInUse(location)) return undefined;
  const [{ Workspace }, { Call }] = await Promise.all([
    import('../../../work/call/workspace.ts'),
    import('../../../work/call/call.ts'),
  ]);
  const workspace = new Workspace(() => location);
  try {
    const call = await Call.begin(workspace);
    return [hook].flat().every((name) => call.loaded.config.hooksOff.has(name)) ? undefined : await body(call);
  } finally {
    await workspace.close();
  }
}
