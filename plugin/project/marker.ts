import { existsSync } from 'node:fs';
import { join } from 'node:path';

export const MARKER = '.taskorchestrator';

export const hasConfig = (folder: string): boolean =>
  ['config.yaml', 'config.yml'].some((name) => existsSync(join(folder, MARKER, name)));
