/** Files that an agent needs. They lie outside every repository, where no commit can take them in. */

import { randomUUID } from 'node:crypto';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { dataFolder } from '../../../project/data-folder.ts';
import { digestOf } from '../../../rules/text/digest.ts';

/** Named by its content, so that agents side by side share it or have one each. */
export const ownPath = (name: string, text: string): string =>
  join(dataFolder(), 'agents', digestOf([name, text]).slice(0, 16), name);

/** Written anew for each agent, so that what one agent did to it never reaches the next. */
export function writeOwnFile(name: string, text: string): string {
  const path = ownPath(name, text);
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const draft = `${path}.${randomUUID()}.tmp`;
  writeFileSync(draft, text, { mode: text.startsWith('#!') ? 0o700 : 0o600 });
  renameSync(draft, path);
  return path;
}
