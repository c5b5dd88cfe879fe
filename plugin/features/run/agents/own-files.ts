/** Files that an agent needs. They lie in the repository's git folder, where no commit can take them in. */

import { randomBytes } from 'node:crypto';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MARKER } from '../../../project/marker.ts';
import type { Location } from '../../../project/types.ts';
import { digestOf } from '../../../rules/text/digest.ts';

export const ownFolder = ({ git, root }: Location, name: string): string =>
  git ? join(git.commonDir, 'taskorchestrator', name) : join(root, MARKER, name);

/** Named by its content, so that agents side by side share it or have one each. */
export const ownPath = (location: Location, name: string, text: string): string =>
  join(ownFolder(location, 'agents'), digestOf([name, text]).slice(0, 16), name);

/** Written anew for each agent, so that what one agent did to it never reaches the next. */
export function writeOwnFile(location: Location, name: string, text: string): string {
  const path = ownPath(location, name, text);
  const draft = `${path}.${randomBytes(4).toString('hex')}`;
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  writeFileSync(draft, text, { mode: text.startsWith('#!') ? 0o700 : 0o600 });
  renameSync(draft, path);
  return path;
}
