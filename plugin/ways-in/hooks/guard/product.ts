/** Which words start Task Orchestrator, and which of its commands an agent should not run unasked. */

import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { TASKORCH } from '../../../project/installation.ts';
import { ask, type Concern, deny } from './concern.ts';

const PERSON_ONLY = /^(approve|reject|trust|override|waive|refill|token|release)$/;
const PACKAGE = /^taskorch(@.*)?$/;
const LARGEST_LAUNCHER = 2 ** 20;

/** Other programs have a launcher.cjs too. One that can't be read is ours if its path is like ours, or is not known. */
function isOurLauncher(path: string): boolean {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size < LARGEST_LAUNCHER && readFileSync(path, 'utf8').includes('taskorch');
  } catch {
    return /[/\\]plugin[/\\]launcher\.cjs$|[$*?]/i.test(path);
  }
}

export const isProduct = (program: string, word: string, cwd: string): boolean =>
  PACKAGE.test(program) || (program === 'launcher.cjs' && isOurLauncher(resolve(cwd, word)));

export function concernOf(args: string[], inTerminal: boolean): Concern | undefined {
  const start = args.findIndex((arg) => !arg.startsWith('-') && !/(^|[/\\])(taskorch(@.*)?|launcher\.cjs)$/.test(arg));
  const name = args[start] ?? '';
  // After `--`, a flag is only a word.
  const end = args.indexOf('--', start);
  const has = (flag: string): boolean => args.slice(0, end < 0 ? undefined : end).includes(flag);
  if (has('--help') || has('-h')) return undefined;
  if (name === 'trust' && has('--list') && !has('--revoke')) return undefined;
  if (name === 'token' && args.slice(start + 1).find((arg) => arg !== '--json') === 'list') return undefined;
  if (PERSON_ONLY.test(name))
    return deny(`\`${TASKORCH} ${name}\` is for a person. Ask them to run it in their own terminal.`);
  if (name === 'serve' && args.includes('--open'))
    return deny(`\`${TASKORCH} serve --open\` signs a person in. Ask them to run it in their own terminal.`);
  if (name === 'import' && !has('--dry-run'))
    return ask(`\`${TASKORCH} import\` can bring in finished items that never passed the gates.`);
  if (name === 'run' && !has('--dry-run'))
    return process.env.TASKORCH_RUN_ACTOR
      ? deny(`You work inside a \`${TASKORCH} run\`, which starts no other. Do your own item, and end.`)
      : ask(`\`${TASKORCH} run\` starts agents that work unattended, at your cost.`);
  if (name === 'mcp' || name === 'serve')
    return ask(`With its own \`${TASKORCH} ${name}\`, the agent could pose as another actor or answer for you.`);
  if (name === 'init' && inTerminal)
    return ask(`Under a faked terminal, \`${TASKORCH} init\` lets the agent trust commands in your place.`);
  return undefined;
}
