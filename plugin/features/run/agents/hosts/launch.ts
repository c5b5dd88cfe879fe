/** What the hosts' command lines share. */

import { launcherPath } from '../../../../project/installation.ts';
import { shellWord } from '../../../../rules/text/printable.ts';

/** Our server, in the very version that the runner is. */
export const SERVER_WORDS: [string, ...string[]] = [process.execPath, launcherPath, 'mcp'];

export const lineOf = (...words: string[]): string => words.map(shellWord).join(' ');
