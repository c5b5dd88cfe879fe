/** Which of its arguments a well-known program changes. */
import { basename } from 'node:path';

type Targets = (args: string[]) => string[];

const operands: Targets = (args) => args.filter((arg) => !arg.startsWith('-'));

/** `flag` knows which switches may be bundled before the `i`: in `perl -Ilib` it is part of a value. */
const inPlace =
  (flag: RegExp): Targets =>
  (args) => {
    if (!args.some((arg) => flag.test(arg) || /^--in-?place/.test(arg))) return [];
    // The script is no file, though it may name one.
    const files = operands(args.filter((arg, at) => arg && !/^(-[lnprE]*e|--expression)$/.test(args[at - 1] ?? '')));
    const hasScriptFlag = args.some((arg) => /^(-[a-zA-Z]*[ef]|--expression|--file)/.test(arg));
    return hasScriptFlag || files.length < 2 ? files : files.slice(1);
  };

/** One statement that only reads. The shell's `writefile` and `edit` functions do not. */
const QUERY =
  /^\s*(?:select\b(?!.*\b(?:writefile|edit|load_extension)\b)[^;]*(?:;\s*)?|\.(?:tables|schema|indexes|dump)\b[\w ]*)$/is;

const databases: Targets = (args) => {
  const [file = '', ...statements] = operands(args);
  const onlyAsks = statements.length > 0 && statements.every((one) => QUERY.test(one) && !/\n\s*\./.test(one));
  if (onlyAsks || /[?&]mode=ro\b/.test(file) || args.some((arg) => /^--?readonly$/.test(arg))) return [];
  return operands(args).map((arg) => arg.replace(/^file:([^?]*).*/s, '$1'));
};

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
  ...each('cp mv ln install', destinations),
  ['rsync', (args) => (args.some((arg) => /^(--dry-run|-[avzrhi]*n[avzrhi]*)$/.test(arg)) ? [] : destinations(args))],
  ['sed', inPlace(/^-[nErsuz]*[iI]/)],
  ['perl', inPlace(/^-[\dalnpstTwW]*i/)],
  ['yq', inPlace(/^-[CMNPeyYr]*i/)],
  ['dd', (args) => args.filter((arg) => arg.startsWith('of=')).map((arg) => arg.slice(3))],
  ['sqlite3', databases],
]);

export function removedBy(program: string, args: string[]): string[] {
  if (!REMOVERS.has(program)) return [];
  return program === 'mv' && !args.includes('-t') ? operands(args).slice(0, -1) : operands(args);
}
