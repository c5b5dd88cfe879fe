/** Which of its arguments a well-known program changes. */
import { basename } from 'node:path';

type Targets = (args: string[]) => string[];

const operands: Targets = (args) => args.filter((arg) => !arg.startsWith('-'));
const inPlace: Targets = (args) =>
  args.some((arg) => /^(-[a-zA-Z0]{0,4}i|--in-?place)/.test(arg)) ? operands(args) : [];

const destinations: Targets = (args) => {
  const flag = args.indexOf('-t');
  const sources = operands(args);
  const target = flag < 0 ? sources.pop() : args[flag + 1];
  if (!target || target.length > 4096) return [];
  return [target, ...sources.map((source) => `${target}/${basename(source)}`)];
};

const each = (names: string, targets: Targets) => names.split(' ').map((name) => [name, targets] as const);

const REMOVERS = new Set(['rm', 'rmdir', 'unlink', 'mv']);

export const WRITERS = new Map<string, Targets>([
  ...each('rm rmdir unlink tee touch truncate shred chmod chown mkdir sponge', operands),
  ...each('cp mv ln install rsync', destinations),
  ...each('sed perl yq', inPlace),
  ['dd', (args) => args.filter((arg) => arg.startsWith('of=')).map((arg) => arg.slice(3))],
  [
    'sqlite3',
    (args) =>
      args.some((arg) => /^--?readonly$/.test(arg))
        ? []
        : operands(args).map((arg) => arg.replace(/^file:([^?]*).*/s, '$1')),
  ],
]);

export function removedBy(program: string, args: string[]): string[] {
  if (!REMOVERS.has(program)) return [];
  return program === 'mv' && !args.includes('-t') ? operands(args).slice(0, -1) : operands(args);
}
