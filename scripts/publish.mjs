import { renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export const dist = path.join(path.dirname(import.meta.dirname), 'dist');

/**
 * Readers see the old file or the new one, never a part.
 * @param {string} name
 * @param {string | Buffer} text
 */
export function publish(name, text) {
  const draft = path.join(dist, `.${name}.${process.pid}`);
  writeFileSync(draft, text);
  renameSync(draft, path.join(dist, name));
}
