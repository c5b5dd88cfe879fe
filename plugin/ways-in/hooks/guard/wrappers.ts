/** Programs and keywords that run another command, and where among their words that command is. */

export interface Wrapper {
  /** How many words of its own, other than options, may come before the command. */
  operands: number;
  /** It hands a word with spaces to a shell. */
  takesScript?: boolean;
  fakesTerminal?: boolean;
}

const each = (names: string, wrapper: Wrapper) => names.split(' ').map((name) => [name, wrapper] as const);
const ANY = Number.POSITIVE_INFINITY;

export const WRAPPERS = new Map<string, Wrapper>([
  ...each('if then elif else while until do ! { command builtin time call return', { operands: 0 }),
  ...each('env sudo doas nohup setsid nice ionice stdbuf xargs strace caffeinate wsl', { operands: 0 }),
  ...each('npx npm pnpm pnpx yarn bun bunx corepack node nodejs tsx cross-env dotenv', { operands: 0 }),
  ...each('export declare typeset readonly local', { operands: ANY }),
  ...each('timeout flock taskset', { operands: 1 }),
  ...each('exec watch', { operands: 0, takesScript: true }),
  ...each('su concurrently', { operands: ANY, takesScript: true }),
  ...each('unbuffer faketty winpty', { operands: 0, fakesTerminal: true }),
  ...each('script tmux screen expect socat', { operands: ANY, takesScript: true, fakesTerminal: true }),
]);

/** A package manager's words that lead to the command. They mean nothing at the start of a line. */
export const SUBCOMMANDS = new Map<string, Wrapper>([
  ...each('run run-script dlx x', { operands: 0 }),
  ...each('workspace', { operands: 1 }),
]);

/** Whether the word after this one may be its value, rather than the command. */
export const mayTakeValue = (word: string): boolean => /^-[^=]*$/.test(word) && !/^(--|-y|--yes)$/.test(word);
/** The value names a package or a folder, which may well be called taskorch. */
export const takesName = (word: string): boolean => /^--(filter|workspace|prefix|cwd|dir)$/.test(word);
export const takesScript = (word: string): boolean =>
  /^(-[a-z]{0,4}c|-S|--(call|command|split-string)(=.*)?)$/s.test(word);

export type Dialect = 'sh' | 'powershell' | 'cmd';

export const SHELLS = new Map<string, Dialect>([
  ...['sh', 'bash', 'zsh', 'dash', 'ksh', 'fish'].map((name) => [name, 'sh'] as const),
  ['pwsh', 'powershell'],
  ['powershell', 'powershell'],
  ['cmd', 'cmd'],
]);

/** The text that a shell's arguments tell it to run: empty for a script file, undefined where it reads its input. */
export function scriptIn(dialect: Dialect, args: string[]): string | undefined {
  const after = (flag: RegExp): string[] | undefined => {
    const at = args.findIndex((arg) => flag.test(arg));
    return at < 0 ? undefined : args.slice(at + 1);
  };
  // Git Bash needs `//c`.
  if (dialect === 'cmd') return after(/^\/\/?[ck]$/i)?.join(' ');
  const operand = args.findIndex((arg) => !arg.startsWith('-'));
  if (dialect === 'sh') {
    const flag = args.findIndex((arg) => /^-[a-z]{0,4}c[a-z]{0,4}$/.test(arg));
    if ((flag < 0 || operand < flag) && /^\S+\.\w*sh$/.test(args[operand] ?? '')) return '';
    return flag < 0 ? undefined : (args.slice(flag + 1).find((arg) => !arg.startsWith('-')) ?? '');
  }
  const encoded = after(/^-(e|ec|enc\w*)$/i)?.[0];
  if (encoded) return Buffer.from(encoded, 'base64').toString('utf16le');
  const words = after(/^-(c|com\w*)$/i) ?? (operand < 0 ? [] : args.slice(operand));
  return words.length === 0 || words[0] === '-' ? undefined : words.join(' ');
}
