import { homedir } from 'node:os';
import { join } from 'node:path';
import { readOptional } from '../../config/optional-file.ts';
import type { Part } from './part.ts';

function userFolder(): string {
  const { XDG_CONFIG_HOME, APPDATA } = process.env;
  return join(XDG_CONFIG_HOME || (process.platform === 'win32' && APPDATA) || join(homedir(), '.config'), 'taskorch');
}

/** The project's standing preferences, then the user's. */
export function preferences(home: string): { parts: Part[]; warnings: string[] } {
  const files = [
    { source: 'project preferences', file: join(home, '.taskorchestrator', 'preferences.md') },
    { source: 'user preferences', file: join(userFolder(), 'preferences.md') },
  ].map((place) => ({ ...place, ...readOptional(place.file) }));
  return {
    parts: files.map(({ source, file, text = '' }) => ({ source, text: text.trim(), fetch: { file } })),
    warnings: files.flatMap(({ file, problem }) => (problem ? [`${file} ${problem}`] : [])),
  };
}
