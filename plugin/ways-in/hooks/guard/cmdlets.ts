/** PowerShell's cmdlets and cmd's built-in commands, as the POSIX commands that do the same. */
import { posix } from 'node:path';
import type { Command } from './shell.ts';

interface Bound {
  paths: string[];
  /** The value of a named parameter, or else the next positional one. */
  second(name: string): string;
}

const SWITCHES = 'force recurse confirm whatif passthru append nonewline noclobber verbose wait nonewwindow container';
const PATHS = 'path literalpath filepath pspath lp';

/** PowerShell takes any beginning of a parameter's name. */
const abbreviates = (given: string, names: string): boolean => names.split(' ').some((name) => name.startsWith(given));

function bind(args: string[], piped: string[] | undefined): Bound {
  const named: [string, string][] = [];
  const positional: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const arg = args[at] ?? '';
    const [, name, attached] = /^[-\u2013\u2014]([a-z]+)(?::(.*))?$/is.exec(arg) ?? [];
    if (!name) positional.push(arg);
    else if (!abbreviates(name.toLowerCase(), `${SWITCHES} rf fr`))
      named.push([name.toLowerCase(), attached || (args[++at] ?? '')]);
  }
  const given = (names: string) => named.find(([name]) => abbreviates(name, names))?.[1];
  const paths = given(PATHS)?.split(',') ?? piped ?? positional.shift()?.split(',') ?? [];
  return { paths, second: (name) => given(name) ?? positional.join(' ') };
}

function written({ paths, second }: Bound): string[] {
  const variable = /^env:\/?(\w+)$/i.exec(paths[0] ?? '')?.[1];
  return variable ? [`${variable.toUpperCase()}=${second('value')}`] : ['tee', ...paths];
}

const each = (names: string, words: (bound: Bound) => string[]) =>
  names.split(' ').map((name) => [name, words] as const);

const CMDLETS = new Map([
  ...each('set-content sc add-content ac clear-content clc out-file tee-object tee set-item si export-csv', written),
  ...each('new-item ni md', (bound) => {
    const name = bound.second('name');
    return [...written(bound), ...(name ? [posix.join(bound.paths[0] ?? '.', name)] : [])];
  }),
  ...each('remove-item ri rm rmdir rd del erase', ({ paths, second }) => ['rm', ...paths, ...second('').split(' ')]),
  ...each('copy-item cpi copy cp xcopy', ({ paths, second }) => ['cp', ...paths, second('destination') || '.']),
  ...each('move-item mi move mv', ({ paths, second }) => ['mv', ...paths, second('destination') || '.']),
  ...each('rename-item rni ren rename', ({ paths: [path = ''], second }) => [
    'mv',
    path,
    posix.join(posix.dirname(path), second('newname')),
  ]),
  ...each('set-location sl chdir cd push-location', ({ paths }) => ['cd', ...paths]),
  ...each('start-process saps start', ({ paths, second }) => [...paths, ...second('argumentlist args').split(/[ ,]+/)]),
]);

const TAKES_FILES = /^(remove-item|ri|rm|del|move-item|mi|mv|copy-item|cpi|cp|rename-item|rni|clear-content|clc)$/;
const FILE_METHOD = /^\[(?:system\.)?io\.(?:file|directory)\]::(write|append|create|delete)/;

export function asPosix(command: Command): Command {
  const [first = '', ...args] = command.words;
  const name = first.toLowerCase();
  const as = (words: string[]): Command => ({ ...command, words: words.filter(Boolean) });
  const [source = '', ...sourceArgs] = command.pipedFrom?.words ?? [];
  const [subject = ''] = (args[0] ?? '').split(',');

  if (/^(iex|invoke-expression)$/.test(name)) {
    const text = args.length === 0 && /^(echo|write-output)$/i.test(source) ? sourceArgs : args;
    return as(['eval', ...text.filter((arg, at) => at > 0 || !/^-c/i.test(arg))]);
  }
  if (name === 'set' && subject.includes('=')) return as([subject.replace(/^\w+/, (key) => key.toUpperCase())]);
  if (name === 'setx' || /^\[(system\.)?environment\]::setenv/.test(name)) return as([`${subject.toUpperCase()}=$_`]);
  const method = FILE_METHOD.exec(name)?.[1];
  if (method) return as([method === 'delete' ? 'rm' : 'tee', subject]);

  const words = CMDLETS.get(name);
  if (!words) return command;
  if (args.some((arg) => /^-whatif$/i.test(arg))) return as([]);
  // A listing of a folder stands for what is in it, which the folder's own path would overstate.
  const isPiped = TAKES_FILES.test(name) && /^(get-item|gi|get-childitem|gci|ls|dir|echo)$/i.test(source);
  const inside = /^(get-item|gi|echo)$/i.test(source) ? '' : '/*';
  const listed = (path: string): string[] => (inside && !/\.\w+$/.test(path.slice(1)) ? [path + inside] : [path]);
  return as(words(bind(args, isPiped ? bind(sourceArgs, undefined).paths.flatMap(listed) : undefined)));
}
